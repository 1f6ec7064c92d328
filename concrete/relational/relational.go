// Package relational is Paxos as relations. A promise for a ballot joins it and
// leaves every lower one. A vote promises nothing, so it does not refine Voting.
package relational

import (
	"fmt"
	"maps"
	"strings"

	"github.com/paxtrace/paxtrace/concrete/internal/ledger"
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/index"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// State keeps ballotStart, prepareMsg, proposeMsg, voteMsg and joinedBallot as
// messages. A node has left the ballots below its maxBal, which only a promise raises.
type State struct {
	ledger.Ledger
	// history has no vote in ballot 0, which the source takes for "no vote".
	history index.History
}

type (
	guard = refine.Guard[*State, *vocab.Step]
	cases = []refine.Case[*State, *vocab.Step]
)

// Spec returns the specification.
func Spec(config *vocab.Config) refine.Spec[*State, *vocab.Step] {
	rules := ledger.Rules[*State]{Of: func(s *State) *ledger.Ledger { return &s.Ledger }, Msgs: msgs}
	isProposal := func(l *ledger.Ledger, v vocab.Vote) bool { return l.Proposal(v.Bal) == v.Val }
	return refine.Spec[*State, *vocab.Step]{
		Name: "relational-paxos", Holds: "follows the protocol", Harm: "strays from the protocol", Waives: true,
		Init:   func() *State { return &State{Ledger: ledger.New(config)} },
		Action: (*State).action,
		Actions: []refine.Action[*State, *vocab.Step]{
			{Name: "Phase2b", Guards: []guard{rules.KeepsPromise(), rules.ValueProposed(isProposal), noVoteInZero}, Cases: cases{firstVote}},
			{Name: "Phase2a", Guards: []guard{rules.OneProposal(), rules.QuorumPromised(), valueSafe}, Cases: cases{rules.CarriedValue()}},
			{Name: "Phase1b", Guards: []guard{rules.PromiseRequested(), rules.KeepsPromise(), promiseReportsVote}, Cases: cases{rules.ReportedVote()}},
			{Name: "Phase1a"},
			rules.Reconfigure(),
		},
		Apply: (*State).apply,
		State: (*State).print,
		View:  (*State).view,
		Fork:  func(s *State) *State { return &State{ledger.Fork(&s.Ledger), s.history.Fork()} },
	}
}

// VoteBelow returns the vote that a node's promise for b has to report.
func (s *State) VoteBelow(a vocab.Acceptor, b vocab.Ballot) vocab.Vote { return s.history.Below(a, b) }

var actions = [vocab.Decide + 1]string{
	vocab.Reconfigure: "Reconfigure", vocab.Msg1a: "Phase1a", vocab.Msg1b: "Phase1b", vocab.Msg2a: "Phase2a", vocab.Msg2b: "Phase2b",
}

func (s *State) action(step *vocab.Step) string {
	if ledger.Stutters(&s.Ledger, step) {
		return refine.Stutter
	}
	return actions[step.Kind]
}

func (s *State) apply(step *vocab.Step) {
	ledger.Send(&s.Ledger, step)
	switch {
	case step.Kind == vocab.Msg1b:
		ledger.Take(&s.Ledger, step)
	case step.Kind == vocab.Msg2b && step.Bal != vocab.Integer(0):
		s.history.Add(step, s.Config().Members)
	}
}

func (s *State) print() report.State {
	return renamed(ledger.AddMessages(ledger.Print(&s.Ledger), &s.Ledger, msgs, s.Sent))
}

func (s *State) view(step *vocab.Step) report.State {
	return renamed(ledger.View(&s.Ledger, step, msgs, s.Sent))
}

func msgs(kind vocab.Kind) string {
	return map[vocab.Kind]string{vocab.Msg1a: "ballotStart", vocab.Msg1b: "prepareMsg", vocab.Msg2a: "proposeMsg", vocab.Msg2b: "voteMsg"}[kind]
}

// renamed keeps, of Paxos's variables, the one that leftBallot is kept in.
func renamed(state report.State) report.State {
	state["leftBallotsBelow"] = state["maxBal"]
	maps.DeleteFunc(state, func(name string, _ []string) bool { return strings.HasPrefix(name, "max") })
	return state
}

var firstVote = refine.Case[*State, *vocab.Step]{Name: "ballots", Is: func(s *State, step *vocab.Step) bool {
	return s.Voters(step.Vote()).Empty()
}}

var promiseReportsVote = guard{
	Rule:  "promise-reports-vote",
	Holds: func(s *State, step *vocab.Step) bool { return step.Report() == s.VoteBelow(step.Acc, step.Bal) },
	Explain: func(s *State, step *vocab.Step) refine.Why {
		return ledger.Misreported(&s.Ledger, step, s.VoteBelow(step.Acc, step.Bal), msgs)
	},
}

var valueSafe = guard{
	Rule: "value-safe",
	Holds: func(s *State, step *vocab.Step) bool {
		return s.history.Justifies(step.Vote(), &s.Config().Phase1, s.Promised(step.Bal))
	},
	Explain: func(s *State, step *vocab.Step) refine.Why {
		promises := vocab.CiteBallot(vocab.Msg1b, step.Bal, "")
		highest, voter := s.history.Highest(s.Promised(step.Bal), step.Bal)
		if !s.Config().Phase1.Within(s.Promised(step.Bal)) {
			return s.Config().Because(step, "no quorum has promised that ballot", promises)
		}
		why := s.Config().Because(step, fmt.Sprintf("the votes of those who promised oblige it to propose %v", highest.Val),
			vocab.Cite(vocab.Msg2b, voter, highest.Bal, highest.Val, "the highest vote"), promises)
		why.Instead = ledger.Instead(&s.Ledger, step, highest.Val, msgs)
		return why
	},
}

var noVoteInZero = guard{
	Rule:  "no-vote-in-zero",
	Holds: func(_ *State, step *vocab.Step) bool { return step.Bal != vocab.Integer(0) },
	Explain: func(s *State, step *vocab.Step) refine.Why {
		return s.Config().Because(step, `promises use ballot 0 to mean "no vote", so later leaders can't see this one`)
	},
}
