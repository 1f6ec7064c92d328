package relational

import (
	"github.com/paxtrace/paxtrace/concrete/internal/paxos"
	"github.com/paxtrace/paxtrace/concrete/internal/simulate"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Protocol describes relational Paxos, given its chain.
func Protocol(chain protocol.Chain) *protocol.Protocol {
	promise := paxos.Promise(func(s protocol.State, promise *vocab.Step) {
		truth := s.(*State).VoteBelow(promise.Acc, promise.Bal)
		promise.MBal, promise.Val = truth.Bal, truth.Val
	})
	promise.Report[0].ZeroIsNone = true // the source writes ballot 0 for "no vote"
	return &protocol.Protocol{
		Name:          "relational-paxos",
		Chain:         chain,
		Messages:      []protocol.Message{paxos.Prepare, promise, paxos.Proposal, paxos.Vote},
		QuorumPower:   protocol.OverHalf,
		Quorums:       protocol.Flexible(),
		InitialBallot: paxos.SkipPhase1,
		Inferences:    append([]protocol.Inference{paxos.Infer1a, paxos.Infer2a}, paxos.InferSelf...),
		Hints:         []protocol.Hint{paxos.Hint1a, paxos.Hint2a, paxos.HintSelf},
		Stall:         paxos.Stall,
		Symmetry:      protocol.Symmetry{Values: true, Ballots: protocol.AboveZero},
		Variables:     variables,
		Simulate:      simulator.Write,
		Bugs:          simulate.StallNames,
	}
}
