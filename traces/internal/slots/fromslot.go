package slots

import (
	"cmp"
	"math"
	"slices"

	"github.com/tidwall/btree"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
)

// takeFrom takes an event to every integer slot from its own up to the last. It counts as a
// step once, and once more in each slot that it lists. No such event can be in error.
func (s *Store) takeFrom(e *event.Event, last uint64) {
	all, isTrial := &s.ownRanges().putOff, s.now.trial != nil
	all.taken++
	sender := s.promiserOf(e)
	// The slots that the event lists start from templates that have not had it.
	for _, report := range e.Reports() {
		if s.hasTriedEnough() {
			return
		}
		if key := s.numbered(report.Slot); s.holds(&key, key.Hash()) {
			sl := s.visit(&key, &report)
			s.mentioned(sl)
			_ = s.takeIn(sl, refine.Count, &report)
		}
	}
	isLegalAtTop := s.takeInSpans(e, last)
	switch {
	case s.hasTriedEnough():
	case isLegalAtTop && s.needsOnlyDue(sender, e):
		s.takeInNamed(e, sender, s.dueFrom(sender, e.Slot.N))
		if !isTrial {
			all.add(sender, e)
		}
	case sender.isRepeat(e):
		s.takeInNamed(e, sender, s.dueFrom(sender, e.Slot.N))
		return
	default:
		s.takeInNamed(e, sender, s.namedFrom(e, last))
	}
	if sender != nil && !isTrial {
		if sender.highest, sender.settledFrom = sender.highest.Max(e.Bal), math.MaxUint64; isLegalAtTop && s.Setup.Message(e.Kind).Rises {
			sender.settledFrom = e.Slot.N
		}
	}
}

// takeInSpans takes a fromSlot event to the slots that no line has named. It reports whether it is a new and legal step in the highest.
func (s *Store) takeInSpans(e *event.Event, last uint64) (isLegalAtTop bool) {
	unnamed, enables := &s.group.unnamed, s.Setup.Message(e.Kind).OnlyEnables
	s.split(e.Slot.N)
	spans := []*span{unnamed.top}
	if enables == vocab.Unknown {
		spans = s.spansBetween(e.Slot.N, last)
	}
	for _, sp := range spans {
		mode := refine.Judge
		if sp == unnamed.top && s.countsRanges() {
			mode = refine.Count
		}
		s.now.span = sp
		t := s.templateFor(e, sp)
		isLegalAtTop = s.takeUnlisted(t.loaded, mode) && sp == unnamed.top && t.stopped() == 0
		s.now.span = nil
	}
	if enables != vocab.Unknown && s.now.trial == nil {
		s.keepEnabler(e, enables)
	}
	return isLegalAtTop
}

// longPass is how many slots an event may be taken to, and still gain from their staying loaded for the next.
const longPass = 1024

// takeInNamed takes a fromSlot event to those of some named slots that it does not list. The sender may be nil.
func (s *Store) takeInNamed(e *event.Event, sender *promiser, numbers []uint64) {
	settles := sender != nil && s.now.trial == nil && s.Setup.Message(e.Kind).Rises
	s.named.isPassing = len(numbers) > longPass
	for _, number := range numbers {
		if s.hasTriedEnough() {
			break
		}
		_, isListed := slices.BinarySearchFunc(e.Reports(), number, func(r event.Report, n uint64) int { return cmp.Compare(r.Slot, n) })
		if isListed {
			continue
		}
		sl := s.visit(new(s.numbered(number)), nil)
		s.restore(sl)
		isAboveAll := sl.machine.Ballots.Highest.Less(e.Bal)
		if s.takeUnlisted(sl, refine.Judge) && settles && (isAboveAll || s.isSendersHighest(sl, e)) {
			sender.due.Delete(number)
		}
	}
	s.named.isPassing = false
}

// takeUnlisted takes the current fromSlot event to a slot that it does not list. It reports whether
// that is a new step there, which is legal by the log alone.
func (s *Store) takeUnlisted(sl *slot, mode refine.Mode) bool {
	now, broken := &s.now, s.broken
	now.isNew, now.trusted = false, false
	_ = s.takeIn(sl, mode, nil)
	if now.trial != nil {
		return !now.trial.Doubts() && now.isNew
	}
	return now.isNew && !now.trusted && s.broken == broken
}

// namedFrom lists the named slots that a fromSlot event has to be taken to now.
func (s *Store) namedFrom(e *event.Event, last uint64) (numbers []uint64) {
	collect := func(number uint64) bool {
		if number <= last {
			numbers = append(numbers, number)
		}
		return number < last
	}
	switch message := s.Setup.Message(e.Kind); {
	case message.OnlyEnables != vocab.Unknown:
	case (message.Report != nil || message.Votes != nil) && s.Setup.PrunesDecided:
		s.undecidedBy(e.Acc).Ascend(e.Slot.N, collect)
	default:
		s.named.numbers.from(s.group.id, e.Slot.N)(collect)
	}
	return numbers
}

func (s *Store) undecidedBy(a vocab.Acceptor) *btree.Set[uint64] {
	ranges := s.ownRanges()
	if ranges.undecided == nil {
		ranges.undecided = map[vocab.Acceptor]*btree.Set[uint64]{}
	}
	if ranges.undecided[a] == nil {
		ranges.undecided[a] = &btree.Set[uint64]{}
		for number := range s.named.numbers.from(s.group.id, 0) {
			ranges.undecided[a].Load(number)
		}
	}
	return ranges.undecided[a]
}
