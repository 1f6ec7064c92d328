package literal

import (
	"slices"

	. "github.com/paxtrace/paxtrace/testdata/reference" //nolint:revive,staticcheck // so that formulas read as in TLA+
)

func (r *Run) termKept(a Node, t int) Guard { return guard("term-kept", t >= r.term[a]) }

// votedOnlyFor is \A d \in Node : <<a, t, d>> \in granted => d = c.
func (r *Run) votedOnlyFor(a Node, t int, c Node) bool {
	return ForAll(r.granted, func(g grant) bool { return Implies(g.voter == a && g.term == t, g.candidate == c) })
}

func (r *Run) grant(a Node, t int, c Node) {
	r.granted = With(r.granted, grant{a, t, c})
	r.raise(a, t)
}

func (r *Run) campaign(a Node, t int, claim Position) {
	if Exists(r.campaignsOf(a, t), func(c campaign) bool { return c.claim == claim }) {
		return
	}
	// A leader may be cut off before it sends anything.
	if _, known := r.claimed(a, claim); !known {
		if c, ok := r.latest(a, claim.Term); ok && c.claim.Index < claim.Index {
			r.lead(a, claim.Term, r.givenLast).extend(claim.Index)
		}
	}
	claimed, exists := r.claimed(a, claim)
	known := exists && claim.Term < t
	before, again := r.latest(a, t)
	r.check("raft",
		r.termKept(a, t),
		guard("one-vote-per-term", r.votedOnlyFor(a, t, a)),
		guard("one-campaign", !again || r.leader(a, t) == nil && !r.asUpToDate(before.claim, claim)),
		guard("log-known", known),
		guard("log-kept", r.asUpToDate(claim, r.owed(a))),
	)
	r.campaigns = append(r.campaigns, campaign{a, t, claim, claimed, known})
	if !r.ParallelWrites {
		r.grant(a, t, a)
	}
}

func (r *Run) vote(a Node, t int, c Node) {
	if slices.Contains(r.granted, grant{a, t, c}) {
		return
	}
	request, requested := r.latest(c, t)
	r.check("raft",
		r.termKept(a, t),
		guard("one-vote-per-term", r.votedOnlyFor(a, t, c)),
		guard("vote-requested", a == c || requested),
		guard("up-to-date", a == c || !requested || r.asUpToDate(request.claim, r.owed(a))),
	)
	r.grant(a, t, c)
}

// leadWith takes the steps that a lead is, and that an append implies.
func (r *Run) leadWith(e Record) *leader {
	if len(e.Voters) == 0 {
		return r.lead(e.Node, *e.Term, r.givenLast)
	}
	given := newVoters(e.Voters, e.OldVoters)
	l := r.lead(e.Node, *e.Term, given)
	if !l.voters.are(e.Voters, e.OldVoters) {
		r.changeVoters(l, given)
	}
	return l
}

// lead is a stutter if the node has led that term.
func (r *Run) lead(a Node, t int, v voters) *leader {
	if l := r.leader(a, t); l != nil {
		return l
	}
	c, campaigned := r.latest(a, t)
	lower := Where(r.leaders, func(l *leader) bool { return l.term < t && l.chosen > 0 })
	highest := Where(lower, func(l *leader) bool { return ForAll(lower, func(k *leader) bool { return l.chosen >= k.chosen }) })
	r.check("raft",
		guard("quorum-voted", campaigned && v.someQuorum(func(b Node) bool { return slices.Contains(r.granted, grant{b, t, a}) })),
		guard("one-leader", len(r.leadersOf(t)) == 0),
		guard("leader-complete", c.log.holds(r.initial) && ForAll(lower, func(l *leader) bool { return c.log.holds(l.log[:l.chosen]) })),
		guard("voters-current", ForAll(highest, func(l *leader) bool { return v.meet(l.choosers) }) &&
			Implies(len(highest) == 0, v.meet(newVoters(r.Acceptors, nil)))),
	)
	if !c.known {
		r.stop("voting")
		r.stop("consensus")
	}
	l := &leader{node: a, term: t, base: c.log, log: slices.Clone(c.log), acked: map[Node]int{}}
	r.leaders = append(r.leaders, l)
	r.raise(a, t)
	r.setVoters(l, v)
	return l
}

func (r *Run) changeVoters(l *leader, v voters) {
	first, beyond := len(l.chosenBefore) == 0, len(l.base)
	if !first {
		beyond = max(beyond, l.chosenBefore[len(l.chosenBefore)-1])
	}
	r.check("raft",
		guard("quorums-overlap", l.voters.meet(v)),
		guard("change-after-commit", l.voters.someQuorum(func(a Node) bool { return l.acked[a] > beyond }) ||
			first && l.voters.joint() != v.joint()),
	)
	l.chosenBefore = append(l.chosenBefore, l.chosen)
	r.setVoters(l, v)
}

func (r *Run) setVoters(l *leader, v voters) {
	l.voters, r.givenLast = v, v
	if !v.are(r.Acceptors, nil) {
		r.stop("voting")
	}
	r.choose(l)
}

// state is checked, and changes nothing.
func (r *Run) state(e Record) {
	if e.Term != nil {
		r.check("raft",
			r.termKept(e.Node, *e.Term),
			guard("vote-kept", e.VotedFor == "" || r.votedOnlyFor(e.Node, *e.Term, e.VotedFor.node())),
		)
	}
	switch owed := r.owed(e.Node); {
	case e.LastIndex != nil && e.LastTerm != nil:
		r.check("raft", guard("log-kept", r.asUpToDate(Position{*e.LastIndex, *e.LastTerm}, owed)))
	case e.LastIndex != nil:
		r.check("raft", guard("log-kept", *e.LastIndex >= owed.Index))
	}
}
