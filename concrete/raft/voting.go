package raft

import (
	"cmp"
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/index"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// voting is Lamport's Voting at every index at once. A ballot is a term, and a value an entry.
// A node's votes for a leader's entries are always at the indexes from 1 up to some last one.
//
// Voting has fixed acceptors, so it judges nothing once the voters change.
type voting struct {
	raft   *state
	maxBal index.ByAcceptor[uint64]
	// ballots are by the number of their leader. Each is nil until it has a vote.
	ballots []*ballot
	// open has, by term, those that have not been found dead.
	open []*ballot
	// failed has the indexes at which a rule has been broken. The guards rely on the invariants at all others.
	failed indexes
}

// ballot is the votes for one leader's entries.
type ballot struct {
	*leader
	votedUpTo index.ByAcceptor[uint64]
	// highest is the highest index with a vote, which voter has cast.
	highest uint64
	voter   vocab.Acceptor
	// isSafe is set once a vote for an entry of the leader's own was safe. Each lower ballot differs there, so it
	// is dead there, and then at every higher index too.
	isSafe bool
}

var noBallot = new(ballot)

type votingGuard = refine.Guard[*voting, change]

func votingSpec(s *state) refine.Spec[*voting, change] {
	return refine.Spec[*voting, change]{
		Name: "voting", Holds: "every ack was safe", Harm: "an ack that could lose agreement",
		Init:   func() *voting { return &voting{raft: s} },
		Action: (*voting).action, Actions: votingActions, Apply: (*voting).apply, View: (*voting).view,
	}
}

var votingActions = []refine.Action[*voting, change]{{Name: "VoteFor", Guards: []votingGuard{keepsPromise, oneValuePerBallot, safeAt}}, {Name: "IncreaseMaxBal"}}

func (v *voting) ballotOf(l *leader) *ballot {
	if l == nil || l.number >= len(v.ballots) || v.ballots[l.number] == nil {
		return noBallot
	}
	return v.ballots[l.number]
}

// newVotes returns the indexes at which a step votes.
func (v *voting) newVotes(c change) span {
	return span{v.ballotOf(c.leader).votedUpTo.At(c.node), c.votedUpTo}
}

func (v *voting) action(c change) string {
	switch {
	case v.raft.votersChangedAt != 0:
	case c.votedUpTo > 0 && !v.newVotes(c).isEmpty():
		return "VoteFor"
	case c.maxBal > v.maxBal.At(c.node):
		return "IncreaseMaxBal"
	}
	return refine.Stutter
}

func (v *voting) apply(c change) {
	if c.votedUpTo > 0 && !v.newVotes(c).isEmpty() {
		v.vote(c)
	}
	*v.maxBal.Put(c.node, v.raft.acceptors.current) = c.maxBal
}

func (v *voting) vote(c change) {
	for _, conflicts := range [...][]conflict{v.overtaken(c), v.otherValues(c), v.unsafe(c)} {
		v.failed.addAll(conflicts)
	}
	l, b := c.leader, v.ballotOf(c.leader)
	if b == noBallot {
		b = &ballot{leader: l}
		v.ballots = append(v.ballots, make([]*ballot, max(0, l.number+1-len(v.ballots)))...)
		v.ballots[l.number] = b
		at := v.openBelow(l.term)
		for ; at > 0 && v.live(v.open[at-1]) == 0 && !v.raft.config.MidRun; at-- {
			v.open = slices.Delete(v.open, at-1, at)
		}
		v.open = slices.Insert(v.open, at, b)
	}
	if *b.votedUpTo.Put(c.node, v.raft.acceptors.current) = c.votedUpTo; c.votedUpTo > b.highest {
		b.highest, b.voter = c.votedUpTo, c.node
		b.isSafe = b.isSafe || !v.failed.has(c.votedUpTo)
	}
}

func (v *voting) openBelow(term uint64) int {
	count, _ := slices.BinarySearchFunc(v.open, term, func(b *ballot, term uint64) int { return cmp.Compare(b.term, term) })
	return count
}

// hasReached reports whether maxBal[a] ≥ term, or may be so by steps from before the log's start.
func (v *voting) hasReached(a vocab.Acceptor, term uint64) bool {
	return v.maxBal.At(a) >= term || v.raft.mayHaveReached(a, term)
}

func (v *voting) whoHasReached(term uint64) vocab.Set {
	return v.raft.acceptors.all().Where(func(a vocab.Acceptor) bool { return v.hasReached(a, term) })
}

// live returns the index up to which a ballot has votes, and can still choose them. Above that it
// has none or is dead: a quorum has passed its term without voting there.
func (v *voting) live(b *ballot) uint64 {
	rivals := v.raft.term(b.term).leaders
	// This counts down from unbounded, since a quorum has to stay below the index, and not to reach it.
	return min(b.highest, unbounded-v.raft.acceptors.reached(func(a vocab.Acceptor) uint64 {
		if !v.hasReached(a, b.term+1) {
			return 0
		}
		var votedUpTo uint64
		for _, l := range rivals {
			votedUpTo = max(votedUpTo, v.ballotOf(l).votedUpTo.At(a))
		}
		return unbounded - votedUpTo
	}))
}

// VoteFor: maxBal[a] ≤ t.
var keepsPromise = votingGuard{
	Rule: "keeps-promise", Final: true, Explain: (*voting).explainOvertaken,
	Holds: func(v *voting, c change) bool { return v.failed.hasAll(v.overtaken(c)) },
	Doc: `The guard, in Raft: a node does not ack a leader's new entries once it has acted in a later
  term (Raft paper, §5.1).
Why it matters: the later leader relies on having every entry that can still be committed.
Usual causes:
  - whatever breaks term-kept`,
}

func (v *voting) overtaken(c change) []conflict {
	if v.maxBal.At(c.node) <= c.term || v.raft.mayHaveReached(c.node, c.term+1) {
		return nil
	}
	return withConflict(nil, v.newVotes(c), nil)
}

// VoteFor: each vote in t is for this entry.
var oneValuePerBallot = votingGuard{
	Rule: "one-value-per-ballot", Final: true, Explain: (*voting).explainOtherValue,
	Holds: func(v *voting, c change) bool { return v.failed.hasAll(v.otherValues(c)) },
	Doc: `The guard, in Raft: all the acks of one term are for the same entry at an index (Raft paper,
  Log Matching in Figure 3).
Why it matters: an election can't tell two such entries apart.
Usual causes:
  - the term has two leaders`,
}

func (v *voting) otherValues(c change) (conflicts []conflict) {
	for _, l := range v.raft.term(c.term).leaders {
		if b := v.ballotOf(l); l != c.leader && b != noBallot {
			conflicts = withConflict(conflicts, v.newVotes(c).meet(span{agreed(l.whole(), c.leader.whole()), b.highest}), l)
		}
	}
	return conflicts
}

// VoteFor: SafeAt(t, entry), which comes to: a quorum has reached t, and each lower ballot that
// has votes for another entry is dead.
var safeAt = votingGuard{
	Rule: "safe-at", Explain: (*voting).explainUnsafe,
	Holds: func(v *voting, c change) bool { return v.failed.hasAll(v.unsafe(c)) },
	Doc: `The guard, in Raft: a leader's entry is acked only where no other entry has been, or can
  still be, committed in an earlier term (Raft paper, §5.4.3).
Why it matters: after such an ack, some order of messages commits two entries at one
  index, even if this run got away with it.
Usual causes:
  - the leader was elected with a log that is not up to date, or by too few
  - a voter had lost entries that it acked`,
}

func (v *voting) unsafe(c change) (conflicts []conflict) {
	own := v.ballotOf(c.leader)
	// What is safe stays safe, so only an index's first vote in the ballot needs a look.
	first := span{own.highest, c.votedUpTo}
	switch {
	case own.isSafe || first.isEmpty() || c.term == 0 || !v.raft.acceptors.isGiven():
		return nil
	case !v.raft.acceptors.within(v.whoHasReached(c.term)):
		return withConflict(nil, first, nil)
	}
	for _, b := range slices.Backward(v.open[:v.openBelow(c.term)]) {
		live := v.live(b)
		conflicts = withConflict(conflicts, first.meet(span{agreed(b.whole(), c.leader.whole()), live}), b.leader)
		// Its votes were safe. So where it is live it speaks for the lower ballots, and above that those are dead.
		if live > b.base.length && !v.failed.has(b.base.length+1) {
			break
		}
	}
	return conflicts
}
