package index

import (
	"iter"
	"slices"

	"github.com/paxtrace/paxtrace/refine/vocab"
)

// Record is what a ByBallot holds. Changing a clone leaves the original as it is.
type Record[R any] interface{ Clone() R }

// ByBallot has a record for each ballot in use. A fork shares the records of its
// origin until it changes them, so a new slot pays nothing for old ballots.
type ByBallot[R Record[R]] struct {
	highest *entry[R]
	lower   *lower[R]
	base    *ByBallot[R]
}

type entry[R any] struct {
	ballot vocab.Ballot
	record R
}

// lower keeps ballots that came in order in a sorted slice, which needs no
// hashing, and the rest in a map, which needs no shifting.
type lower[R any] struct {
	rising []*entry[R]
	strays map[vocab.Ballot]*entry[R]
}

// Get returns the ballot's record for reading, or nil.
func (m *ByBallot[R]) Get(b vocab.Ballot) *R {
	if top := m.highest; top != nil && top.ballot == b {
		return &top.record
	}
	for layer := m; layer != nil; layer = layer.base {
		if found := layer.own(b); found != nil {
			return &found.record
		}
	}
	return nil
}

// Put returns the ballot's record for changing.
func (m *ByBallot[R]) Put(b vocab.Ballot) *R {
	if found := m.own(b); found != nil {
		return &found.record
	}
	added := &entry[R]{ballot: b}
	if shared := m.Get(b); shared != nil {
		added.record = (*shared).Clone()
	}
	m.insert(added)
	return &added.record
}

func (m *ByBallot[R]) own(b vocab.Ballot) *entry[R] {
	if m.highest == nil || m.highest.ballot == b {
		return m.highest
	}
	if m.lower == nil || m.highest.ballot.Less(b) {
		return nil
	}
	rising := m.lower.rising
	if i, ok := slices.BinarySearchFunc(rising, b, func(e *entry[R], b vocab.Ballot) int { return e.ballot.Compare(b) }); ok {
		return rising[i]
	}
	return m.lower.strays[b]
}

func (m *ByBallot[R]) insert(added *entry[R]) {
	if m.highest == nil {
		m.highest = added
		return
	}
	if m.lower == nil {
		m.lower = &lower[R]{}
	}
	if m.highest.ballot.Less(added.ballot) {
		m.lower.rising = append(m.lower.rising, m.highest)
		m.highest = added
		return
	}
	if m.lower.strays == nil {
		m.lower.strays = map[vocab.Ballot]*entry[R]{}
	}
	m.lower.strays[added.ballot] = added
}

func (m *ByBallot[R]) size() int {
	switch {
	case m.highest == nil:
		return 0
	case m.lower == nil:
		return 1
	}
	return 1 + len(m.lower.rising) + len(m.lower.strays)
}

func (m *ByBallot[R]) entries() []*entry[R] {
	if m.highest == nil {
		return nil
	}
	all := []*entry[R]{m.highest}
	if m.lower != nil {
		all = append(all, m.lower.rising...)
		for _, stray := range m.lower.strays {
			all = append(all, stray)
		}
	}
	return all
}

// Fork returns a copy. The origin must not change while the copy is in use.
func (m *ByBallot[R]) Fork() ByBallot[R] {
	if m.highest == nil {
		return ByBallot[R]{base: m.base}
	}
	// Layers of like size merge, which keeps their number logarithmic.
	for m.base != nil && m.base.size() <= m.size() {
		for _, shared := range m.base.entries() {
			m.Put(shared.ballot)
		}
		m.base = m.base.base
	}
	return ByBallot[R]{base: m}
}

// All yields every record for reading, in no fixed order.
func (m *ByBallot[R]) All() iter.Seq2[vocab.Ballot, *R] {
	return func(yield func(vocab.Ballot, *R) bool) {
		for layer := m; layer != nil; layer = layer.base {
			for _, e := range layer.entries() {
				if current := layer == m || m.Get(e.ballot) == &e.record; current && !yield(e.ballot, &e.record) {
					return
				}
			}
		}
	}
}
