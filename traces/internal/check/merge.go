package check

import (
	"errors"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/slots"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// log is one file of a merge, and its next event.
type log struct {
	batches
	// passed counts the events of the current batch that have been the head.
	passed int
	// successor is the file that goes on where this one ends.
	successor *log
	seen      *contents
	// position is its place in the merger's logs.
	position int

	head  *event.Event
	time  event.Time
	timed bool
	// unlisted is an acceptor that the head names and that no line has listed yet, or Nobody.
	unlisted vocab.Acceptor
	// free is set if nothing can refuse the head, which can then only help others.
	free   bool
	trial  slots.Trial
	status trialStatus
	// isPartial is set if the trial has left out slots where the head may do worse.
	isPartial bool
}

// headCounts has how many logs are timed, free, or wait for an acceptor to be listed. Most merges have none, and need not look for them.
type headCounts struct{ timed, free, awaiting int }

func (c *headCounts) add(l *log, n int) {
	if l.timed {
		c.timed += n
	}
	if l.free {
		c.free += n
	}
	if l.awaitsListing() {
		c.awaiting += n
	}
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
	store Store
	// logs have not ended. Twice has them twice over, so that any turn is a slice of it. Tried has those whose head has a trial.
	logs, twice, tried []*log
	heads              headCounts
	// turn is where the next search starts, so that the logs advance side by side.
	turn  int
	clock event.Clock
	// earliest is the time of the earliest head.
	earliest event.Time
	// listed has the acceptors and learners of the header, and of the reconfigurations that have been taken.
	listed vocab.Set
	// taken has the first slots of those reconfigurations.
	taken map[terms.Slot]bool
	ready []*log
}

func (r *Run) merge(readers []*event.Reader) error {
	r.whole = true
	if err := r.makeStores(1, false); err != nil {
		return err
	}
	m := merger{Run: r, store: r.stores[0], listed: r.Setup.Config.Members.Union(r.Setup.Learners), taken: map[terms.Slot]bool{}, clock: r.scope.NewClock()}
	if err := m.start(readers); err != nil {
		return err
	}
	for len(m.logs) > 0 {
		l, err := m.choose()
		if err == nil {
			if l.timed {
				m.observed.skew = max(m.observed.skew, l.time.Since(m.earliest))
			}
			err = m.take(l.head)
		}
		if err != nil {
			return m.stop(err)
		}
		if err := m.passHead(l); err != nil {
			return err
		}
	}
	r.observed.complete = true
	return nil
}

// start moves each log that has no predecessor to its first event.
func (m *merger) start(readers []*event.Reader) error {
	m.observed.files = make([]contents, len(readers))
	if m.plan.before == nil {
		m.plan.before = predecessors(m.orderFiles(m.observed.files))
	}
	files := make([]log, len(readers))
	for i, reader := range readers {
		files[i].batches, files[i].seen = m.newBatches(reader), &m.observed.files[i]
		if earlier, follows := m.plan.before[i]; follows {
			files[earlier].successor, readers[earlier].HasSuccessor = &files[i], true
		}
	}
	for i := range files {
		if _, follows := m.plan.before[i]; follows {
			continue
		}
		if err := m.advance(&files[i]); err != nil {
			return err
		}
		if files[i].head != nil {
			m.logs = append(m.logs, &files[i])
		}
	}
	m.recount()
	return nil
}

// recount is for when the logs have changed, or what their heads need.
func (m *merger) recount() {
	m.twice, m.heads = slices.Concat(m.logs, m.logs), headCounts{}
	for i, l := range m.logs {
		m.heads.add(l, 1)
		l.position = i
	}
}

// stop ends the merge at an event that another order might have avoided. It reads the rest
// of the logs for the next attempt, unless that would wait on a stream.
func (m *merger) stop(cause error) error {
	if i := slices.IndexFunc(m.logs, (*log).awaitsListing); i >= 0 && !errors.Is(cause, errStoppedEarly) {
		cause = m.notListed(m.logs[i])
	}
	if !areWhole(m.sources) {
		return cause
	}
	for _, l := range m.logs {
		for l.head != nil {
			if m.advance(l) != nil {
				return cause
			}
		}
	}
	m.observed.complete = true
	return cause
}

// advance moves a log to its next event, or leaves its head nil.
func (m *merger) advance(l *log) error {
	for l.head = nil; l.passed == len(l.batch.Events); l.passed = 0 {
		if l.batch.Last() {
			if l.batch.Err != nil || l.successor == nil {
				return m.unreadable(l.reader.Name, l.batch.Err)
			}
			l.successor.reader.Continue(l.reader)
			*l = *l.successor
		}
		l.nextBatch()
		m.progress(m.seen.events)
	}
	e := &l.batch.Events[l.passed]
	l.head, l.passed, l.status = e, l.passed+1, untried
	switch {
	case e.Kind == vocab.Reconfigure:
		m.observed.reconfigured = append(m.observed.reconfigured, firstSlotOf(e))
	case !l.seen.senders.Has(e.Acc) && isOwnStep(e, m.Setup):
		l.seen.senders = l.seen.senders.With(e.Acc)
	}
	m.assess(l)
	return m.readTime(l)
}

func (m *merger) readTime(l *log) (err error) {
	if l.time, l.timed, err = m.clock.Time(l.head); l.timed {
		l.seen.addTime(l.time)
	} else if l.head.Kind != vocab.Unknown {
		l.seen.untimed = true
	}
	if m.IgnoreClocks {
		l.timed = false
		return nil
	}
	if err != nil {
		return input.Problem(l.reader.Name, l.head.Line, "%v", err)
	}
	if l.timed && !m.observed.usedClocks {
		m.observed.usedClocks, m.observed.dated = true, l.time.Dated
	}
	switch skew := m.Setup.Skew; {
	case !l.timed:
	case m.observed.dated != l.time.Dated:
		return input.Problem(l.reader.Name, l.head.Line, `"ts" is a number in some events and a date in others: use one form, or add --ignore-clocks`)
	case skew.Amount > 0 && l.time.Dated && !skew.HasUnit:
		return input.Problem(l.reader.Name, l.head.Line, `"ts" is a date, and the clock skew %v has no unit: give one, as in --clock-skew %[1]vms`, skew)
	case skew.Amount > 0 && !l.time.Dated && skew.HasUnit:
		return input.Problem(l.reader.Name, l.head.Line, `"ts" is a number, whose unit is not known, and the clock skew is %v: give --clock-skew as a number in the unit of "ts"`, skew)
	}
	return nil
}

// firstSlotOf returns the slot from which an event holds, in memory of its own.
func firstSlotOf(e *event.Event) terms.Slot {
	return terms.Slot{N: e.Slot.N, Group: strings.Clone(e.Slot.Group)}
}

// passHead moves on from a log's head, which has been taken.
func (m *merger) passHead(l *log) error {
	taken, position := l.head, l.position
	if taken.Kind == vocab.Reconfigure {
		m.listed, m.taken[firstSlotOf(taken)] = m.listed.Union(taken.Lists.Config.Members).Union(taken.Lists.Learners), true
		for _, other := range m.logs {
			m.assess(other)
		}
		m.recount()
	}
	m.tried = slices.DeleteFunc(m.tried, func(other *log) bool {
		if head := other.head; head.Hash == taken.Hash && head.Slot == taken.Slot || head.FromSlot || taken.FromSlot {
			if other.status = stale; head.Bal == taken.Bal || head.Kind == vocab.Decide {
				other.status = untried
			}
		}
		return other.status == untried
	})
	m.heads.add(l, -1)
	err := m.advance(l)
	m.heads.add(l, 1)
	if l.position, m.turn = position, position+1; l.head == nil {
		m.logs, m.turn = slices.Delete(m.logs, position, position+1), position
		m.recount()
	}
	return err
}

// assess finds what a log's head needs. That changes only with the acceptors that are listed.
func (m *merger) assess(l *log) {
	e := l.head
	if m.isWholeRun() { // any node may take a step there, and each step has a guard
		l.unlisted, l.free = vocab.Nobody, e.Kind == vocab.Unknown
		return
	}
	// As in one file, a decide's node is an acceptor from the reconfiguration that lists it.
	if e.Kind == vocab.Decide && e.Acc == vocab.Nobody && e.Node != "" {
		e.Acc, _ = m.Setup.Roster.ByJSON(e.Node)
	}
	if m.Setup.Message(e.Kind).Leads && e.Node != "" {
		if e.Leader, _ = m.Setup.Roster.ByJSON(e.Node); !m.listed.Has(e.Leader) {
			e.Leader = vocab.Nobody
		}
	}
	if l.unlisted = vocab.Nobody; !m.listed.Has(e.Acc) && e.Kind == vocab.Decide {
		e.Acc = vocab.Nobody
	} else if !m.listed.Has(e.Acc) {
		l.unlisted = e.Acc
	}
	if e.Lists != nil {
		for a := range e.Lists.From.Minus(m.listed).All() {
			l.unlisted = a
		}
	}
	// A vote with no value needs its ballot's proposal, even if no rule can refuse it.
	l.free = !m.Setup.HasGuard(e.Kind, e.Acc) && (!m.Setup.Message(e.Kind).Vote || e.Missing == 0) &&
		(m.Setup.Message(e.Kind).Next == setup.Logged || e.Leader == vocab.Nobody) && !m.mayYetLead(e)
}

// mayYetLead reports whether a reconfiguration that is still to come may make an event's node an acceptor, whose own step the event implies.
func (m *merger) mayYetLead(e *event.Event) bool {
	return m.Setup.Message(e.Kind).Next != setup.Logged && e.Node != "" && e.Leader == vocab.Nobody && len(m.taken) < len(m.plan.reconfigured)
}

func (l *log) awaitsListing() bool { return l.unlisted != vocab.Nobody }

func (m *merger) notListed(l *log) error {
	config := m.Setup.Config
	return input.Problem(l.reader.Name, l.head.Line, "%v", setup.NotListed(config.Name(l.unlisted), setup.Names(config, m.listed)))
}
