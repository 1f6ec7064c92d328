package reference

import "slices"

type consensus struct{ chosen []value }

func (consensus) level() string            { return "consensus" }
func (consensus) configuration() constants { return constants{} }
func (consensus) mapped() state            { return nil }
func (consensus) proposed() bool           { return false }

func (s consensus) guards(next state, e event) []guard {
	chosen := next.(consensus).chosen
	switch {
	case !sameSet(chosen, s.chosen):
		return []guard{{"one-value-chosen", len(s.chosen) == 0 && len(chosen) == 1}}
	case e.kind == "decide":
		return []guard{{"decided-is-chosen", slices.Contains(s.chosen, e.val)}}
	}
	return nil
}

func (s consensus) invariants() []guard {
	return []guard{{"Consistency", len(s.chosen) <= 1}}
}

// chosenBy is {v \in Value : \E b \in Ballot, Q \in Quorum : \A a \in Q : VotedFor(a, b, v)}.
func chosenBy(quorums [][]string, votes messages) consensus {
	chosen := where(votes.votes(), func(v vote) bool { return votes.sentByAll(quorums, "2b", v) })
	return consensus{image(chosen, func(v vote) value { return v.val })}
}
