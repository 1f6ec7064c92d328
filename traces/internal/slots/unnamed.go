package slots

import (
	"math"
	"slices"

	"github.com/tidwall/btree"

	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// unnamedSlots is the slots that no line has named. Only fromSlot events reach
// them, so all those between two fromSlot values are in one state.
type unnamedSlots struct {
	// top is the span that has no end. The others are in lower, by their first slot. That is nil until a split.
	top   *span
	lower *btree.Map[uint64, *span]
}

// span is the integer slots from first to last.
type span struct {
	first, last uint64
	// lowest is where the search for a slot that is still unnamed goes on.
	lowest    uint64
	exhausted bool
	// template is the id of the one that they share.
	template uint32
}

// spanOf returns the span that has a slot, or nil if that has been dropped.
func (u *unnamedSlots) spanOf(number uint64) (found *span) {
	if number >= u.top.first {
		return u.top
	}
	u.lower.Descend(number, func(_ uint64, below *span) bool {
		if number <= below.last {
			found = below
		}
		return false
	})
	return found
}

// all lists the spans, lowest first.
func (u *unnamedSlots) all() []*span {
	if u.lower == nil {
		return []*span{u.top}
	}
	return append(u.lower.Values(), u.top)
}

// templateOf returns the template of a slot of the current group that has not been named.
func (s *Store) templateOf(key terms.Slot) *template {
	if key.Name != "" {
		return s.templates.byID[0]
	}
	return s.templates.get(s.group.unnamed.spanOf(key.N).template)
}

// split makes a span start at the number. It drops the part below if every slot there has been named.
func (s *Store) split(number uint64) {
	u := &s.group.unnamed
	below := u.spanOf(number)
	if below == nil || below.first == number {
		return
	}
	if u.lower == nil {
		u.lower = new(btree.Map[uint64, *span])
	}
	above := &span{first: number, last: below.last, template: below.template, lowest: max(number, below.lowest), exhausted: below.exhausted}
	if below.last = number - 1; below == u.top {
		u.top = above
	} else {
		u.lower.Set(number, above)
	}
	if _, unnamed := s.lowestUnnamed(below); unnamed {
		s.templates.get(below.template).shared = true
		u.lower.Set(below.first, below)
	} else {
		u.lower.Delete(below.first)
	}
}

// spansBetween returns the spans that start from the first slot to the last. It drops for good
// those in which every slot has been named, but for the top one.
func (s *Store) spansBetween(first, last uint64) (spans []*span) {
	u := &s.group.unnamed
	if u.lower == nil {
		return u.all()
	}
	u.lower.Ascend(first, func(_ uint64, above *span) bool {
		if above.first <= last {
			spans = append(spans, above)
		}
		return above.first < last
	})
	spans = slices.DeleteFunc(spans, func(sp *span) bool {
		_, unnamed := s.lowestUnnamed(sp)
		if !unnamed {
			u.lower.Delete(sp.first)
		}
		return !unnamed
	})
	if u.top.first <= last {
		spans = append(spans, u.top)
	}
	return spans
}

// lowestUnnamed returns the first slot of the span, in this share, that no line has named.
func (s *Store) lowestUnnamed(sp *span) (terms.Slot, bool) {
	for !sp.exhausted && sp.lowest <= sp.last {
		if key := s.numbered(sp.lowest); s.Share.Has(key.Hash()) && !s.isNamed(key.N) {
			return key, true
		}
		sp.exhausted = sp.lowest == math.MaxUint64
		sp.lowest++
	}
	return terms.Slot{}, false
}

// reportUnnamed adds the current group's violations in slots that no line ever named.
func (s *Store) reportUnnamed() {
	for _, sp := range s.group.unnamed.all() {
		for _, failed := range s.templates.failuresOf(sp.template) {
			if key, ok := s.lowestUnnamed(sp); ok {
				failed.violation.Slot = key.Report()
				s.findings[failed.level].Unnamed = append(s.findings[failed.level].Unnamed, failed.violation)
			}
		}
	}
}
