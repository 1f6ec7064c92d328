package simulator

import (
	"bufio"
	"cmp"
	"encoding/json"
	"io"
)

// event is a line of the trace. A field that is nil or empty is left out.
type event struct {
	Type      string          `json:"type"`
	Node      string          `json:"node"`
	Term      *int            `json:"term,omitempty"`
	For       string          `json:"for,omitempty"`
	VotedFor  json.RawMessage `json:"votedFor,omitempty"`
	LastIndex *int            `json:"lastIndex,omitempty"`
	LastTerm  *int            `json:"lastTerm,omitempty"`
	PrevIndex *int            `json:"prevIndex,omitempty"`
	PrevTerm  *int            `json:"prevTerm,omitempty"`
	// Entries is a list or a count.
	Entries   any      `json:"entries,omitempty"`
	Commit    *int     `json:"commit,omitempty"`
	Index     *int     `json:"index,omitempty"`
	To        string   `json:"to,omitempty"`
	Covered   *int     `json:"covered,omitempty"`
	EntryTerm *int     `json:"entryTerm,omitempty"`
	Val       string   `json:"val,omitempty"`
	Voters    []string `json:"voters,omitempty"`
	OldVoters []string `json:"oldVoters,omitempty"`
}

// trace writes a run as JSON Lines, with the optional parts that its settings ask for.
type trace struct {
	settings
	out    *bufio.Writer
	lines  *json.Encoder
	events int
	// limit, unless it is 0, cuts the run off in the middle of a step.
	limit int
	// held takes the events in place of out, unless it is nil.
	held []event
	err  error
}

func newTrace(w io.Writer, s settings) *trace {
	t := &trace{settings: s, out: bufio.NewWriterSize(w, 1<<16)}
	t.lines = json.NewEncoder(t.out)
	header := struct {
		Version        int      `json:"paxtrace"`
		Spec           string   `json:"spec"`
		Acceptors      []string `json:"acceptors"`
		ParallelWrites bool     `json:"parallelWrites,omitempty"`
		InitialLog     position `json:"initialLog,omitzero"`
		Settled        bool     `json:"settled,omitempty"`
	}{Settled: s.isSettled, Version: 1, Spec: "raft", Acceptors: s.acceptors, ParallelWrites: s.parallelWrites}
	if s.logsInitialLog {
		header.InitialLog = s.initialLog
	}
	t.err = t.lines.Encode(header)
	return t
}

func (t *trace) write(e event) {
	switch {
	case t.held != nil:
		t.held = append(t.held, e)
	case t.err == nil && (t.limit == 0 || t.events < t.limit):
		t.events++
		t.err = t.lines.Encode(e)
	}
}

func (t *trace) close() error { return cmp.Or(t.err, t.out.Flush()) }

func (t *trace) campaign(node string, term int, last position) {
	t.write(event{Type: "campaign", Node: node, Term: &term, LastIndex: &last.Index, LastTerm: &last.Term})
}

func (t *trace) vote(node string, term int, candidate string) {
	t.write(event{Type: "vote", Node: node, Term: &term, For: candidate})
}

// lead leaves out the voters if they are nil.
func (t *trace) lead(node string, term int, voters *configuration) {
	t.write(event{Type: "lead", Node: node, Term: &term}.with(voters))
}

func (t *trace) append(m message) {
	e := event{Type: "append", Node: m.from, Term: &m.term, Commit: &m.commit}.with(m.voters)
	if m.kind != heartbeat {
		e.PrevIndex, e.PrevTerm = &m.at.Index, &m.at.Term
	}
	if len(m.entries) > 0 {
		e.Entries = len(m.entries)
		if t.logsEntries {
			e.Entries = m.entries
		}
	}
	t.write(e)
}

func (t *trace) ack(node string, term, index int, leader string) {
	e := event{Type: "ack", Node: node, Term: &term, Index: &index}
	if t.logsTo {
		e.To = leader
	}
	if t.logsCovered && node != leader {
		e.Covered = &index
	}
	t.write(e)
}

func (t *trace) commit(node string, index int, e entry) {
	t.write(event{Type: "commit", Node: node, Index: &index, EntryTerm: &e.Term, Val: e.Val})
}

func (t *trace) state(node string, term int, votedFor string, last position) {
	vote := "null"
	if votedFor != "" {
		vote = `"` + votedFor + `"`
	}
	t.write(event{Type: "state", Node: node, Term: &term, VotedFor: json.RawMessage(vote), LastIndex: &last.Index, LastTerm: &last.Term})
}

func (e event) with(voters *configuration) event {
	if voters != nil {
		e.Voters, e.OldVoters = voters.voters, voters.oldVoters
	}
	return e
}
