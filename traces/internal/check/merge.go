package check

import (
	"cmp"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/slots"
)

// log is one file of a merge, and its next event.
type log struct {
	reader *event.Reader
	batch  *event.Batch
	next   int

	head  *event.Event
	time  event.Time
	timed bool
	// free is set if no guard can refuse the head, which can then only help others.
	free   bool
	trial  slots.Trial
	status trialStatus
}

// trialStatus says how far a head's trial still holds.
type trialStatus uint8

const (
	untried trialStatus = iota // never tried, or its ballot has moved since
	stale                      // its slot has moved since
	current
)

// merger finds an order for the events of several logs.
type merger struct {
	*Run
	store *slots.Store
	logs  []*log
	// turn is where the next search starts, so that the logs advance side by side.
	turn  int
	clock event.Clock
	// dated has whether the first ts was a date, once there has been one.
	dated *bool
	ready []*log
}

func (r *Run) merge(readers []*event.Reader) error {
	r.whole = true
	if err := r.makeStores(1, false); err != nil {
		return err
	}
	m := merger{Run: r, store: r.stores[0]}
	for _, reader := range readers {
		l := &log{reader: reader, batch: event.NewBatch(r.batchSize())}
		if err := m.advance(l); err != nil {
			return err
		}
		if l.head != nil {
			m.logs = append(m.logs, l)
		}
	}
	for len(m.logs) > 0 {
		if err := m.step(m.choose()); err != nil {
			return err
		}
	}
	return nil
}

// advance moves a log to its next event, or leaves its head nil.
func (m *merger) advance(l *log) (err error) {
	for l.head = nil; l.next == len(l.batch.Events); l.next = 0 {
		if l.batch.Last() {
			return m.unreadable(l.reader.Name, l.batch.Err)
		}
		l.reader.Fetch(l.batch)
		l.reader.Settle(l.batch)
		m.progress(m.tally.events)
	}
	e := &l.batch.Events[l.next]
	l.head, l.next, l.status = e, l.next+1, untried
	l.free = e.Kind == vocab.Unknown || e.Kind == vocab.Msg1a || e.Has(event.Aside) ||
		m.Setup.Spec == setup.BPCon && (e.Kind == vocab.Msg1c || m.Setup.IsFaulty(e.Acc) && (e.Kind != vocab.Msg2b || e.Val != ""))
	if m.IgnoreClocks {
		return nil
	}
	if l.time, l.timed, err = m.clock.Time(e); err != nil {
		return input.Problem(l.reader.Name, e.Line, "%v", err)
	}
	if l.timed && m.dated == nil {
		m.dated = new(l.time.Dated)
		m.store.Hint = "The logs were merged by their ts. If the clocks may differ, add --ignore-clocks. The cost: a run passes if any interleaving of its logs is legal."
	}
	if l.timed && *m.dated != l.time.Dated {
		return input.Problem(l.reader.Name, e.Line, `"ts" is a number in some events and a date in others: use one form, or add --ignore-clocks`)
	}
	return nil
}

func (m *merger) step(l *log) error {
	taken := l.head
	if err := m.take(taken); err != nil {
		return err
	}
	for _, other := range m.logs {
		if head := other.head; head.Slot == taken.Slot || (head.Flags | taken.Flags).Has(event.FromSlot) {
			if other.status = min(other.status, stale); head.Bal == taken.Bal || head.Kind == vocab.Decide {
				other.status = untried
			}
		}
	}
	err := m.advance(l)
	if m.turn = slices.Index(m.logs, l) + 1; l.head == nil {
		m.turn--
		m.logs = slices.Delete(m.logs, m.turn, m.turn+1)
	}
	return err
}

// candidates lists, in turn, the logs whose head is the earliest or has no time.
func (m *merger) candidates() []*log {
	var earliest *log
	for _, l := range m.logs {
		if l.timed && (earliest == nil || l.time.Compare(earliest.time) < 0) {
			earliest = l
		}
	}
	m.ready = m.ready[:0]
	for _, part := range [][]*log{m.logs[m.turn:], m.logs[:m.turn]} {
		for _, l := range part {
			if !l.timed || l.time == earliest.time {
				m.ready = append(m.ready, l)
			}
		}
	}
	return m.ready
}

// choose returns the log whose head goes next. Guards only gain from other nodes'
// messages, so any legal head will do. One that needs a waiver or an inference of
// its own messages waits, since with more messages it may need none.
func (m *merger) choose() *log {
	ready := m.candidates()
	if len(ready) == 1 && ready[0].timed {
		return ready[0]
	}
	for _, l := range ready {
		// A reconfiguration can only lose by waiting.
		if l.free || l.head.Kind == vocab.Reconfigure {
			return l
		}
	}
	for _, status := range []trialStatus{untried, stale, current} {
		for _, l := range ready {
			if l.status == status && status != current {
				l.trial, l.status = m.store.Try(l.head), current
			}
			if l.status == current && l.trial == (slots.Trial{}) {
				return l
			}
		}
	}
	if i := slices.IndexFunc(ready, func(l *log) bool { return l.trial.Broken == 0 }); i >= 0 {
		return ready[i]
	}
	return m.force(ready)
}

// ownFaults are the rules that no other node's message can come to satisfy.
var ownFaults = []string{
	"promise-not-lower", "promise-once", "promise-reports-vote", "promise-reports-2av", "keeps-promise", "one-2av", "one-proposal",
	"state-kept", "no-vote-in-zero", "round-rises", "promise-kept", "one-value-per-ballot",
}

// force picks the head that is most likely the cause of the others' being stuck.
func (m *merger) force(ready []*log) *log {
	if m.Trace.Stuck == nil {
		for _, l := range m.logs {
			stuck := report.Evidence{Place: report.Place{File: l.reader.Name, Line: l.head.Line}, Text: m.store.Describe(l.head), Note: "later, by its ts"}
			if slices.Contains(ready, l) {
				stuck.Note = "would break " + cmp.Or(l.trial.Rule, "the format: it has no value, and its ballot no 2a")
			}
			if l.head.Kind != vocab.Unknown {
				m.Trace.Stuck = append(m.Trace.Stuck, stuck)
			}
		}
	}
	last := func(is bool) int {
		if is {
			return 1
		}
		return 0
	}
	return slices.MinFunc(ready, func(k, l *log) int {
		return cmp.Or(
			last(k.trial.Rule == "")-last(l.trial.Rule == ""),
			last(!slices.Contains(ownFaults, k.trial.Rule))-last(!slices.Contains(ownFaults, l.trial.Rule)),
			last(!k.timed)-last(!l.timed),
			last(k.head.Kind == vocab.Decide)-last(l.head.Kind == vocab.Decide),
			k.head.Bal.Compare(l.head.Bal),
			cmp.Compare(k.head.Kind, l.head.Kind),
			cmp.Compare(k.head.File, l.head.File),
		)
	})
}
