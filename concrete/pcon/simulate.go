package pcon

import (
	"github.com/paxtrace/paxtrace/concrete/internal/simulate"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

var (
	paxosSimulator = &simulate.Spec{
		Name: "paxos", Proposals: []string{"2a"},
		Bugs: simulate.Join(simulate.ChoiceBugs, simulate.VoteBugs, simulate.LeaderBugs, simulate.MaxBalBugs, simulate.Bugs{
			"promise-kept": simulate.LoseState, "quorum-promised": simulate.ProposeEarly,
		}),
	}
	simulator = &simulate.Spec{
		Name: "pcon", Proposals: []string{"1c", "2a"}, Lead: simLead,
		Bugs: simulate.Join(paxosSimulator.Bugs, simulate.Bugs{
			"value-announced": func(s *simulate.Script) { s.Prepare(s.First.Bal, s.Left...); s.LogValue("2a", s.Slot, s.First) },
		}),
	}
)

// simLead is Paxos's leader, but where any value is safe it may announce one that it never proposes.
func simLead(w *simulate.World, l *simulate.Leader, s *simulate.Slot) bool {
	safe, anyIsSafe := w.SafeValue(l, s)
	if anyIsSafe && w.OneIn(3) {
		w.LogValue("1c", s, simulate.Vote{Bal: l.Ballot, Val: simulate.Pick(w.Rng, simulate.Values)})
	}
	w.StartPhase2(s, safe)
	return true
}

// WithVotingRuns gives a protocol of only promises and votes a simulator, and returns it.
// Its runs are those of Paxos, less the reports and the leaders' messages. They are legal
// under Voting or, if eager is set, under EagerVoting.
func WithVotingRuns(p *protocol.Protocol, eager bool) *protocol.Protocol {
	p.Simulate, p.Bugs = simulate.OnlyVotes(p.Name, eager).Write, simulate.StallNames
	return p
}
