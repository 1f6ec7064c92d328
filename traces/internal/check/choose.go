package check

import (
	"cmp"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/slots"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// candidates lists, in turn, the logs whose head has no time, or is within the clock skew of the earliest. A head
// that names a new acceptor waits for the reconfiguration that lists it.
func (m *merger) candidates() []*log {
	inTurn := m.twice[m.turn:][:len(m.logs)]
	if m.heads.timed+m.heads.awaiting == 0 {
		return inTurn
	}
	var earliest *log
	m.ready = m.ready[:0]
	for _, l := range inTurn {
		if l.awaitsListing() {
			continue
		}
		if m.ready = append(m.ready, l); l.timed && (earliest == nil || l.time.Compare(earliest.time) < 0) {
			earliest = l
		}
	}
	if earliest == nil {
		return m.ready
	}
	if m.earliest = earliest.time; m.Setup.Skew.Amount == 0 {
		return slices.DeleteFunc(m.ready, func(l *log) bool { return l.timed && l.time != m.earliest })
	}
	m.ready = slices.DeleteFunc(m.ready, func(l *log) bool { return l.timed && !isWithin(l.time.Since(m.earliest), m.Setup.Skew.Amount) })
	slices.SortStableFunc(m.ready, func(k, l *log) int { return cmp.Or(falseFirst(k.timed, l.timed), k.time.Compare(l.time)) })
	return m.ready
}

// isWithin leaves room for rounding.
func isWithin(time, skew float64) bool { return time <= skew*(1+1e-14) }

// choose returns the log whose head goes next. Guards only gain from other nodes'
// messages, so any head that is legal as it stands will do.
func (m *merger) choose() (*log, error) {
	ready := m.candidates()
	switch {
	case len(ready) == 0:
		return nil, m.notListed(m.logs[0])
	case len(ready) == 1 && ready[0].timed:
		return ready[0], nil
	}
	if l := m.preferred(ready); l != nil {
		return l, nil
	}
	for _, status := range []trialStatus{untried, stale, current} {
		for _, l := range ready {
			if (l.status == status || l.status == current) && !m.try(l).Doubts() && !m.isEarly(l.head) {
				return l, nil
			}
		}
	}
	best := slices.MinFunc(ready, m.compareRisks)
	for ; best.isPartial; best = slices.MinFunc(ready, m.compareRisks) {
		m.tryFully(best)
	}
	if best.trial.Broken == 0 {
		return best, nil
	}
	return m.force(ready), nil
}

// preferred returns a log that goes before the others that are legal, or nil.
func (m *merger) preferred(ready []*log) *log {
	// With a skew, the clocks still count wherever their order is legal.
	followsClocks := m.Setup.Skew.Amount > 0 && m.plan.hastened == nil
	if m.heads.free > 0 || followsClocks {
		for _, l := range ready {
			if (l.free || followsClocks && !m.try(l).Doubts()) && !m.isEarly(l.head) {
				return l
			}
		}
	}
	if m.plan.hastened != nil {
		for _, l := range ready {
			if m.isHastened(l) && m.tryFully(l).Broken == 0 && !m.isEarly(l.head) && (!l.trial.Guessed || m.isBlamed(l)) {
				return l
			}
		}
	}
	return nil
}

// try tells whether there is any doubt about a log's head. One that waits is tried often, so this does not look for every doubt.
func (m *merger) try(l *log) slots.Trial {
	if l.status == untried {
		m.tried = append(m.tried, l)
	}
	if l.status != current {
		trial := m.store.TryBriefly(l.head)
		m.noteTrial(l, trial, l.head.FromSlot && trial.Doubts() && trial.Broken == 0)
	}
	return l.trial
}

// tryFully tells the worst that a log's head would do.
func (m *merger) tryFully(l *log) slots.Trial {
	if m.try(l); l.isPartial {
		m.noteTrial(l, m.store.Try(l.head), false)
	}
	return l.trial
}

func (m *merger) noteTrial(l *log, trial slots.Trial, isPartial bool) {
	trial.Guessed = trial.Guessed || m.mayYetLead(l.head)
	l.trial, l.status, l.isPartial = trial, current, isPartial
}

func (l *log) place() report.Place { return report.Place{File: l.reader.Name, Line: l.head.Line} }

// isBlamed reports whether what a log's head implied was a mistake in an earlier attempt.
func (m *merger) isBlamed(l *log) bool { return m.plan.postponed[l.place()] }

// isHastened reports whether a file has an event ahead that is to go as early as it can.
func (m *merger) isHastened(l *log) bool {
	hastened := m.plan.hastened
	i, _ := slices.BinarySearchFunc(hastened, l.place(), comparePlaces)
	return i < len(hastened) && hastened[i].File == l.reader.Name
}

// isEarly reports whether some log has yet to reconfigure the event's slot. A promise may come before that.
func (m *merger) isEarly(e *event.Event) bool {
	known := m.plan.reconfigured
	if len(known) == 0 || e.Kind == vocab.Unknown || m.Setup.Message(e.Kind).FromSlot || e.Slot.Name != "" {
		return false
	}
	i, startsHere := slices.BinarySearchFunc(known, e.Slot, terms.Slot.Compare)
	if !startsHere {
		i--
	}
	return i >= 0 && known[i].Group == e.Slot.Group && !m.taken[known[i]]
}

// compareRisks puts first the head that is least likely to spoil an order that is legal.
func (m *merger) compareRisks(k, l *log) int {
	order := cmp.Or(falseFirst(k.trial.Broken != 0, l.trial.Broken != 0), falseFirst(m.isEarly(k.head), m.isEarly(l.head)))
	if order == 0 && m.isEarly(k.head) {
		order = cmp.Compare(k.head.Slot.N, l.head.Slot.N)
	}
	order = cmp.Or(order, falseFirst(m.isBlamed(k), m.isBlamed(l)), falseFirst(k.trial.Guessed, l.trial.Guessed))
	if order == 0 && (m.Setup.MidRun || m.isWholeRun()) {
		// Of two steps that need trust, the earlier may spare the other that.
		return compareStages(k.head, l.head)
	}
	return order
}

// compareStages puts first the event that a run would usually have first.
func compareStages(e, f *event.Event) int {
	return cmp.Or(falseFirst(e.Kind == vocab.Decide, f.Kind == vocab.Decide), e.Bal.Compare(f.Bal), cmp.Compare(e.Kind, f.Kind))
}

func falseFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

// force picks the head that is most likely the cause of the others' being stuck.
func (m *merger) force(ready []*log) *log {
	if m.Trace.Stuck == nil {
		for _, l := range m.logs {
			if l.head.Kind == vocab.Unknown {
				continue
			}
			stuck := report.Evidence{Place: l.place(), Text: m.store.Describe(l.head), Note: "later, by its ts"}
			if l.awaitsListing() {
				stuck.Note = "waits for a reconfiguration that lists " + m.Setup.Config.Name(l.unlisted)
			} else if slices.Contains(ready, l) {
				stuck.Note = "would break " + cmp.Or(l.trial.Rule, "the format: it has no value, and its ballot no proposal")
			}
			m.Trace.Stuck = append(m.Trace.Stuck, stuck)
		}
	}
	return slices.MinFunc(ready, func(k, l *log) int {
		return cmp.Or(
			falseFirst(k.trial.Rule == "", l.trial.Rule == ""),
			falseFirst(!m.Setup.IsFinal(k.trial.Rule), !m.Setup.IsFinal(l.trial.Rule)),
			falseFirst(!k.timed, !l.timed),
			compareStages(k.head, l.head),
			cmp.Compare(k.head.File, l.head.File),
		)
	})
}
