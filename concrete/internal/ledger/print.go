package ledger

import (
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// Messages prints the ledger's messages, of those that sent accepts.
func Messages(l *Ledger, sent func(*vocab.Step) bool) []string {
	var texts []string
	add := func(s vocab.Step) {
		if sent(&s) {
			texts = append(texts, l.config.Message(&s))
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
	return texts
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

// View prints the sender's variables and, under the name msgs, those of the step's
// messages that were sent.
func View(l *Ledger, s *vocab.Step, msgs string, sent func(*vocab.Step) bool) report.State {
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
			state[msgs] = append(state[msgs], l.config.Message(&one))
		}
	}
	return state
}
