package raft

import (
	"cmp"
	"math"

	"github.com/paxtrace/paxtrace/refine/index"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// Every log is a prefix of some leader's, and a leader's log goes on from its base. So the
// leaders form a tree, and a log is a point in that tree, however long it is.

// log is the first length entries of its maker's log. The maker made the last of them.
type log struct {
	maker  *leader
	length uint64
}

// leader is a node and a term. The initial log has one too, which made all its entries.
type leader struct {
	node vocab.Acceptor
	term uint64
	// number is its position in state.leaders, and highestTerm the highest of any leader up to there.
	number      int
	highestTerm uint64
	isInitial   bool

	// base has no maker if it is not known. Its length is then the most that it can be.
	base log
	// end is the length of its log.
	end    uint64
	values values
	// depth counts its ancestors. Jump is one of them, picked so that any search upwards takes
	// a logarithmic number of steps (Myers, "An applicative random-access stack", 1983).
	depth int
	jump  *leader

	voters voters
	// hasShownVoters is set once one of its own events has given them.
	hasShownVoters bool
	// changes counts its changes of voters, and chosenAtChange is what it had chosen just before the last.
	changes        int
	chosenAtChange uint64
	acked          index.ByAcceptor[ack]
	// chosen is 0, or beyond its base. ChosenBy is the voters that chose that index.
	chosen   uint64
	chosenBy voters
	// committed is the highest commit index that it has sent.
	committed uint64
	// kept is how much of its log is in the base of each later leader, of the first keptAsOf in state.leaders.
	kept     uint64
	keptAsOf int
	// endAtStart bounds its log's length where a log that starts mid-run starts.
	endAtStart uint64

	// These are events, for reports: the latest of each sort.
	campaignedAt, ledAt, grewAt, changedAt int
	// waitsSince is the last event before which it had nothing to wait for, or that chose an entry.
	waitsSince int
}

// ack is how much of a leader's log a node has acked, and the event that did.
type ack struct {
	index uint64
	at    int
}

// unbounded is above every index.
const unbounded = math.MaxUint64

// newLeader returns a leader that no state has yet.
func newLeader(node vocab.Acceptor, term uint64, base log) *leader {
	l := &leader{node: node, term: term, base: base, kept: unbounded, endAtStart: unbounded}
	if l.jump = l; base.maker != nil {
		parent := base.maker
		if l.end, l.depth, l.jump = base.length, parent.depth+1, parent; parent.depth-parent.jump.depth == parent.jump.depth-parent.jump.jump.depth {
			l.jump = parent.jump.jump
		}
	}
	return l
}

// unknownLog returns a log of which only the last entry is known.
func unknownLog(last position) log {
	maker := newLeader(vocab.Nobody, last.term, log{length: max(last.index, 1) - 1})
	maker.end = last.index
	return log{maker, last.index}
}

// prefix returns the first length entries of the leader's log.
func (l *leader) prefix(length uint64) log {
	for l.depth > 0 && length <= l.base.length {
		if length <= l.jump.base.length {
			l = l.jump
		} else {
			l = l.base.maker
		}
	}
	return log{l, length}
}

func (l *leader) whole() log { return l.prefix(l.end) }

func (l *leader) hasUnknownBase() bool { return l.base.maker == nil && !l.isInitial }

// made notes that the leader made the entry at an index, and so all that follow it.
func (l *leader) made(index uint64) {
	if l.end = max(l.end, index); l.hasUnknownBase() && index > 0 {
		l.base.length = min(l.base.length, index-1)
	}
}

func (l *leader) ancestorAt(depth int) *leader {
	for l.depth > depth {
		if l.jump.depth >= depth {
			l = l.jump
		} else {
			l = l.base.maker
		}
	}
	return l
}

// shared returns the least and the most that two logs can have in common. Those differ
// only if the start of one is not known.
func shared(k, l log) (least, most uint64) {
	if k.maker.depth < l.maker.depth {
		k, l = l, k
	}
	shorter := min(k.length, l.length)
	if k.maker.depth > l.maker.depth {
		k = k.maker.ancestorAt(l.maker.depth + 1).base
	}
	a, b := k.maker, l.maker
	if a == b {
		return min(k.length, shorter), min(k.length, shorter)
	}
	for a.base.maker != b.base.maker {
		if a.jump != b.jump {
			a, b = a.jump, b.jump
		} else {
			a, b = a.base.maker, b.base.maker
		}
	}
	if a.depth == 0 {
		return 0, min(shorter, max(a.base.length, b.base.length))
	}
	return min(a.base.length, b.base.length), min(a.base.length, b.base.length)
}

// agreed is the most that two logs can have in common. They are sure to differ just beyond it.
func agreed(k, l log) uint64 {
	_, most := shared(k, l)
	return most
}

// isKnown reports whether it is known who made the log's last entry.
func (l log) isKnown() bool { return l.length > l.maker.base.length || l.maker.isInitial }

// mayEndIn reports whether the log's last entry can have a term.
func (l log) mayEndIn(term uint64) bool {
	switch maker := l.maker; {
	case maker.isInitial && l.length == maker.end:
		return term == maker.term
	case l.length == 0:
		return term == 0
	case maker.isInitial || !l.isKnown():
		return term <= maker.term
	}
	return term == l.maker.term
}

// last returns the log's last entry, with term 0 if that is not known. All the initial log counts as of its last term.
func (l log) last() position {
	if l.length == 0 || !l.isKnown() {
		return position{index: l.length}
	}
	return position{l.length, l.maker.term}
}

// position is the index and term of an entry, which stands for a log that ends with it.
type position struct{ index, term uint64 }

// compare puts the more up-to-date log last.
func (p position) compare(q position) int {
	return cmp.Or(cmp.Compare(p.term, q.term), cmp.Compare(p.index, q.index))
}
