package bpcon

import (
	"iter"
	"slices"

	"github.com/paxtrace/paxtrace/concrete/internal/paxos"
	"github.com/paxtrace/paxtrace/refine/index"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// knowledge is the 1b messages for one ballot in one acceptor's knowsSent, indexed for
// KnowsSafeAt. Each promise is read once, when it is learnt.
type knowledge struct {
	// noVote has the senders of a promise with mbal = -1.
	noVote vocab.Set
	// reports is nil while no promise has reported anything.
	reports *reports
	// shared is set while reports belongs to the state that this one was forked from.
	shared bool
}

// reports is what the learnt promises say in mbal, mval and m2av.
type reports struct {
	senders index.Table[vocab.Acceptor, sender]
	votes   index.Table[reportedVote, struct{}]
	// m2av has the highest ballot that each sender's m2av gives for each value.
	m2av index.Table[reportedValue, vocab.Ballot]
	// vouchedByGood has the values in good acceptors' m2av. No other can have a weak quorum.
	vouchedByGood index.Table[vocab.Value, struct{}]
}

type sender struct {
	// learnt counts the sender's promises that have been read.
	learnt int
	// lowestVote is the lowest mbal among them, other than -1.
	lowestVote vocab.Ballot
}

type reportedVote struct {
	vote   vocab.Vote
	sender vocab.Acceptor
}

type reportedValue struct {
	value  vocab.Value
	sender vocab.Acceptor
}

// knowsSafeAt is KnowsSafeAt(a, b, v). With S the 1b messages for b in knowsSent[a]:
//
//	∨ a quorum each have an m ∈ S with m.mbal = -1                          (1)
//	∨ ∃ c ∈ 0..b-1:
//	    ∧ a quorum each have an m ∈ S with m.mbal < c, or with vote (c, v)  (2)
//	    ∧ a weak quorum each have an m ∈ S whose m2av has v at c or above   (3)
//
// A higher c only makes (2) easier, so it is enough to try the highest c that passes (3).
func (s *State) knowsSafeAt(a vocab.Acceptor, vote vocab.Vote) bool {
	b, v := vote.Bal, vote.Val
	known, quorums := s.knowledge(a, b), &s.Config().Phase1
	if quorums.Within(known.noVote) { // (1)
		return true
	}
	c := known.highestVouched(v, &s.Config().Weak) // (3)
	if !c.Less(b) {
		if !b.IsInteger() {
			// An array has no b-1. Take for c an unused ballot just below b, which is above each mbal < b.
			return quorums.Within(known.reportingBelow(b))
		}
		c, _ = b.Before()
	}
	return !c.None() && quorums.Within(known.reportingBelow(c).Union(known.reporting(vocab.Vote{Bal: c, Val: v}))) // (2)
}

// highestVouched returns the highest c such that a weak quorum has v in m2av at c or above, or -1.
func (k knowledge) highestVouched(v vocab.Value, weak *vocab.Quorums) vocab.Ballot {
	if k.reports == nil {
		return vocab.Ballot{}
	}
	var entries []reportedVote
	for from := range k.reports.senders.All() {
		if b := k.reports.m2av.Get(reportedValue{v, from}); b != nil {
			entries = append(entries, reportedVote{vocab.Vote{Bal: *b}, from})
		}
	}
	slices.SortFunc(entries, func(x, y reportedVote) int { return y.vote.Bal.Compare(x.vote.Bal) })
	var vouched vocab.Set
	for _, entry := range entries {
		if vouched = vouched.With(entry.sender); weak.Within(vouched) {
			return entry.vote.Bal
		}
	}
	return vocab.Ballot{}
}

// reportingBelow returns the senders of a promise with mbal < c.
func (k knowledge) reportingBelow(c vocab.Ballot) vocab.Set {
	return k.noVote.Union(k.senders().Where(func(a vocab.Acceptor) bool { return k.reports.senders.At(a).lowestVote.Less(c) }))
}

// reporting returns the senders of a promise whose mbal and mval are the vote.
func (k knowledge) reporting(vote vocab.Vote) vocab.Set {
	return k.senders().Where(func(a vocab.Acceptor) bool { return k.reports.votes.Get(reportedVote{vote, a}) != nil })
}

func (k knowledge) senders() vocab.Set {
	from := k.noVote
	if k.reports != nil {
		for a := range k.reports.senders.All() {
			from = from.With(a)
		}
	}
	return from
}

func (s *State) knowledge(a vocab.Acceptor, b vocab.Ballot) knowledge {
	if record := s.ballots.Get(b); record != nil {
		return record.knowsSent.At(a)
	}
	return knowledge{}
}

// KnownSafe reports whether an acceptor knows a value to be safe in a ballot. Given
// Nobody, it reports whether any good acceptor does.
func (s *State) KnownSafe(a vocab.Acceptor, v vocab.Vote) bool {
	if trusted := s.trustedToKnow(v); trusted.Has(a) || a == vocab.Nobody && !trusted.Empty() {
		return true
	}
	if a != vocab.Nobody {
		return s.knowsSafeAt(a, v)
	}
	if record := s.ballots.Get(v.Bal); record != nil {
		for learner := range record.knowsSent {
			if s.knowsSafeAt(vocab.Acceptor(learner), v) {
				return true
			}
		}
	}
	return false
}

// SafeCandidates yields each value that has a 1c for b and that the acceptor knows to be
// safe there. It may yield other values too.
func (s *State) SafeCandidates(a vocab.Acceptor, b vocab.Ballot) iter.Seq[vocab.Value] {
	switch k := s.knowledge(a, b); {
	case s.Config().Phase1.Within(k.noVote):
		return paxos.Values(&s.Variables, b)
	case k.reports != nil:
		return func(yield func(vocab.Value) bool) {
			for v := range k.reports.vouchedByGood.All() {
				if !yield(v) {
					return
				}
			}
		}
	}
	return slices.Values([]vocab.Value(nil))
}

// learn is the effect of LearnsSent: knowsSent'[a] = knowsSent[a] ∪ S.
func (s *State) learn(step *vocab.Step) {
	k := s.ballots.Put(step.Bal).knowsSent.Put(step.Acc, s.Config().Members)
	if step.More != nil && step.More.Learnt != nil {
		for i := range step.More.Learnt {
			learnt := &step.More.Learnt[i]
			k.add(learnt.Acc, learnt.Faulty, promiseOf(learnt))
		}
		return
	}
	sent := s.promises.Get(step.Bal)
	if sent == nil {
		return
	}
	empty := sent.empty
	if step.More != nil {
		empty = empty.Where(step.More.From.Has)
	}
	k.noVote = k.noVote.Union(empty)
	for from, promises := range sent.bySender.All() {
		if step.More != nil && !step.More.From.Has(from) {
			continue
		}
		for i := k.copyOnWrite().senders.At(from).learnt; i < len(promises.list); i++ {
			k.add(from, promises.faulty, promises.list[i])
		}
	}
}

func (k *knowledge) add(a vocab.Acceptor, isFaulty bool, p promise) {
	r := k.copyOnWrite()
	from := r.senders.Put(a)
	from.learnt++
	if p.vote.Bal.None() {
		k.noVote = k.noVote.With(a)
	} else {
		r.votes.Put(reportedVote{p.vote, a})
		if from.lowestVote.None() || p.vote.Bal.Less(from.lowestVote) {
			from.lowestVote = p.vote.Bal
		}
	}
	for _, entry := range p.m2av {
		highest := r.m2av.Put(reportedValue{entry.Val, a})
		if *highest = highest.Max(entry.Bal); !isFaulty {
			r.vouchedByGood.Put(entry.Val)
		}
	}
}

// copyOnWrite returns the reports for changing.
func (k *knowledge) copyOnWrite() *reports {
	switch old := k.reports; {
	case old == nil:
		k.reports = &reports{}
	case k.shared:
		k.reports = &reports{old.senders.Clone(), old.votes.Clone(), old.m2av.Clone(), old.vouchedByGood.Clone()}
	}
	k.shared = false
	return k.reports
}
