package literal

import (
	"fmt"
	"slices"

	voting "github.com/paxtrace/paxtrace/abstract/voting/testdata/literal"
	. "github.com/paxtrace/paxtrace/testdata/reference" //nolint:revive,staticcheck // so that formulas read as in TLA+
)

// castVotes maps an ack that lies beyond the leader's base to a vote at each index up to it.
// maxBal is the nodes' terms, which only rise.
func (r *Run) castVotes(a Node, l *leader) {
	if !r.judges("voting") || !slices.Contains(r.Acceptors, a) || l.acked[a] <= len(l.base) {
		return
	}
	names := func(nodes []Node) []string { return Image(nodes, func(a Node) string { return string(a) }) }
	before := voting.Voting{MaxBal: map[string]Ballot{}}
	for _, b := range r.Acceptors {
		before.MaxBal[string(b)] = Ballot(r.term[b])
	}
	for _, q := range l.voters.quorums {
		before.Phase1 = append(before.Phase1, names(q))
	}
	for _, e := range l.log[:l.acked[a]] {
		vote := Message{Kind: "2b", Acc: string(a), Vote: Vote{Bal: Ballot(l.term), Val: Value(fmt.Sprint(e))}}
		if before.Votes = r.votes[e.index]; !before.Votes.Has(vote) {
			after := before.After(Event{Message: vote}).(voting.Voting)
			r.check("voting", before.Guards(after, Event{Message: vote})...)
			r.votes[e.index] = after.Votes
		}
	}
}

// choose finds the entries that a quorum of the leader's present voters has acked, beyond its base.
func (r *Run) choose(l *leader) {
	for n := max(len(l.base), l.chosen) + 1; l.voters.someQuorum(func(a Node) bool { return l.acked[a] >= n }); n++ {
		l.chosen, l.choosers = n, l.voters
	}
	for _, e := range l.log[:l.chosen] {
		if !slices.Contains(r.chosen[e.index], e) {
			r.check("consensus", guard("one-value-chosen", len(r.chosen[e.index]) == 0))
			r.chosen[e.index] = append(r.chosen[e.index], e)
		}
	}
}

// commit is a decide: an entry with that term and val is chosen at that index.
func (r *Run) commit(index int, term *int, val JSON) {
	if !r.started || index == 0 {
		return
	}
	ofTerm := Where(r.chosen[index], func(e entry) bool { return term == nil || r.mayHaveTerm(e, *term) })
	chosen := Exists(ofTerm, func(e entry) bool { return r.named(e, val) })
	r.check("consensus",
		guard("one-value-chosen", chosen || len(ofTerm) == 0 || index > len(r.initial)),
		guard("decided-is-chosen", chosen),
	)
	if term != nil && val != "" {
		r.applied = With(r.applied, applied{index, *term, val})
	}
}

// commitUpTo is a commit of the leader's entry at every index up to one.
func (r *Run) commitUpTo(l *leader, index int) {
	r.check("consensus", guard("decided-is-chosen", index <= len(l.log) &&
		ForAll(l.log[:index], func(e entry) bool { return slices.Contains(r.chosen[e.index], e) })))
}
