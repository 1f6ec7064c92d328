package raft

import (
	"slices"

	"github.com/paxtrace/paxtrace/refine/vocab"
)

// A node's owed log is what it has acked and no later leader could have overwritten:
//
//	for each leader l: what the node has acked of l's log, cut back to the prefix that it
//	shares with the base of every leader of a later term. Of these, the most up to date.
//
// A new leader cuts what each node owes at once, so no guard has to look at earlier leaders.

// owedLog is one of those prefixes.
type owedLog struct {
	log
	to *leader
}

// owed returns a node's owed log. It has no maker if the node owes nothing.
func (s *state) owed(a vocab.Acceptor) (best owedLog) {
	for _, one := range s.node(a).owed {
		if best.maker == nil || one.last().compare(best.last()) >= 0 {
			best = one
		}
	}
	return best
}

// covers reports whether a log with that last entry is as up to date as a node's owed log.
func (s *state) covers(last position, a vocab.Acceptor) bool {
	if last.index > 0 && s.isInitial(last) {
		last.term = s.initial.term
	}
	owed := s.owed(a)
	return owed.maker == nil || last.compare(owed.last()) >= 0
}

// owe notes that a node has acked a leader's log up to an index.
func (s *state) owe(n *node, l *leader, index uint64) {
	for ; l.keptAsOf < len(s.leaders); l.keptAsOf++ {
		l.keepFor(s.leaders[l.keptAsOf])
	}
	now := owedLog{l.prefix(min(index, l.kept)), l}
	// What is owed to an earlier leader is a prefix of this one's base. If it is no longer
	// than this, it never will be, since whoever cuts this cuts that too.
	n.owed = slices.DeleteFunc(n.owed, func(old owedLog) bool { return old.to == l || old.to.term < l.term && old.length <= now.length })
	if now.length > 0 {
		n.owed = append(n.owed, now)
	}
}

// keepFor cuts what is kept of the leader's log to the base of another, if that is of a later term.
func (l *leader) keepFor(other *leader) {
	if other.term > l.term {
		l.kept = min(l.kept, other.keeps(l.whole()))
	}
}

// keeps returns how much of a log is sure to be in the leader's base.
func (l *leader) keeps(other log) uint64 {
	if l.hasUnknownBase() {
		return 0
	}
	least, _ := shared(other, l.base)
	return least
}

// cutOwed cuts what every node owes, for a leader that is about to join state.leaders.
func (s *state) cutOwed(l *leader) {
	for a := range s.nodes {
		n := &s.nodes[a]
		for i, old := range n.owed {
			if old.to.term < l.term {
				n.owed[i].log = old.maker.prefix(l.keeps(old.log))
			}
		}
		n.owed = slices.DeleteFunc(n.owed, func(old owedLog) bool { return old.length == 0 })
	}
	// Leaders mostly come in the order of their terms, so few of those before it are later ones.
	for l.keptAsOf = len(s.leaders); l.keptAsOf > 0 && s.leaders[l.keptAsOf-1].highestTerm > l.term; {
		l.keptAsOf--
	}
}
