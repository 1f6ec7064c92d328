package bpcon

import (
	"github.com/paxtrace/paxtrace/concrete/internal/paxos"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

func stall(slot protocol.Slot, b vocab.Ballot) (stall protocol.Stall) {
	s := slot.State().(*State)
	config := s.Config()
	var vouched vocab.Set
	isProposed := false
	if sent := s.ballots.Get(b); sent != nil {
		for _, vouchers := range sent.vouchers.All() {
			vouched, isProposed = vouched.Union(*vouchers), isProposed || config.Phase2.Within(*vouchers)
		}
	}
	switch {
	case isProposed:
		stall = protocol.AwaitsVotes(config, paxos.VotedIn(&s.Variables, b))
		stall.Says = "has a value that a quorum has vouched for, but no quorum of votes"
	case s.Announcements(b) > 0:
		stall = protocol.Stall{Stage: "vouching", WaitingFor: config.Members.Minus(vouched), Says: "has an announced value, but no quorum has vouched for one"}
	default:
		stall = protocol.AwaitsPromises(config, s.Promised(b))
	}
	// The source's assumption BQLA.
	if good := config.Members.Minus(config.Faulty); !config.Phase2.Within(good) {
		stall.Note = "the good acceptors alone make no quorum, so the protocol promises no progress (assumption BQLA)"
	} else if !config.Weak.Within(good) {
		stall.Note = "the good acceptors alone make no weak quorum, so the protocol promises no progress (assumption BQLA)"
	}
	return stall
}
