package raft

import (
	"slices"

	"github.com/paxtrace/paxtrace/refine/vocab"
)

// voters says which sets are quorums: a majority of current, and one of old too unless that is empty.
// The zero value stands for voters that are not given, and has no quorum.
type voters struct{ current, old vocab.Set }

func majority(nodes vocab.Set) int { return nodes.Len()/2 + 1 }

func (v voters) isGiven() bool       { return !v.current.Empty() }
func (v voters) isJoint() bool       { return !v.old.Empty() }
func (v voters) all() vocab.Set      { return v.current.Union(v.old) }
func (v voters) equal(w voters) bool { return v.current.Equal(w.current) && v.old.Equal(w.old) }

// halves returns the two sets that a quorum has a majority of. They are the same unless the voters are joint.
func (v voters) halves() (current, old vocab.Set) {
	if v.isJoint() {
		return v.current, v.old
	}
	return v.current, v.current
}

// within reports whether some nodes hold a quorum.
func (v voters) within(nodes vocab.Set) bool {
	current, old := v.halves()
	return nodes.Shared(current) >= majority(current) && nodes.Shared(old) >= majority(old)
}

// reached returns the highest number that each node of some quorum has reached.
func (v voters) reached(number func(vocab.Acceptor) uint64) uint64 {
	if !v.isGiven() {
		return 0
	}
	reached := reachedByMajority(v.current, number)
	if v.isJoint() {
		return min(reached, reachedByMajority(v.old, number))
	}
	return reached
}

func reachedByMajority(nodes vocab.Set, number func(vocab.Acceptor) uint64) uint64 {
	numbers := make([]uint64, 0, 9)
	for a := range nodes.All() {
		numbers = append(numbers, number(a))
	}
	slices.Sort(numbers)
	return numbers[len(numbers)-majority(nodes)]
}

// disjointQuorums looks for a quorum of v and one of w that share no node, and returns the first.
//
// A quorum of v takes some nodes that are in both its halves, and fills up each half with nodes
// that are only in that half. So it is enough to try each count of the former.
func disjointQuorums(v, w voters) (quorum vocab.Set, found bool) {
	if v.equal(w) {
		return quorum, false
	}
	current, old := v.halves()
	onlyCurrent, onlyOld := current.Minus(old), old.Minus(current)
	both := current.Minus(onlyCurrent)
	for fromBoth := range both.Len() + 1 {
		picks := []pick{{both, fromBoth}, {onlyCurrent, majority(current) - fromBoth}, {onlyOld, majority(old) - fromBoth}}
		if quorum, found = leavingQuorum(picks, w); found {
			break
		}
	}
	return quorum, found
}

// pick is a number of nodes to take from a set.
type pick struct {
	from  vocab.Set
	count int
}

// leavingQuorum takes nodes so that the rest hold a quorum of w, if it can.
func leavingQuorum(picks []pick, w voters) (taken vocab.Set, found bool) {
	current, old := w.halves()
	onlyCurrent, onlyOld := current.Minus(old), old.Minus(current)
	take := func(p *pick, among vocab.Set, most int) {
		for a := range p.from.Minus(taken).Where(among.Has).All() {
			if p.count > 0 && most > 0 {
				taken, p.count, most = taken.With(a), p.count-1, most-1
			}
		}
	}
	// A node that w has no use for costs nothing, and one that is in both its halves costs the most.
	for i := range picks {
		p := &picks[i]
		take(p, p.from.Minus(w.all()), p.count)
		take(p, current.Minus(onlyCurrent), p.count-p.from.Shared(onlyCurrent.Union(onlyOld)))
	}
	// Each other node costs one half or the other. Those that have to cost the current half go first.
	for i := range picks {
		take(&picks[i], onlyCurrent, picks[i].count-picks[i].from.Shared(onlyOld))
	}
	for i := range picks {
		take(&picks[i], onlyCurrent, current.Minus(taken).Len()-majority(current))
		if take(&picks[i], onlyOld, picks[i].count); picks[i].count > 0 {
			return taken, false
		}
	}
	return taken, w.within(w.all().Minus(taken))
}
