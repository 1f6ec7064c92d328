package raft

import (
	"cmp"
	"slices"
)

// span is the indexes above after, up to last. It is empty unless after < last.
type span struct{ after, last uint64 }

func (s span) isEmpty() bool { return s.after >= s.last }

func (s span) meet(t span) span { return span{max(s.after, t.after), min(s.last, t.last)} }

// indexes is a set, as spans that are in order and do not touch.
type indexes []span

// from returns the position of the first span that reaches an index.
func (set indexes) from(index uint64) int {
	i, _ := slices.BinarySearchFunc(set, index, func(s span, index uint64) int { return cmp.Compare(s.last, index) })
	return i
}

// firstOutside returns the lowest index of a span that is not in the set, or 0.
func (set indexes) firstOutside(s span) uint64 {
	if i := set.from(s.after + 1); !s.isEmpty() && i < len(set) && set[i].after <= s.after {
		s.after = set[i].last
	}
	if s.isEmpty() {
		return 0
	}
	return s.after + 1
}

func (set indexes) has(index uint64) bool { return set.firstOutside(span{index - 1, index}) == 0 }

func (set *indexes) add(s span) {
	if s.isEmpty() {
		return
	}
	first := set.from(s.after)
	end := first
	for ; end < len(*set) && (*set)[end].after <= s.last; end++ {
		s = span{min(s.after, (*set)[end].after), max(s.last, (*set)[end].last)}
	}
	*set = slices.Replace(*set, first, end, s)
}

// conflict is some indexes at which a step breaks a rule, and the leader whose entries stand against it, if any.
type conflict struct {
	span
	other *leader
}

// withConflict adds a conflict to a list, unless it has no index.
func withConflict(conflicts []conflict, s span, other *leader) []conflict {
	if s.isEmpty() {
		return conflicts
	}
	return append(conflicts, conflict{s, other})
}

// firstNew returns the lowest index of some conflicts that is not in the set, or 0.
func (set indexes) firstNew(conflicts []conflict) (lowest uint64, other *leader) {
	for _, c := range conflicts {
		if index := set.firstOutside(c.span); index > 0 && (lowest == 0 || index < lowest) {
			lowest, other = index, c.other
		}
	}
	return lowest, other
}

func (set indexes) hasAll(conflicts []conflict) bool {
	index, _ := set.firstNew(conflicts)
	return index == 0
}

func (set *indexes) addAll(conflicts []conflict) {
	for _, c := range conflicts {
		set.add(c.span)
	}
}
