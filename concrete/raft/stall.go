package raft

import (
	"cmp"
	"maps"
	"slices"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// This file says why no more is committed. An entry that only a deposed leader had is no stall, since it may rightly be lost.

// stalled returns the indexes that wait for an election or, if the latest leader can go on, for its quorum.
func (r *run) stalled() []protocol.StalledRange {
	var latest *leader
	done := r.consensus.length()
	for _, l := range r.leaders {
		if done = max(done, l.committed); latest == nil || l.term >= latest.term {
			latest = l
		}
	}
	if index, _, found := r.consensus.decided.Max(); found {
		done = max(done, index)
	}
	var ranges []protocol.StalledRange
	switch term, isOpen := r.openElection(latest); {
	case isOpen && (latest == nil || r.isDeposed(latest)):
		ranges = []protocol.StalledRange{r.election(term, latest, done)}
	case latest != nil:
		ranges = r.uncommitted(latest, done)
	}
	if ranges != nil {
		attempts := r.attempts(ranges[0].Ballot)
		for i := range ranges {
			ranges[i].Ballots = attempts
		}
	}
	return ranges
}

// openElection returns the highest term that has a candidate, if that is above the latest leader's.
func (s *state) openElection(latest *leader) (highest uint64, found bool) {
	for number, t := range s.terms {
		if len(t.candidates) > 0 && (latest == nil || number > latest.term) {
			highest, found = max(highest, number), true
		}
	}
	return highest, found
}

// isDeposed reports whether a leader, or too many of its voters, have moved on. One node that campaigns alone stops nobody.
func (s *state) isDeposed(l *leader) bool {
	stays := func(a vocab.Acceptor) bool { return s.node(a).term <= l.term }
	return !stays(l.node) || l.voters.isGiven() && !l.voters.within(l.voters.all().Where(stays))
}

func (s *state) election(term uint64, latest *leader, done uint64) protocol.StalledRange {
	stall := protocol.StalledRange{First: done + 1, Last: done + 1, Ballot: term, Leader: vocab.Nobody}
	stall.Stage, stall.Says = "votes", "has elected nobody"
	if latest != nil {
		stall.Last = max(stall.Last, latest.end)
	}
	var voted vocab.Set
	for _, c := range s.term(term).candidates {
		if voted = voted.Union(c.votes); s.latestVoters.within(c.votes) {
			stall.Stage, stall.Says, stall.Leader = "lead", "has a quorum of votes, but its leader has sent nothing", c.node
		}
	}
	if stall.Leader == vocab.Nobody {
		if stall.WaitingFor = s.latestVoters.all().Minus(voted); stall.WaitingFor.Empty() && s.latestVoters.isGiven() {
			stall.Note = "the votes are split"
		}
	}
	for number, t := range s.terms {
		for _, at := range t.electionEvents() {
			if latest == nil || number > latest.term {
				stall.Begun, stall.Ended = min(cmp.Or(stall.Begun, at), at), max(stall.Ended, at)
			}
		}
	}
	return stall
}

func (t *term) electionEvents() (events []int) {
	for _, v := range t.votes {
		events = append(events, v.at)
	}
	for _, c := range t.candidates {
		for _, claim := range c.claims {
			events = append(events, claim.at)
		}
	}
	return events
}

// uncommitted splits a leader's entries above an index by who has yet to ack them.
func (s *state) uncommitted(l *leader, done uint64) (ranges []protocol.StalledRange) {
	stall := protocol.StalledRange{Last: done, Ballot: l.term, Leader: l.node, Begun: max(l.ledAt, l.waitsSince), Ended: max(l.ledAt, l.grewAt)}
	for _, acked := range l.acked {
		stall.Ended = max(stall.Ended, acked.at)
	}
	for stall.Last < l.end {
		stall.First, stall.Last = stall.Last+1, l.end
		if l.end <= l.base.length && !l.hasUnknownBase() {
			stall.Stage, stall.Says = "entry", "has no entry of its own, without which its leader can't commit older ones"
			return append(ranges, stall)
		}
		// An old entry is chosen only together with the first of the leader's own.
		needed := stall.First
		if !l.hasUnknownBase() {
			needed = max(needed, l.base.length+1)
		}
		stall.Stage, stall.Says = "acks", "has entries that no quorum has acked"
		stall.WaitingFor = l.voters.all().Where(func(a vocab.Acceptor) bool { return l.acked.At(a).index < needed })
		for a := range l.voters.all().Minus(stall.WaitingFor).All() {
			stall.Last = min(stall.Last, l.acked.At(a).index)
		}
		ranges = append(ranges, stall)
	}
	return ranges
}

// attempts lists the terms up to the last that have come since an entry was chosen.
func (s *state) attempts(last uint64) (attempts []protocol.Attempt) {
	for _, number := range slices.Sorted(maps.Keys(s.terms)) {
		attempt := protocol.Attempt{Ballot: number}
		for _, c := range s.terms[number].candidates {
			attempt.Leaders = attempt.Leaders.With(c.node)
		}
		if number <= last && (len(s.choosers) == 0 || number > s.choosers[len(s.choosers)-1].term) {
			attempts = append(attempts, attempt)
		}
	}
	return attempts
}

// deciders lists the voters that log their commits.
func (s *state) deciders() (all []protocol.Decider) {
	for a := range s.latestVoters.all().All() {
		if n := s.node(a); n.committedAt != 0 {
			all = append(all, protocol.Decider{Node: a, Slot: n.committed, At: n.committedAt})
		}
	}
	return all
}
