package votes

import (
	"cmp"
	"fmt"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Protocol describes Voting or EagerVoting. It reads the events of a Paxos log, but not what
// a promise reports, and takes only the value from a 2a. voteFields are further fields of a 2b.
func Protocol(name string, chain protocol.Chain, voteFields ...protocol.Field) *protocol.Protocol {
	acc, bal := protocol.Field{Name: "acc", Holds: protocol.Sender}, protocol.Field{Name: "bal", Holds: protocol.Ballot}
	val := protocol.Field{Name: "val", Holds: protocol.Value}
	optionalVal := protocol.Field{Name: "val", Holds: protocol.Value, Optional: true, Aliases: []string{"value", "v", "mval", "vval", "votedvalue", "acceptedvalue"}}
	says := (*vocab.Config).Describe
	return &protocol.Protocol{
		Name: name, Chain: chain, Abstract: true,
		Messages: []protocol.Message{
			{Type: "1a", Kind: vocab.Msg1a, Fields: []protocol.Field{bal}, FromSlot: true, OnlyImplies: true, Says: says},
			{Type: "1b", Kind: vocab.Msg1b, Fields: []protocol.Field{acc, bal}, Report: []protocol.Field{{Name: "mbal"}}, FromSlot: true, Rises: true, Says: says, Aliases: []string{"promise"}},
			{Type: "2a", Kind: vocab.Msg2a, Fields: []protocol.Field{bal, val}, LendsValue: true, Says: says, Answers: []string{"1b"}},
			{
				Type: "2b", Kind: vocab.Msg2b, Fields: append([]protocol.Field{acc, bal, optionalVal}, voteFields...), Complete: completeVote, Vote: true,
				Says: says, Answers: []string{"2a"}, Aliases: []string{"accepted", "vote", "commit"},
			},
			{
				Type: "state", Kind: vocab.State, Local: true, FromSlot: true, Complete: completeState, Says: says,
				Votes: []protocol.Field{{Name: "mbal", Optional: true}, {Name: "mval", Optional: true}},
				Fields: []protocol.Field{
					acc, {Name: "maxBal", Holds: protocol.Ballot, Optional: true, MayBeNone: true, Aliases: []string{"maxballot", "promised"}},
					{Name: "maxVBal", Optional: true}, {Name: "maxVVal", Optional: true},
				},
			},
		},
		QuorumPower: protocol.OverHalf,
		Quorums:     protocol.Flexible(),
		InitialBallot: func(slot protocol.Slot, b vocab.Ballot) {
			for a := range slot.State().Config().Members.All() {
				slot.Imply(vocab.Step{Kind: vocab.Msg1b, Acc: a, Bal: b})
			}
		},
		// A 2a is no step here. An inferred one still gives its value to later votes that have none.
		Inferences: []protocol.Inference{
			{Name: "2a", Before: vocab.Msg2b, Implies: func(slot protocol.Slot, vote *vocab.Step) {
				if !vote.Val.None() {
					slot.Imply(vocab.Step{Kind: vocab.Msg2a, Acc: vocab.Nobody, Bal: vote.Bal, Val: vote.Val})
				}
			}},
			{Name: "self", After: vocab.Msg1a, Sends: vocab.Msg1b},
			{Name: "self", After: vocab.Msg2a, Sends: vocab.Msg2b},
		},
		Hints: []protocol.Hint{{
			Rules: []string{"safe-at", "decided-is-chosen"}, Flag: "--infer self", Fits: func(v protocol.Violation) bool { return v.LeaderIsAcceptor },
			If: "a leader sends nothing to itself", Cost: "a leader that skips its own promise or vote passes",
		}},
		Stall:     stall,
		Symmetry:  protocol.Symmetry{Values: true, Ballots: protocol.AboveZero},
		Variables: variables,
	}
}

// completeVote takes a vote's missing value from the latest new 2a of its ballot.
func completeVote(slot protocol.Slot, vote *vocab.Step, _ protocol.Parts) (bool, error) {
	s := slot.State().(State).shared()
	if s.past != nil {
		if s.Voters(vote.Vote()).Has(vote.Acc) {
			return true, nil // it repeats a vote whose value was not known
		}
		// The 2a may have come before the log's start.
		vote.Val = cmp.Or(slot.LentValue(vote.Bal), s.valueBut(vote.Vote()))
		if !vote.Val.None() || !s.past.MayHaveReached(s.config.Members, vote.Bal).Empty() {
			return true, nil
		}
	}
	if vote.Val = slot.LentValue(vote.Bal); vote.Val.None() {
		return false, fmt.Errorf(`this 2b has no "val", and ballot %v has no 2a in this slot to take it from: log the value, or the 2a first`, vote.Bal)
	}
	return true, nil
}

// completeState leaves maxBal as it is when a state event does not show it. One for many
// slots shows the highest of theirs, so there only a lower one is a change.
func completeState(slot protocol.Slot, seen *vocab.Step, missing protocol.Parts) (bool, error) {
	if maxBal := slot.State().(State).shared().MaxBal(seen.Acc); missing.Has(protocol.Ballot) || slot.IsFromSlot() && maxBal.Less(seen.Bal) {
		seen.Bal, seen.Marks = maxBal, seen.Marks|vocab.MaxBalUnlogged
	}
	return true, nil
}

// stall takes a vote as the sign of a proposal, since the log need have none.
func stall(slot protocol.Slot, highest vocab.Ballot) protocol.Stall {
	s := slot.State().(State).shared()
	var voted vocab.Set
	if b := s.votes.Get(highest); b != nil {
		for _, voters := range b.voters.All() {
			voted = voted.Union(*voters)
		}
	}
	if voted.Empty() && slot.LentValue(highest).None() {
		return protocol.AwaitsPromises(s.config, Reached(s, highest).Where(func(vocab.Acceptor) bool { return !highest.None() }))
	}
	return protocol.AwaitsVotes(s.config, voted)
}
