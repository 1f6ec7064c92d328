package index

import (
	"github.com/tidwall/btree"

	"github.com/paxtrace/paxtrace/refine/vocab"
)

// Ballots is an ordered set of ballots. Its look-ups give -1 where there is none.
type Ballots struct {
	highest vocab.Ballot
	lower   *btree.BTreeG[vocab.Ballot]
}

// Add puts b in the set.
func (s *Ballots) Add(b vocab.Ballot) {
	if s.highest.None() || s.highest == b {
		s.highest = b
		return
	}
	if s.lower == nil {
		s.lower = btree.NewBTreeGOptions(vocab.Ballot.Less, btree.Options{NoLocks: true})
	}
	if s.highest.Less(b) {
		s.highest, b = b, s.highest
	}
	s.lower.Load(b)
}

// Lowest returns the lowest ballot.
func (s *Ballots) Lowest() vocab.Ballot {
	if s.lower == nil || s.lower.Len() == 0 {
		return s.highest
	}
	lowest, _ := s.lower.Min()
	return lowest
}

// DropLowest removes the lowest ballot.
func (s *Ballots) DropLowest() {
	if s.lower == nil || s.lower.Len() == 0 {
		s.highest = vocab.Ballot{}
		return
	}
	s.lower.PopMin()
}

// Below returns the highest ballot below b.
func (s *Ballots) Below(b vocab.Ballot) vocab.Ballot {
	if s.highest.Less(b) {
		return s.highest
	}
	var below vocab.Ballot
	if s.lower != nil {
		s.lower.Descend(b, func(c vocab.Ballot) bool {
			if c != b {
				below = c
			}
			return c == b
		})
	}
	return below
}

// Fork returns a copy in constant time.
func (s *Ballots) Fork() Ballots {
	if s.lower == nil {
		return *s
	}
	return Ballots{s.highest, s.lower.Copy()}
}
