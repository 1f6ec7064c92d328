package tally

import (
	"fmt"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// Spec returns a specification with all but its name, Init, Apply and Fork. An
// eager vote may leave maxBal above its ballot.
func Spec[M any](of func(M) *Tally, eager bool, safeAt refine.Guard[M, *vocab.Step]) refine.Spec[M, *vocab.Step] {
	type guard = refine.Guard[M, *vocab.Step]

	promiseKept := guard{
		Rule:    "promise-kept",
		Holds:   func(m M, s *vocab.Step) bool { return of(m).MaxBal(s.Acc).Less(of(m).maxBalAfter(s)) },
		Explain: func(m M, s *vocab.Step) refine.Why { return of(m).explainForgotten(s) },
	}
	keepsPromise := guard{
		Rule: "keeps-promise",
		Holds: func(m M, s *vocab.Step) bool {
			t := of(m)
			return !s.Bal.Less(t.MaxBal(s.Acc)) && (!eager || !t.maxBalAfter(s).Less(s.Bal))
		},
		Explain: func(m M, s *vocab.Step) refine.Why {
			if t := of(m); s.Bal.Less(t.MaxBal(s.Acc)) {
				return t.config.Overtaken(s, t.MaxBal(s.Acc))
			}
			return of(m).explainMaxBal(s)
		},
	}
	oneValuePerBallot := guard{
		Rule:    "one-value-per-ballot",
		Holds:   func(m M, s *vocab.Step) bool { return of(m).rival(s).None() },
		Explain: func(m M, s *vocab.Step) refine.Why { return of(m).explainRival(s) },
	}
	setsMaxBal := guard{
		Rule:    refine.OneAction,
		Holds:   func(_ M, s *vocab.Step) bool { return eager || s.After() == nil || s.After().MaxBal == s.Bal },
		Explain: func(m M, s *vocab.Step) refine.Why { return of(m).explainMaxBal(s) },
	}

	return refine.Spec[M, *vocab.Step]{
		Holds: "every vote was safe", Harm: "a vote that could lose agreement",
		Action: func(m M, s *vocab.Step) string { return of(m).action(s) },
		Actions: []refine.Action[M, *vocab.Step]{
			{Name: "VoteFor", Guards: []guard{keepsPromise, oneValuePerBallot, safeAt, setsMaxBal}, Cases: []refine.Case[M, *vocab.Step]{
				{Name: "ballots", Is: func(m M, s *vocab.Step) bool { return !Used(of(m), s.Bal) }},
				{Name: "carried-value", Is: func(m M, s *vocab.Step) bool {
					return of(m).highest.Val == s.Val && of(m).highest.Bal.Less(s.Bal)
				}},
			}},
			{Name: "IncreaseMaxBal", Guards: []guard{promiseKept}},
			vocab.Reconfiguration(func(m M) bool { return !of(m).highest.Bal.None() }),
		},
		State: func(m M) report.State { return of(m).print() },
		View:  func(m M, s *vocab.Step) report.State { return of(m).view(s) },
	}
}

// rival returns another value that has a vote in the step's ballot, or none.
func (t *Tally) rival(s *vocab.Step) vocab.Value {
	if b := t.votes.Get(s.Bal); b != nil {
		for v := range b.voters.All() {
			if v != s.Val {
				return v
			}
		}
	}
	return vocab.Value{}
}

func (t *Tally) explainRival(s *vocab.Step) refine.Why {
	rival := vocab.Vote{Bal: s.Bal, Val: t.rival(s)}
	return Instead(t, s, rival.Val, t.config.Because(s,
		fmt.Sprintf("%s already voted for %v in that ballot", t.config.Names(t.Voters(rival)), rival.Val),
		vocab.Cite(vocab.Msg2b, vocab.Nobody, s.Bal, rival.Val, "another value")))
}

func (t *Tally) explainForgotten(s *vocab.Step) refine.Why {
	reached := t.MaxBal(s.Acc)
	return refine.Why{
		Message: fmt.Sprintf("%s had promised ballot %v, and has fallen back to %v.", t.config.Who(s.Acc), reached, t.maxBalAfter(s)),
		Harm:    "a forgotten promise, which could lose agreement",
		Clues:   []refine.Clue{vocab.CiteMaxBal(s.Acc, reached)},
	}
}

func (t *Tally) explainMaxBal(s *vocab.Step) refine.Why {
	why := t.config.Because(s, fmt.Sprintf("that leaves its maxBal at %v", t.maxBalAfter(s)))
	why.Instead = report.State{"maxBal": {t.config.Fact(s.Acc, s.Bal)}}
	why.Claims = report.State{"maxBal": {t.config.Fact(s.Acc, t.maxBalAfter(s))}}
	return why
}

// Instead adds to an explanation the value that the step could have voted for.
func Instead(t *Tally, s *vocab.Step, v vocab.Value, why refine.Why) refine.Why {
	why.Instead = report.State{"votes": {t.config.VoteFact(s.Acc, vocab.Vote{Bal: s.Bal, Val: v})}}
	return why
}

// Unprepared explains a vote in a ballot that no quorum has reached.
func Unprepared(t *Tally, s *vocab.Step) refine.Why {
	return t.config.Because(s, t.config.Short(Reached(t, s.Bal), "promised that ballot or a later one", &t.config.Phase1),
		vocab.CiteBallot(vocab.Msg1b, s.Bal, vocab.TooFew))
}
