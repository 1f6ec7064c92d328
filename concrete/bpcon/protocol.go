package bpcon

import (
	"fmt"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/concrete/internal/paxos"
	"github.com/paxtrace/paxtrace/concrete/internal/simulate"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Protocol describes BPCon, given its chain.
func Protocol(chain protocol.Chain) *protocol.Protocol {
	return &protocol.Protocol{
		Name:        "bpcon",
		Chain:       chain,
		Messages:    messages(),
		Byzantine:   true,
		QuorumSize:  func(n int) int { return (n + tolerated(n) + 2) / 2 },
		QuorumPower: protocol.OverTwoThirds,
		Quorums: []protocol.Quorums{{
			Key: "weakQuorums", Flag: "weak-quorum", Usage: "any `N` acceptors are a weak quorum of bpcon (default f+1)",
			Size:  func(n int) int { return tolerated(n) + 1 },
			Power: func(total int64) int64 { return (total-1)/3 + 1 }, // a third or more
			Field: func(c *vocab.Config) *vocab.Quorums { return &c.Weak },
			Check: checkWeakQuorums,
		}},
		InitialBallot: paxos.SkipPhase1,
		Unseen:        paxos.Unseen,
		Inferences:    inferences,
		Shorthands:    []protocol.Shorthand{paxos.Lenient},
		Hints:         slices.Concat(paxos.LenientHints, hints),
		Stall:         stall,
		Symmetry:      protocol.Symmetry{Values: true, Ballots: protocol.AboveZero},
		Variables:     variables,
		Simulate:      simulator.Write,
		Bugs:          simulate.StallNames,
	}
}

// tolerated is f: how many of n acceptors may be faulty.
func tolerated(n int) int { return (n - 1) / 3 }

func messages() []protocol.Message {
	promise := paxos.Promise(func(s protocol.State, promise *vocab.Step) {
		paxos.ReportLastVote(s, promise)
		reportTrue2av(s, promise)
	})
	completeReport := promise.Complete
	promise.Complete = func(slot protocol.Slot, step *vocab.Step, missing protocol.Parts) (bool, error) {
		isStep, err := completeReport(slot, step, missing)
		if missing.Has(protocol.Votes) {
			slot.State().(*State).repeatM2av(step)
		}
		return isStep, err
	}
	promise.Report = append(promise.Report, protocol.Field{Name: "m2av", Holds: protocol.Votes, Optional: true, Aliases: []string{"2av", "2avsent"}})
	announcement, proposal := paxos.Announcement, paxos.Proposal
	announcement.Unguarded = true // a leader may be faulty
	proposal.LendsValue = true

	acc, bal := protocol.Field{Name: "acc", Holds: protocol.Sender}, protocol.Field{Name: "bal", Holds: protocol.Ballot}
	knows := protocol.Message{
		Type: "knows", Kind: vocab.Knows, Fields: []protocol.Field{acc, bal, {Name: "from", Holds: protocol.Acceptors}},
		Says: (*vocab.Config).Describe, FromSlot: true, Local: true,
	}
	vouch := protocol.Message{
		Type: "2av", Kind: vocab.Msg2av, Fields: []protocol.Field{acc, bal, {Name: "val", Holds: protocol.Value}},
		Says: (*vocab.Config).Describe, Answers: []string{"1c"}, Aliases: []string{"vouch"},
	}
	return []protocol.Message{paxos.Prepare, promise, knows, announcement, proposal, vouch, paxos.Vote, paxos.Observation}
}

// reportTrue2av gives a promise its sender's 2avSent.
func reportTrue2av(s protocol.State, promise *vocab.Step) {
	if sent := s.(*State).Sent2av(promise.Acc); len(sent) > 0 {
		promise.More = &vocab.More{M2av: sent}
	}
}

// repeatM2av gives a promise the m2av of its sender's last one for that ballot, if both report the same vote.
func (s *State) repeatM2av(promise *vocab.Step) {
	if sent := s.promises.Get(promise.Bal); sent != nil {
		if earlier := sent.bySender.At(promise.Acc).list; len(earlier) > 0 && earlier[len(earlier)-1].vote == promise.Report() {
			promise.More = &vocab.More{M2av: earlier[len(earlier)-1].m2av}
		}
	}
}

// checkWeakQuorums is the source's assumption that each weak quorum has a good acceptor.
func checkWeakQuorums(c *vocab.Config) error {
	if !c.Weak.Within(c.Faulty) {
		return nil
	}
	weak := c.Faulty
	if i := slices.IndexFunc(c.Weak.Sets, func(set vocab.Set) bool { return set.Minus(c.Faulty).Empty() }); i >= 0 {
		weak = c.Weak.Sets[i]
	}
	var names []string
	for a := range weak.All() {
		names = append(names, c.Name(a))
	}
	return fmt.Errorf("the weak quorum {%s} has no good acceptor: make the weak quorums larger, or list fewer as faulty", strings.Join(names, ", "))
}
