package vocab

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSetsAgreeWithLists(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() (set Set, has [200]bool) {
		for size := 1 + random.IntN(200); random.IntN(12) > 0; {
			a := random.IntN(size)
			set, has[a] = set.With(Acceptor(a)), true
		}
		return set, has
	}
	members := func(in func(a int) bool) (list []Acceptor) {
		for a := range 200 {
			if in(a) {
				list = append(list, Acceptor(a))
			}
		}
		return list
	}
	for range 2000 {
		s, inS := draw()
		u, inU := draw()
		both, onlyS := members(func(a int) bool { return inS[a] && inU[a] }), members(func(a int) bool { return inS[a] && !inU[a] })
		switch {
		case !slices.Equal(slices.Collect(s.Union(u).All()), members(func(a int) bool { return inS[a] || inU[a] })):
			t.Fatal("Union", inS, inU)
		case !slices.Equal(slices.Collect(s.Minus(u).All()), onlyS) || s.Minus(u).Empty() != (onlyS == nil) || u.covers(s) != (onlyS == nil):
			t.Fatal("Minus", inS, inU)
		case !slices.Equal(slices.Collect(s.Where(u.Has).All()), both) || s.Shared(u) != len(both) || s.Has(Nobody):
			t.Fatal("Where", inS, inU)
		}
	}
}

func TestQuorumsAreEqualHoweverTheyAreGiven(t *testing.T) {
	three := Set{word: 7}
	size := func(n int) *Quorums { return &Quorums{Members: three, Size: n} }
	list := func(words ...uint64) *Quorums {
		q := &Quorums{Members: three}
		for _, word := range words {
			q.Sets = append(q.Sets, Set{word: word})
		}
		return q
	}
	for i, c := range []struct {
		q, r *Quorums
		want bool
	}{
		{size(2), size(2), true}, {size(2), size(3), false},
		{size(2), list(3, 5, 6), true}, {size(2), list(6, 7, 5, 3), true},
		{size(2), list(3, 5, 5), false}, {size(2), list(3, 5, 6, 1), false},
		{list(3, 5), list(5, 3, 7), true}, {list(3, 5), list(3, 6), false},
	} {
		if c.q.equal(c.r) != c.want || c.r.equal(c.q) != c.want {
			t.Errorf("case %d: want %t", i, c.want)
		}
	}
}
