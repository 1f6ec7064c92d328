package tendermint

import (
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

type guard = refine.Guard[*State, *vocab.Step]

// Prevote and Precommit: the validator has sent nothing in a later round.
// Prevote: nor a precommit in this one.
var roundRises = guard{
	Rule: "round-rises", Final: true,
	Holds: func(s *State, vote *vocab.Step) bool {
		v := s.validators.At(vote.Acc)
		return !vote.Bal.Less(v.round) && (vote.Kind == precommit || v.precommitted != vote.Bal)
	},
	Explain: (*State).explainRound,
	Doc: `The guard: a validator votes in the order of the rounds, and prevotes in a round
  before it precommits there.
Why it matters: its later votes told the others that it was done with this round. A
  late precommit can commit a block that they have since moved away from.
Usual causes:
  - a restart goes back to an earlier round, and the signer's last state is lost
  - a timeout of an old round still fires
  - two nodes sign with one key`,
}

// Prevote: the validator has sent no other prevote in this round.
var onePrevote = guard{
	Rule: "one-prevote", Final: true, Holds: (*State).isOnlyVote, Explain: (*State).explainSecondVote,
	Doc: `The guard: a validator signs one prevote in a round, for a value or for nil.
Why it matters: this is double signing. If a third of the power does it, a round can
  have polkas for two values.
Usual causes:
  - two nodes sign with one key, as in a failover that left the first one running
  - the signer's last state is lost in a restart, or comes from an old backup
  - the validator is Byzantine: name it with --faulty, or try --faulty auto`,
}

// Precommit: the validator has sent no other precommit in this round.
var onePrecommit = guard{
	Rule: "one-precommit", Final: true, Holds: (*State).isOnlyVote, Explain: (*State).explainSecondVote,
	Doc: `The guard: a validator signs one precommit in a round, for a value or for nil.
Why it matters: this is double signing. If a third of the power does it, one node can
  commit a block while the others take the round to have failed.
Usual causes:
  - two nodes sign with one key, as in a failover that left the first one running
  - the signer's last state is lost in a restart, or comes from an old backup
  - the validator is Byzantine: name it with --faulty, or try --faulty auto`,
}

// Prevote, for v in round r:
//
//	∨ the validator is not locked
//	∨ v is its locked value
//	∨ v is nil, unless nilUnlocks
//	∨ a round after its lock, up to r, has a polka for another value. With nilUnlocks, that may be nil.
var keepsLock = guard{
	Rule:    "keeps-lock",
	Holds:   func(s *State, vote *vocab.Step) bool { return !s.leavesLock(vote) || s.isUnlocked(vote) },
	Explain: (*State).explainLock,
	Doc: `The guard: a validator that precommits a value is locked on it. It prevotes another
  value only once a later round, up to this one, has had a polka for another: prevotes
  from over two thirds of the power. It may always prevote nil (the paper's Algorithm 1,
  lines 22 to 33). With --nil-unlocks, a polka for nil also releases the lock, and a
  locked validator may not prevote nil.
Why it matters: if a block is committed, over a third of the power is locked on it. Those
  locks are all that keeps a later round from committing another.
Usual causes:
  - the lock is lost in a restart, or is dropped on a timeout or a new proposal
  - a proposal's claim of an earlier polka is believed without its prevotes
  - --nil-unlocks is set the wrong way for this implementation
  - the validators or their powers have changed, and the check was not told`,
}

// Precommit, for v in round r: v is nil, or r has a polka for v.
var hasPolka = guard{
	Rule:    "has-polka",
	Holds:   func(s *State, vote *vocab.Step) bool { return vote.Val.None() || s.isPolka(vote.Vote()) },
	Explain: (*State).explainNoPolka,
	Doc: `The guard: a validator precommits a value only after a polka for it in the same round:
  prevotes from over two thirds of the power (the paper's Algorithm 1, lines 36 to 41).
Why it matters: a polka shows that the validators which are locked did not object, and
  that no other value can be precommitted in this round.
Usual causes:
  - validators are counted, and not their power, or exactly two thirds is taken as enough
  - prevotes for nil, for another value or from another round are counted too
  - a locked validator precommits its value again without a new polka
  - the validators or their powers have changed, and the check was not told`,
}

func (s *State) isOnlyVote(vote *vocab.Step) bool {
	t := s.votes(vote.Kind, vote.Bal)
	return !t.voted.Has(vote.Acc) || t.byValue.At(vote.Val).all.Has(vote.Acc) && !t.twice.Has(vote.Acc)
}

// leavesLock reports whether a prevote needs a polka to have released its sender's lock.
func (s *State) leavesLock(vote *vocab.Step) bool {
	lock := s.lock(vote.Acc)
	return !lock.Val.None() && vote.Val != lock.Val && (s.nilUnlocks || !vote.Val.None())
}

func (s *State) isUnlocked(vote *vocab.Step) bool {
	lock := s.lock(vote.Acc)
	for _, polka := range s.polkas[s.polkasAbove(lock.Bal):] {
		if polka.Val != lock.Val {
			return !vote.Bal.Less(polka.Bal)
		}
	}
	return false
}
