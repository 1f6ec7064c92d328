package paxos

import (
	"cmp"
	"fmt"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// The messages that the Paxos specifications share. A specification copies one to change it.

var (
	acc = protocol.Field{Name: "acc", Holds: protocol.Sender}
	bal = protocol.Field{Name: "bal", Holds: protocol.Ballot}
	val = protocol.Field{Name: "val", Holds: protocol.Value}
)

func variablesOf(slot protocol.Slot) *Variables { return slot.State().(State).shared() }

// Prepare is the 1a, with which a leader starts a ballot.
var Prepare = protocol.Message{
	Type: "1a", Kind: vocab.Msg1a, Fields: []protocol.Field{bal}, Says: (*vocab.Config).Describe, Aliases: []string{"prepare"},
	FromSlot: true, OnlyEnables: vocab.Msg1b, Unguarded: true,
}

// lastValue is the value of an earlier vote. Without it, that is the value of the vote's ballot.
var lastValue = protocol.Field{Name: "mval", Holds: protocol.LastValue, Optional: true, Aliases: []string{
	"mvalue", "vval", "maxvval", "maxval", "lastval", "lastvalue", "acceptedvalue", "val", "value",
}}

// promises reaches the Promised of a specification that keeps its 1b messages by itself.
type promises interface{ Promised(vocab.Ballot) vocab.Set }

// Promise returns the 1b. If a log leaves out what a promise reports, fillIn adds the true report.
func Promise(fillIn func(protocol.State, *vocab.Step)) protocol.Message {
	return protocol.Message{
		Type: "1b", Kind: vocab.Msg1b, Fields: []protocol.Field{acc, bal}, FromSlot: true, Rises: true,
		Report: []protocol.Field{
			{Name: "mbal", Holds: protocol.LastBallot, MayBeNone: true, Aliases: []string{
				"mballot", "vbal", "vballot", "maxvbal", "lastbal", "lastballot", "acceptedballot", "bal", "ballot",
			}},
			lastValue,
		},
		Complete: func(slot protocol.Slot, promise *vocab.Step, missing protocol.Parts) (bool, error) {
			if !missing.Has(protocol.LastBallot) {
				if missing.Has(protocol.LastValue) {
					promise.Val = reportedValue(slot, promise)
				}
				return true, nil
			}
			isNew := !slot.State().(promises).Promised(promise.Bal).Has(promise.Acc)
			if isNew && !promise.Faulty {
				fillIn(slot.State(), promise)
			}
			return isNew, nil
		},
		Says: (*vocab.Config).Describe, Answers: []string{"1a"}, Aliases: []string{"promise", "viewchange"},
	}
}

// reportedValue returns the value of the ballot that a step reports a vote in, or none if that ballot has no value.
func reportedValue(slot protocol.Slot, step *vocab.Step) vocab.Value {
	s := variablesOf(slot)
	if last := s.Vars(step.Acc).LastVote(); last.Bal == step.MBal {
		return last.Val
	}
	known := cmp.Or(s.Proposal(step.MBal), slot.LentValue(step.MBal), s.votedValue(step.MBal))
	if !MayHaveReached(s, step.MBal).Empty() {
		return known // the ballot may have had other values before the log's start
	}
	return cmp.Or(known, s.onlyValue(step.MBal))
}

// votedValue returns a value that a good acceptor has voted for in ballot b, or none.
func (s *Variables) votedValue(b vocab.Ballot) vocab.Value {
	for v := range Values(s, b) {
		if !v.None() && s.hasGoodVoter(vocab.Vote{Bal: b, Val: v}) {
			return v
		}
	}
	return vocab.Value{}
}

func (s *Variables) hasGoodVoter(vote vocab.Vote) bool {
	return !s.Voters(vote).Minus(s.config.Faulty).Empty()
}

// onlyValue returns the value of ballot b if its messages have just one, or else none.
func (s *Variables) onlyValue(b vocab.Ballot) (only vocab.Value) {
	if values := &s.at(b).values; values.Len() == 1 {
		for only = range values.All() {
			break
		}
	}
	return only
}

// ReportLastVote gives a promise its sender's maxVBal and maxVVal.
func ReportLastVote(state protocol.State, promise *vocab.Step) {
	vars := state.(State).shared().Vars(promise.Acc)
	promise.MBal, promise.Val = vars.MaxVBal, vars.MaxVVal
}

// Announcement is the 1c, with which a leader says that a value is safe.
var Announcement = protocol.Message{
	Type: "1c", Kind: vocab.Msg1c, Fields: []protocol.Field{bal, val},
	Says: (*vocab.Config).Describe, Answers: []string{"1b"}, Aliases: []string{"preprepare"},
}

// Proposal is the 2a.
var Proposal = protocol.Message{
	Type: "2a", Kind: vocab.Msg2a, Fields: []protocol.Field{bal, val},
	Says: (*vocab.Config).Describe, Answers: []string{"1c", "1b"}, Aliases: []string{"accept", "propose", "proposal"},
}

// Vote is the 2b. One with no value is a vote for the ballot's latest new 2a.
var Vote = protocol.Message{
	Type: "2b", Kind: vocab.Msg2b, Vote: true,
	Fields: []protocol.Field{acc, bal, {Name: "val", Holds: protocol.Value, Optional: true, Aliases: []string{"value", "v", "mval", "vval", "votedvalue", "acceptedvalue"}}},
	Complete: func(slot protocol.Slot, vote *vocab.Step, _ protocol.Parts) (bool, error) {
		s := variablesOf(slot)
		if s.past != nil && s.Sent(vote) {
			return true, nil // it repeats a vote whose value was not known
		}
		// The 2a may have come before the log's start.
		if vote.Val = cmp.Or(s.Proposal(vote.Bal), slot.LentValue(vote.Bal)); vote.Val.None() && MayHaveReached(s, vote.Bal).Empty() {
			return false, fmt.Errorf(`this 2b has no "val", and ballot %v has no 2a in this slot to take it from: log the value, or the 2a first`, vote.Bal)
		}
		return true, nil
	},
	Says: (*vocab.Config).Describe, Answers: []string{"2av", "2a"}, Aliases: []string{"accepted", "vote", "commit"},
}

// Observation is the state event: an acceptor's variables as they were seen, say after a restart.
var Observation = protocol.Message{
	Type: "state", Kind: vocab.State, Local: true, FromSlot: true, Says: (*vocab.Config).Describe,
	Votes: []protocol.Field{{Name: "mbal", Holds: protocol.LastBallot, MayBeNone: true}, lastValue},
	Fields: []protocol.Field{
		acc,
		{Name: "maxBal", Holds: protocol.Ballot, Optional: true, MayBeNone: true, Aliases: []string{"maxballot", "promised"}},
		{Name: "maxVBal", Holds: protocol.LastBallot, Optional: true, MayBeNone: true, Aliases: []string{"maxvballot", "vbal", "mbal"}},
		{Name: "maxVVal", Holds: protocol.Value, Optional: true, MayBeNone: true, Aliases: []string{"maxval", "maxvalue", "vval", "mval"}},
	},
	// A variable that the event does not show keeps its value. An event for many slots shows
	// the highest maxBal of theirs, so there only a lower one is a change.
	Complete: func(slot protocol.Slot, seen *vocab.Step, missing protocol.Parts) (bool, error) {
		vars := variablesOf(slot).Vars(seen.Acc)
		if missing.Has(protocol.Ballot) || slot.IsFromSlot() && vars.MaxBal.Less(seen.Bal) {
			seen.Bal, seen.Marks = vars.MaxBal, seen.Marks|vocab.MaxBalUnlogged
		}
		if missing.Has(protocol.LastBallot) {
			seen.MBal = vars.MaxVBal
		}
		if missing.Has(protocol.Value) {
			seen.Val = vars.MaxVVal
		}
		if missing.Has(protocol.LastValue) {
			seen.Val = reportedValue(slot, seen)
		}
		return true, nil
	},
}
