package raft

import (
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// In the formulas, node a takes a step in term t.

// t ≥ term[a].
var termKept = guard{
	Rule: "term-kept", Final: true, Explain: (*state).explainTerm,
	Holds: func(s *state, c *step) bool {
		return c.term >= s.node(c.node).term || !c.event.Has(termField)
	},
	Doc: `The guard: a node does not campaign, vote or ack in a term below one that it has acted
  in, and does not restart in one (Raft paper, §5.1).
Why it matters: its vote in the later term vouched for its log as it was then. If it goes
  on to help an earlier leader, that can commit entries which the later one lacks.
Usual causes:
  - currentTerm is not on disk before the reply, and a restart resets it
  - AppendEntries from an earlier term is not refused
  - the lines of one node are logged out of order`,
}

// Each vote of a's in t is for this candidate. In a campaign, that is a.
var oneVotePerTerm = guard{
	Rule: "one-vote-per-term", Final: true, Explain: (*state).explainSecondVote,
	Holds: func(s *state, c *step) bool { return s.term(c.term).otherVote(c.node, c.candidate()) == nil },
	Doc: `The guard: a node votes for one candidate in a term, and a candidate votes for itself
  (Raft paper, §5.2).
Why it matters: with two votes, two candidates can each have a majority.
Usual causes:
  - votedFor is not on disk before the reply, or a candidate does not store its own vote
  - votedFor is cleared on stepping down, though the term stays the same
  - a candidate asks for votes before its own is stored, by design: --parallel-writes`,
}

// a has not campaigned in t. Or it has not led t, and claims a more up-to-date log than before.
var oneCampaign = guard{
	Rule: "one-campaign", Final: true, Explain: (*state).explainSecondCampaign,
	Holds: func(s *state, c *step) bool {
		t := s.term(c.term)
		before := t.candidate(c.node).latest()
		return before == nil || t.ledBy(c.node) == nil && c.claim.last.compare(before.last) > 0
	},
	Doc: `The guard: a node campaigns once in a term (Raft paper, §5.2). After a crash that lost the
  term, it may do so again with a more up-to-date log, unless it has led that term.
Why it matters: the votes for its first log would count for a worse one, or it would
  lead the term twice and make different entries at one index.
Usual causes:
  - the term is not raised, or not stored, when an election starts
  - RequestVote is filled in outside the lock, after the node's log has changed`,
}

// The claimed log is a prefix of the initial log or of some leader's, and its last term is below t.
var logKnown = guard{
	Rule: "log-known", Explain: (*state).explainUnknownLog,
	Holds: func(_ *state, c *step) bool { return c.claim.log.maker != nil && c.claim.last.term < c.term },
	Doc: `The guard: a candidate's last entry is one that some leader made, in an earlier term
  (Raft paper, §5.3 and §5.4.1).
Why it matters: voters judge the candidate's whole log by that entry.
Usual causes:
  - lastLogTerm is set to the current term, or lastLogIndex is off by one
  - after a snapshot, the index or the term is taken from the shortened log
  - the nodes start with entries that no leader sent: --initial-log`,
}

// The log of a campaign or a state event is as up to date as a's owed log.
var logKept = guard{
	Rule: "log-kept", Explain: (*state).explainLostLog,
	Holds: func(s *state, c *step) bool {
		e, owed := c.event, s.owed(c.node)
		switch {
		case e.Has(indexField) && e.Has(indexTermField):
			return s.covers(position{e.Numbers[indexField], e.Numbers[indexTermField]}, c.node)
		case e.Has(indexField):
			return e.Numbers[indexField] >= owed.length
		case e.Has(indexTermField):
			return s.covers(position{owed.length, e.Numbers[indexTermField]}, c.node)
		}
		return true
	},
	Doc: `The guard: a node still has the entries that it acked, but for those that a later leader
  could have overwritten (Raft paper, §5.3, and Figure 2 on persistent state).
Why it matters: a leader counted those acks. An entry that it committed may now be on a
  minority, and be lost in the next election.
Usual causes:
  - entries are acked before they are on disk
  - a late or repeated AppendEntries cuts the log, though nothing conflicts
  - a snapshot replaces a longer log`,
}

// The candidate is a, or has campaigned in t.
var voteRequested = guard{
	Rule: "vote-requested", Explain: (*state).explainUnaskedVote,
	Holds: func(s *state, c *step) bool {
		return c.candidate() == c.node || s.term(c.term).candidate(c.candidate()).latest() != nil
	},
	Doc: `The guard: a node votes only for a candidate that has asked for votes in that term (Raft
  paper, §5.2).
Why it matters: otherwise it has not compared that candidate's log with its own.
Usual causes:
  - a request from an earlier term is granted, with the voter's own term in the reply
  - a pre-vote is logged as a vote
  - the campaign is not logged, or is logged after it was sent`,
}

// The candidate is a, or its latest claim in t is as up to date as a's owed log.
var upToDate = guard{
	Rule: "up-to-date", Explain: (*state).explainStaleCandidate,
	Holds: func(s *state, c *step) bool {
		claim := s.term(c.term).candidate(c.candidate()).latest()
		return c.candidate() == c.node || claim == nil || s.covers(claim.last, c.node)
	},
	Doc: `The guard: a node votes only for a candidate whose log is as up to date as its own: it has
  a later last term, or the same and at least as many entries (Raft paper, §5.4.1).
Why it matters: this is what keeps a committed entry in every later leader's log.
Usual causes:
  - only the lengths are compared, or only the last terms
  - the voter compares with its commit index, and not with its last entry
  - the voter has lost entries that it acked`,
}

// a has campaigned in t, and a quorum has voted for it.
var quorumVoted = guard{
	Rule: "quorum-voted", Explain: (*state).explainFewVotes,
	Holds: func(s *state, c *step) bool {
		candidate := s.term(c.term).candidate(c.node)
		return candidate.latest() != nil && c.leader.voters.within(candidate.votes)
	},
	Doc: `The guard: a node leads a term only once a majority of the voters has voted for it in that
  term. In joint consensus, that takes a majority of the old voters too (Raft paper, §5.2 and §6).
Why it matters: another node can lead the same term, or hold entries that this one lacks.
Usual causes:
  - votes from an earlier term, or repeated ones, are counted
  - half the voters count as a majority, or the old and new voters are counted together
  - a lone voter does not log its campaign`,
}

// t has no leader.
var oneLeader = guard{
	Rule: "one-leader", Final: true, Explain: (*state).explainSecondLeader,
	Holds: func(s *state, c *step) bool { return len(s.term(c.term).leaders) == 0 },
	Doc: `The guard: a term has at most one leader (Raft paper, Election Safety in Figure 3).
Why it matters: an index and a term no longer name one entry, so logs that differ can
  pass the check in AppendEntries.
Usual causes:
  - the two were elected by different voters, whose majorities do not overlap`,
}

// The base holds the initial log, and all that was chosen in terms below t.
var leaderComplete = guard{
	Rule: "leader-complete", Final: true, Explain: (*state).explainIncomplete,
	Holds: func(s *state, c *step) bool { return s.missingFrom(c.leader).maker == nil },
	Doc: `The guard: a new leader's log has every entry that a quorum acked in an earlier term (Raft
  paper, Leader Completeness in Figure 3, and §5.4.3).
Why it matters: the leader will overwrite an entry that may have been applied.
Usual causes:
  - it was elected by outdated voters, as when a snapshot does not bring the new ones
  - a node joined with an empty log, and led the term by its own vote`,
}

// missingFrom returns a chosen log that a new leader's base does not hold. It has no maker if there is none.
func (s *state) missingFrom(l *leader) log {
	if l.hasUnknownBase() {
		return log{}
	}
	for _, earlier := range s.chosenBelow(l.term) {
		if agreed(l.base, earlier.chosenLog()) < earlier.chosen {
			return earlier.chosenLog()
		}
	}
	if initial := s.initial.whole(); initial.length > 0 && agreed(l.base, initial) < initial.length {
		return initial
	}
	return log{}
}

// Each of its quorums meets each of those that chose the highest index chosen in a term below t.
var votersCurrent = guard{
	Rule: "voters-current", Explain: (*state).explainOutdatedVoters,
	Holds: func(s *state, c *step) bool {
		earlier := s.lastToChoose(c.term)
		_, found := disjointQuorums(c.leader.voters, earlier)
		return !found || !earlier.isGiven()
	},
	Doc: `The guard: each quorum of a new leader's voters shares a node with each quorum that could
  have committed the last committed entry (Raft paper, §6).
Why it matters: otherwise the election may have missed every node that has that entry.
Usual causes:
  - a snapshot or a restart brings back old voters
  - the first leader's voters are not those of --acceptors`,
}

// lastToChoose returns the voters that chose the highest index chosen in a lower term, or else the acceptors.
func (s *state) lastToChoose(term uint64) voters {
	if l := s.highestChosenBelow(term); l != nil {
		return l.chosenBy
	}
	return s.acceptors
}

// Each quorum of the old voters meets each of the new.
var quorumsOverlap = guard{
	Rule: "quorums-overlap", Final: true, Explain: (*state).explainJump,
	Holds: func(_ *state, c *step) bool {
		_, found := disjointQuorums(c.leader.voters, c.voters)
		return !found
	},
	Doc: `The guard: each quorum before a change of voters shares a node with each quorum after it
  (Raft paper, §6 and Figure 10).
Why it matters: nodes learn of a change at different times, so the two quorums can each
  elect a leader.
Usual causes:
  - two nodes are added or removed at once, without joint consensus
  - the log leaves out "oldVoters", or one of several changes`,
}

// A quorum of the old voters has acked beyond the base, and beyond what was chosen just before the
// previous change. Or this is the leader's first change, and it enters or leaves joint consensus.
var changeAfterCommit = guard{
	Rule: "change-after-commit", Explain: (*state).explainEarlyChange,
	Holds: func(_ *state, c *step) bool {
		l := c.leader
		return l.ackedByQuorum(l.voters, 0) > max(l.base.length, l.chosenAtChange) || l.changes == 0 && l.voters.isJoint() != c.voters.isJoint()
	},
	Doc: `The guard: a leader changes its voters only once it has committed an entry of its own term,
  and another since its previous change. Its first change may enter or leave joint
  consensus at once (Raft paper, §6; for single changes, §4.1 of Ongaro's thesis as he corrected it in 2015).
Why it matters: two changes that are each safe can add up to quorums that do not overlap.
Usual causes:
  - a new leader starts a change before its no-op is committed
  - a change starts while the one before it is not committed`,
}

// prevTerm, and each entry's term and value, agree with the leader's log. What lies beyond that has term t.
var logMatches = guard{
	Rule: "log-matches", Final: true, Explain: (*state).explainMismatch,
	Holds: func(_ *state, c *step) bool {
		_, _, found := mismatch(c)
		return !found
	},
	Doc: `The guard: a leader sends the entries that it was elected with, and then only entries of its
  own term, and never changes one (Raft paper, Leader Append-Only and Log Matching in Figure 3).
Why it matters: followers take an index and a term as proof that two logs agree up to there.
Usual causes:
  - prevLogIndex or prevLogTerm is off by one, often after a snapshot
  - the entries are not copied, and change before they are sent
  - a deposed leader sends its new log under its old term`,
}

// mismatch returns the first entry that an append gives otherwise than its leader's log has it.
func mismatch(c *step) (index uint64, sent protocol.Entry, found bool) {
	e, previous := c.event, c.event.Numbers[indexField]
	if term := e.Numbers[indexTermField]; e.Has(indexTermField) && !c.leader.prefix(previous).mayEndIn(term) {
		return previous, protocol.Entry{Round: term, HasRound: true}, true
	}
	for i, entry := range e.Entries {
		own := c.leader.prefix(previous + uint64(i) + 1)
		if entry.HasRound && !own.mayEndIn(entry.Round) || !own.maker.values.allows(own.length, entry.Val) {
			return own.length, entry, true
		}
	}
	return 0, sent, false
}

// t has a leader, whose log reaches the index, as covered does. A leader's own ack lengthens its log.
var entriesSent = guard{
	Rule: "entries-sent", Explain: (*state).explainUnsent,
	Holds: func(_ *state, c *step) bool {
		return c.leader != nil && isCovered(c) && (c.index <= c.leader.end || c.isOwnAck())
	},
	Doc: `The guard: a follower acks only what it knows to match the leader's log: up to the end of the
  AppendEntries that it answers (Raft paper, §5.3).
Why it matters: the leader counts the ack as a copy of its own entries, which the follower
  may not have.
Usual causes:
  - the reply gives the follower's last index, which may be in a stale tail
  - the append is not logged, or is logged after it was sent`,
}

func isCovered(c *step) bool {
	return c.event.Kind != ackKind || !c.event.Has(boundField) || c.index <= c.event.Numbers[boundField]
}

// If a voted in t, votedFor is that candidate.
var voteKept = guard{
	Rule: "vote-kept", Final: true, Explain: (*state).explainLostVote,
	Holds: func(s *state, c *step) bool {
		e := c.event
		return !e.Has(termField) || !e.Has(otherField) || s.term(c.term).otherVote(c.node, e.Node(otherField)) == nil
	},
	Doc: `The guard: a node remembers whom it voted for in its current term (Raft paper, Figure 2 on
  persistent state).
Why it matters: it can now vote again, and give the term a second leader.
Usual causes:
  - votedFor is not stored before the reply, or a candidate does not store its own vote
  - votedFor is cleared on stepping down, though the term stays the same`,
}
