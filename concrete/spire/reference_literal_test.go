package spire_test

import (
	"slices"

	"github.com/tidwall/gjson"

	consensus "github.com/paxtrace/paxtrace/abstract/consensus/testdata/literal"
	. "github.com/paxtrace/paxtrace/testdata/reference" //nolint:revive,staticcheck // so that formulas read as in TLA+
)

var reference = &Spec{
	Name: "spire", Types: []string{"offer", "answer"}, Waiving: []string{"spire"},
	Init: func(c Constants) Machine { return literal{Constants: c, lastRound: Constant(c.Everyone, NoBallot)} },
	Stage: func(in *Instance, sent Messages) (stage, owed string) {
		if QuorumSent(in.Current.Phase1, sent.OfKind("answer")) {
			return "offer", ""
		}
		return "answers", "answer"
	},
	Read: func(e gjson.Result, vote func(bal, val gjson.Result) Vote) Message {
		m := Message{Kind: e.Get("type").Str, Vote: vote(e.Get("round"), e.Get("val")), Primed: e.Get("primed").Bool()}
		if m.Kind == "answer" {
			m.Acc = e.Get("acc").String()
		}
		return m
	},
}

// literal is a state of Spire. No guard reads lastVal or lastPrimed.
type literal struct {
	Constants
	msgs      Messages
	lastRound map[string]Ballot
}

func (literal) Level() string { return "spire" }

func (s literal) After(e Event) Machine {
	switch e.Kind {
	case "offer":
		s.msgs = s.msgs.With(e.Message)
	case "answer":
		s.msgs = s.msgs.With(e.Message)
		s.lastRound = Except(s.lastRound, e.Acc, e.Bal)
	case "reconfigure":
		s.Constants = e.Constants
	}
	return s
}

func (s literal) Guards(_ State, e Event) []Guard {
	switch e.Kind {
	case "reconfigure":
		return Reconfigure(s.Same(e.Constants), len(s.msgs) > 0)
	case "answer":
		return []Guard{{"round-rises", e.Bal > s.lastRound[e.Acc]}, {"value-offered", s.offered(e.Message)}}
	case "offer":
		return []Guard{{"offer-justified", s.justified(e.Message)}}
	}
	return nil
}

func (s literal) offered(answer Message) bool {
	return s.msgs.Has(Message{Kind: "offer", Vote: answer.Vote, Primed: answer.Primed})
}

func (s literal) justified(o Message) bool {
	// No set of answers leads to an offer below its highest round.
	answers := Where(s.msgs.OfKind("answer"), func(m Message) bool { return m.Bal <= o.Bal })
	return o.Bal == 0 && !o.Primed ||
		s.someQuorumAnswers(answers, func(a Messages) bool { return offersAfter(a).Has(o) })
}

// someQuorumAnswers is \E Q \in Quorums : \E A \in QuorumAnswers(Q) : holds(A).
func (s literal) someQuorumAnswers(answers Messages, holds func(Messages) bool) bool {
	var extend func(picked Messages, rest []string) bool
	extend = func(picked Messages, rest []string) bool {
		if len(rest) == 0 {
			return holds(picked)
		}
		return Exists(answers.From(rest[0]), func(m Message) bool { return extend(append(slices.Clip(picked), m), rest[1:]) })
	}
	return Exists(s.Phase1, func(q []string) bool { return extend(nil, q) })
}

func isPrimed(m Message) bool { return m.Primed }

// offersAfter is the body of the Offer action: what one answer each of a quorum allows.
func offersAfter(a Messages) Messages {
	top := Highest(a.Votes())
	round := top.Bal
	if allIdenticalRounds := len(a.Sent("answer", round)) == len(a); allIdenticalRounds {
		if ForAll(a, isPrimed) {
			return nil
		}
		round++
		if allIdenticalValues := len(a.Votes()) == 1; allIdenticalValues {
			return Messages{{Kind: "offer", Vote: Vote{round, top.Val}, Primed: true}}
		}
	}
	successors := a.Sent("answer", top.Bal)
	switch primed := Where(successors, isPrimed); {
	case len(primed.Votes()) > 1:
		return nil // only after a waived step: there is no "the" primed value, and no answers are all fit
	case len(primed) > 0:
		successors = primed
	}
	var offers Messages
	for _, m := range successors {
		offers = offers.With(Message{Kind: "offer", Vote: Vote{round, m.Val}})
	}
	return offers
}

// chosenIn is {<<r, v>> : ChosenIn(r, v)}.
func (s literal) chosenIn() []Vote {
	primed := Where(s.msgs.OfKind("answer"), isPrimed)
	return Where(primed.Votes(), func(v Vote) bool {
		return s.someQuorumAnswers(primed.Sent("answer", v.Bal), func(a Messages) bool { return slices.Contains(a.Votes(), v) })
	})
}

func (s literal) Mapped() State {
	return consensus.Consensus{Chosen: Image(s.chosenIn(), func(v Vote) Value { return v.Val })}
}

func (s literal) Invariants() []Guard {
	offers, answers := s.msgs.OfKind("offer"), s.msgs.OfKind("answer")
	return []Guard{
		{"MsgInv", ForAll(answers, s.offered) && ForAll(offers, func(o Message) bool {
			if o.Bal == 0 {
				return !o.Primed
			}
			return s.someQuorumAnswers(answers.Sent("answer", o.Bal-1), func(b Messages) bool {
				return slices.Contains(b.Votes(), Vote{o.Bal - 1, o.Val}) && Implies(o.Primed, len(b.Votes()) == 1)
			})
		})},
		{"ConsInv", ForAll(answers, func(m Message) bool {
			return m.Bal <= s.lastRound[m.Acc] && len(answers.Sent("answer", m.Bal).From(m.Acc)) == 1
		})},
		{"SingularityOfPrimedRoundAnswers", ForAll(answers, func(m Message) bool {
			return len(Where(answers.Sent("answer", m.Bal), isPrimed).Votes()) <= 1
		})},
		{"Stability", ForAll(s.chosenIn(), func(chosen Vote) bool {
			return ForAll(offers, func(o Message) bool { return Implies(o.Bal > chosen.Bal, o.Val == chosen.Val) })
		})},
	}
}
