package literal

import (
	"encoding/json"
	"fmt"
	"strings"
)

// File is a header and its events. The first event is line 2.
type File struct {
	Header
	Events []Record
}

// Header is a trace's first line.
type Header struct {
	Version        int       `json:"paxtrace"`
	Spec           string    `json:"spec"`
	Acceptors      []Node    `json:"acceptors"`
	ParallelWrites bool      `json:"parallelWrites,omitempty"`
	InitialLog     *Position `json:"initialLog,omitempty"`
}

// Position is the index and the term of a log's last entry.
type Position struct {
	Index int `json:"index"`
	Term  int `json:"term"`
}

// Record is any other line. A field that is nil or empty is not given.
type Record struct {
	Type      string   `json:"type"`
	Node      Node     `json:"node"`
	Term      *int     `json:"term,omitempty"`
	LastIndex *int     `json:"lastIndex,omitempty"`
	LastTerm  *int     `json:"lastTerm,omitempty"`
	For       Node     `json:"for,omitempty"`
	VotedFor  JSON     `json:"votedFor,omitempty"`
	PrevIndex int      `json:"prevIndex,omitempty"`
	PrevTerm  *int     `json:"prevTerm,omitempty"`
	Entries   *Entries `json:"entries,omitempty"`
	Commit    int      `json:"commit,omitempty"`
	Index     *int     `json:"index,omitempty"`
	To        Node     `json:"to,omitempty"`
	Covered   *int     `json:"covered,omitempty"`
	EntryTerm *int     `json:"entryTerm,omitempty"`
	Val       JSON     `json:"val,omitempty"`
	Voters    []Node   `json:"voters,omitempty"`
	OldVoters []Node   `json:"oldVoters,omitempty"`

	// Time and Group mean nothing here. They are for the tests of merges and groups.
	Time  int    `json:"ts,omitempty"`
	Group string `json:"group,omitempty"`
}

// Node is a name. 1 and "1" are the same.
type Node string

// UnmarshalJSON implements json.Unmarshaler.
func (n *Node) UnmarshalJSON(data []byte) error {
	*n = JSON(data).node()
	return nil
}

// JSON is a value as it was written. So a trace has to spell each value in one way.
type JSON string

func (j JSON) node() Node {
	if j == "null" {
		return ""
	}
	return Node(strings.Trim(string(j), `"`))
}

// UnmarshalJSON implements json.Unmarshaler.
func (j *JSON) UnmarshalJSON(data []byte) error {
	*j = JSON(data)
	return nil
}

// MarshalJSON implements json.Marshaler.
func (j JSON) MarshalJSON() ([]byte, error) { return []byte(j), nil }

// Sent is what an append shows of one entry.
type Sent struct {
	Term *int `json:"term,omitempty"`
	Val  JSON `json:"val,omitempty"`
}

// Entries are those of an append. A count stands for so many that show nothing.
type Entries struct {
	List    []Sent
	Counted bool
}

// UnmarshalJSON implements json.Unmarshaler.
func (e *Entries) UnmarshalJSON(data []byte) error {
	var count int
	if json.Unmarshal(data, &count) != nil {
		return json.Unmarshal(data, &e.List)
	}
	e.List, e.Counted = make([]Sent, count), true
	return nil
}

// MarshalJSON implements json.Marshaler.
func (e *Entries) MarshalJSON() ([]byte, error) {
	if e.Counted {
		return json.Marshal(len(e.List))
	}
	return json.Marshal(append([]Sent{}, e.List...))
}

// Sent lists the entries of an append.
func (e Record) Sent() []Sent {
	if e.Entries == nil {
		return nil
	}
	return e.Entries.List
}

// Parse reads a well-formed trace.
func Parse(text string) (File, error) {
	var t File
	lines := json.NewDecoder(strings.NewReader(text))
	err := lines.Decode(&t.Header)
	for err == nil && lines.More() {
		t.Events = append(t.Events, Record{})
		err = lines.Decode(&t.Events[len(t.Events)-1])
	}
	if err != nil {
		return t, fmt.Errorf("line %d: %w", len(t.Events)+1, err)
	}
	return t, nil
}

// String gives the trace as JSON Lines.
func (t File) String() string {
	var text strings.Builder
	lines := json.NewEncoder(&text)
	err := lines.Encode(t.Header)
	for i := 0; i < len(t.Events) && err == nil; i++ {
		err = lines.Encode(t.Events[i])
	}
	if err != nil {
		panic(err) // only a JSON that is none
	}
	return text.String()
}
