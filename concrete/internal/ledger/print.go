package ledger

import (
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// Variable names the variable in which a specification keeps a kind of message.
type Variable func(vocab.Kind) string

// OneSet is the Variable of a specification that keeps all its messages in one.
func OneSet(name string) Variable { return func(vocab.Kind) string { return name } }

// AddMessages prints the ledger's messages, of those that sent accepts, into a state.
func AddMessages(state report.State, l *Ledger, msgs Variable, sent func(*vocab.Step) bool) report.State {
	for _, kind := range []vocab.Kind{vocab.Msg1a, vocab.Msg1b, vocab.Msg2a, vocab.Msg2b} {
		state[msgs(kind)] = nil
	}
	add := func(s vocab.Step) {
		if sent(&s) {
			state[msgs(s.Kind)] = append(state[msgs(s.Kind)], l.config.Message(&s))
		}
	}
	for b, record := range l.ballots.All() {
		add(vocab.Step{Kind: vocab.Msg1a, Acc: vocab.Nobody, Bal: b})
		for reported, senders := range record.promises.All() {
			for a := range senders.All() {
				add(vocab.Step{Kind: vocab.Msg1b, Acc: a, Bal: b, MBal: reported.Bal, Val: reported.Val})
			}
		}
		for v, value := range record.values.All() {
			add(vocab.Step{Kind: vocab.Msg1c, Acc: vocab.Nobody, Bal: b, Val: v})
			add(vocab.Step{Kind: vocab.Msg2a, Acc: vocab.Nobody, Bal: b, Val: v})
			for a := range value.voters.All() {
				add(vocab.Step{Kind: vocab.Msg2b, Acc: a, Bal: b, Val: v})
			}
		}
	}
	return state
}

// Print prints the variables of every good acceptor.
func Print(l *Ledger) report.State {
	state := report.State{}
	for a := range l.config.Good().Members.All() {
		l.printVars(state, a, l.Vars(a))
	}
	return state
}

func (l *Ledger) printVars(state report.State, a vocab.Acceptor, vars vocab.Vars) report.State {
	state["maxBal"] = append(state["maxBal"], l.config.Fact(a, vars.MaxBal))
	state["maxVBal"] = append(state["maxVBal"], l.config.Fact(a, vars.MaxVBal))
	state["maxVVal"] = append(state["maxVVal"], l.config.Fact(a, vars.MaxVVal))
	return state
}

// View prints the sender's variables and those of the step's messages that were sent.
func View(l *Ledger, s *vocab.Step, msgs Variable, sent func(*vocab.Step) bool) report.State {
	if s.Kind == vocab.Reconfigure {
		return l.config.View()
	}
	state := report.State{}
	if s.Acc != vocab.Nobody && !s.Faulty {
		l.printVars(state, s.Acc, l.Vars(s.Acc))
	}
	for v := range s.Values() {
		one := *s
		if s.Kind == vocab.Msg1c {
			one.Val, one.More = v, nil
		}
		if sent(&one) {
			state[msgs(s.Kind)] = append(state[msgs(s.Kind)], l.config.Message(&one))
		}
	}
	return state
}
