package spire

import (
	"slices"

	"github.com/paxtrace/paxtrace/concrete/internal/simulate"
)

// This file makes up runs. It uses none of the guards, so that each can test the other.

var simulator = &simulate.Spec{
	Name: "spire", Bugs: simBugs, Stalls: simStalls, NoState: true,
	Compete: func(w *simulate.World) {
		simSend(w, simulate.Pick(w.Rng, w.Open), simOffer{val: simulate.Pick(w.Rng, simulate.Values)})
	},
	// Offers must cross for answers to differ.
	Patience: func(acceptors, _ int) int { return acceptors },
}

// simOffer is the content of an offer or an answer.
type simOffer struct {
	round  int
	val    string
	primed bool
}

func simOfferOf(e *simulate.Event) simOffer { return simOffer{*e.Round, e.Val, *e.Primed} }

// simSend sends an offer, and acts on the first quorum of answers that comes back.
func simSend(w *simulate.World, s *simulate.Slot, o simOffer) {
	simLogOffer(w, s, o)
	var senders simulate.Senders
	var answers []simOffer
	w.Broadcast(func(name string) {
		if last := s.Acceptor(name).LastSent; last == nil || *last.Round < o.round {
			simLogAnswer(w, name, s, o)
		} else if w.OneIn(4) {
			simLogAnswer(w, name, s, simOfferOf(last))
		}
		answer := simOfferOf(s.Acceptor(name).LastSent)
		w.Send(func() {
			answers = append(answers, answer)
			if senders.Completes(w.Cluster.Quorums, name) {
				simOnAnswers(w, s, answers[:len(senders)], name)
			}
			answers = answers[:len(senders)] // a repeat, or one past the quorum, doesn't count
		})
	})
}

func simOnAnswers(w *simulate.World, s *simulate.Slot, answers []simOffer, node string) {
	round := slices.MaxFunc(answers, func(a, b simOffer) int { return a.round - b.round }).round
	highest := slices.DeleteFunc(slices.Clone(answers), func(a simOffer) bool { return a.round < round })
	primed := slices.DeleteFunc(slices.Clone(highest), func(a simOffer) bool { return !a.primed })
	successor := simulate.Pick(w.Rng, highest).val
	if len(primed) > 0 {
		successor = primed[0].val
	}
	switch {
	case len(highest) < len(answers):
		simSend(w, s, simOffer{round: round, val: successor})
	case len(primed) == len(answers):
		w.LogDecision(node, s, successor)
	default:
		split := slices.ContainsFunc(answers, func(a simOffer) bool { return a.val != successor })
		simSend(w, s, simOffer{round: round + 1, val: successor, primed: !split})
	}
}

func simLogOffer(w *simulate.World, s *simulate.Slot, o simOffer) {
	w.Emit(simulate.Scope{s}, simulate.Event{Type: "offer", Round: &o.round, Val: o.val, Primed: &o.primed})
}

func simLogAnswer(w *simulate.World, name string, s *simulate.Slot, o simOffer) {
	answer := simulate.Event{Type: "answer", Acc: name, Round: &o.round, Val: o.val, Primed: &o.primed}
	s.Acceptor(name).LastSent = &answer
	w.Emit(simulate.Scope{s}, answer)
}

// simExchange sends an offer, which these consenters answer.
func simExchange(s *simulate.Script, o simOffer, who ...string) {
	simLogOffer(s.World, s.Slot, o)
	for _, a := range who {
		simLogAnswer(s.World, a, s.Slot, o)
	}
}

var simBugs = simulate.Bugs{
	"round-rises": func(s *simulate.Script) {
		simExchange(s, simOffer{val: s.First.Val}, s.Left...)
		simExchange(s, simOffer{val: s.Second.Val}, s.Pivot)
	},
	"value-offered": func(s *simulate.Script) {
		simExchange(s, simOffer{val: s.First.Val}, s.Few...)
		simLogAnswer(s.World, s.Pivot, s.Slot, simOffer{val: s.Second.Val})
	},
	"offer-justified": func(s *simulate.Script) {
		simExchange(s, simOffer{val: s.First.Val}, s.Few...)
		simExchange(s, simOffer{round: 1, val: s.First.Val, primed: true})
	},
	"one-value-chosen": func(s *simulate.Script) {
		simExchange(s, simOffer{val: s.First.Val}, s.Left...)
		simExchange(s, simOffer{round: 1, val: s.First.Val, primed: true}, s.Left...)
		simExchange(s, simOffer{round: 2, val: s.Second.Val, primed: true}, s.Right...)
	},
	"decided-is-chosen": func(s *simulate.Script) {
		simExchange(s, simOffer{val: s.First.Val}, s.Left...)
		s.LogDecision(s.Pivot, s.Slot, s.First.Val)
	},
	"config-before-proposal": func(s *simulate.Script) {
		simExchange(s, simOffer{val: s.First.Val}, s.Left...)
		s.Grow()
	},
}

var simStalls = simulate.Bugs{
	"no-quorum": func(s *simulate.Script) { simExchange(s, simOffer{val: s.First.Val}, s.Few...) },
	"duel": func(s *simulate.Script) {
		for round := range simulate.DuelLength {
			simExchange(s, simOffer{round: round, val: s.First.Val}, s.Few...)
			simExchange(s, simOffer{round: round, val: s.Second.Val}, s.Pivot)
		}
	},
}
