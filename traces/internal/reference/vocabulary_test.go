package reference

import (
	"maps"
	"slices"
)

// ballot is a ballot or round, renumbered to be small: see rankBallots.
type ballot int

// value is a JSON value in one spelling.
type value string

const (
	noBallot ballot = -1
	none     value  = ""
)

type vote struct {
	bal ballot
	val value
}

var noVote = vote{noBallot, none}

// highest is the vote with the highest ballot, and of several, the last.
func highest(votes []vote) vote {
	top := noVote
	for _, v := range votes {
		if v.bal >= top.bal {
			top = v
		}
	}
	return top
}

// message is a record of any type. The fields that its type lacks are zero.
type message struct {
	kind, acc string
	// vote is bal and val. Spire's round is bal.
	vote
	// last is a 1b's mbal and mval.
	last   vote
	m2av   []vote
	primed bool
}

func (m message) equal(n message) bool {
	return m.kind == n.kind && m.acc == n.acc && m.vote == n.vote && m.last == n.last &&
		m.primed == n.primed && sameSet(m.m2av, n.m2av)
}

type messages []message

func (ms messages) has(m message) bool { return exists(ms, m.equal) }

func (ms messages) with(more ...message) messages {
	for _, m := range more {
		if !ms.has(m) {
			ms = append(slices.Clip(ms), m)
		}
	}
	return ms
}

func (ms messages) minus(other messages) messages {
	return where(ms, func(m message) bool { return !other.has(m) })
}

func (ms messages) ofKind(kinds ...string) messages {
	return where(ms, func(m message) bool { return slices.Contains(kinds, m.kind) })
}

// sent is sentMsgs(kind, b).
func (ms messages) sent(kind string, b ballot) messages {
	return where(ms, func(m message) bool { return m.kind == kind && m.bal == b })
}

func (ms messages) from(acceptors ...string) messages {
	return where(ms, func(m message) bool { return slices.Contains(acceptors, m.acc) })
}

func (ms messages) votes() []vote { return image(ms, func(m message) vote { return m.vote }) }

// sentByAll reports whether every member of some quorum sent this kind of message for v.
func (ms messages) sentByAll(quorums [][]string, kind string, v vote) bool {
	return someQuorum(quorums, func(a string) bool { return ms.has(message{kind: kind, acc: a, vote: v}) })
}

// someQuorum is \E Q \in quorums : \A a \in Q : holds(a).
func someQuorum(quorums [][]string, holds func(a string) bool) bool {
	return exists(quorums, func(q []string) bool { return forAll(q, holds) })
}

// constants are a slot's CONSTANTS. Each kind of quorum is listed in full, supersets too.
type constants struct {
	// everyone is the domain of the variables: each acceptor of the trace, member here or not.
	everyone []string
	// faulty is the same in every slot: an acceptor is good or faulty for the whole run.
	faulty  []string
	members []string
	// phase1 and phase2 differ only under Flexible Paxos.
	phase1, phase2, weak [][]string
}

func (c constants) configuration() constants { return c }

func (c constants) good() []string { return minus(c.everyone, c.faulty) }

func (c constants) faultyMembers() []string { return minus(c.members, c.good()) }

func (c constants) same(d constants) bool {
	within := func(a, b [][]string) bool {
		return forAll(a, func(q []string) bool { return exists(b, func(r []string) bool { return sameSet(q, r) }) })
	}
	same := func(a, b [][]string) bool { return within(a, b) && within(b, a) }
	return sameSet(c.members, d.members) && same(c.phase1, d.phase1) && same(c.phase2, d.phase2) && same(c.weak, d.weak)
}

// event is one step in one slot: a message, or a knows, state, decide or reconfigure.
type event struct {
	message
	from []string
	// The variables that the event sets. A decide's node is acc.
	maxBal, maxVBal *ballot
	maxVVal         *value
	constants       constants
}

// variables are the acceptor variables that pcon and bpcon share.
type variables struct {
	maxBal map[string]ballot
	// maxVote is maxVBal and maxVVal.
	maxVote map[string]vote
}

func initVariables(c constants) variables {
	return variables{constant(c.everyone, noBallot), constant(c.everyone, noVote)}
}

func (s variables) equal(t variables) bool {
	return maps.Equal(s.maxBal, t.maxBal) && maps.Equal(s.maxVote, t.maxVote)
}

// after is the effect of a good acceptor's event.
func (s variables) after(e event) variables {
	a := e.acc
	switch e.kind {
	case "1b", "2av", "2b":
		s.maxBal = except(s.maxBal, a, max(s.maxBal[a], e.bal))
		if e.kind == "2b" && e.bal >= s.maxVote[a].bal {
			s.maxVote = except(s.maxVote, a, e.vote)
		}
	case "state":
		s.maxBal = except(s.maxBal, a, or(e.maxBal, s.maxBal[a]))
		s.maxVote = except(s.maxVote, a, vote{or(e.maxVBal, s.maxVote[a].bal), or(e.maxVVal, s.maxVote[a].val)})
	}
	return s
}

func or[T any](given *T, otherwise T) T {
	if given != nil {
		return *given
	}
	return otherwise
}

// guard is one conjunct of an action, under the name of its rule.
type guard struct {
	rule  string
	holds bool
}

// state is a whole state of one specification.
type state interface {
	level() string
	configuration() constants
	// guards are those of the action that leads to next, in the order of the rules. A stutter has none.
	guards(next state, e event) []guard
	// mapped is the next level's state under the refinement mapping, or nil.
	mapped() state
	// proposed reports whether it is too late to reconfigure.
	proposed() bool
	// invariants are the source's, which hold in every state of a legal run.
	invariants() []guard
}

// machine is a state that events act on.
type machine interface {
	state
	// after is the effect of an event, legal or not.
	after(e event) machine
}
