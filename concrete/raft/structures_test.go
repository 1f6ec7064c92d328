package raft

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paxtrace/paxtrace/refine/vocab"
)

// These tests hold each clever structure to a naive one.

func setOfBits(bits int) (set vocab.Set) {
	for a := vocab.Acceptor(0); bits>>a != 0; a++ {
		if bits>>a&1 != 0 {
			set = set.With(a)
		}
	}
	return set
}

func TestDisjointQuorumsAgreesWithListingThem(t *testing.T) {
	const everyone = 1<<9 - 1
	random, counts := rand.New(rand.NewPCG(1, 1)), map[bool]int{}
	// Sets that are alike are the hard ones.
	near := func(bits int) int {
		return max(1, bits^random.IntN(everyone)&random.IntN(everyone)&random.IntN(everyone))
	}
	draw := func(bits int) voters {
		return voters{setOfBits(near(bits)), setOfBits(near(bits) * min(1, random.IntN(4)))}
	}
	for range 10_000 {
		bits := random.IntN(everyone) | random.IntN(everyone)
		v, w, want := draw(bits), draw(bits), false
		for part := 0; part <= everyone && !want; part++ {
			want = v.within(setOfBits(part)) && w.within(setOfBits(everyone&^part))
		}
		quorum, got := disjointQuorums(v, w)
		if counts[got]++; got != want || got && (!v.within(quorum) || !w.within(w.all().Minus(quorum))) {
			t.Fatalf("%v and %v: got %v, %v", v, w, quorum, got)
		}
	}
	if counts[true] < 1000 || counts[false] < 1000 {
		t.Errorf("one answer is rare: %v", counts)
	}
}

func TestTreeOfLogsAgreesWithWholeLogs(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	initial := newLeader(vocab.Nobody, 0, log{})
	initial.isInitial = true
	leaders, whole := []*leader{initial}, map[*leader][]*leader{}
	draw := func(back int) (log, []*leader) {
		l := leaders[len(leaders)-1-random.IntN(min(back, len(leaders)))]
		length := l.end - random.Uint64N(min(l.end, uint64(back))+1)
		return l.prefix(length), whole[l][:length]
	}
	for term := range uint64(600) {
		base, entries := draw(2)
		l := newLeader(0, term+1, base)
		l.end += 1 + random.Uint64N(4)
		leaders, whole[l] = append(leaders, l), slices.Concat(entries, slices.Repeat([]*leader{l}, int(l.end-base.length)))
		for range 20 {
			k, ofK := draw(1000)
			m, ofM := draw(1000)
			want := 0
			for want < min(len(ofK), len(ofM)) && ofK[want] == ofM[want] {
				want++
			}
			if least, most := shared(k, m); least != uint64(want) || most != least || len(ofK) > 0 && k.maker != ofK[len(ofK)-1] {
				t.Fatalf("%v and %v share %d, not %d to %d", k, m, want, least, most)
			}
		}
	}
}

func TestIndexesAgreeWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	draw := func() span {
		after := random.Uint64N(60)
		return span{after, after + random.Uint64N(6)}
	}
	for range 300 {
		var set indexes
		has := map[uint64]bool{}
		for range 20 {
			added, asked, want := draw(), draw(), uint64(0)
			set.add(added)
			for index := added.after + 1; index <= added.last; index++ {
				has[index] = true
			}
			for index := asked.last; index > asked.after; index-- {
				if !has[index] {
					want = index
				}
			}
			if got := set.firstOutside(asked); got != want {
				t.Fatalf("%v in %v: got %d, want %d", asked, set, got, want)
			}
		}
	}
}
