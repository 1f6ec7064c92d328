package mapping

import (
	"fmt"

	"github.com/paxtrace/paxtrace/abstract/consensus"
	"github.com/paxtrace/paxtrace/abstract/voting"
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// This file explains the violations of Voting and Consensus in Tendermint's words.

func votingInRounds(spec refine.Spec[*voting.State, *vocab.Step]) refine.Spec[*voting.State, *vocab.Step] {
	spec.Holds, spec.Harm = "every precommit was safe", "a precommit that could lose agreement"
	guardOf(&spec, "keeps-promise").Explain = func(s *voting.State, vote *vocab.Step) refine.Why {
		reached := s.MaxBal(vote.Acc)
		clue := vocab.CiteMaxBal(vote.Acc, reached)
		clue.Why = "rules out lower rounds"
		return precommitsBut(s, vote, fmt.Sprintf("it had already moved on to round %v", reached), clue)
	}
	guardOf(&spec, "one-value-per-ballot").Explain = func(s *voting.State, vote *vocab.Step) refine.Why {
		other := lowestVote(s, func(other vocab.Vote) bool { return other.Bal == vote.Bal && other.Val != vote.Val })
		return precommitsBut(s, vote, fmt.Sprintf("%s precommitted %v in that round", s.Config().Names(s.Voters(other)), other.Val), citePrecommits(other))
	}
	guardOf(&spec, "safe-at").Explain = explainUnsafePrecommit
	return spec
}

func precommitsBut(s *voting.State, vote *vocab.Step, reason string, clues ...refine.Clue) refine.Why {
	return vocab.But(vote, fmt.Sprintf("%s precommits %v in round %v", s.Config().Who(vote.Acc), vote.Val, vote.Bal), reason, clues...)
}

func citePrecommits(v vocab.Vote) vocab.Clue {
	return vocab.Cite(vocab.Msg2b, vocab.Nobody, v.Bal, v.Val, "another value")
}

func lowestVote(s *voting.State, fits func(vocab.Vote) bool) (lowest vocab.Vote) {
	for v := range s.Votes() {
		if fits(v) && (lowest.Bal.None() || v.Bal.Less(lowest.Bal)) {
			lowest = v
		}
	}
	return lowest
}

func explainUnsafePrecommit(s *voting.State, vote *vocab.Step) refine.Why {
	config, other := s.Config(), conflictInAnyOrder(s, vote)
	if other.Bal.None() {
		reached := config.Members.Where(func(a vocab.Acceptor) bool { return !s.MaxBal(a).Less(vote.Bal) })
		other = lowestVote(s, func(v vocab.Vote) bool {
			left := config.Members.Minus(s.Voters(v)).Where(func(a vocab.Acceptor) bool { return v.Bal.Less(s.MaxBal(a)) })
			return v.Val != vote.Val && v.Bal.Less(vote.Bal) && !config.Phase1.Within(left)
		})
		if other.Bal.None() || !config.Phase1.Within(reached) {
			return precommitsBut(s, vote, config.Short(reached, "voted in that round or a later one", &config.Phase1),
				vocab.Clue{Why: vocab.TooFew, Most: 5, Match: func(e *vocab.Step) bool { return e.Acc != vocab.Nobody && !e.Bal.Less(vote.Bal) }})
		}
	}
	voters := s.Voters(other)
	who := config.Names(voters) + config.Phase2.PowerNote(voters)
	reason := fmt.Sprintf("%s precommitted %v in round %v, and no quorum has left that round without doing so", who, other.Val, other.Bal)
	switch {
	case vote.Bal.Less(other.Bal):
		reason = fmt.Sprintf("then too many are locked on it for %s to have precommitted %v in round %v", who, other.Val, other.Bal)
	case config.Phase2.Within(voters):
		reason = fmt.Sprintf("%v is already chosen in round %v, where %s precommitted it", other.Val, other.Bal, who)
	}
	return precommitsBut(s, vote, reason, citePrecommits(other))
}

// chosenInRounds is chosen, with its shortfall in these words.
func chosenInRounds(below *voting.State, step *vocab.Step, above *consensus.State) (consensus.Change, bool) {
	change, isStep := chosen(below, step, above)
	if change.Shortfall != nil {
		change.Shortfall = func() string {
			best := bestBallot(below, step.Val)
			if best.Bal.None() && step.Val.None() {
				return "nobody has precommitted a value"
			} else if best.Bal.None() {
				return "nobody has precommitted it"
			}
			return below.Config().Short(below.Voters(best), fmt.Sprintf("precommitted %v in its best round (%v)", best.Val, best.Bal), &below.Config().Phase2)
		}
	}
	return change, isStep
}

// consensusInRounds rewords the explanations that name a ballot or a slot, and keeps their evidence.
func consensusInRounds(spec refine.Spec[*consensus.State, consensus.Change]) refine.Spec[*consensus.State, consensus.Change] {
	inRound := func(v vocab.Vote) string { return fmt.Sprintf("%v in round %v", v.Val, v.Bal) }
	oneChosen, decided := guardOf(&spec, "one-value-chosen"), guardOf(&spec, "decided-is-chosen")
	explainChosen, explainDecided := oneChosen.Explain, decided.Explain
	oneChosen.Explain = func(s *consensus.State, c consensus.Change) refine.Why {
		why, earlier := explainChosen(s, c), s.Chosen()
		switch {
		case c.Whole != nil:
			why.Message, why.Harm = "The new validators and powers change which values a quorum has precommitted.", "the chosen value changed"
		case earlier[0].Bal.None():
			why.Message = fmt.Sprintf("%s is chosen, but %v has been decided.", inRound(c.Vote), earlier[0].Val)
		default:
			why.Message = fmt.Sprintf("Two values are chosen, each by the precommits of a quorum: %s, and %s.", inRound(earlier[0]), inRound(c.Vote))
			why.Harm = fmt.Sprintf("two values chosen: %s and %s", inRound(earlier[0]), inRound(c.Vote))
		}
		return why
	}
	decided.Explain = func(s *consensus.State, c consensus.Change) refine.Why {
		why := explainDecided(s, c)
		switch earlier := s.Chosen(); {
		case c.RuledOut:
		case c.Vote.Val.None():
			why.Message, why.Harm = "The height is decided, but no value is chosen: "+c.Shortfall()+".", "a height was decided before any value was chosen"
		case len(earlier) > 0 && !earlier[0].Bal.None():
			why.Message = fmt.Sprintf("%v is decided, but the chosen value is %s.", c.Vote.Val, inRound(earlier[0]))
		}
		return why
	}
	return spec
}
