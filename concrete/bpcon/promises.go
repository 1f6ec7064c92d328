package bpcon

import (
	"hash/maphash"
	"slices"

	"github.com/paxtrace/paxtrace/refine/index"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// promises holds the 1b messages of one ballot.
type promises struct {
	// empty has the senders of a promise with no vote and no m2av. Most are like that.
	senders, empty vocab.Set
	// bySender has every other promise.
	bySender index.Table[vocab.Acceptor, sentPromises]
}

// promise is what a 1b reports: mbal and mval, and m2av.
type promise struct {
	vote vocab.Vote
	m2av []vocab.Vote
}

func promiseOf(step *vocab.Step) promise { return promise{step.Report(), step.M2av()} }

func (p promise) isEmpty() bool { return p.vote.Bal.None() && len(p.m2av) == 0 }

// sentPromises are one acceptor's, in the order sent.
type sentPromises struct {
	list   []promise
	faulty bool
	// positions has the place in list of each promise, by its hash. It finds a repeated promise fast, however many a faulty acceptor sends.
	positions index.Table[uint32, int32]
}

var seed = maphash.MakeSeed()

// probe returns the key in positions that a promise has, or would have.
func (s *sentPromises) probe(p promise) (key uint32, found bool) {
	hash := maphash.Comparable(seed, p.vote)
	for _, entry := range p.m2av {
		hash = 31*hash + maphash.Comparable(seed, entry)
	}
	for key = uint32(hash); ; key++ {
		position := s.positions.Get(key)
		if position == nil || s.list[*position].vote == p.vote && slices.Equal(s.list[*position].m2av, p.m2av) {
			return key, position != nil
		}
	}
}

func (p promises) Clone() promises {
	p.bySender = p.bySender.Clone()
	for _, sent := range p.bySender.All() {
		sent.list, sent.positions = slices.Clip(sent.list), sent.positions.Clone()
	}
	return p
}

func (p *promises) has(step *vocab.Step) (found bool) {
	if promiseOf(step).isEmpty() {
		return p.empty.Has(step.Acc)
	}
	if sent := p.bySender.Get(step.Acc); sent != nil {
		_, found = sent.probe(promiseOf(step))
	}
	return found
}

func (p *promises) add(step *vocab.Step) {
	added := promiseOf(step)
	if p.senders = p.senders.With(step.Acc); added.isEmpty() {
		p.empty = p.empty.With(step.Acc)
		return
	}
	sent := p.bySender.Put(step.Acc)
	key, _ := sent.probe(added)
	*sent.positions.Put(key) = int32(len(sent.list))
	sent.list, sent.faulty = append(sent.list, added), step.Faulty
}

// all lists the promises, which are for ballot b.
func (p *promises) all(b vocab.Ballot) (all []vocab.Step) {
	for a := range p.empty.All() {
		all = append(all, vocab.Step{Kind: vocab.Msg1b, Acc: a, Bal: b})
	}
	for a, sent := range p.bySender.All() {
		for _, one := range sent.list {
			all = append(all, vocab.Step{Kind: vocab.Msg1b, Acc: a, Bal: b, MBal: one.vote.Bal, Val: one.vote.Val, More: &vocab.More{M2av: one.m2av}})
		}
	}
	return all
}
