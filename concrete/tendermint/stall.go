package tendermint

import (
	"fmt"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

func stall(slot protocol.Slot, highest vocab.Ballot) protocol.Stall {
	s := slot.State().(*State)
	stall := protocol.Stall{Stage: "prevotes", Says: "has no polka for a value", MayBeUnlogged: s.anyReceived}
	owed := prevote
	if s.hasPolkaForValue(highest) {
		stall.Stage, stall.Says, owed = "precommits", "has a polka, but no quorum of precommits for its value", precommit
	}
	stall.WaitingFor = s.config.Members.Minus(s.votes(owed, highest).voted)

	rounds, withoutPolka, silent := 0, 0, s.config.Members
	for r, sent := range s.rounds.All() {
		if rounds, silent = rounds+1, silent.Minus(sent.prevotes.voted).Minus(sent.precommits.voted); !s.hasPolkaForValue(r) {
			withoutPolka++
		}
	}
	if rounds > 1 {
		stall.Note = fmt.Sprintf("%d of the height's %d rounds had no polka for a value", withoutPolka, rounds)
	}
	if quorums := &s.config.Phase2; !silent.Empty() {
		if stall.Note != "" {
			stall.Note += ", and "
		}
		stall.Note += fmt.Sprintf("power %d of %d has been silent in this height", quorums.PowerOf(silent), quorums.PowerOf(quorums.Members))
	}
	return stall
}

func (s *State) hasPolkaForValue(r vocab.Ballot) bool {
	for v, sent := range s.votes(prevote, r).byValue.All() {
		if !v.None() && s.config.Phase2.Within(sent.all) {
			return true
		}
	}
	return false
}
