package tendermint

import "github.com/paxtrace/paxtrace/refine/vocab"

// In a log that starts mid-run, a polka may rest on prevotes from before the log's start.
// A lock from before the start is not known, and binds nobody.

func (s *State) trusts(vote *vocab.Step, rule string) bool {
	switch rule {
	case hasPolka.Rule:
		return s.mayBePolka(vote.Vote())
	case keepsLock.Rule:
		return s.mayBeUnlocked(vote)
	}
	return false
}

func (s *State) isUnseen(a vocab.Acceptor) bool { return s.validators.At(a).round.None() }

// mayHavePrevoted returns the validators that may have prevoted in a round before the log's start.
func (s *State) mayHavePrevoted(r vocab.Ballot) vocab.Set {
	return s.config.Members.Where(func(a vocab.Acceptor) bool {
		v := s.validators.At(a)
		return s.isUnseen(a) || r.Less(v.firstRound) || r == v.firstRound && v.firstKind == precommit
	}).Minus(s.votes(prevote, r).voted).Union(s.config.Faulty)
}

func (s *State) mayBePolka(v vocab.Vote) bool {
	return s.config.Phase2.Within(s.prevoters(v).Union(s.mayHavePrevoted(v.Bal)))
}

func (s *State) mayBeUnlocked(vote *vocab.Step) bool {
	lock := s.lock(vote.Acc)
	// Of the rounds that the log shows no vote in, the lowest has the most that may have prevoted.
	for r := lock.Bal; r.Less(vote.Bal); {
		r = vocab.Integer(r.Rank() + 1)
		if s.config.Phase2.Within(s.mayHavePrevoted(r)) {
			return true
		}
		if s.rounds.Get(r) == nil {
			break
		}
	}
	for r, sent := range s.rounds.All() {
		for v := range sent.prevotes.byValue.All() {
			if lock.Bal.Less(r) && !vote.Bal.Less(r) && v != lock.Val && (s.nilUnlocks || !v.None()) && s.mayBePolka(vocab.Vote{Bal: r, Val: v}) {
				return true
			}
		}
	}
	return false
}
