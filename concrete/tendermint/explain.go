package tendermint

import (
	"fmt"
	"strings"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

func (s *State) because(vote *vocab.Step, reason string, clues ...refine.Clue) refine.Why {
	return vocab.But(vote, does(s.config, vote), reason, clues...)
}

// cite points at up to most of the latest votes of a kind for a value, which may be nil.
func cite(kind vocab.Kind, v vocab.Vote, most int, why string) vocab.Clue {
	return vocab.Clue{Why: why, Most: most, Match: func(e *vocab.Step) bool { return e.Kind == kind && e.Vote() == v }}
}

func (s *State) explainRound(vote *vocab.Step) refine.Why {
	v := s.validators.At(vote.Acc)
	clue := vocab.Clue{Why: "its latest vote", Most: 1, Match: func(e *vocab.Step) bool {
		return e.Acc == vote.Acc && e.Bal == v.round && !isReceived(e)
	}}
	if v.round == vote.Bal {
		return s.because(vote, "it had already precommitted in that round", clue)
	}
	return s.because(vote, fmt.Sprintf("it had already moved on to round %v", v.round), clue)
}

func (s *State) explainSecondVote(vote *vocab.Step) refine.Why {
	var first vocab.Value
	for v, sent := range s.votes(vote.Kind, vote.Bal).byValue.All() {
		if v != vote.Val && sent.all.Has(vote.Acc) {
			first = v
			break
		}
	}
	why := s.because(vote, fmt.Sprintf("it had already signed a %s for %s in that round", kindOf(vote.Kind), valueOf(first)),
		vocab.Clue{Why: "the other vote that it signed", Most: 1, Match: func(e *vocab.Step) bool {
			return e.Kind == vote.Kind && e.Acc == vote.Acc && e.Bal == vote.Bal && e.Val == first
		}})
	why.Harm = "double signing"
	return why
}

func (s *State) explainNoPolka(vote *vocab.Step) refine.Why {
	others := vocab.Clue{Why: "for something else", Most: 3, Match: func(e *vocab.Step) bool {
		return e.Kind == prevote && e.Bal == vote.Bal && e.Val != vote.Val
	}}
	return s.because(vote, "that round has no polka for it: "+s.config.Short(s.prevoters(vote.Vote()), "prevoted it", &s.config.Phase2),
		cite(prevote, vote.Vote(), 5, vocab.TooFew), others)
}

// mostPolkasShown bounds the evidence of a lock that has lasted for many rounds.
const mostPolkasShown = 3

func (s *State) explainLock(vote *vocab.Step) refine.Why {
	lock := s.lock(vote.Acc)
	clues := []refine.Clue{vocab.Clue{Why: "locks it", Most: 1, Match: func(e *vocab.Step) bool {
		return e.Kind == precommit && e.Acc == vote.Acc && e.Vote() == lock && !isReceived(e)
	}}}
	polkas, nearest := s.prevotesBetween(lock, vote.Bal)
	var since []string
	for _, polka := range polkas[max(0, len(polkas)-mostPolkasShown):] {
		since = append(since, fmt.Sprintf("for %s in round %v", valueOf(polka.Val), polka.Bal))
		clues = append(clues, cite(prevote, polka, 4, "in a polka that leaves the lock as it is"))
	}
	reason := fmt.Sprintf("it is locked on %v since round %v, and ", lock.Val, lock.Bal)
	switch {
	case len(polkas) == 0:
		reason += "no round since has had a polka"
	case len(polkas) > len(since):
		reason += fmt.Sprintf("none of the %d polkas since releases the lock (the latest are %s)", len(polkas), strings.Join(since, ", "))
	default:
		reason += "no polka since releases the lock (there is one " + strings.Join(since, " and one ") + ")"
	}
	if !nearest.Bal.None() {
		reason += ": " +
			s.config.Short(s.prevoters(nearest), fmt.Sprintf("prevoted %s in round %v", valueOf(nearest.Val), nearest.Bal), &s.config.Phase2)
		clues = append(clues, cite(prevote, nearest, 4, "too few to release the lock"))
	}
	why := s.because(vote, reason, clues...)
	instead := *vote
	instead.Val = lock.Val
	why.Harm, why.Instead = "a broken lock", report.State{"msgs": {record(s.config, &instead)}}
	return why
}

// prevotesBetween returns the polkas after a lock and up to a round, lowest first. Of
// the values that could have released the lock, nearest is the one that had the most power.
func (s *State) prevotesBetween(lock vocab.Vote, last vocab.Ballot) (polkas []vocab.Vote, nearest vocab.Vote) {
	var votes []vocab.Vote
	for r, sent := range s.rounds.All() {
		for v := range sent.prevotes.byValue.All() {
			if lock.Bal.Less(r) && !last.Less(r) {
				votes = append(votes, vocab.Vote{Bal: r, Val: v})
			}
		}
	}
	var most int64
	for _, v := range vocab.SortVotes(votes) {
		switch power := s.config.Phase2.PowerOf(s.prevoters(v)); {
		case s.isPolka(v):
			polkas = append(polkas, v)
		case v.Val != lock.Val && (s.nilUnlocks || !v.Val.None()) && power >= most:
			nearest, most = v, power
		}
	}
	return polkas, nearest
}
