package traces

import "encoding/json"

// Event is one line of a trace: docs/format.md says which fields each type takes.
// A field of type any is written as JSON, and left out if it is nil. So a ballot is
// an integer or a slice, a slot an integer or a string, and a value anything.
// Where JSON leaves out a part of a value, such as an unexported field, a digest of
// that part is written beside it: docs/go.md has the details.
// Raft's events come from the methods of [RaftNode].
type Event struct {
	Type string `json:"type"`
	Acc  string `json:"acc,omitempty"`
	Node string `json:"node,omitempty"`

	Slot     any `json:"slot,omitempty"`
	FromSlot any `json:"fromSlot,omitempty"`
	Bal      any `json:"bal,omitempty"`
	Val      any `json:"val,omitempty"`

	// MBal and MVal are the vote that a promise reports, and nil for none. With
	// FromSlot, Votes has them instead. Unlogged marks a promise whose report is not known.
	MBal     any    `json:"mbal,omitempty"`
	MVal     any    `json:"mval,omitempty"`
	M2av     []Pair `json:"m2av,omitempty"`
	Votes    []Vote `json:"votes,omitzero"`
	Unlogged bool   `json:"-"`

	From []string `json:"from,omitzero"`

	MaxBal  any `json:"maxBal,omitempty"`
	MaxVBal any `json:"maxVBal,omitempty"`
	MaxVVal any `json:"maxVVal,omitempty"`

	Round  any  `json:"round,omitempty"`
	Primed bool `json:"-"`
	// Received marks a Tendermint vote that is logged where it arrived, and not by its sender.
	Received bool `json:"received,omitempty"`

	// Allow waives rules for this event alone.
	Allow []string `json:"allow,omitempty"`
	// Group names the event's group, given Options.GroupBy "group".
	Group string `json:"group,omitempty"`
	// Note is for an event of a type of your own, such as "crash". A report shows it beside its node's violations.
	Note string `json:"note,omitempty"`

	// Acceptors and the rest belong to a reconfigure event.
	Acceptors     []string         `json:"acceptors,omitempty"`
	Faulty        []string         `json:"faulty,omitempty"`
	Learners      []string         `json:"learners,omitempty"`
	Weights       map[string]int64 `json:"weights,omitempty"`
	Quorums       any              `json:"quorums,omitempty"`
	WeakQuorums   any              `json:"weakQuorums,omitempty"`
	Phase1Quorums any              `json:"phase1Quorums,omitempty"`
	Phase2Quorums any              `json:"phase2Quorums,omitempty"`

	raft *raftFields
}

// Vote is an acceptor's last vote in one slot, as a promise reports it.
type Vote struct {
	Slot uint64 `json:"slot"`
	Bal  any    `json:"mbal"`
	Val  any    `json:"mval"`
	M2av []Pair `json:"m2av,omitempty"`
}

// Pair is a value that a bpcon acceptor has vouched for, and the latest ballot in which it did.
type Pair struct {
	Bal any `json:"bal"`
	Val any `json:"val"`
}

// MarshalJSON implements json.Marshaler.
func (e Event) MarshalJSON() ([]byte, error) { return new(encoder).encode(e) }

// marshal writes the fields as they are.
func (e Event) marshal() ([]byte, error) {
	type fields Event
	line := struct {
		fields
		*raftFields
		Primed *bool `json:"primed,omitempty"`
	}{fields: fields(e), raftFields: e.raft}
	switch {
	case e.Type == "offer" || e.Type == "answer":
		line.Primed = &e.Primed
	case e.Type != "1b" || e.Unlogged:
	case e.FromSlot != nil && e.Votes == nil:
		line.Votes = []Vote{}
	case e.FromSlot == nil && e.MBal == nil:
		line.MBal = -1
	}
	return json.Marshal(line)
}
