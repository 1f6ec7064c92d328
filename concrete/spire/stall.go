package spire

import (
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

func stall(slot protocol.Slot, highest vocab.Ballot) protocol.Stall {
	s := slot.State().(*State)
	var answered vocab.Set
	for _, senders := range s.at(highest).answers.All() {
		answered = answered.Union(*senders)
	}
	if s.config.Phase1.Within(answered) {
		return protocol.Stall{Stage: "offer", Says: "has a quorum of answers, but no proposer has made the next offer"}
	}
	return protocol.Stall{Stage: "answers", WaitingFor: s.config.Members.Minus(answered), Says: "has no quorum of answers"}
}
