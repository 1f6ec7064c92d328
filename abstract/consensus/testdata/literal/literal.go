// Package literal is Consensus, written to be read beside its TLA+. Only tests use it.
package literal

import (
	"slices"

	. "github.com/paxtrace/paxtrace/testdata/reference" //nolint:revive,staticcheck // so that formulas read as in TLA+
)

// Consensus is a state of Consensus.
type Consensus struct{ Chosen []Value }

// Level implements State.
func (Consensus) Level() string { return "consensus" }

// HasChosen is chosen # {}.
func (s Consensus) HasChosen() bool { return len(s.Chosen) > 0 }

// Mapped implements State.
func (Consensus) Mapped() State { return nil }

// Guards implements State.
func (s Consensus) Guards(next State, e Event) []Guard {
	chosen := next.(Consensus).Chosen
	switch {
	case !SameSet(chosen, s.Chosen):
		return []Guard{{"one-value-chosen", len(s.Chosen) == 0 && len(chosen) == 1}}
	case e.Kind == "decide":
		return []Guard{
			{"decided-is-chosen", slices.Contains(s.Chosen, e.Val) || e.Val == None && len(s.Chosen) > 0},
			{"applied-in-order", !e.OutOfOrder},
		}
	}
	return nil
}

// Invariants implements State.
func (s Consensus) Invariants() []Guard {
	return []Guard{{"Consistency", len(s.Chosen) <= 1}}
}

// ChosenBy is {v \in Value : \E b \in Ballot, Q \in Quorum : \A a \in Q : VotedFor(a, b, v)}.
func ChosenBy(quorums [][]string, votes Messages) Consensus {
	chosen := Where(votes.Votes(), func(v Vote) bool { return votes.SentByAll(quorums, "2b", v) })
	return Consensus{Image(chosen, func(v Vote) Value { return v.Val })}
}
