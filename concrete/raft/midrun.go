package raft

import "github.com/paxtrace/paxtrace/refine/vocab"

// This file is for a log that starts in the middle of a run. A node that has not been seen
// may be in any term, and its first step bounds the terms that it had reached. While a quorum
// may have reached a term, that term may have had a leader, whose base is not known.

// see takes in what a step shows of the time before the log's start.
func (s *state) see(c *step) {
	e := c.event
	// With parallelWrites, a leader may have sent more than it has after a restart.
	if l := s.term(c.term).ledBy(c.node); l != nil && c.action == stateAction && e.Has(indexField) && (!s.parallelWrites || e.Numbers[runningField] != 0) {
		l.endAtStart = min(l.endAtStart, e.Numbers[indexField])
	}
	// What a leader sends may have waited in a queue, and any message may be a repeat of an old one.
	if c.node == e.Sender && e.Has(termField) && e.Kind != appendKind && e.Kind != leadKind && !s.node(c.node).isSeen {
		n := s.putNode(c.node)
		n.isSeen, n.termAtStart = true, max(e.Numbers[termField], s.highestTerm)
	}
}

// mayHaveReached reports whether a node may have been in a term, or a later one, before the log's start.
func (s *state) mayHaveReached(a vocab.Acceptor, term uint64) bool {
	return s.config.MidRun && (!s.node(a).isSeen || s.node(a).termAtStart >= term)
}

func (s *state) whoMayHaveReached(among voters, term uint64) vocab.Set {
	return among.all().Where(func(a vocab.Acceptor) bool { return s.mayHaveReached(a, term) })
}

// mayHaveLed reports whether a term, or a later one, may have had a leader before the log's start.
func (s *state) mayHaveLed(term uint64) bool {
	return s.config.MidRun && (!s.acceptors.isGiven() || s.acceptors.within(s.whoMayHaveReached(s.acceptors, term)))
}

// mayHaveHad reports whether a leader's log may have reached an index before the log's start.
func (s *state) mayHaveHad(l *leader, index uint64) bool {
	return s.mayHaveLed(l.term) && index <= l.endAtStart
}

// earlierMaker returns the known leader that may have made an entry before the log's start, or nil.
func (s *state) earlierMaker(entry position) *leader {
	for _, l := range s.term(entry.term).leaders {
		if s.config.MidRun && entry.index > 0 && l.hasUnknownBase() && entry.index <= l.base.length || entry.index > l.end && s.mayHaveHad(l, entry.index) {
			return l
		}
	}
	return nil
}

// mayHaveChangedVoters reports whether a leader may have other voters than it was taken to have.
func (s *state) mayHaveChangedVoters(l *leader) bool {
	return !l.hasShownVoters && s.mayHaveLed(l.term)
}

// identify notes who a leader from before the log's start is, and its voters if they are given.
func (s *state) identify(l *leader, c *step, given voters) {
	l.node = c.node
	if s.raiseTerm(c); given.isGiven() {
		s.setVoters(l, given, c)
	}
}

// trusts reports whether a rule may have held, given steps from before the log's start.
func (s *state) trusts(c *step, rule string) bool {
	if !s.config.MidRun {
		return false
	}
	// It may be a repeat of a message from before the start.
	mayRepeat := c.action != stateAction && s.node(c.node).isSeen && s.mayHaveReached(c.node, c.term)
	switch rule {
	case termKept.Rule, oneCampaign.Rule:
		return mayRepeat && s.mayHaveReached(c.node, c.term+1)
	case logKept.Rule, upToDate.Rule:
		// A leader that the log does not show may have overwritten what the node owes.
		return mayRepeat || s.mayHaveLed(s.owed(c.node).to.term+1)
	case voteRequested.Rule:
		// With parallelWrites, a crash may have taken the candidate back to the term before its campaign.
		return s.mayHaveReached(c.candidate(), c.term) || s.parallelWrites && s.mayHaveReached(c.candidate(), c.term-1)
	case quorumVoted.Rule:
		t := s.term(c.term)
		mayHaveVoted := s.whoMayHaveReached(c.leader.voters, c.term).Where(func(a vocab.Acceptor) bool { return t.otherVote(a, c.node) == nil })
		return c.node == vocab.Nobody || !c.leader.voters.isGiven() ||
			(t.candidate(c.node).latest() != nil || s.mayHaveReached(c.node, c.term)) && c.leader.voters.within(t.candidate(c.node).votes.Union(mayHaveVoted))
	case votersCurrent.Rule:
		l := s.highestChosenBelow(c.term)
		return l == nil || s.mayHaveLed(l.term)
	case changeAfterCommit.Rule:
		return s.mayHaveLed(c.term) && c.leader.changes == 0
	case entriesSent.Rule:
		return c.leader != nil && isCovered(c) && s.mayHaveHad(c.leader, c.index)
	}
	return false
}

// mayBeChosen reports whether acks from before the log's start may have helped to choose the last entry of a log.
// That has no maker if only its index is known.
func (s *state) mayBeChosen(entry log) bool {
	if !s.mayHaveLed(1) || entry.maker != nil && entry.isKnown() && !s.mayHaveHad(entry.maker, entry.length) {
		return false
	}
	if len(s.choosers) == 0 {
		return true
	}
	// The latest leader to choose an entry holds all that was chosen before it.
	l := s.choosers[len(s.choosers)-1]
	return s.mayHaveLed(l.term+1) || s.mayHaveHad(l, entry.length)
}
