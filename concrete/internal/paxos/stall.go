package paxos

import (
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Stall says which premise of PConProof's theorem Liveness a ballot has yet to meet.
func Stall(slot protocol.Slot, b vocab.Ballot) protocol.Stall {
	s := variablesOf(slot)
	if s.Proposal(b).None() {
		return protocol.AwaitsPromises(s.config, s.Promised(b))
	}
	return protocol.AwaitsVotes(s.config, VotedIn(s, b))
}

// VotedIn returns the acceptors that have voted for any value in a ballot.
func VotedIn(s *Variables, b vocab.Ballot) (voted vocab.Set) {
	for _, sent := range s.at(b).values.All() {
		voted = voted.Union(sent.voters)
	}
	return voted
}
