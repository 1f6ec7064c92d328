// Package ledger is what the Paxos specifications have in common: the messages
// that were sent, the acceptors' variables, and the guards on just those.
package ledger

import (
	"iter"
	"slices"

	"github.com/paxtrace/paxtrace/refine/index"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// Ledger is msgs, maxBal, maxVBal and maxVVal.
type Ledger struct {
	config   *vocab.Config
	vars     index.ByAcceptor[vocab.Vars]
	ballots  index.ByBallot[ballot]
	proposed bool
}

// ballot holds the messages of one ballot.
type ballot struct {
	// promises has the senders of each reported vote.
	promises index.Table[vocab.Vote, vocab.Set]
	values   index.Table[vocab.Value, standing]
	// proposal is the value of the latest 2a.
	proposal  vocab.Value
	announced int32
	started   bool
}

type standing struct {
	voters              vocab.Set
	announced, proposed bool
}

func (b ballot) Clone() ballot {
	b.promises, b.values = b.promises.Clone(), b.values.Clone()
	return b
}

// Pack implements index.Packable.
func (b *ballot) Pack(p *index.Pack) {
	index.PackTable(p, &b.promises, func(p *index.Pack, reported *vocab.Vote, senders *vocab.Set) {
		p.Ballot(&reported.Bal)
		p.Value(&reported.Val)
		p.Set(senders)
	})
	index.PackTable(p, &b.values, func(p *index.Pack, v *vocab.Value, s *standing) {
		p.Value(v)
		p.Set(&s.voters)
		p.Bool(&s.announced)
		p.Bool(&s.proposed)
	})
	p.Value(&b.proposal)
	p.Count(&b.announced)
	p.Bool(&b.started)
}

var unused ballot

// New returns the initial state.
func New(config *vocab.Config) Ledger { return Ledger{config: config} }

// Fork returns a copy.
func Fork(l *Ledger) Ledger {
	return Ledger{l.config, slices.Clone(l.vars), l.ballots.Fork(), l.proposed}
}

func (l *Ledger) at(b vocab.Ballot) *ballot {
	if record := l.ballots.Get(b); record != nil {
		return record
	}
	return &unused
}

// Config returns the constants.
func (l *Ledger) Config() *vocab.Config { return l.config }

// Vars returns an acceptor's variables.
func (l *Ledger) Vars(a vocab.Acceptor) vocab.Vars { return l.vars.At(a) }

// Promised returns those who have sent a 1b for b.
func (l *Ledger) Promised(b vocab.Ballot) vocab.Set {
	var promised vocab.Set
	for _, senders := range l.at(b).promises.All() {
		promised = promised.Union(*senders)
	}
	return promised
}

// Announced reports whether the 1c was sent.
func (l *Ledger) Announced(v vocab.Vote) bool { return l.at(v.Bal).values.At(v.Val).announced }

// Announcements counts the 1c messages of ballot b.
func (l *Ledger) Announcements(b vocab.Ballot) int { return int(l.at(b).announced) }

// Proposed reports whether the 2a was sent.
func (l *Ledger) Proposed(v vocab.Vote) bool { return l.at(v.Bal).values.At(v.Val).proposed }

// Proposal returns the value of the latest 2a for b, or none.
func (l *Ledger) Proposal(b vocab.Ballot) vocab.Value { return l.at(b).proposal }

// Voters returns those who have sent the 2b.
func (l *Ledger) Voters(v vocab.Vote) vocab.Set { return l.at(v.Bal).values.At(v.Val).voters }

// Votes yields the ballot and value of every message that has both, in no fixed order.
func (l *Ledger) Votes() iter.Seq[vocab.Vote] {
	return func(yield func(vocab.Vote) bool) {
		if !l.proposed {
			return // which spares a look at every ballot that has only promises
		}
		for b := range l.ballots.All() {
			for v := range Values(l, b) {
				if !yield(vocab.Vote{Bal: b, Val: v}) {
					return
				}
			}
		}
	}
}

// Values yields the values of one ballot, as Votes does.
func Values(l *Ledger, b vocab.Ballot) iter.Seq[vocab.Value] {
	return func(yield func(vocab.Value) bool) {
		for v := range l.at(b).values.All() {
			if !yield(v) {
				return
			}
		}
	}
}

// Reports returns, for reading, each vote that a promise for b reports, with the senders.
func Reports(l *Ledger, b vocab.Ballot) *index.Table[vocab.Vote, vocab.Set] { return &l.at(b).promises }

// Sent reports whether the step's messages have all been sent before.
func (l *Ledger) Sent(s *vocab.Step) bool {
	switch record := l.at(s.Bal); s.Kind {
	case vocab.Msg1a:
		return record.started
	case vocab.Msg1b:
		return record.promises.At(s.Report()).Has(s.Acc)
	case vocab.Msg1c:
		for v := range s.Values() {
			if !record.values.At(v).announced {
				return false
			}
		}
		return true
	case vocab.Msg2a:
		return record.values.At(s.Val).proposed
	case vocab.Msg2b:
		return record.values.At(s.Val).voters.Has(s.Acc)
	}
	return false
}

// Send records the step's messages, or its new constants.
func Send(l *Ledger, s *vocab.Step) {
	switch s.Kind {
	case vocab.Reconfigure:
		l.config = s.More.Config
	case vocab.Msg1a:
		l.ballots.Put(s.Bal).started = true
	case vocab.Msg1b:
		senders := l.ballots.Put(s.Bal).promises.Put(s.Report())
		*senders = senders.With(s.Acc)
	case vocab.Msg1c:
		record := l.ballots.Put(s.Bal)
		for v := range s.Values() {
			if value := record.values.Put(v); !value.announced {
				value.announced = true
				record.announced++
			}
		}
	case vocab.Msg2a:
		record := l.ballots.Put(s.Bal)
		record.values.Put(s.Val).proposed, record.proposal = true, s.Val
	case vocab.Msg2av:
		l.ballots.Put(s.Bal).values.Put(s.Val)
	case vocab.Msg2b:
		value := l.ballots.Put(s.Bal).values.Put(s.Val)
		value.voters = value.voters.With(s.Acc)
	}
	l.proposed = l.proposed || s.Kind >= vocab.Msg1c && s.Kind <= vocab.Msg2b
}

// Take gives a good acceptor's variables the effect of its own step.
func Take(l *Ledger, s *vocab.Step) {
	if s.Acc != vocab.Nobody {
		l.vars.Put(s.Acc, l.config.Members).Take(s)
	}
}

// Stutters reports whether the step would leave the ledger as it is.
func Stutters(l *Ledger, s *vocab.Step) bool {
	switch s.Kind {
	case vocab.Reconfigure:
		return s.More.Config.Equal(l.config)
	case vocab.State:
		return l.Vars(s.Acc).Usual(s) == l.Vars(s.Acc)
	}
	return l.Sent(s)
}
