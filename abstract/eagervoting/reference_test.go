package eagervoting_test

import (
	"testing"

	voting "github.com/paxtrace/paxtrace/abstract/voting/testdata/literal"
	"github.com/paxtrace/paxtrace/concrete/testdata/suite"
	. "github.com/paxtrace/paxtrace/testdata/reference" //nolint:revive,staticcheck // so that formulas read as in TLA+
)

func TestScenarios(t *testing.T) { suite.Scenarios(t, reference, "eager-voting") }

func TestAgainstReference(t *testing.T) {
	suite.Run(t, suite.Spec{
		Reference: reference, Simulator: suite.OnlyVotes("eager-voting", true), LeastHints: 5,
		Opening: suite.Event{Type: "1b", Bal: new(1)},
		Reaches: []string{`fromSlot>0`, `type=="state"`, `type=="2b")#|#(maxBal>0`},
	})
}

var reference = &Spec{
	Name: "eager-voting", Types: []string{"1b", "2b", "state"}, Inferences: []Inference{Infer2a}, HasSelf: true, LendsProposals: true,
	MaxBal: func(s State, a string) Ballot { return s.(literal).MaxBal[a] },
	Init:   func(c Constants) Machine { return literal{voting.Reference.Init(c).(voting.Voting)} },
}

// literal is a state of EagerVoting, which has the variables and the invariants of VoteProof.
type literal struct{ voting.Voting }

func (literal) Level() string { return "eager-voting" }

func (s literal) After(e Event) Machine {
	s.Voting = s.Voting.After(e).(voting.Voting)
	if e.Kind == "2b" && e.MaxBal != nil {
		s.MaxBal = Except(s.MaxBal, e.Acc, *e.MaxBal)
	}
	return s
}

func (s literal) Guards(next State, e Event) []Guard {
	return s.GuardsWith(s.showsSafeAt, next.(literal).Voting, e)
}

// showsSafeAt is \E Q \in Quorum : ShowsSafeAt(Q, b, v).
func (s literal) showsSafeAt(b Ballot, v Value) bool {
	return Exists(s.Phase1, func(q []string) bool {
		return s.Promised(q, b) && Exists(Span(-1, b-1), func(c Ballot) bool {
			return Implies(c != -1, Exists(q, func(a string) bool { return s.VotedFor(a, c, v) })) &&
				s.DidNotVoteIn(c+1, b-1, q...)
		})
	})
}
