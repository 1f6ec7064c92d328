package protocol

import (
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// WholeRun describes a protocol that can't be judged one slot at a time, since one step may
// concern every slot. It is given the events of a run, or of one group, in order.
//
// Its Messages hold the parts Sender, Round, Value, Flag, Number, Node, Nodes and Entries, and
// have no Says. It has no decide or reconfigure but its own. Nodes that are not listed may appear.
type WholeRun struct {
	// Start returns a run in its initial state, whose levels report to the monitor. The Config has
	// no Members if none are given. Each violation gives its slot in Why.Slot, and Cites as its clues.
	Start func(*vocab.Config, *refine.Monitor) Run
	// Says puts an event in words.
	Says func(*vocab.Config, *Event) string
	// MidRun is set if it heeds Config.MidRun.
	MidRun bool
}

// Run is the state of a whole run at every level.
type Run interface {
	// Take takes an event through the levels, with the steps that it implies. If the monitor's mode
	// is Dry, it changes nothing, and calls Trusted if another log's event may have to come first.
	// An error says what the input lacks.
	Take(*Event) error
	// Summary tells of the events so far.
	Summary() Summary
}

// Summary is what a Run knows beyond its violations and counts. An event is named by its ID, or 0 for none.
type Summary struct {
	// Slots, Chosen and Ballots are for the coverage.
	Slots, Chosen, Ballots uint64
	// StartsLate is set if the first events are not those that a run starts with.
	StartsLate bool
	// Unjudged has the levels that have judged nothing from the event UnjudgedFrom on, for a Reason.
	Unjudged     refine.Levels
	UnjudgedFrom int
	Reason       string
	// Stalled has the slots that wait to be chosen, lowest first. Deciders has the nodes that should keep up with those that are.
	Stalled  []StalledRange
	Deciders []Decider
	// Disagreement explains the event DisagreementAt, which was the first to give a slot two values.
	// It is needed only if the top level had stopped there.
	Disagreement   refine.Why
	DisagreementAt int
}

// Cite is a clue that points at an earlier event.
type Cite struct {
	ID  int
	Why string
}

// Note says why the event matters.
func (c Cite) Note() string { return c.Why }

// MostFields bounds Field.At.
const MostFields = 8

// Event is an event of a protocol with a WholeRun. A Run may keep its strings, but not its slices.
type Event struct {
	Kind vocab.Kind
	// Given has a bit for each Field.At that the event gives.
	Given uint8
	// Sender is the node that logged it.
	Sender vocab.Acceptor
	// ID is above 0, and rises from one event to the next.
	ID int
	// Numbers has, by Field.At, a Round or a Number, the count of some Entries, or 1 for a Flag that is true.
	// The methods Node and Nodes read the other parts from it.
	Numbers [MostFields]uint64
	Sets    []vocab.Set
	// Val is the Value in canonical JSON, or empty.
	Val string
	// Entries is empty if the event gives only their count.
	Entries []Entry
}

// Entry is an entry of a replicated log, as far as an event shows it.
type Entry struct {
	Round    uint64
	HasRound bool
	// Val is canonical JSON, or empty.
	Val string
}

// Has reports whether the event gives a field.
func (e *Event) Has(at int) bool { return e.Given>>at&1 != 0 }

// Node returns the node that a field names, or Nobody.
func (e *Event) Node(at int) vocab.Acceptor { return vocab.Acceptor(e.Numbers[at]) - 1 }

// Nodes returns the nodes that a field lists.
func (e *Event) Nodes(at int) vocab.Set {
	if !e.Has(at) {
		return vocab.Set{}
	}
	return e.Sets[e.Numbers[at]]
}
