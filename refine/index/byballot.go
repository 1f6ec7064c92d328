package index

import (
	"iter"
	"maps"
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
	// base is the layer that this one was forked from. It has the records that this one has not changed.
	base *ByBallot[R]
}

type entry[R any] struct {
	ballot vocab.Ballot
	record R
}

// lower keeps ballots that came in order in a sorted slice, which needs no
// hashing, and the rest in a map, which needs no shifting.
type lower[R any] struct {
	// packed has the oldest of those that came in order. A record there that changes moves to outOfOrder.
	packed      []block
	packedCount int
	inOrder     []*entry[R]
	outOfOrder  map[vocab.Ballot]*entry[R]
	// spare are entries that have been packed, for reuse.
	spare []*entry[R]
	// recent is the last entry that a fork found in this layer or below. A leader may keep an old ballot for long.
	recent *entry[R]
}

const blockSize = 64

func (l *lower[R]) addBlock(b block) {
	l.packed, l.packedCount = append(l.packed, b), l.packedCount+b.count
}

// Get returns the ballot's record for reading, or nil. The pointer holds until the next Put.
func (m *ByBallot[R]) Get(b vocab.Ballot) *R {
	if top := m.highest; top != nil && top.ballot == b {
		return &top.record
	} else if m.base == nil && (top == nil || top.ballot.Less(b)) {
		return nil
	} else if top == nil && m.base.highest.ballot == b {
		return &m.base.highest.record // as in most first steps of a slot
	}
	if found := m.findInLayers(b); found != nil {
		return &found.record
	}
	return nil
}

// findInLayers returns a ballot's entry in this layer or below, or nil.
func (m *ByBallot[R]) findInLayers(b vocab.Ballot) *entry[R] {
	if found := m.find(b); found != nil || m.base == nil {
		return found
	}
	return m.base.findForFork(b)
}

// findForFork is findInLayers for a layer that no longer changes, and so can remember the answer.
func (m *ByBallot[R]) findForFork(b vocab.Ballot) *entry[R] {
	if m.lower != nil && m.lower.recent != nil && m.lower.recent.ballot == b {
		return m.lower.recent
	}
	found := m.findInLayers(b)
	if found != nil && m.lower != nil {
		m.lower.recent = found
	}
	return found
}

// Put returns the ballot's record for changing.
func (m *ByBallot[R]) Put(b vocab.Ballot) *R {
	if top := m.highest; top != nil && top.ballot == b {
		return &top.record
	}
	if found := m.findUnpacked(b); found != nil {
		return &found.record
	}
	added := m.newEntry(b)
	if shared := m.Get(b); shared != nil {
		added.record = (*shared).Clone()
	}
	m.insert(added)
	return &added.record
}

func (m *ByBallot[R]) newEntry(b vocab.Ballot) *entry[R] {
	if m.lower == nil || len(m.lower.spare) == 0 {
		return &entry[R]{ballot: b}
	}
	last := len(m.lower.spare) - 1
	reused := m.lower.spare[last]
	*reused, m.lower.spare = entry[R]{ballot: b}, m.lower.spare[:last]
	return reused
}

// find returns this layer's entry for a ballot, or nil. For a packed entry, it returns a copy.
func (m *ByBallot[R]) find(b vocab.Ballot) *entry[R] {
	if found := m.findUnpacked(b); found != nil || m.lower == nil || b.None() {
		return found
	}
	packed := m.lower.packed
	if len(packed) == 0 || packed[len(packed)-1].last.Less(b) {
		return nil
	}
	i, _ := slices.BinarySearchFunc(packed, b, func(bl block, b vocab.Ballot) int { return bl.last.Compare(b) })
	if b.Less(packed[i].first) {
		return nil
	}
	if found := unpack[R](nil, &packed[i], b); found != nil {
		return found[0]
	}
	return nil
}

func (m *ByBallot[R]) findUnpacked(b vocab.Ballot) *entry[R] {
	if m.highest == nil || m.highest.ballot == b {
		return m.highest
	}
	if m.lower == nil || m.highest.ballot.Less(b) {
		return nil
	}
	inOrder := m.lower.inOrder
	// Of the lower ballots, the last few get most of the look-ups.
	for _, recent := range slices.Backward(inOrder[max(0, len(inOrder)-3):]) {
		if recent.ballot == b {
			return recent
		}
	}
	if i, ok := m.lower.search(b); ok {
		return inOrder[i]
	}
	return m.lower.outOfOrder[b]
}

// search finds a ballot in inOrder.
func (l *lower[R]) search(b vocab.Ballot) (position int, found bool) {
	return slices.BinarySearchFunc(l.inOrder, b, func(e *entry[R], b vocab.Ballot) int { return e.ballot.Compare(b) })
}

func (m *ByBallot[R]) insert(added *entry[R]) {
	if m.highest == nil {
		m.highest = added
		return
	}
	if m.lower == nil {
		m.lower = &lower[R]{}
	}
	if m.lower.recent = nil; m.highest.ballot.Less(added.ballot) {
		m.lower.inOrder = append(m.lower.inOrder, m.highest)
		m.highest = added
		if _, packable := any(&added.record).(Packable); packable && len(m.lower.inOrder) >= 2*blockSize {
			m.lower.addBlock(pack(m.lower.inOrder[:blockSize]))
			m.lower.spare = append(m.lower.spare, m.lower.inOrder[:blockSize]...)
			m.lower.inOrder = slices.Delete(m.lower.inOrder, 0, blockSize)
		}
		return
	}
	if m.lower.outOfOrder == nil {
		m.lower.outOfOrder = map[vocab.Ballot]*entry[R]{}
	}
	m.lower.outOfOrder[added.ballot] = added
}

func (m *ByBallot[R]) size() int {
	switch {
	case m.highest == nil:
		return 0
	case m.lower == nil:
		return 1
	}
	return 1 + m.lower.packedCount + len(m.lower.inOrder) + len(m.lower.outOfOrder)
}

func (m *ByBallot[R]) entries() []*entry[R] {
	if m.highest == nil {
		return nil
	}
	all := make([]*entry[R], 0, m.size())
	if m.lower != nil {
		for i := range m.lower.packed {
			all = unpack(all, &m.lower.packed[i], vocab.Ballot{})
		}
		all = slices.DeleteFunc(all, func(e *entry[R]) bool { return m.lower.outOfOrder[e.ballot] != nil })
		all = slices.AppendSeq(append(all, m.lower.inOrder...), maps.Values(m.lower.outOfOrder))
	}
	return append(all, m.highest)
}

// All yields every record for reading, in no fixed order.
func (m *ByBallot[R]) All() iter.Seq2[vocab.Ballot, *R] {
	return func(yield func(vocab.Ballot, *R) bool) {
		for layer := m; layer != nil; layer = layer.base {
			for _, e := range layer.entries() {
				newest := m
				for newest != layer && newest.find(e.ballot) == nil {
					newest = newest.base
				}
				if newest == layer && !yield(e.ballot, &e.record) {
					return
				}
			}
		}
	}
}
