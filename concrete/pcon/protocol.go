package pcon

import (
	"slices"

	"github.com/paxtrace/paxtrace/concrete/internal/paxos"
	"github.com/paxtrace/paxtrace/concrete/internal/simulate"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Protocol describes PCon, given its chain.
func Protocol(chain protocol.Chain) *protocol.Protocol {
	return &protocol.Protocol{
		Name:  "pcon",
		Chain: chain,
		Messages: []protocol.Message{
			paxos.Prepare, paxos.Promise(paxos.ReportLastVote), paxos.Announcement, paxos.Proposal, paxos.Vote, paxos.Observation,
		},
		QuorumPower:   protocol.OverHalf,
		Quorums:       protocol.Flexible(),
		InitialBallot: paxos.SkipPhase1,
		Unseen:        paxos.Unseen,
		Inferences: slices.Concat(paxos.BelieveFirstReport, paxos.InferReportedVote, paxos.InferSelf, paxos.InferSelfMidRun, []protocol.Inference{
			paxos.Infer1a, paxos.Infer2a, paxos.Infer1c(vocab.Msg2a),
			paxos.InferDecidingVote(func(s protocol.State, v vocab.Vote) bool { return s.(*State).Proposed(v) }),
		}),
		Shorthands: []protocol.Shorthand{paxos.Lenient},
		Hints:      append([]protocol.Hint{paxos.Hint1a, paxos.Hint2a, paxos.Hint1c, paxos.HintSelf, replacesWholeLogs}, paxos.LenientHints...),
		Stall:      paxos.Stall,
		Symmetry:   protocol.Symmetry{Values: true, Ballots: protocol.AboveZero},
		Variables:  variables,
		Simulate:   simulator.Write,
		Bugs:       simulate.StallNames,
	}
}

// Paxos describes Paxos, given PCon's chain. It is PCon in which each 2a is its own 1c.
func Paxos(chain protocol.Chain) *protocol.Protocol {
	p := Protocol(chain)
	p.Name, p.Variables, p.Simulate = "paxos", paxosVariables, paxosSimulator.Write
	for i, inference := range p.Inferences {
		p.Inferences[i].Always = inference.Name == "1c"
	}
	return p
}

var replacesWholeLogs = protocol.Hint{
	Rules: []string{"value-safe", "promise-reports-vote"}, Flag: "--spec voting",
	If:   "a new leader's log replaces the others' whole, as in Zab, Viewstamped Replication and OmniPaxos",
	Cost: "only promises and votes are checked, and no report or proposal",
	Fits: func(v protocol.Violation) bool {
		if v.Step.Kind != vocab.Msg1b {
			return v.FromSlot
		}
		// Only the leader of a later ballot can have replaced the acceptor's vote.
		vars := v.State().(*State).Vars(v.Step.Acc)
		return v.FromSlot && v.Step.MBal != vars.MaxVBal && vars.MaxVBal.Less(vars.MaxBal)
	},
}
