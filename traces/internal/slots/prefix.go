package slots

import (
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// This file is the cache of judged slots.
//
// Most slots have the same events as an earlier one, except for their values. If the protocol
// declares that symmetry, those events are bound to get the same verdict. So the store keeps a
// tree of the event sequences that it has judged legal. A slot whose events so far are in
// that tree needs no state and no judging. Once it differs, its journal is replayed.

// prefix is a sequence of events that is legal from one template. It holds the last of them.
type prefix struct {
	pattern
	// next is the first prefix that is one event longer. Other is the next with the same parent.
	next, other *prefix
	id, depth   int
	// steps is the journal of the steps that the event makes. It has their values as numbers.
	steps []byte
	// counts is what the event adds to the coverage. Followed is how many slots have had the event
	// since the coverage was last added up.
	counts   []increase
	followed int
	isChosen bool
}

// increase is how far an event raises one of the counters.
type increase struct{ counter, by int32 }

// pattern is an event without what may differ between two slots that get the same verdict.
type pattern struct {
	kind    vocab.Kind
	primed  bool
	missing protocol.Parts
	cause   setup.Cause
	// value is 1 for the first value that came up in the slot, 2 for the second, and so on.
	value uint8
	// inOwnBallot stands in for ballot if that is an ordinary ballot, and the slot's only one.
	inOwnBallot  bool
	acc          vocab.Acceptor
	ballot, mbal vocab.Ballot
	from         vocab.Set
	node         string
	allow        event.Rules
}

// cached is where a slot is in the tree.
type cached struct {
	// prefix is nil once the slot has had an event that is not in the tree.
	prefix    *prefix
	ownBallot vocab.Ballot
	// values has the place in the slot's journal of each value's JSON.
	values     [mostValues]struct{ start, end int }
	valueCount uint8
}

// These bound the size of the tree.
const mostValues, mostBranches, mostDepth = 4, 8, 2048

// A prefix is kept for good, so it is paid for from a budget, which counts roughly in bytes. Every event
// adds one to that, and one that is found in the tree adds more. So a run whose slots all differ soon
// stops adding prefixes, and one whose templates each serve a few dozen slots never has to.
const firstBudget, costOfPrefix, rewardForHit = 1 << 17, 256, 19

// follow finds the event in the tree, or judges it and adds it there. It returns false if
// it does neither, and the event has yet to be judged.
func (s *Store) follow(sl *slot, e *event.Event) (bool, error) {
	var m pattern
	from := sl.cached.prefix
	if s.budget++; from == nil || !s.patternOf(sl, e, &m) {
		return false, nil
	}
	branches := 0
	for known := from.next; known != nil; known, branches = known.other, branches+1 {
		if known.pattern == m {
			known.followed++
			s.budget, sl.machine.State = s.budget+rewardForHit, nil
			s.writePrefix(sl, known, e)
			return true, nil
		}
	}
	cost := costOfPrefix
	if sl.machine.State == nil {
		cost += 8 * from.depth
	}
	if s.budget < cost || branches == mostBranches || from.depth == mostDepth {
		return false, nil
	}
	s.budget -= cost
	return true, s.recordPrefix(sl, e, m)
}

func (s *Store) patternOf(sl *slot, e *event.Event, m *pattern) bool {
	w := &sl.cached
	m.kind, m.primed, m.missing, m.acc, m.ballot, m.mbal = e.Kind, e.Primed, e.Missing, e.Acc, e.Bal, e.MBal
	if m.cause, m.allow = e.Cause, e.Allow; e.Acc == vocab.Nobody {
		m.node = e.Node
	}
	if lists := e.Lists; lists != nil {
		if m.from = lists.From; lists.M2av != nil || lists.Config != nil || lists.After != nil {
			return false
		}
	}
	if s.mayBeEnabled(e.Kind) {
		return false
	}
	if isOrdinary := s.Setup.Protocol.Symmetry.Ballots; w.prefix.depth == 0 && sl.origin.id == 0 && s.Setup.Initial.None() && isOrdinary != nil && !e.Bal.None() && isOrdinary(e.Bal) {
		w.ownBallot = e.Bal
	}
	if !w.ownBallot.None() {
		if m.inOwnBallot, m.ballot = !e.Bal.None(), (vocab.Ballot{}); m.inOwnBallot && e.Bal != w.ownBallot || !e.MBal.None() {
			return false
		}
	}
	if e.Val == "" {
		return true
	}
	for _, spelt := range w.values[:w.valueCount] {
		if m.value++; string(sl.journal.open[spelt.start:spelt.end]) == e.Val {
			return true
		}
	}
	m.value++
	return m.value <= mostValues
}

// writePrefix journals an event as the number of its prefix, its line, and any new value or ballot.
func (s *Store) writePrefix(sl *slot, p *prefix, e *event.Event) {
	w, at := writer{&s.journalFormat, &sl.journal}, &sl.cached
	isNew := p.value > at.valueCount
	w.uint(bit(isNew, spellsValue) | bit(p.depth == 1, spellsBallot))
	w.uint(uint64(p.id))
	w.int(int64(e.Line - w.last.line))
	if w.last.line = e.Line; p.depth == 1 {
		w.ballot(at.ownBallot)
	}
	if isNew {
		w.uint(uint64(len(e.Val)))
		at.values[at.valueCount].start, at.values[at.valueCount].end = len(w.open), len(w.open)+len(e.Val)
		w.open, at.valueCount = append(w.open, e.Val...), at.valueCount+1
	}
	at.prefix = p
}

// recordPrefix judges an event, and adds it to the tree if it is legal.
func (s *Store) recordPrefix(sl *slot, e *event.Event, m pattern) error {
	s.restore(sl)
	from := sl.cached.prefix
	m.node = string([]byte(m.node))
	p := &prefix{pattern: m, other: from.next, id: len(s.journalFormat.prefixes), depth: from.depth + 1}
	s.journalFormat.prefixes = append(s.journalFormat.prefixes, p)
	if m.value > sl.cached.valueCount {
		*sl.journal.ids.Put(sl.journal.intern(e.Val)) = uint64(m.value)
	}
	s.writePrefix(sl, p, e)

	before, broken := s.counts(), s.broken
	s.now.prefix = p
	s.now.prefixSteps = journal{ids: sl.journal.ids, last: position{line: e.Line, ballot: sl.cached.ownBallot}}
	err := s.takeIn(sl, refine.Count, nil)
	if s.now.prefix = nil; err != nil || s.broken != broken {
		sl.cached.prefix = nil
		return err
	}
	p.isChosen, from.next = sl.machine.HasChosen(), p
	for i, count := range s.counts() {
		if count != before[i] {
			p.counts = append(p.counts, increase{int32(i), int32(count - before[i])})
		}
	}
	return nil
}

func (s *Store) counts() []int { return slices.Concat(s.monitor.Counts(), s.added) }

// countFollowed adds to the coverage the steps of the events that were found in the tree.
func (s *Store) countFollowed() {
	judged := s.monitor.Counts()
	for _, p := range s.journalFormat.prefixes {
		for _, raised := range p.counts {
			if i, by := int(raised.counter), int(raised.by)*p.followed; i < len(judged) {
				judged[i] += by
			} else {
				s.added[i-len(judged)] += by
			}
		}
		p.followed = 0
	}
}

// restore replays a slot's journal, if the slot has no state.
func (s *Store) restore(sl *slot) {
	if sl.machine.State != nil {
		return
	}
	sl.machine, s.monitor.Mode = s.fork(sl.origin), refine.Replay
	s.journalFormat.restore(&sl.journal, func(e *Entry) bool {
		sl.machine.Step(&e.Step)
		s.stepOvertaken(sl, e)
		return true
	})
}
