package reference

import "slices"

// spire is a state of Spire. No guard reads lastVal or lastPrimed.
type spire struct {
	constants
	msgs      messages
	lastRound map[string]ballot
}

func (spire) level() string    { return "spire" }
func (s spire) proposed() bool { return len(s.msgs) > 0 }

func (s spire) after(e event) machine {
	switch e.kind {
	case "offer":
		s.msgs = s.msgs.with(e.message)
	case "answer":
		s.msgs = s.msgs.with(e.message)
		s.lastRound = except(s.lastRound, e.acc, e.bal)
	case "reconfigure":
		s.constants = e.constants
	}
	return s
}

func (s spire) guards(_ state, e event) []guard {
	switch e.kind {
	case "answer":
		return []guard{{"round-rises", e.bal > s.lastRound[e.acc]}, {"value-offered", s.offered(e.message)}}
	case "offer":
		return []guard{{"offer-justified", s.justified(e.message)}}
	}
	return nil
}

func (s spire) offered(answer message) bool {
	return s.msgs.has(message{kind: "offer", vote: answer.vote, primed: answer.primed})
}

func (s spire) justified(o message) bool {
	// No set of answers leads to an offer below its highest round.
	answers := where(s.msgs.ofKind("answer"), func(m message) bool { return m.bal <= o.bal })
	return o.bal == 0 && !o.primed ||
		s.someQuorumAnswers(answers, func(a messages) bool { return offersAfter(a).has(o) })
}

// someQuorumAnswers is \E Q \in Quorums : \E A \in QuorumAnswers(Q) : holds(A).
func (s spire) someQuorumAnswers(answers messages, holds func(messages) bool) bool {
	var extend func(picked messages, rest []string) bool
	extend = func(picked messages, rest []string) bool {
		if len(rest) == 0 {
			return holds(picked)
		}
		return exists(answers.from(rest[0]), func(m message) bool { return extend(append(slices.Clip(picked), m), rest[1:]) })
	}
	return exists(s.phase1, func(q []string) bool { return extend(nil, q) })
}

func isPrimed(m message) bool { return m.primed }

// offersAfter is the body of the Offer action: what one answer each of a quorum allows.
func offersAfter(a messages) messages {
	top := highest(a.votes())
	round := top.bal
	if allIdenticalRounds := len(a.sent("answer", round)) == len(a); allIdenticalRounds {
		if forAll(a, isPrimed) {
			return nil
		}
		round++
		if allIdenticalValues := len(a.votes()) == 1; allIdenticalValues {
			return messages{{kind: "offer", vote: vote{round, top.val}, primed: true}}
		}
	}
	successors := a.sent("answer", top.bal)
	switch primed := where(successors, isPrimed); {
	case len(primed.votes()) > 1:
		return nil // only after a waived step: there is no "the" primed value, and no answers are all fit
	case len(primed) > 0:
		successors = primed
	}
	var offers messages
	for _, m := range successors {
		offers = offers.with(message{kind: "offer", vote: vote{round, m.val}})
	}
	return offers
}

// chosenIn is {<<r, v>> : ChosenIn(r, v)}.
func (s spire) chosenIn() []vote {
	primed := where(s.msgs.ofKind("answer"), isPrimed)
	return where(primed.votes(), func(v vote) bool {
		return s.someQuorumAnswers(primed.sent("answer", v.bal), func(a messages) bool { return slices.Contains(a.votes(), v) })
	})
}

func (s spire) mapped() state {
	return consensus{image(s.chosenIn(), func(v vote) value { return v.val })}
}

func (s spire) invariants() []guard {
	offers, answers := s.msgs.ofKind("offer"), s.msgs.ofKind("answer")
	return []guard{
		{"MsgInv", forAll(answers, s.offered) && forAll(offers, func(o message) bool {
			if o.bal == 0 {
				return !o.primed
			}
			return s.someQuorumAnswers(answers.sent("answer", o.bal-1), func(b messages) bool {
				return slices.Contains(b.votes(), vote{o.bal - 1, o.val}) && implies(o.primed, len(b.votes()) == 1)
			})
		})},
		{"ConsInv", forAll(answers, func(m message) bool {
			return m.bal <= s.lastRound[m.acc] && len(answers.sent("answer", m.bal).from(m.acc)) == 1
		})},
		{"SingularityOfPrimedRoundAnswers", forAll(answers, func(m message) bool {
			return len(where(answers.sent("answer", m.bal), isPrimed).votes()) <= 1
		})},
		{"Stability", forAll(s.chosenIn(), func(chosen vote) bool {
			return forAll(offers, func(o message) bool { return implies(o.bal > chosen.bal, o.val == chosen.val) })
		})},
	}
}
