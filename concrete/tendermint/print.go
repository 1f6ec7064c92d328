package tendermint

import (
	"fmt"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

func kindOf(kind vocab.Kind) string {
	if kind == prevote {
		return "prevote"
	}
	return "precommit"
}

func valueOf(v vocab.Value) string {
	if v.None() {
		return "nil"
	}
	return v.String()
}

func does(c *vocab.Config, vote *vocab.Step) string {
	return fmt.Sprintf("%s %ss %s in round %v", c.Who(vote.Acc), kindOf(vote.Kind), valueOf(vote.Val), vote.Bal)
}

// says puts a vote in words.
func says(c *vocab.Config, vote *vocab.Step) string {
	if isReceived(vote) {
		return does(c, vote) + " (received)"
	}
	return does(c, vote)
}

// record prints a vote as an element of msgs.
func record(c *vocab.Config, vote *vocab.Step) string {
	return fmt.Sprintf("{type: %q, acc: %s, round: %v, val: %s}", kindOf(vote.Kind), c.Name(vote.Acc), vote.Bal, valueOf(vote.Val))
}

func (s *State) printLock(state report.State, a vocab.Acceptor) {
	if lock := s.lock(a); !lock.Val.None() {
		state["lock"] = append(state["lock"], fmt.Sprintf("%s: %v since round %v", s.config.Name(a), lock.Val, lock.Bal))
	}
}

func (s *State) printPolka(state report.State, v vocab.Vote) {
	if s.isPolka(v) {
		state["polkas"] = append(state["polkas"], fmt.Sprintf("%s in round %v", valueOf(v.Val), v.Bal))
	}
}

func (s *State) print() report.State {
	state := report.State{"msgs": nil, "lock": nil, "polkas": nil}
	for a := range s.validators {
		s.printLock(state, vocab.Acceptor(a))
	}
	for r, sent := range s.rounds.All() {
		for _, kind := range []vocab.Kind{prevote, precommit} {
			for v, senders := range sent.of(kind).byValue.All() {
				for a := range senders.all.All() {
					state["msgs"] = append(state["msgs"], record(s.config, &vocab.Step{Kind: kind, Acc: a, Bal: r, Val: v}))
				}
			}
		}
		for v := range sent.prevotes.byValue.All() {
			s.printPolka(state, vocab.Vote{Bal: r, Val: v})
		}
	}
	return state
}

func (s *State) view(step *vocab.Step) report.State {
	if step.Kind == vocab.Reconfigure {
		return s.config.View()
	}
	state := report.State{}
	if step.Kind == prevote {
		s.printPolka(state, step.Vote())
	} else {
		s.printLock(state, step.Acc)
	}
	if s.votes(step.Kind, step.Bal).byValue.At(step.Val).all.Has(step.Acc) {
		state["msgs"] = []string{record(s.config, step)}
	}
	return state
}
