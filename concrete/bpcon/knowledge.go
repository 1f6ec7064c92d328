package bpcon

import (
	"iter"
	"slices"

	"github.com/paxtrace/paxtrace/concrete/internal/ledger"
	"github.com/paxtrace/paxtrace/refine/index"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// knowledge is what KnowsSafeAt needs of the promises for one ballot that one
// acceptor has learnt. Each promise is read once, when it is learnt.
type knowledge struct {
	// unvoted sent a promise that reports no vote.
	unvoted vocab.Set
	// digest is nil while every promise was blank.
	digest *digest
	// borrowed is set while the digest belongs to the state that this one was forked from.
	borrowed bool
}

type digest struct {
	senders index.Table[vocab.Acceptor, sender]
	votes   index.Table[claim, struct{}]
	// vouched has, for each value, the highest ballot for it in each sender's m2av.
	vouched index.Table[vocab.Value, vouchers]
	// backed lists the values that a good acceptor vouched for, as a weak quorum needs.
	backed []vocab.Value
}

type sender struct {
	learnt     int
	lowestVote vocab.Ballot
}

type claim struct {
	vote   vocab.Vote
	sender vocab.Acceptor
}

type vouchers struct {
	highest index.Table[vocab.Acceptor, vocab.Ballot]
	backed  bool
}

func (s *State) knowledge(a vocab.Acceptor, b vocab.Ballot) knowledge {
	if record := s.ballots.Get(b); record != nil {
		return record.knowsSent.At(a)
	}
	return knowledge{}
}

func (k knowledge) senders() vocab.Set {
	from := k.unvoted
	if k.digest != nil {
		for a := range k.digest.senders.All() {
			from = from.With(a)
		}
	}
	return from
}

// own returns a digest that may be changed.
func (k *knowledge) own() *digest {
	switch old := k.digest; {
	case old == nil:
		k.digest = &digest{}
	case k.borrowed:
		k.digest = &digest{old.senders.Clone(), old.votes.Clone(), old.vouched.Clone(), slices.Clip(old.backed)}
		for _, v := range k.digest.vouched.All() {
			v.highest = v.highest.Clone()
		}
	}
	k.borrowed = false
	return k.digest
}

// learn is the effect of LearnsSent.
func (s *State) learn(step *vocab.Step) {
	k := s.ballots.Put(step.Bal).knowsSent.Put(step.Acc, s.Config().Members)
	if step.More != nil && step.More.Learnt != nil {
		for i := range step.More.Learnt {
			k.read(&step.More.Learnt[i])
		}
		return
	}
	sent := s.promises.Get(step.Bal)
	if sent == nil {
		return
	}
	blank := sent.blank
	if step.More != nil {
		blank = blank.Where(step.More.From.Has)
	}
	k.unvoted = k.unvoted.Union(blank)
	for from, promises := range sent.bySender.All() {
		if step.More != nil && !step.More.From.Has(from) {
			continue
		}
		for i := k.own().senders.At(from).learnt; i < len(*promises); i++ {
			k.read(&(*promises)[i])
		}
	}
}

func (k *knowledge) read(promise *vocab.Step) {
	d := k.own()
	from := d.senders.Put(promise.Acc)
	from.learnt++
	if promise.MBal.None() {
		k.unvoted = k.unvoted.With(promise.Acc)
	} else {
		d.votes.Put(claim{promise.Report(), promise.Acc})
		if from.lowestVote.None() || promise.MBal.Less(from.lowestVote) {
			from.lowestVote = promise.MBal
		}
	}
	for _, entry := range promise.M2av() {
		v := d.vouched.Put(entry.Val)
		highest := v.highest.Put(promise.Acc)
		*highest = highest.Max(entry.Bal)
		if !v.backed && !promise.Faulty {
			v.backed, d.backed = true, append(d.backed, entry.Val)
		}
	}
}

// KnownSafe reports whether an acceptor knows a value to be safe in a ballot or, for
// Nobody, whether any good acceptor does.
func (s *State) KnownSafe(a vocab.Acceptor, v vocab.Vote) bool {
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

// knowsSafeAt is KnowsSafeAt(a, b, v).
func (s *State) knowsSafeAt(a vocab.Acceptor, v vocab.Vote) bool {
	k, config := s.knowledge(a, v.Bal), s.Config()
	if config.Phase1.Within(k.unvoted) {
		return true
	}
	// The higher c is, the more promises suit it, so the highest that a weak quorum
	// allows is the only one to try.
	c := k.weaklyVouched(v.Val, &config.Weak)
	justBelow := !c.Less(v.Bal)
	if justBelow && v.Bal.IsInteger() {
		c, _ = v.Bal.Before()
		justBelow = false
	}
	if c.None() {
		return false
	}
	suited := k.unvoted
	for from, sender := range k.digest.senders.All() {
		// Just below an array ballot, c is one that nobody has used.
		if justBelow && sender.lowestVote.Less(v.Bal) ||
			!justBelow && (sender.lowestVote.Less(c) || k.digest.votes.Get(claim{vocab.Vote{Bal: c, Val: v.Val}, from}) != nil) {
			suited = suited.With(from)
		}
	}
	return config.Phase1.Within(suited)
}

// weaklyVouched returns the highest ballot at or above which a weak quorum has
// vouched for v, or -1.
func (k knowledge) weaklyVouched(v vocab.Value, weak *vocab.Quorums) vocab.Ballot {
	if k.digest == nil {
		return vocab.Ballot{}
	}
	var claims []claim
	found := k.digest.vouched.At(v)
	for from, b := range found.highest.All() {
		claims = append(claims, claim{vocab.Vote{Bal: *b}, from})
	}
	slices.SortFunc(claims, func(x, y claim) int { return y.vote.Bal.Compare(x.vote.Bal) })
	var vouched vocab.Set
	for _, c := range claims {
		if vouched = vouched.With(c.sender); weak.Within(vouched) {
			return c.vote.Bal
		}
	}
	return vocab.Ballot{}
}

// SafeCandidates yields values, among which is every one with a 1c for b that the
// acceptor knows to be safe.
func (s *State) SafeCandidates(a vocab.Acceptor, b vocab.Ballot) iter.Seq[vocab.Value] {
	switch k := s.knowledge(a, b); {
	case s.Config().Phase1.Within(k.unvoted):
		return ledger.Values(&s.Ledger, b)
	case k.digest != nil:
		return slices.Values(k.digest.backed)
	}
	return slices.Values([]vocab.Value(nil))
}
