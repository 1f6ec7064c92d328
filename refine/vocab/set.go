package vocab

import (
	"iter"
	"math/bits"
)

// Acceptor is an acceptor's position in the Roster.
type Acceptor int32

// Nobody is the sender of a step that no acceptor takes, such as a leader's.
const Nobody Acceptor = -1

// Set is an immutable set of acceptors. The first 64 need no allocation.
type Set struct {
	word uint64
	rest *Set // nil if empty
}

func join(word uint64, rest Set) Set {
	if rest.Empty() {
		return Set{word: word}
	}
	kept := rest
	return Set{word, &kept}
}

func (s Set) above() Set {
	if s.rest == nil {
		return Set{}
	}
	return *s.rest
}

// Empty reports whether s has no member.
func (s Set) Empty() bool { return s == Set{} }

// Has reports whether a is in s.
func (s Set) Has(a Acceptor) bool {
	for ; a >= 64 && s.rest != nil; a -= 64 {
		s = *s.rest
	}
	return s.word>>uint32(a)&1 != 0
}

// With returns s and a.
func (s Set) With(a Acceptor) Set {
	if a < 64 {
		return Set{s.word | 1<<uint32(a), s.rest}
	}
	return s.withHigh(a)
}

func (s Set) withHigh(a Acceptor) Set { return join(s.word, s.above().With(a-64)) }

// Union returns the members of either set.
func (s Set) Union(t Set) Set {
	switch {
	case t.rest == nil || t.rest == s.rest:
		return Set{s.word | t.word, s.rest}
	case s.rest == nil:
		return Set{s.word | t.word, t.rest}
	}
	return join(s.word|t.word, s.rest.Union(*t.rest))
}

// Minus returns the members of s that are not in t.
func (s Set) Minus(t Set) Set {
	if s.rest == nil || t.rest == nil {
		return Set{s.word &^ t.word, s.rest}
	}
	return join(s.word&^t.word, s.rest.Minus(*t.rest))
}

// Shared counts the members of both sets.
func (s Set) Shared(t Set) int {
	n := bits.OnesCount64(s.word & t.word)
	for s.rest != nil && t.rest != nil {
		s, t = *s.rest, *t.rest
		n += bits.OnesCount64(s.word & t.word)
	}
	return n
}

// weigh adds up the weights of the members of both sets.
func (s Set) weigh(t Set, weights []int64) (sum int64) {
	for base := 0; ; base, s, t = base+64, *s.rest, *t.rest {
		for word := s.word & t.word; word != 0; word &= word - 1 {
			sum += weights[base+bits.TrailingZeros64(word)]
		}
		if s.rest == nil || t.rest == nil {
			return sum
		}
	}
}

// Len counts the members.
func (s Set) Len() int { return s.Shared(s) }

// covers reports whether every member of t is in s.
func (s Set) covers(t Set) bool { return s.Shared(t) == t.Len() }

// Equal reports whether the sets have the same members.
func (s Set) Equal(t Set) bool { return s.covers(t) && t.covers(s) }

// All yields the members in order.
func (s Set) All() iter.Seq[Acceptor] {
	return func(yield func(Acceptor) bool) {
		for base, rest := 0, s; !rest.Empty(); base, rest = base+64, rest.above() {
			for word := rest.word; word != 0; word &= word - 1 {
				if !yield(Acceptor(base + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// Where returns the members that pass the test.
func (s Set) Where(test func(Acceptor) bool) Set { return s.whereFrom(0, test) }

func (s Set) whereFrom(base int, test func(Acceptor) bool) Set {
	kept := s.word
	for word := s.word; word != 0; word &= word - 1 {
		if bit := bits.TrailingZeros64(word); !test(Acceptor(base + bit)) {
			kept &^= 1 << bit
		}
	}
	if s.rest == nil {
		return Set{word: kept}
	}
	return join(kept, s.rest.whereFrom(base+64, test))
}
