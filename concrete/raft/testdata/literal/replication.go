package literal

import (
	. "github.com/paxtrace/paxtrace/testdata/reference" //nolint:revive,staticcheck // so that formulas read as in TLA+
)

func (r *Run) append(e Record) {
	a, t := e.Node, *e.Term
	// A deposed leader can send its newest snapshot under its old term.
	if e.PrevTerm != nil && t < *e.PrevTerm && *e.PrevTerm <= r.term[a] {
		return
	}
	l, end := r.leadWith(e), e.PrevIndex+len(e.Sent())
	l.extend(end)
	matches := e.PrevTerm == nil || r.endsInTerm(l.log[:e.PrevIndex], *e.PrevTerm)
	for i, sent := range e.Sent() {
		held := l.log[e.PrevIndex+i]
		sameVal := r.named(held, sent.Val)
		matches = matches && sameVal && (sent.Term == nil || r.mayHaveTerm(held, *sent.Term))
	}
	r.check("raft", guard("log-matches", matches))

	// A deposed leader's messages may still be in a queue.
	if r.term[a] > t {
		return
	}
	if !r.ParallelWrites {
		r.ack(a, t, l, end, nil)
	}
	r.commitUpTo(l, e.Commit)
}

// ackEvent finds the leader that an ack goes to, and takes the steps that it implies.
func (r *Run) ackEvent(e Record) {
	a, t, index := e.Node, *e.Term, *e.Index
	if index == 0 {
		return
	}
	l, all := r.leader(a, t), r.leadersOf(t)
	if e.To != "" {
		l = r.leader(e.To, t)
	} else if l == nil && len(all) > 0 {
		l = all[len(all)-1]
	}
	if _, campaigned := r.latest(a, t); l == nil && campaigned && (e.To == "" || e.To == a) {
		l = r.lead(a, t, r.givenLast)
	}
	if l != nil && l.node == a {
		l.extend(index)
	}
	r.ack(a, t, l, index, e.Covered)
}

// ack has no leader if the term has none.
func (r *Run) ack(a Node, t int, l *leader, index int, covered *int) {
	if l != nil && index <= l.acked[a] {
		return
	}
	r.check("raft",
		r.termKept(a, t),
		guard("entries-sent", l != nil && index <= len(l.log) && index <= Or(covered, index)),
	)
	if l != nil {
		l.acked[a] = min(index, len(l.log))
		r.castVotes(a, l)
		r.choose(l)
	}
	r.raise(a, t)
}
