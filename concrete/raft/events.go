package raft

import (
	"cmp"
	"errors"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// This file turns each event into steps: its own, and those that it implies.

// run implements protocol.Run.
type run struct {
	*state
	monitor   *refine.Monitor
	chain     refine.Run[*state, *step]
	consensus *consensus
	// current is the step under way. It is here to spare allocating it.
	current             step
	hasSent, startsLate bool
}

// isDry reports whether the event is only tried. Each of its steps then finds the state as it was before the event.
func (r *run) isDry() bool { return r.monitor.Mode == refine.Dry }

func (r *run) step(c step) {
	r.current = c
	r.chain.Step(&r.current)
	// The levels above stop at single indexes, and keep track of those themselves.
	r.chain.Stopped &= 1
}

// Take implements protocol.Run.
func (r *run) Take(e *protocol.Event) error {
	c := step{event: e, node: e.Sender, term: e.Numbers[termField]}
	if !r.hasSent && !r.isDry() && e.Kind != vocab.State && e.Kind != vocab.Decide {
		r.hasSent, r.startsLate = true, e.Kind != campaignKind || e.Numbers[indexTermField] > 1
	}
	switch e.Kind {
	case campaignKind:
		return r.campaign(c)
	case leadKind:
		_, err := r.leadWithVoters(c)
		return err
	case appendKind:
		return r.append(c)
	case ackKind:
		return r.ack(c)
	case vocab.Decide:
		r.commit(c)
		return nil
	case voteKind:
		c.action = voteAction
	default:
		c.action = stateAction
	}
	r.step(c)
	return nil
}

// startWith settles the initial log, unless that has been done.
func (r *run) startWith(last position) {
	if !r.hasInitial && !r.isDry() {
		r.setInitial(last)
	}
}

func (r *run) setInitial(last position) {
	r.hasInitial, r.initial.end, r.initial.term = true, last.index, last.term
	r.consensus.start(r.initial)
}

// guess tells a merge that another log may have an event that has to come first.
func (r *run) guess() {
	if r.isDry() && r.monitor.Trusted != nil {
		r.monitor.Trusted()
	}
}

func (r *run) campaign(c step) (err error) {
	last := position{c.event.Numbers[indexField], c.event.Numbers[indexTermField]}
	if !r.hasInitial && r.isDry() && last != (position{}) {
		r.guess()
		return nil
	}
	r.startWith(last)
	c.action, c.claim = campaignAction, claim{last, r.find(c.node, last), c.event.ID}
	if c.claim.log.maker == nil && last.term < c.term && r.action(&c) != refine.Stutter {
		c.claim.log, err = r.implyEntry(c, last)
	}
	if err == nil {
		r.step(c)
	}
	return err
}

// implyEntry looks for a leader that can have made an entry which nobody knows of, and
// returns the log that ends with it. A leader may be cut off before it sends anything.
func (r *run) implyEntry(c step, last position) (_ log, err error) {
	c.term = last.term
	l := r.earlierMaker(last)
	switch earlier := r.term(last.term).candidate(c.node).latest(); {
	case l != nil:
	case earlier != nil && earlier.last.index < last.index && !r.mayHaveLed(last.term):
		l, err = r.lead(c, voters{})
	case r.mayHaveLed(last.term) && last.index > 0 && len(r.term(last.term).leaders) == 0:
		c.node = vocab.Nobody
		l, err = r.lead(c, voters{})
	case r.config.MidRun:
		if l = r.term(last.term).ledBy(c.node); l != nil && last.index <= l.base.length {
			l = nil
		}
	}
	if l == nil {
		return log{}, err
	}
	if !r.isDry() {
		l.made(last.index)
	}
	return log{l, last.index}, nil
}

var errNoVoters = errors.New("this node leads, but the voters are not given. They are never guessed, since a silent one would shrink the quorum: " +
	`add --acceptors A,B,C, with all of their names, or give the first leader's "voters"`)

// lead returns the step's node as a leader of its term. If it is none yet, it takes the step Lead, with any voters that are given.
func (r *run) lead(c step, given voters) (*leader, error) {
	t := r.term(c.term)
	if l := t.ledBy(c.node); l != nil {
		return l, nil
	}
	if l := t.ledBy(vocab.Nobody); l != nil {
		if !r.isDry() {
			r.identify(l, &c, given)
		}
		return l, nil
	}
	if !given.isGiven() {
		given = r.latestVoters
	}
	if !given.isGiven() && !r.config.MidRun {
		return nil, errNoVoters
	}
	r.startWith(position{})
	c.action, c.leader = leadAction, newLeader(c.node, c.term, log{length: unbounded})
	if campaign := t.candidate(c.node).latest(); campaign != nil {
		base := campaign.log
		if base.maker == nil || campaign.last.term >= c.term {
			base = unknownLog(campaign.last)
		}
		c.leader = newLeader(c.node, c.term, base)
		c.leader.campaignedAt = campaign.at
	}
	c.leader.voters = given
	r.step(c)
	return c.leader, nil
}

func votersOf(e *protocol.Event) voters { return voters{e.Nodes(votersField), e.Nodes(oldVotersField)} }

// leadWithVoters is lead for an event that may give voters. If the leader has others, that is ChangeVoters.
func (r *run) leadWithVoters(c step) (*leader, error) {
	given := votersOf(c.event)
	if !given.isGiven() && (given.isJoint() || c.event.Has(votersField)) {
		return nil, errors.New(`"voters" is empty or missing: list the leader's voters, or leave out both "voters" and "oldVoters"`)
	}
	l, err := r.lead(c, given)
	switch {
	case err != nil || !given.isGiven() || given.equal(l.voters):
	case r.mayHaveChangedVoters(l):
		if !r.isDry() {
			r.identify(l, &c, given)
		}
	default:
		c.action, c.leader, c.voters = changeAction, l, given
		r.step(c)
	}
	if err == nil && given.isGiven() && !r.isDry() {
		l.hasShownVoters = true
	}
	return l, err
}

func (r *run) append(c step) (err error) {
	e, ownTerm := c.event, r.node(c.node).term
	// A deposed leader can send its newest snapshot under its old term.
	if previous := e.Numbers[indexTermField]; previous > c.term && (previous <= ownTerm || r.mayHaveReached(c.node, previous) && !r.node(c.node).isSeen) {
		r.step(c)
		return nil
	}
	if c.leader, err = r.leadWithVoters(c); err != nil {
		return err
	}
	c.action = appendAction
	if r.step(c); ownTerm > c.term { // it is deposed, and this was still in a queue
		return nil
	}
	var own uint64
	if !r.parallelWrites {
		own = end(e)
	}
	if c.action, c.index = ackAction, own; own > c.leader.acked.At(c.node).index && !r.isDry() {
		r.step(c)
	}
	c.action, c.index = decideAction, e.Numbers[boundField]
	if c.index > c.leader.committed && (!r.isDry() || c.index > chosenAfter(&c, own)) {
		r.commitUpTo(c)
	}
	return nil
}

// chosenAfter returns what an append's leader would have chosen, given the append's voters and its own ack.
func chosenAfter(c *step, own uint64) uint64 {
	l, v := c.leader, votersOf(c.event)
	if !v.isGiven() {
		v = l.voters
	}
	if acked := l.ackedByQuorum(v, own); acked > l.base.length {
		return acked
	}
	return 0
}

func (r *run) commitUpTo(c step) {
	l := c.leader
	if c.index > l.end && !r.isDry() && (r.mayHaveHad(l, c.index) || l.hasUnknownBase() && c.index <= l.base.length) {
		l.end = c.index
	}
	if r.step(c); !r.isDry() {
		l.committed = c.index
	}
}

func (r *run) ack(c step) (err error) {
	t, to := r.term(c.term), c.event.Node(otherField)
	c.action, c.index = ackAction, c.event.Numbers[indexField]
	if to != vocab.Nobody {
		c.leader = t.ledBy(to)
	} else if len(t.leaders) > 0 {
		c.leader = cmp.Or(t.ledBy(c.node), t.leaders[len(t.leaders)-1])
	}
	switch {
	case c.leader != nil || c.index == 0:
	case r.mayHaveLed(c.term) && (len(t.leaders) == 0 || t.ledBy(vocab.Nobody) != nil), r.config.MidRun && to == c.node:
		c.leader, err = r.lead(step{event: c.event, node: to, term: c.term}, voters{})
	case (to == vocab.Nobody || to == c.node) && t.candidate(c.node).latest() != nil:
		c.leader, err = r.lead(c, voters{})
	}
	if err == nil {
		r.step(c)
	}
	return err
}

func (r *run) commit(c step) {
	// Until the initial log is known, so is nothing that is chosen.
	if c.index = c.event.Numbers[indexField]; r.hasInitial && c.index > 0 {
		c.action = decideAction
	} else if c.index > 0 {
		r.guess()
	}
	if r.step(c); !r.isDry() && c.index > r.node(c.node).committed {
		n := r.putNode(c.node)
		n.committed, n.committedAt = c.index, c.event.ID
	}
}

// Summary implements protocol.Run.
func (r *run) Summary() protocol.Summary {
	summary := protocol.Summary{
		Slots: r.initial.end, Chosen: r.consensus.length(), StartsLate: r.startsLate,
		Stalled: r.stalled(), Deciders: r.deciders(),
		Disagreement: r.consensus.disagreement, DisagreementAt: r.consensus.disagreementAt,
	}
	for _, l := range r.leaders {
		if summary.Slots = max(summary.Slots, l.end); len(l.acked) > 0 {
			summary.Ballots++
		}
	}
	if r.votersChangedAt != 0 {
		summary.Unjudged, summary.UnjudgedFrom, summary.Reason = 1<<votingLevel, r.votersChangedAt, "the voters change"
	}
	return summary
}
