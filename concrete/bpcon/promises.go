package bpcon

import (
	"hash/maphash"
	"slices"

	"github.com/paxtrace/paxtrace/refine/index"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// promises holds the 1b messages of one ballot.
type promises struct {
	// Of the senders, blank sent a promise that reports nothing, as most do.
	senders, blank vocab.Set
	// bySender has every other promise, in the order sent.
	bySender index.Table[vocab.Acceptor, []vocab.Step]
	// alike finds a repeat, however many promises a faulty acceptor sends.
	alike index.Table[outline, [][]vocab.Vote]
}

type outline struct {
	vote   vocab.Vote
	m2av   uint64
	sender vocab.Acceptor
}

var seed = maphash.MakeSeed()

func outlineOf(promise *vocab.Step) outline {
	o := outline{vote: promise.Report(), sender: promise.Acc}
	for _, entry := range promise.M2av() {
		o.m2av += maphash.Comparable(seed, entry)
	}
	return o
}

func isBlank(promise *vocab.Step) bool { return promise.MBal.None() && len(promise.M2av()) == 0 }

func (p promises) Clone() promises {
	clone := promises{p.senders, p.blank, p.bySender.Clone(), p.alike.Clone()}
	for _, sent := range clone.bySender.All() {
		*sent = slices.Clip(*sent)
	}
	for _, sent := range clone.alike.All() {
		*sent = slices.Clip(*sent)
	}
	return clone
}

func (p *promises) has(promise *vocab.Step) bool {
	if isBlank(promise) {
		return p.blank.Has(promise.Acc)
	}
	return slices.ContainsFunc(p.alike.At(outlineOf(promise)), func(m2av []vocab.Vote) bool { return slices.Equal(m2av, promise.M2av()) })
}

func (p *promises) add(promise *vocab.Step) {
	if p.senders = p.senders.With(promise.Acc); isBlank(promise) {
		p.blank = p.blank.With(promise.Acc)
		return
	}
	sent := p.bySender.Put(promise.Acc)
	*sent = append(*sent, *promise)
	alike := p.alike.Put(outlineOf(promise))
	*alike = append(*alike, promise.M2av())
}

// all lists the promises, which are for ballot b.
func (p *promises) all(b vocab.Ballot) (all []vocab.Step) {
	for a := range p.blank.All() {
		all = append(all, vocab.Step{Kind: vocab.Msg1b, Acc: a, Bal: b})
	}
	for _, sent := range p.bySender.All() {
		all = append(all, *sent...)
	}
	return all
}
