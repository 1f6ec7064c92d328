package protocol

import "github.com/paxtrace/paxtrace/refine/vocab"

// OwnKind is the first vocab.Kind that is free for a protocol's own types of message.
const OwnKind = vocab.Decide + 1

// Message is one type of event. Its fields are read into a vocab.Step. Any event may
// also have "slot", "node", "ts" and "allow".
type Message struct {
	// Type is the word for it in an event's "type".
	Type string
	// Kind is what Step.Kind is for it: one of vocab's, or one from OwnKind up.
	Kind   vocab.Kind
	Fields []Field
	// Report has the fields in which a promise reports earlier votes. If the first is
	// missing, so are all: the promise did not log its report. An event with "fromSlot" has
	// them in each entry of the list "votes", with the entry's "slot".
	Report []Field
	// Votes has the fields of each entry of "votes", for a message that may have "fromSlot" but has no Report.
	Votes []Field
	// Complete fills in the parts of a step that its event left out. It returns false if
	// there is then no step to take, and an error if the event can't do without them. It
	// is also called for each Local message with "fromSlot".
	Complete func(slot Slot, step *vocab.Step, missing Parts) (bool, error)

	// Says puts a step in words, such as `A votes for "x" in ballot 2`.
	Says func(*vocab.Config, *vocab.Step) string
	// Answers lists the types that it is a reply to, for the lines of the diagram. The
	// first of them that has been sent in its ballot counts.
	Answers []string
	// Aliases are other words for the type, in lower case. An event with one gets a warning.
	Aliases []string

	// FromSlot is set if it may have "fromSlot", and then happens in every slot from there up.
	// Such a message carries no proposal, so it may come before a slot's reconfiguration.
	FromSlot bool
	// OnlyEnables is the kind of the only steps that ever depend on it, in its own ballot.
	// With "fromSlot", it then costs nothing in a slot until such a step comes.
	OnlyEnables vocab.Kind
	// Rises is set on a promise with "fromSlot" that may be put off in the slots that it does not list. Set it only if both hold:
	//   - Say the promise is legal in a slot, and its ballot is above those of its sender's other steps there. If the
	//     sender's next step there is the same promise in a higher ballot that has been enabled, that is legal too.
	//   - Once the higher promise is sent, only steps in the lower ballot depend on whether the lower one was.
	Rises bool
	// Unguarded is set if it may be sent at any time. A run of only such steps has no verdict.
	Unguarded bool
	// Vote is set if a quorum of them chooses a value.
	Vote bool
	// Local is set if it is no message, but something that an acceptor does by itself.
	// A faulty acceptor's is ignored.
	Local bool
	// LendsValue is set if it is no step of this protocol, and is read only for Slot.LentValue.
	LendsValue bool
	// OnlyImplies is set if it is no step of this protocol, and is read only for an inference that comes After it.
	OnlyImplies bool
}

// Field is one key of an event.
type Field struct {
	Name string
	// Holds is the part of the step that it gives.
	Holds Part
	// At is its place in an Event, in a protocol with a WholeRun. Each field of a message, but for
	// the Sender and the Value, needs its own.
	At int
	// Optional lets it be left out. A message whose fields are all optional, but for the sender, needs one of them.
	Optional bool
	// MayBeNone lets a ballot be -1 or null, and a value null. ZeroIsNone adds ballot 0.
	MayBeNone, ZeroIsNone bool
	// Aliases are other words for the key, in lower case. An event with one in its place gets a warning.
	Aliases []string
}

// Part is a part of a vocab.Step.
type Part uint8

// The parts.
const (
	Unused     Part = iota // the field is accepted, and not read
	Sender                 // Acc: the name of an acceptor
	Ballot                 // Bal: an integer or an array
	Round                  // Bal: an integer
	Value                  // Val: any JSON but null
	Flag                   // Primed: true or false
	LastBallot             // MBal: an earlier ballot
	LastValue              // Val: the value in LastBallot, which is read only if there is such a ballot
	Votes                  // More.M2av: a list of {"bal", "val"}, empty if left out
	Acceptors              // More.From: a list of names
	NewMaxBal              // More.After.MaxBal: the sender's maxBal after the step, unless it is null
	Number                 // with a WholeRun: an integer from 0 to 2^63-1
	Node                   // with a WholeRun: a name. If it MayBeNone, null and -1 are Nobody.
	Nodes                  // with a WholeRun: a list of names
	Entries                // with a WholeRun: a count, or a list of objects that may have "val" and the key of the Round
)

// Parts is a set of parts.
type Parts uint16

// Has reports whether the part is in the set.
func (p Parts) Has(part Part) bool { return p&(1<<part) != 0 }
