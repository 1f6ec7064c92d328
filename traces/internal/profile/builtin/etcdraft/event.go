package etcdraft

import (
	"strconv"

	"github.com/paxtrace/paxtrace/traces/internal/profile/native"
)

// eventType is a type of event in the trace format.
type eventType uint8

const (
	campaignEvent eventType = iota
	voteEvent
	leadEvent
	appendEvent
	ackEvent
	commitEvent
	stateEvent
)

var eventTypes = [...]string{
	campaignEvent: "campaign", voteEvent: "vote", leadEvent: "lead", appendEvent: "append", ackEvent: "ack", commitEvent: "commit", stateEvent: "state",
}

// event is an event that has not been written yet.
type event struct {
	origin
	kind eventType
	// detached is set once origin has memory of its own.
	detached bool
	// mayOverwrite is set for an ack of entries that may have replaced as many others,
	// and inDoubt once a crash has left it open whether they did.
	mayOverwrite, inDoubt bool
	// aheadOfTerm is set for a campaign after a crash that kept a leader's entries, but not its term.
	aheadOfTerm bool
	// running is set for the state at a Ready, as against that at a start.
	running bool
	state   state
	msg     message
	// covered is that of an ack, or 0 if it is not known.
	covered uint64
	// conf is that of a lead.
	conf *[2][]uint64
}

func newEvent(kind eventType, l *line) event {
	return event{origin: l.origin, kind: kind, state: l.state, msg: l.msg}
}

// writer writes events as JSON.
type writer struct {
	emit native.Emit
	json []byte
	// line spares each event an allocation.
	line native.Line
}

func (w *writer) write(node uint64, e *event) {
	w.json = append(append(append(w.json[:0], `{"type":"`...), eventTypes[e.kind]...), '"')
	w.id(`,"node":`, node)
	switch m := &e.msg; e.kind {
	case campaignEvent:
		w.number(`,"term":`, m.term)
		w.number(`,"lastIndex":`, m.index)
		if w.number(`,"lastTerm":`, m.logTerm); e.aheadOfTerm {
			w.json = append(w.json, `,"allow":["log-known"]`...)
		}
	case voteEvent:
		w.number(`,"term":`, m.term)
		w.id(`,"for":`, m.to)
	case leadEvent:
		w.number(`,"term":`, e.state.term)
		w.ids(`,"voters":`, e.conf[0])
		w.ids(`,"oldVoters":`, e.conf[1])
	case appendEvent:
		w.appendFields(m)
	case ackEvent:
		w.number(`,"term":`, m.term)
		w.number(`,"index":`, m.index)
		if w.id(`,"to":`, m.to); e.covered != 0 {
			w.number(`,"covered":`, e.covered)
		}
	case commitEvent:
		w.number(`,"index":`, e.state.commit)
	case stateEvent:
		if w.stateFields(e.state); e.running {
			w.json = append(w.json, `,"running":true`...)
		}
	}
	if e.ts != "" {
		w.json = append(append(w.json, `,"ts":`...), e.ts...)
	}
	w.json, w.line = append(w.json, '}'), e.Line
	w.emit(&w.line, w.json)
}

func (w *writer) appendFields(m *message) {
	w.number(`,"term":`, m.term)
	if m.kind == msgSnap { // the trace has no term for a snapshot
		w.number(`,"prevIndex":`, m.entries)
		return
	}
	if m.kind == msgApp {
		w.number(`,"prevIndex":`, m.index)
		w.number(`,"prevTerm":`, m.logTerm)
		w.number(`,"entries":`, m.entries)
	}
	w.number(`,"commit":`, m.commit)
}

func (w *writer) stateFields(s state) {
	if w.number(`,"term":`, s.term); s.vote == nobody {
		w.json = append(w.json, `,"votedFor":null`...)
	} else {
		w.id(`,"votedFor":`, s.vote)
	}
	w.number(`,"lastIndex":`, s.log)
}

func (w *writer) number(label string, n uint64) {
	w.json = strconv.AppendUint(append(w.json, label...), n, 10)
}

// id writes a string, since many readers of JSON would round a 64-bit number.
func (w *writer) id(label string, id uint64) {
	w.json = append(strconv.AppendUint(append(append(w.json, label...), '"'), id, 10), '"')
}

// ids leaves out an empty list.
func (w *writer) ids(label string, ids []uint64) {
	if len(ids) == 0 {
		return
	}
	w.id(label+"[", ids[0])
	for _, id := range ids[1:] {
		w.id(",", id)
	}
	w.json = append(w.json, ']')
}
