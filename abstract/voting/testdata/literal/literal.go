// Package literal is VoteProof, written to be read beside its TLA+. Only tests use it.
package literal

import (
	"maps"

	consensus "github.com/paxtrace/paxtrace/abstract/consensus/testdata/literal"
	. "github.com/paxtrace/paxtrace/testdata/reference" //nolint:revive,staticcheck // so that formulas read as in TLA+
)

// Reference reads traces of voting.
var Reference = &Spec{
	Name: "voting", Types: []string{"1b", "2b", "state"}, Inferences: []Inference{Infer2a}, HasSelf: true, LendsProposals: true,
	MaxBal: func(s State, a string) Ballot { return s.(Voting).MaxBal[a] },
	Init:   func(c Constants) Machine { return Voting{Constants: c, MaxBal: Constant(c.Everyone, NoBallot)} },
}

// Voting is a state of VoteProof.
type Voting struct {
	Constants
	// Votes has a 2b for each element of each votes[a].
	Votes  Messages
	MaxBal map[string]Ballot
}

// Level implements State.
func (Voting) Level() string { return "voting" }

// Mapped implements State.
func (s Voting) Mapped() State { return consensus.ChosenBy(s.Phase2, s.Votes) }

// After implements Machine.
func (s Voting) After(e Event) Machine {
	raised := max(s.MaxBal[e.Acc], e.Bal)
	switch e.Kind {
	case "1b":
		s.MaxBal = Except(s.MaxBal, e.Acc, raised)
	case "2b":
		s.Votes = s.Votes.With(e.Message)
		s.MaxBal = Except(s.MaxBal, e.Acc, raised)
	case "state":
		s.MaxBal = Except(s.MaxBal, e.Acc, Or(e.MaxBal, s.MaxBal[e.Acc]))
	case "reconfigure":
		s.Constants = e.Constants
	}
	return s
}

// Guards implements State.
func (s Voting) Guards(next State, e Event) []Guard { return s.GuardsWith(s.SafeAt, next.(Voting), e) }

// GuardsWith is Guards, given what it takes for a value to be safe at a ballot.
func (s Voting) GuardsWith(safe func(Ballot, Value) bool, next Voting, e Event) []Guard {
	if e.Kind == "reconfigure" {
		return Reconfigure(s.Same(next.Constants), len(s.Votes) > 0)
	}
	if cast := next.Votes.Minus(s.Votes); len(cast) > 0 { // VoteFor
		a, b, v := cast[0].Acc, cast[0].Bal, cast[0].Val
		return []Guard{
			{"keeps-promise", s.MaxBal[a] <= b && next.MaxBal[a] >= b},
			{"one-value-per-ballot", ForAll(s.Votes.Sent("2b", b), func(m Message) bool { return m.Val == v })},
			{"safe-at", safe(b, v)},
		}
	}
	if !maps.Equal(s.MaxBal, next.MaxBal) {
		return []Guard{{"promise-kept", ForAll(s.Everyone, func(a string) bool { return next.MaxBal[a] >= s.MaxBal[a] })}}
	}
	return nil
}

// VotedFor is <<b, v>> \in votes[a].
func (s Voting) VotedFor(a string, b Ballot, v Value) bool {
	return s.Votes.Has(Message{Kind: "2b", Acc: a, Vote: Vote{b, v}})
}

// DidNotVoteIn is \A a \in q, d \in from..to : DidNotVoteIn(a, d).
func (s Voting) DidNotVoteIn(from, to Ballot, q ...string) bool {
	return ForAll(s.Votes.From(q...), func(m Message) bool { return m.Bal < from || to < m.Bal })
}

// Promised is \A a \in q : maxBal[a] >= b.
func (s Voting) Promised(q []string, b Ballot) bool {
	return ForAll(q, func(a string) bool { return s.MaxBal[a] >= b })
}

// SafeAt is VoteProof's SafeAt, whose recursive function SA is filled in from 0 up.
func (s Voting) SafeAt(b Ballot, v Value) bool {
	sa := map[Ballot]bool{}
	for _, bb := range Span(0, b) {
		sa[bb] = bb == 0 || Exists(s.Phase1, func(q []string) bool {
			return s.Promised(q, bb) && Exists(Span(-1, bb-1), func(c Ballot) bool {
				onlyV := ForAll(s.Votes.Sent("2b", c).From(q...), func(m Message) bool { return m.Val == v })
				return Implies(c != -1, sa[c] && onlyV) && s.DidNotVoteIn(c+1, bb-1, q...)
			})
		})
	}
	return sa[b]
}

// noneOtherChoosableBelow is EagerVoting's SafeAt: \A c \in 0..(b-1) : NoneOtherChoosableAt(c, v).
func (s Voting) noneOtherChoosableBelow(v Vote) bool {
	return ForAll(Span(0, v.Bal-1), func(c Ballot) bool {
		return SomeQuorum(s.Phase1, func(a string) bool {
			cannotVote := s.MaxBal[a] > c && s.DidNotVoteIn(c, c, a)
			return s.VotedFor(a, c, v.Val) || cannotVote
		})
	})
}

// Invariants implements State.
func (s Voting) Invariants() []Guard {
	cast := s.Votes.Votes()
	return []Guard{
		{"VotesSafe", ForAll(cast, s.noneOtherChoosableBelow)},
		{"OneValuePerBallot", len(cast) == len(Image(cast, func(v Vote) Ballot { return v.Bal }))},
	}
}
