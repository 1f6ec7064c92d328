package reference

import "maps"

// voting is a state of VoteProof or of EagerVoting.
type voting struct {
	constants
	eager bool
	// votes has a 2b for each element of each votes[a].
	votes  messages
	maxBal map[string]ballot
}

func (s voting) level() string {
	if s.eager {
		return "eager-voting"
	}
	return "voting"
}

func (s voting) mapped() state  { return chosenBy(s.phase2, s.votes) }
func (s voting) proposed() bool { return len(s.votes) > 0 }

func (s voting) after(e event) machine {
	raised := max(s.maxBal[e.acc], e.bal)
	switch e.kind {
	case "1b":
		s.maxBal = except(s.maxBal, e.acc, raised)
	case "2b":
		s.votes = s.votes.with(e.message)
		if s.eager {
			raised = or(e.maxBal, raised)
		}
		s.maxBal = except(s.maxBal, e.acc, raised)
	case "state":
		s.maxBal = except(s.maxBal, e.acc, or(e.maxBal, s.maxBal[e.acc]))
	case "reconfigure":
		s.constants = e.constants
	}
	return s
}

func (s voting) guards(next state, _ event) []guard {
	t := next.(voting)
	if cast := t.votes.minus(s.votes); len(cast) > 0 {
		return s.voteFor(cast[0].acc, cast[0].bal, cast[0].val, t)
	}
	if !maps.Equal(s.maxBal, t.maxBal) {
		return []guard{{"promise-kept", forAll(s.everyone, func(a string) bool { return t.maxBal[a] >= s.maxBal[a] })}}
	}
	return nil
}

func (s voting) voteFor(a string, b ballot, v value, next voting) []guard {
	safe := s.safeAt
	if s.eager {
		safe = s.showsSafeAt
	}
	return []guard{
		{"keeps-promise", s.maxBal[a] <= b && next.maxBal[a] >= b},
		{"one-value-per-ballot", forAll(s.votes.sent("2b", b), func(m message) bool { return m.val == v })},
		{"safe-at", safe(b, v)},
	}
}

func (s voting) votedFor(a string, b ballot, v value) bool {
	return s.votes.has(message{kind: "2b", acc: a, vote: vote{b, v}})
}

// didNotVoteIn is \A a \in q, d \in from..to : DidNotVoteIn(a, d).
func (s voting) didNotVoteIn(from, to ballot, q ...string) bool {
	return forAll(s.votes.from(q...), func(m message) bool { return m.bal < from || to < m.bal })
}

func (s voting) promised(q []string, b ballot) bool {
	return forAll(q, func(a string) bool { return s.maxBal[a] >= b })
}

// safeAt is VoteProof's SafeAt, whose recursive function SA is filled in from 0 up.
func (s voting) safeAt(b ballot, v value) bool {
	sa := map[ballot]bool{}
	for _, bb := range span(0, b) {
		sa[bb] = bb == 0 || exists(s.phase1, func(q []string) bool {
			return s.promised(q, bb) && exists(span(-1, bb-1), func(c ballot) bool {
				onlyV := forAll(s.votes.sent("2b", c).from(q...), func(m message) bool { return m.val == v })
				return implies(c != -1, sa[c] && onlyV) && s.didNotVoteIn(c+1, bb-1, q...)
			})
		})
	}
	return sa[b]
}

// showsSafeAt is EagerVoting's \E Q \in Quorum : ShowsSafeAt(Q, b, v).
func (s voting) showsSafeAt(b ballot, v value) bool {
	return exists(s.phase1, func(q []string) bool {
		return s.promised(q, b) && exists(span(-1, b-1), func(c ballot) bool {
			return implies(c != -1, exists(q, func(a string) bool { return s.votedFor(a, c, v) })) &&
				s.didNotVoteIn(c+1, b-1, q...)
		})
	})
}

// noneOtherChoosableBelow is EagerVoting's SafeAt: \A c \in 0..(b-1) : NoneOtherChoosableAt(c, v).
func (s voting) noneOtherChoosableBelow(v vote) bool {
	return forAll(span(0, v.bal-1), func(c ballot) bool {
		return someQuorum(s.phase1, func(a string) bool {
			cannotVote := s.maxBal[a] > c && s.didNotVoteIn(c, c, a)
			return s.votedFor(a, c, v.val) || cannotVote
		})
	})
}

func (s voting) invariants() []guard {
	cast := s.votes.votes()
	return []guard{
		{"VotesSafe", forAll(cast, s.noneOtherChoosableBelow)},
		{"OneValuePerBallot", len(cast) == len(image(cast, func(v vote) ballot { return v.bal }))},
	}
}
