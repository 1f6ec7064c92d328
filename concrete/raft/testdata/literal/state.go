package literal

import (
	"slices"

	. "github.com/paxtrace/paxtrace/testdata/reference" //nolint:revive,staticcheck // so that formulas read as in TLA+
)

// Run is the state of every level, and what each has refused.
type Run struct {
	Header
	Verdicts map[string]*Judgement
	line     int

	// initial is the log that everyone starts with, once started is set.
	initial log
	started bool
	// emptyTerm is the last term of an empty log: 0, unless an empty initial log has another.
	emptyTerm int
	// term is the highest in which a node has campaigned, voted, led or acked.
	term      map[Node]int
	campaigns []campaign
	granted   []grant
	// leaders are in the order in which they were elected.
	leaders []*leader
	// value is the first val that was logged for an entry.
	value map[entry]JSON
	// givenLast are the voters of the latest Lead or ChangeVoters. Saying them again is a stutter.
	givenLast voters

	// votes is voting's variable, and chosen that of consensus, at each index.
	votes  map[int]Messages
	chosen map[int][]entry
	// applied has what the commits said, for the invariants.
	applied []applied
}

type applied struct {
	index, term int
	val         JSON
}

// entry is known by its index and the leader that made it. One of the initial log has
// no leader, and is held to have that log's last term.
type entry struct {
	index, term int
	leader      Node
}

type log []entry

type campaign struct {
	node  Node
	term  int
	claim Position
	// log is the one that it claims, if that is known.
	log   log
	known bool
}

type grant struct {
	voter     Node
	term      int
	candidate Node
}

type leader struct {
	node      Node
	term      int
	base, log log
	acked     map[Node]int
	voters    voters
	// chosen is the highest index that it has chosen, and choosers were its voters then.
	chosen   int
	choosers voters
	// chosenBefore has, for each of its changes of voters, what it had chosen just before.
	chosenBefore []int
}

// voters has every quorum, supersets too.
type voters struct {
	new, old []Node
	quorums  [][]Node
}

// A quorum is a majority of voters, and one of oldVoters too while they are given.
func newVoters(nodes, old []Node) voters {
	majority := func(q, of []Node) bool { return 2*len(Minus(of, q)) < len(of) }
	return voters{nodes, old, Where(PowerSet(Union(nodes, old)), func(q []Node) bool {
		return majority(q, nodes) && (len(old) == 0 || majority(q, old))
	})}
}

func (v voters) are(nodes, old []Node) bool { return SameSet(v.new, nodes) && SameSet(v.old, old) }

func (v voters) joint() bool { return len(v.old) > 0 }

// someQuorum is \E Q \in Quorum : \A a \in Q : holds(a).
func (v voters) someQuorum(holds func(Node) bool) bool {
	return Exists(v.quorums, func(q []Node) bool { return ForAll(q, holds) })
}

// meet is \A Q \in v, R \in w : Q \cap R # {}.
func (v voters) meet(w voters) bool {
	return ForAll(v.quorums, func(q []Node) bool {
		return ForAll(w.quorums, func(r []Node) bool { return Exists(q, func(a Node) bool { return slices.Contains(r, a) }) })
	})
}

func (l log) last() Position {
	if len(l) == 0 {
		return Position{}
	}
	return Position{len(l), l[len(l)-1].term}
}

// shared is the longest prefix of both.
func (l log) shared(k log) log {
	n := 0
	for n < len(l) && n < len(k) && l[n] == k[n] {
		n++
	}
	return l[:n]
}

func (l log) holds(prefix log) bool { return len(l.shared(prefix)) == len(prefix) }

// asUpToDate compares logs by last term, then by length.
func (r *Run) asUpToDate(p, q Position) bool {
	for _, x := range []*Position{&p, &q} {
		if r.inInitial(*x) { // the terms there are not known, so only the length tells
			*x = r.initial[:x.Index].last()
		}
	}
	return p.Term > q.Term || p.Term == q.Term && p.Index >= q.Index
}

// startWith sets the initial log, unless that has been done.
func (r *Run) startWith(last Position) {
	if r.started {
		return
	}
	if last.Index == 0 {
		r.emptyTerm = last.Term
	}
	for i := 1; i <= last.Index; i++ {
		r.initial = append(r.initial, entry{index: i, term: last.Term})
		r.chosen[i] = []entry{r.initial[i-1]}
	}
	r.started = true
}

// mayHaveTerm allows an entry inside the initial log any term up to its last.
func (r *Run) mayHaveTerm(e entry, term int) bool {
	return term == e.term || e.leader == "" && e.index < len(r.initial) && term < e.term
}

// endsInTerm reports whether the last term of a log may be that one.
func (r *Run) endsInTerm(l log, term int) bool {
	if len(l) == 0 {
		return term == r.emptyTerm
	}
	return r.mayHaveTerm(l[len(l)-1], term)
}

func (r *Run) inInitial(p Position) bool {
	return p.Index <= len(r.initial) && r.endsInTerm(r.initial[:p.Index], p.Term)
}

// claimed is the log that a node means by its last entry: a prefix of the initial log, or
// of the log of the leader that made that entry. Of two such leaders it takes the node
// itself, then one that it has acked.
func (r *Run) claimed(a Node, p Position) (log, bool) {
	if r.inInitial(p) {
		return r.initial[:p.Index], true
	}
	makers := Where(r.leaders, func(l *leader) bool { return l.term == p.Term && len(l.base) < p.Index && p.Index <= len(l.log) })
	itself := Where(makers, func(l *leader) bool { return l.node == a })
	acked := Where(makers, func(l *leader) bool { return l.acked[a] > 0 })
	for _, some := range [][]*leader{itself, acked, makers} {
		if len(some) > 0 {
			return some[len(some)-1].log[:p.Index], true
		}
	}
	return nil, false
}

// owed is what a node has acked and no later leader could have overwritten.
func (r *Run) owed(a Node) Position {
	var most Position
	for _, l := range r.leaders {
		kept := l.log[:l.acked[a]]
		for _, later := range Where(r.leaders, func(u *leader) bool { return u.term > l.term }) {
			kept = kept.shared(later.base)
		}
		if r.asUpToDate(kept.last(), most) {
			most = kept.last()
		}
	}
	return most
}

func (r *Run) campaignsOf(a Node, t int) []campaign {
	return Where(r.campaigns, func(c campaign) bool { return c.node == a && c.term == t })
}

// latest is a node's latest campaign in a term, if it has one.
func (r *Run) latest(a Node, t int) (campaign, bool) {
	all := r.campaignsOf(a, t)
	if len(all) == 0 {
		return campaign{}, false
	}
	return all[len(all)-1], true
}

func (r *Run) leadersOf(t int) []*leader {
	return Where(r.leaders, func(l *leader) bool { return l.term == t })
}

// leader is nil unless the node has led that term.
func (r *Run) leader(a Node, t int) *leader {
	for _, l := range r.leadersOf(t) {
		if l.node == a {
			return l
		}
	}
	return nil
}

func (r *Run) raise(a Node, t int) { r.term[a] = max(r.term[a], t) }

// extend adds entries of the leader's own, up to an index.
func (l *leader) extend(index int) {
	for len(l.log) < index {
		l.log = append(l.log, entry{index: len(l.log) + 1, term: l.term, leader: l.node})
	}
}

// named reports whether an entry has a val, and gives it that one if it has none yet.
func (r *Run) named(e entry, val JSON) bool {
	if r.value[e] == "" {
		r.value[e] = val
	}
	return val == "" || r.value[e] == val
}
