package slots

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"github.com/tidwall/btree"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// enabled is the steps of one kind in one ballot.
type enabled struct {
	kind   vocab.Kind
	ballot vocab.Ballot
}

// enabler is a message with fromSlot that only enables some steps.
type enabler struct {
	kind vocab.Kind
	from uint64
	line int
	file int32
	node string
}

// mayBeEnabled reports whether a kind of step may need a message that its slot has not been given yet.
func (s *Store) mayBeEnabled(kind vocab.Kind) bool { return s.enabledKinds[kind] }

// highestEnabled returns the highest ballot of the enablers that cover a slot, and that one's node. It is for the end of the log.
func (r *ranges) highestEnabled(slot uint64) (vocab.Ballot, string) {
	if r.rising == nil {
		for e, started := range r.enablers.All() {
			r.rising = append(r.rising, risingBallot{started.from, e.ballot, started.node})
		}
		slices.SortFunc(r.rising, func(a, b risingBallot) int { return cmp.Or(cmp.Compare(a.from, b.from), b.ballot.Compare(a.ballot)) })
		var highest vocab.Ballot
		r.rising = slices.DeleteFunc(r.rising, func(b risingBallot) bool {
			isLower := !highest.Less(b.ballot)
			highest = highest.Max(b.ballot)
			return isLower
		})
	}
	if above := sort.Search(len(r.rising), func(i int) bool { return r.rising[i].from > slot }); above > 0 {
		return r.rising[above-1].ballot, r.rising[above-1].node
	}
	return vocab.Ballot{}, ""
}

// risingBallot is an enabler that is higher than any from a lower slot.
type risingBallot struct {
	from   uint64
	ballot vocab.Ballot
	node   string
}

// takeFrom takes an event to every integer slot from its own up to the last. It counts as a
// step once, and once more in each slot that it lists. No such event can be in error.
func (s *Store) takeFrom(e *event.Event, last uint64) {
	ranges, listed := s.ownRanges(), e.Reports()
	for _, report := range listed {
		if key := s.numbered(report.Slot); s.holds(key, key.Hash()) {
			s.mentioned(s.slot(key))
			_ = s.takeIn(s.slot(key), refine.Count, report)
		}
	}
	for _, number := range s.namedFrom(e, last) {
		_, isListed := slices.BinarySearchFunc(listed, number, func(r event.Report, n uint64) int { return cmp.Compare(r.Slot, n) })
		if !isListed {
			_ = s.takeIn(s.slot(s.numbered(number)), refine.Judge, e.Report())
		}
	}
	ranges.unnamed.split(e.Slot.N)
	spans := []*span{ranges.unnamed.top}
	enables := enabled{s.Setup.Message(e.Kind).OnlyEnables, e.Bal}
	if enables.kind == vocab.Unknown {
		spans = s.spansBetween(e.Slot.N, last)
	}
	for _, sp := range spans {
		mode := refine.Judge
		if sp == ranges.unnamed.top && s.countsRanges() {
			mode = refine.Count
		}
		s.now.span = sp
		_ = s.takeIn(&s.copyOnWrite(sp).slot, mode, e.Report())
		s.now.span = nil
	}
	if known := ranges.enablers.Get(enables); enables.kind != vocab.Unknown && s.now.trial == nil && (known == nil || e.Slot.N < known.from) {
		*ranges.enablers.Put(enables), s.enabledKinds[enables.kind] = enabler{e.Kind, e.Slot.N, e.Line, e.File, strings.Clone(e.Node)}, true
	}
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

// catchUp gives the current slot the message that enables an event, if one with fromSlot covers it.
func (s *Store) catchUp(e *event.Event) {
	now := &s.now
	started := s.group.enablers.At(enabled{e.Kind, e.Bal})
	now.step = vocab.Step{Kind: started.kind, Acc: vocab.Nobody, Bal: e.Bal}
	key := now.slot.key
	if now.span != nil {
		key.N = now.span.first
	}
	if started.kind != vocab.Unknown && key.Name == "" && started.from <= key.N {
		s.monitor.Mode = refine.Replay
		now.entry.Line, now.entry.File, now.entry.Node, now.entry.Allow = started.line, started.file, started.node, event.Rules{}
		// It has been sent, so it is no part of a trial.
		trial := now.trial
		now.trial = nil
		s.stepper.Take(&now.slot.machine, &now.step, setup.Logged)
		now.trial = trial
	}
}
