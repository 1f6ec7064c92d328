package ledger

import (
	"fmt"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// Rules makes the shared guards for a specification whose state M holds a Ledger.
type Rules[M any] struct {
	Of   func(M) *Ledger
	Msgs Variable
}

func (r Rules[M]) guard(rule string, holds func(*Ledger, *vocab.Step) bool, explain func(*Ledger, *vocab.Step) refine.Why) refine.Guard[M, *vocab.Step] {
	of := r.Of
	return refine.Guard[M, *vocab.Step]{
		Rule:    rule,
		Holds:   func(m M, s *vocab.Step) bool { return holds(of(m), s) },
		Explain: func(m M, s *vocab.Step) refine.Why { return explain(of(m), s) },
	}
}

func notOvertaken(l *Ledger, s *vocab.Step) bool { return !s.Bal.Less(l.Vars(s.Acc).MaxBal) }

func explainOvertaken(l *Ledger, s *vocab.Step) refine.Why {
	return l.config.Overtaken(s, l.Vars(s.Acc).MaxBal)
}

// KeepsPromise is maxBal[a] ≤ b.
func (r Rules[M]) KeepsPromise() refine.Guard[M, *vocab.Step] {
	return r.guard("keeps-promise", notOvertaken, explainOvertaken)
}

// Phase1b returns the four guards of a promise.
func (r Rules[M]) Phase1b() []refine.Guard[M, *vocab.Step] {
	return []refine.Guard[M, *vocab.Step]{
		r.guard("promise-not-lower", notOvertaken, explainOvertaken),
		r.guard("promise-once",
			func(l *Ledger, s *vocab.Step) bool { return s.Bal != l.Vars(s.Acc).MaxBal },
			func(l *Ledger, s *vocab.Step) refine.Why {
				earlier := vocab.CiteMaxBal(s.Acc, s.Bal)
				earlier.Why = "already in this ballot"
				return l.config.Because(s, "it had already promised that ballot or taken part in it", earlier)
			}),
		r.PromiseRequested(),
		r.guard("promise-reports-vote",
			func(l *Ledger, s *vocab.Step) bool { return s.Report() == l.Vars(s.Acc).LastVote() },
			func(l *Ledger, s *vocab.Step) refine.Why { return Misreported(l, s, l.Vars(s.Acc).LastVote(), r.Msgs) }),
	}
}

// PromiseRequested is that the 1a for b was sent.
func (r Rules[M]) PromiseRequested() refine.Guard[M, *vocab.Step] {
	return r.guard("promise-requested",
		func(l *Ledger, s *vocab.Step) bool { return l.at(s.Bal).started },
		func(l *Ledger, s *vocab.Step) refine.Why {
			return l.config.Because(s, "no leader has started that ballot")
		})
}

// Misreported explains a promise that should have reported another vote.
func Misreported(l *Ledger, s *vocab.Step, truth vocab.Vote, msgs Variable) refine.Why {
	actual := fmt.Sprintf("its last vote is %v", truth)
	if truth.Bal.None() {
		actual = "it has no vote to report"
	}
	honest := *s
	honest.MBal, honest.Val = truth.Bal, truth.Val
	return refine.Why{
		Message: fmt.Sprintf("%s promises ballot %v and reports %v, but %s.", l.config.Who(s.Acc), s.Bal, s.Report(), actual),
		Instead: report.State{msgs(s.Kind): {l.config.Message(&honest)}},
		Clues: []refine.Clue{vocab.Clue{Why: "its last vote", Most: 1, Match: func(e *vocab.Step) bool {
			return e.Acc == s.Acc && (e.Kind == vocab.Msg2b && e.Vote() == truth || e.Kind == vocab.State && e.Report() == truth)
		}}},
	}
}

// QuorumPromised is that a quorum sent 1b for b.
func (r Rules[M]) QuorumPromised() refine.Guard[M, *vocab.Step] {
	return r.guard("quorum-promised",
		func(l *Ledger, s *vocab.Step) bool { return l.config.Phase1.Within(l.Promised(s.Bal)) },
		func(l *Ledger, s *vocab.Step) refine.Why {
			return l.config.Because(AsProposal(s), l.config.Short(l.Promised(s.Bal), "promised that ballot", &l.config.Phase1),
				vocab.CiteBallot(vocab.Msg1b, s.Bal, vocab.TooFew))
		})
}

// AsProposal returns a 1c as a 2a, since that is what most logs show in its place.
func AsProposal(s *vocab.Step) *vocab.Step {
	return &vocab.Step{Kind: vocab.Msg2a, Acc: vocab.Nobody, Bal: s.Bal, Val: s.Val}
}

// OneProposal is that no 2a for b was sent.
func (r Rules[M]) OneProposal() refine.Guard[M, *vocab.Step] {
	return r.guard("one-proposal",
		func(l *Ledger, s *vocab.Step) bool { return l.Proposal(s.Bal).None() },
		func(l *Ledger, s *vocab.Step) refine.Why {
			first := l.Proposal(s.Bal)
			return l.config.Because(s, fmt.Sprintf("it has already proposed %v", first), citeProposal(s.Bal, first))
		})
}

// citeProposal points at a 2a, or at the 2av messages that stand for one.
func citeProposal(b vocab.Ballot, v vocab.Value) vocab.Clue {
	return vocab.Clue{Why: "this ballot's proposal", Most: 4, Match: func(s *vocab.Step) bool {
		return (s.Kind == vocab.Msg2a || s.Kind == vocab.Msg2av && !s.Faulty) && s.Bal == b && s.Val == v
	}}
}

// ValueAnnounced is that the 1c for (b, v) was sent.
func (r Rules[M]) ValueAnnounced() refine.Guard[M, *vocab.Step] {
	return r.guard("value-announced",
		func(l *Ledger, s *vocab.Step) bool { return l.Announced(s.Vote()) },
		func(l *Ledger, s *vocab.Step) refine.Why {
			return l.config.Because(s, "that value has not been announced as safe in that ballot",
				vocab.CiteBallot(vocab.Msg1c, s.Bal, "the leader's announcement"))
		})
}

// ValueProposed holds if proposed does, which tests for the 2a for (b, v).
func (r Rules[M]) ValueProposed(proposed func(*Ledger, vocab.Vote) bool) refine.Guard[M, *vocab.Step] {
	return r.guard("value-proposed",
		func(l *Ledger, s *vocab.Step) bool { return proposed(l, s.Vote()) },
		func(l *Ledger, s *vocab.Step) refine.Why {
			proposal := l.Proposal(s.Bal)
			if proposal.None() {
				return l.config.Because(s, "no value has been proposed in that ballot",
					vocab.Cite(vocab.Msg2av, vocab.Nobody, s.Bal, s.Val, "too few to make a proposal"))
			}
			why := l.config.Because(s, fmt.Sprintf("that ballot proposed %v", proposal), citeProposal(s.Bal, proposal))
			why.Instead = Instead(l, s, proposal, r.Msgs)
			return why
		})
}

// Instead prints the step's message with another value.
func Instead(l *Ledger, s *vocab.Step, v vocab.Value, msgs Variable) report.State {
	other := vocab.Step{Kind: s.Kind, Acc: s.Acc, Bal: s.Bal, Val: v}
	return report.State{msgs(s.Kind): {l.config.Message(&other)}}
}

// UsualEffect is that the sender's variables change as the action says. Only a
// state trace can show otherwise.
func (r Rules[M]) UsualEffect() refine.Guard[M, *vocab.Step] {
	guard := r.guard(refine.OneAction,
		func(l *Ledger, s *vocab.Step) bool { return s.After() == nil || *s.After() == l.Vars(s.Acc).Usual(s) },
		func(l *Ledger, s *vocab.Step) refine.Why {
			usual := l.Vars(s.Acc).Usual(s)
			why := l.config.Because(s, fmt.Sprintf("that leaves it at %v, and not at %v", s.After(), usual))
			why.Instead = l.printVars(report.State{}, s.Acc, usual)
			why.Claims = l.printVars(report.State{}, s.Acc, *s.After())
			return why
		})
	guard.Firm = true
	return guard
}

// State returns the action of a state event that differs from the true state.
func (r Rules[M]) State() refine.Action[M, *vocab.Step] {
	return refine.Action[M, *vocab.Step]{Name: "state", Guards: []refine.Guard[M, *vocab.Step]{r.guard("state-kept",
		Stutters,
		func(l *Ledger, s *vocab.Step) refine.Why {
			vars := l.Vars(s.Acc)
			why := refine.Why{Message: fmt.Sprintf("%s is seen at %v, but its messages left it at %v.", l.config.Who(s.Acc), vars.Usual(s), vars)}
			if vars.MaxBal != s.Bal && !vars.MaxBal.None() {
				why.Clues = append(why.Clues, vocab.CiteMaxBal(s.Acc, vars.MaxBal))
			}
			if vars.LastVote() != s.Report() && !vars.MaxVBal.None() {
				why.Clues = append(why.Clues, vocab.Cite(vocab.Msg2b, s.Acc, vars.MaxVBal, vars.MaxVVal, "its last vote"))
			}
			return why
		})}}
}

// Reconfigure returns the action that changes the constants.
func (r Rules[M]) Reconfigure() refine.Action[M, *vocab.Step] {
	return vocab.Reconfiguration(func(m M) bool { return r.Of(m).proposed })
}

// ReportedVote is the case of a promise that reports a vote.
func (r Rules[M]) ReportedVote() refine.Case[M, *vocab.Step] {
	return refine.Case[M, *vocab.Step]{Name: "reported-vote", Is: func(_ M, s *vocab.Step) bool { return !s.MBal.None() }}
}

// CarriedValue is the case of a proposal of a value that a promise reported.
func (r Rules[M]) CarriedValue() refine.Case[M, *vocab.Step] {
	return refine.Case[M, *vocab.Step]{Name: "carried-value", Is: func(m M, s *vocab.Step) bool { return r.Of(m).carries(s) }}
}

func (l *Ledger) carries(proposal *vocab.Step) bool {
	for reported := range Reports(l, proposal.Bal).All() {
		if reported.Val == proposal.Val && reported.Bal.Less(proposal.Bal) {
			return true
		}
	}
	return false
}
