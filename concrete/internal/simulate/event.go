package simulate

import "encoding/json"

// Header is a trace's first line.
type Header struct {
	Spec string `json:"spec"`
	Cluster
	InitialBallot *int     `json:"initialBallot,omitempty"`
	Infer         []string `json:"infer,omitempty"`
	Allow         []string `json:"allow,omitempty"`
	PrunesDecided bool     `json:"prunesDecided,omitempty"`
	InOrder       bool     `json:"inOrder,omitempty"`
	Settled       bool     `json:"settled,omitempty"`
}

// Event is any other line, of any protocol. A field that is nil or empty is left out.
type Event struct {
	Type     string    `json:"type"`
	Acc      string    `json:"acc,omitempty"`
	Node     string    `json:"node,omitempty"`
	Bal      *int      `json:"bal,omitempty"`
	Round    *int      `json:"round,omitempty"`
	Val      string    `json:"val,omitempty"`
	Primed   *bool     `json:"primed,omitempty"`
	MBal     *int      `json:"mbal,omitempty"`
	MVal     string    `json:"mval,omitempty"`
	M2av     []Vote    `json:"m2av,omitzero"`
	From     []string  `json:"from,omitzero"`
	MaxBal   *int      `json:"maxBal,omitempty"`
	MaxVBal  *int      `json:"maxVBal,omitempty"`
	MaxVVal  *Nullable `json:"maxVVal,omitempty"`
	Allow    []string  `json:"allow,omitempty"`
	Slot     *int      `json:"slot,omitempty"`
	FromSlot *int      `json:"fromSlot,omitempty"`
	Votes    []Report  `json:"votes,omitzero"`
	Cluster
}

// Vote is a value in a ballot. Ballot -1 means no vote.
type Vote struct {
	Val string `json:"val"`
	Bal int    `json:"bal"`
}

// Report is what a promise says about one slot.
type Report struct {
	Slot int    `json:"slot"`
	MBal int    `json:"mbal"`
	MVal string `json:"mval,omitempty"`
	M2av []Vote `json:"m2av,omitzero"`
}

// Nullable is a value, or null if it is empty.
type Nullable string

// MarshalJSON implements json.Marshaler.
func (n Nullable) MarshalJSON() ([]byte, error) {
	if n == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(n))
}

// NoBallot is below every ballot.
const NoBallot = -1
