package spire

import (
	"fmt"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

type guard = refine.Guard[*State, *vocab.Step]

var roundRises = guard{
	Rule:  "round-rises",
	Holds: func(s *State, step *vocab.Step) bool { return s.consenters.At(step.Acc).lastRound.Less(step.Bal) },
	Explain: func(s *State, step *vocab.Step) refine.Why {
		last := s.consenters.At(step.Acc).lastRound
		return s.config.Because(step, fmt.Sprintf("it had already answered round %v", last),
			vocab.Cite(vocab.Answer, step.Acc, last, vocab.Value{}, "its last answer"))
	},
}

var valueOffered = guard{
	Rule:  "value-offered",
	Holds: func(s *State, step *vocab.Step) bool { return s.at(step.Bal).offers.Get(bidOf(step)) != nil },
	Explain: func(s *State, step *vocab.Step) refine.Why {
		return s.config.Because(step, "no such offer was made", vocab.CiteBallot(vocab.Offer, step.Bal, "another offer"))
	},
}

var offerJustified = guard{
	Rule: "offer-justified",
	Holds: func(s *State, step *vocab.Step) bool {
		previous, ok := step.Bal.Before()
		switch {
		case !ok:
			return !step.Primed
		case step.Primed:
			return s.followsAgreement(previous, step.Val)
		}
		return s.followsDisagreement(previous, step.Val) || s.followsMixedRounds(step.Bal, step.Val)
	},
	Explain: func(s *State, step *vocab.Step) refine.Why {
		previous, ok := step.Bal.Before()
		if !ok {
			return s.config.Because(step, "round 0 takes only unprimed offers")
		}
		before, answers := s.stance(previous, step.Val), vocab.CiteBallot(vocab.Answer, previous, "the round before")
		switch {
		case step.Primed && s.config.Phase1.Within(before.same):
			return s.config.Because(step, fmt.Sprintf("the answers with that value in round %v are all primed, which ends the protocol", previous), answers)
		case step.Primed:
			return s.config.Because(step, s.config.Short(before.same, fmt.Sprintf("answered round %v with that value", previous), &s.config.Phase1), answers)
		}
		return s.config.Because(step, fmt.Sprintf("it follows neither from a quorum that disagreed in round %v, nor from one that is split between round %v and earlier rounds", previous, step.Bal),
			answers, vocab.CiteBallot(vocab.Answer, step.Bal, "this round"))
	},
}

// stance sorts the members by how their answers in one round stand to a value.
// Those in either set have an answer that is fit for it.
type stance struct {
	same, otherUnprimed vocab.Set
}

func (s *State) stance(r vocab.Ballot, v vocab.Value) (found stance) {
	for answer, senders := range s.at(r).answers.All() {
		members := senders.Where(s.config.Members.Has)
		if answer.val == v {
			found.same = found.same.Union(members)
		} else if !answer.primed {
			found.otherUnprimed = found.otherUnprimed.Union(members)
		}
	}
	return found
}

// followsAgreement: a quorum answered round r with v, not all of them primed.
func (s *State) followsAgreement(r vocab.Ballot, v vocab.Value) bool {
	unprimed, primed := s.at(r).answers.At(bid{v, false}), s.at(r).answers.At(bid{v, true})
	return unprimed.Shared(s.config.Members) > 0 && s.config.Phase1.Within(unprimed.Union(primed))
}

// followsDisagreement: a quorum has fit answers in round r, with v and another value.
func (s *State) followsDisagreement(r vocab.Ballot, v vocab.Value) bool {
	found := s.stance(r, v)
	return oneFromEach(found.same, found.otherUnprimed) && s.config.Phase1.Within(found.same.Union(found.otherUnprimed))
}

// followsMixedRounds: a quorum has fit answers in round r or lower ones, with v in
// round r and a lower one among them.
func (s *State) followsMixedRounds(r vocab.Ballot, v vocab.Value) bool {
	found := s.stance(r, v)
	lower := s.config.Members.Where(func(a vocab.Acceptor) bool {
		first := s.consenters.At(a).firstRound
		return !first.None() && first.Less(r)
	})
	return oneFromEach(found.same, lower) && s.config.Phase1.Within(lower.Union(found.same).Union(found.otherUnprimed))
}

// oneFromEach reports whether two different consenters can stand for the two sets.
func oneFromEach(s, t vocab.Set) bool { return !s.Empty() && !t.Empty() && s.Union(t).Len() > 1 }
