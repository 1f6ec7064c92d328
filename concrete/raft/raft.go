// Package raft is Raft, as far as the messages that its nodes send show it, with changes of
// voters. It refines Voting at each index of the log.
//
// An election concerns every index, and so does one ack. So this package judges a whole run at
// once, and has Voting and Consensus in a form that takes a range of indexes in one step.
// Sections (§) are those of Ongaro and Ousterhout, "In Search of an Understandable Consensus
// Algorithm (Extended Version)", 2014.
package raft

import (
	"cmp"
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// The actions.
const (
	campaignAction = "Campaign"
	voteAction     = "Vote"
	leadAction     = "Lead"
	changeAction   = "ChangeVoters"
	appendAction   = "Append"
	ackAction      = "Ack"
	stateAction    = "state"
	// A decide is a stutter below consensus.
	decideAction = "decide"
)

// step is an event, or one that an event implies.
type step struct {
	action string
	event  *protocol.Event
	node   vocab.Acceptor
	term   uint64
	// leader is the one that leads, changes its voters, appends, or is acked. A decide has one if it is
	// of all that leader's entries up to index. An ack has none if its term has none.
	leader *leader
	// index is how far an ack or a decide reaches.
	index uint64
	// claim is a campaign's, and voters are those that a ChangeVoters brings.
	claim  claim
	voters voters
}

func (c *step) candidate() vocab.Acceptor {
	if c.action == voteAction {
		return c.event.Node(otherField)
	}
	return c.node
}

// isOwnAck reports whether a leader acks its own log.
func (c *step) isOwnAck() bool { return c.leader != nil && c.leader.node == c.node }

type (
	action   = refine.Action[*state, *step]
	guard    = refine.Guard[*state, *step]
	hardCase = refine.Case[*state, *step]
)

var actions = []action{
	{Name: campaignAction, Guards: []guard{termKept, oneVotePerTerm, oneCampaign, logKnown, logKept}},
	{Name: voteAction, Guards: []guard{termKept, oneVotePerTerm, voteRequested, upToDate}},
	{Name: leadAction, Guards: []guard{quorumVoted, oneLeader, leaderComplete, votersCurrent}, Cases: []hardCase{{Name: "carried-entries", Is: carriesEntries}}},
	{Name: changeAction, Guards: []guard{quorumsOverlap, changeAfterCommit}, Cases: []hardCase{{Name: "voters-changed", Is: func(*state, *step) bool { return true }}}},
	{Name: appendAction, Guards: []guard{logMatches}},
	{Name: ackAction, Guards: []guard{termKept, entriesSent}, Cases: []hardCase{{Name: "overwritten-tail", Is: overwritesTail}}},
	{Name: stateAction, Guards: []guard{termKept, voteKept, logKept}, Cases: []hardCase{{Name: "restart", Is: isRestart}}},
}

func spec(s *state) refine.Spec[*state, *step] {
	return refine.Spec[*state, *step]{
		Name: "raft", Holds: "every step kept to the protocol", Harm: "a step that the protocol does not allow", Waives: true,
		Init: func() *state { return s }, Action: (*state).action, Actions: actions,
		Trusts: (*state).trusts, Apply: (*state).apply, View: (*state).view,
	}
}

func (s *state) action(c *step) string {
	var isStutter bool
	switch c.action {
	case campaignAction:
		isStutter = slices.ContainsFunc(s.term(c.term).candidate(c.node).claims, func(old claim) bool { return old.last == c.claim.last })
	case voteAction:
		isStutter = s.term(c.term).candidate(c.candidate()).votes.Has(c.node)
	case ackAction:
		isStutter = c.index == 0 || c.leader != nil && c.index <= c.leader.acked.At(c.node).index
	case decideAction:
		isStutter = true
	}
	if isStutter {
		return refine.Stutter
	}
	return c.action
}

func (s *state) apply(c *step) {
	if s.config.MidRun {
		s.see(c)
	}
	switch c.action {
	case campaignAction:
		candidate := s.putTerm(c.term).putCandidate(c.node)
		if candidate.claims = append(candidate.claims, c.claim); !s.parallelWrites {
			s.vote(c)
		}
	case voteAction:
		s.vote(c)
	case leadAction:
		s.lead(c)
	case changeAction:
		l := c.leader
		l.changes, l.chosenAtChange, l.changedAt = l.changes+1, l.chosen, c.event.ID
		s.setVoters(l, c.voters, c)
		s.choose(l)
	case appendAction:
		s.append(c)
	case ackAction:
		s.ack(c)
	}
}

func (s *state) raiseTerm(c *step) {
	if s.highestTerm = max(s.highestTerm, c.term); c.node == vocab.Nobody {
		return
	}
	if n := s.putNode(c.node); n.term < c.term {
		n.term, n.termAt = c.term, c.event.ID
	}
}

func (s *state) vote(c *step) {
	t := s.putTerm(c.term)
	if candidate := t.putCandidate(c.candidate()); !candidate.votes.Has(c.node) {
		candidate.votes, t.votes = candidate.votes.With(c.node), append(t.votes, vote{c.node, candidate.node, c.event.ID})
	}
	s.raiseTerm(c)
}

func (s *state) lead(c *step) {
	l, t := c.leader, s.putTerm(c.term)
	s.raiseTerm(c)
	s.cutOwed(l)
	l.number, l.highestTerm, l.ledAt = len(s.leaders), l.term, c.event.ID
	if l.number > 0 {
		l.highestTerm = max(l.term, s.leaders[l.number-1].highestTerm)
	}
	s.leaders, t.leaders = append(s.leaders, l), append(t.leaders, l)
	s.setVoters(l, l.voters, c)
}

func (s *state) setVoters(l *leader, v voters, c *step) {
	if !s.acceptors.isGiven() {
		s.acceptors = v
	}
	if l.voters, s.latestVoters = v, v; !v.equal(s.acceptors) {
		s.votersChangedAt = cmp.Or(s.votersChangedAt, c.event.ID)
	}
}

// end returns the index of an append's last entry.
func end(e *protocol.Event) uint64 { return e.Numbers[indexField] + e.Numbers[entriesField] }

func (s *state) append(c *step) {
	l, e := c.leader, c.event
	if l.end == l.chosen {
		l.waitsSince = e.ID
	}
	if end(e) > l.end {
		l.end, l.grewAt = end(e), e.ID
	}
	previous := e.Numbers[indexField]
	if e.Has(indexTermField) && e.Numbers[indexTermField] == l.term {
		l.made(previous)
	}
	for i, entry := range e.Entries {
		index := previous + uint64(i) + 1
		if entry.HasRound && entry.Round == l.term {
			l.made(index)
		}
		if entry.Val != "" {
			l.prefix(index).maker.values.note(index, entry.Val)
		}
	}
}

func (s *state) ack(c *step) {
	l := c.leader
	if s.raiseTerm(c); l == nil {
		return
	}
	if c.index > l.end && (c.isOwnAck() || s.mayHaveHad(l, c.index)) {
		l.end, l.grewAt = c.index, c.event.ID
	}
	index, acked := min(c.index, l.end), l.acked.Put(c.node, l.voters.current)
	if index <= acked.index {
		return
	}
	*acked = ack{index, c.event.ID}
	n := s.putNode(c.node)
	if now := l.prefix(index); n.held.maker == nil || agreed(n.held, now) < index {
		n.held = now
	}
	if s.owe(n, l, index); index > l.chosen {
		before := l.chosen
		if s.choose(l); l.chosen > before {
			l.waitsSince = c.event.ID
		}
	}
}

// carriesEntries reports whether a new leader's base goes beyond all that is chosen.
func carriesEntries(s *state, c *step) bool {
	chosen := s.initial.end
	if l := s.highestChosenBelow(c.term); l != nil {
		chosen = l.chosen
	}
	return !c.leader.hasUnknownBase() && c.leader.base.length > chosen
}

// overwritesTail reports whether an ack shows that its node has dropped entries that it had acked.
func overwritesTail(s *state, c *step) bool {
	held := s.node(c.node).held
	return c.leader != nil && held.maker != nil && agreed(held, c.leader.prefix(c.index)) < min(held.length, c.index)
}

func isRestart(s *state, c *step) bool {
	return s.node(c.node).term > 0 && c.event.Numbers[runningField] == 0
}
