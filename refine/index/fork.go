package index

import (
	"maps"
	"slices"

	"github.com/paxtrace/paxtrace/refine/vocab"
)

// Fork returns a copy. The origin must not change while the copy is in use.
func (m *ByBallot[R]) Fork() ByBallot[R] {
	if m.highest == nil {
		return ByBallot[R]{base: m.base}
	}
	// Layers of like size merge, which keeps their number logarithmic.
	for m.base != nil && m.base.base != nil && m.base.base.size() <= m.base.size() {
		m.base = m.base.mergedWithBase()
	}
	return ByBallot[R]{base: m}
}

// mergedWithBase returns one layer for two that never change again, so it can share their records and blocks.
func (m *ByBallot[R]) mergedWithBase() *ByBallot[R] {
	merged := &ByBallot[R]{m.base.highest, &lower[R]{}, m.base.base}
	if old := m.base.lower; old != nil {
		*merged.lower = lower[R]{packed: slices.Clone(old.packed), packedCount: old.packedCount, inOrder: slices.Clone(old.inOrder), outOfOrder: maps.Clone(old.outOfOrder)}
	}
	var newer lower[R]
	if m.lower != nil {
		newer = *m.lower
	}
	for _, b := range newer.packed {
		merged.setBlock(b)
	}
	for _, e := range newer.inOrder {
		merged.set(e)
	}
	merged.set(m.highest)
	for _, e := range newer.outOfOrder {
		merged.set(e)
	}
	merged.lower.spare = nil // other layers still use them
	return merged
}

// setBlock adds the entries of a block. A higher entry has to follow, since the layer may be left with no highest.
func (m *ByBallot[R]) setBlock(b block) {
	switch {
	case m.highest == nil:
	case m.highest.ballot.Less(b.first):
		m.lower.addBlock(pack(append(m.lower.inOrder, m.highest)))
		m.lower.inOrder, m.highest = nil, nil
	default:
		for _, e := range unpack[R](nil, &b, vocab.Ballot{}) {
			m.set(e)
		}
		return
	}
	m.lower.addBlock(b)
}

// set adds an entry, in the place of any for its ballot.
func (m *ByBallot[R]) set(e *entry[R]) {
	if m.highest != nil && m.highest.ballot == e.ballot {
		m.highest = e
	} else if i, found := m.lower.search(e.ballot); found {
		m.lower.inOrder[i] = e
	} else {
		m.insert(e)
	}
}
