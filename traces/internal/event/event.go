// Package event reads the events of a trace, or of a log through a profile.
package event

import (
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Event is one event as it was logged. Its strings share the memory of its Batch,
// and its values are canonical JSON, or empty for none.
type Event struct {
	// Kind is Unknown if the spec has no use for the event, and Val is then its type.
	Kind vocab.Kind
	// FromSlot is set if the event happens in every slot from Slot up. Primed is its flag.
	FromSlot, Primed bool
	// HasOtherKeys is set if it has a key that means nothing to the protocol.
	HasOtherKeys bool
	// Untimed is set if it is known to have no ts.
	Untimed bool
	// Cause is Logged, but for an event that a store infers.
	Cause setup.Cause
	// Missing has the parts of the step that the event left out.
	Missing protocol.Parts
	// Acc is the sender. For a decide, it is the node if that is an acceptor. Leader is the node
	// of a leader's event, such as a proposal, if that is an acceptor.
	Acc, Leader vocab.Acceptor
	// Hash is that of Slot, which is the first slot if FromSlot is set.
	Hash uint32
	File int32
	Line int
	Slot terms.Slot
	// Bal, MBal and Val are as in a vocab.Step.
	Bal, MBal vocab.Ballot
	Val       string
	// Allow has the rules that are waived for this event alone.
	Allow Rules
	// Node is the JSON of the node field. An event of an unknown type may have its sender there.
	Node string
	// Text is the event's JSON. Source is the line that a profile made it from.
	Text, Source string
	// Lists is nil for most events.
	Lists *Lists
	// Whole has the fields of an event of a protocol with a WholeRun. Of those above, only Acc and Bal are then set.
	Whole *protocol.Event
	// Warning, if set, tells of something in the event that looks like a slip.
	Warning *string
}

// Lists holds the fields that few events have.
type Lists struct {
	M2av []Vote
	// Reports is the votes of a fromSlot promise, one for each slot, in order.
	Reports []Report
	From    vocab.Set
	Config  *vocab.Config
	After   *vocab.Vars
	// Learners are those that a reconfigure lists.
	Learners vocab.Set
	// Note is the JSON of the note on an event of an unknown type.
	Note string
}

// Vote is a value in a ballot.
type Vote struct {
	Bal vocab.Ballot
	Val string
}

// Report is what an event says of one slot: its value or, for a promise, its last vote.
type Report struct {
	Slot uint64
	Vote
	M2av    []Vote
	Missing protocol.Parts
}

// Report returns what the event says of each slot that it does not list.
func (e *Event) Report() Report {
	return Report{Vote: Vote{e.MBal, e.Val}, M2av: e.M2av(), Missing: e.Missing}
}
