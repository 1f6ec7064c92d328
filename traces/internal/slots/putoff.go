package slots

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/tidwall/btree"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// This file makes a promise cost the same however many named slots it covers.
//
// If an acceptor's last step in a slot was a legal promise, above all its other steps there, a higher one like it is
// legal and new too, given a protocol that says so in Message.Rises. Such a promise is put off until the slot's next event.
// The slot is then given only each acceptor's latest, unless it turns out to need those that were overtaken.

// narrowRange is how many slots a promise may cover and still be taken to each at once.
const narrowRange = 64

// putOff is a group's promises that some slots have yet to be given.
type putOff struct {
	// taken numbers the group's fromSlot events, from 1. Latest is the number of the last that was put off.
	taken, latest int
	promisers     []*promiser
	// overtaken has, for each ballot, the number of its last promise that a higher one has followed.
	overtaken map[vocab.Ballot]int
}

// promiser is an acceptor that has made a promise in a wide range.
type promiser struct {
	acc vocab.Acceptor
	// due has the named slots in which its next promise has to be judged at once. Those that
	// are named later are due only if they are below settledFrom.
	due         btree.Set[uint64]
	settledFrom uint64
	highest     vocab.Ballot
	// missing is what its last promise left out.
	missing protocol.Parts
	// promises have rising ballots. Uncovered has the positions of those that no later one covers.
	promises  []promise
	uncovered []int
}

// promise is a fromSlot event that was put off.
type promise struct {
	number     int
	from       uint64
	ballot     vocab.Ballot
	line       int
	file       int32
	kind       vocab.Kind
	cause      setup.Cause
	missing    protocol.Parts
	listsVotes bool
}

// promised is how far a slot has been given those promises.
type promised struct {
	// upTo is the number of the last one that it no longer waits for. It was spared the overtaken
	// ones from the number sparedFrom on, unless that is 0.
	upTo, sparedFrom int
	// needsAll is set once its state has to have those too.
	needsAll bool
}

func (all *putOff) promiser(a vocab.Acceptor) *promiser {
	if i := slices.IndexFunc(all.promisers, func(p *promiser) bool { return p.acc == a }); i >= 0 {
		return all.promisers[i]
	}
	return nil
}

// isWide reports whether an event is a promise that covers many named slots. It is the same in every share.
func (s *Store) isWide(e *event.Event) bool {
	return s.Setup.Message(e.Kind).Rises && e.Slot.N < s.group.highestVoted && s.group.highestVoted-e.Slot.N > s.narrowRange
}

// promiserOf returns the sender of a fromSlot event, or nil if none of its promises has been wide.
func (s *Store) promiserOf(e *event.Event) *promiser {
	all := &s.group.putOff
	p := all.promiser(e.Acc)
	isPromise := s.Setup.Message(e.Kind).Rises
	if s.now.trial != nil || p == nil && !s.isWide(e) {
		return p
	}
	if p == nil {
		p = &promiser{acc: e.Acc}
		all.promisers = append(all.promisers, p)
	} else if !isPromise || p.missing == e.Missing {
		return p
	}
	// No promise like this one has been judged in any slot.
	p.missing, p.settledFrom = e.Missing, math.MaxUint64
	for number := range s.named.numbers.from(s.group.id, 0) {
		p.due.Load(number)
	}
	return p
}

// needsOnlyDue reports whether a promise that is legal in the highest slots is sure to be legal in all that are not due.
func (s *Store) needsOnlyDue(p *promiser, e *event.Event) bool {
	if p == nil || !s.isWide(e) {
		return false
	}
	// What a faulty acceptor's promise leaves out may be taken from one that was inferred for it.
	if e.Missing != 0 && s.Setup.IsFaulty(e.Acc) {
		return false
	}
	started := s.group.enabler(e.Kind, e.Bal)
	return p.missing == e.Missing && p.highest.Less(e.Bal) && s.Setup.Initial.Less(e.Bal) &&
		e.Allow == (event.Rules{}) && started.from <= e.Slot.N
}

// isSendersHighest reports whether a promise that a slot has just taken is above its sender's other steps
// there. A faulty acceptor may have promised more before, and in some protocols a vote promises nothing.
func (s *Store) isSendersHighest(sl *slot, promise *event.Event) bool {
	if sl.journal.full != nil {
		return false // it is too long to read for each promise
	}
	for e := range s.journalFormat.read(&sl.journal) {
		if e.Acc == promise.Acc && (promise.Bal.Less(e.Bal) || e.Bal == promise.Bal && e.Kind != promise.Kind) {
			return false
		}
	}
	return true
}

// isRepeat reports whether a promise is the last one that was put off, sent again.
func (p *promiser) isRepeat(e *event.Event) bool {
	if p == nil || p.promises == nil {
		return false
	}
	last := &p.promises[len(p.promises)-1]
	return last.kind == e.Kind && last.ballot == e.Bal && p.highest == e.Bal && last.from <= e.Slot.N && last.missing == e.Missing
}

// dueFrom lists the due slots that a promise covers.
func (s *Store) dueFrom(p *promiser, first uint64) (numbers []uint64) {
	p.due.Ascend(first, func(number uint64) bool {
		numbers = append(numbers, number)
		return true
	})
	return slices.DeleteFunc(numbers, func(number uint64) bool {
		isPruned := s.Setup.PrunesDecided && !s.undecidedBy(p.acc).Contains(number)
		if isPruned {
			p.due.Delete(number)
		}
		return isPruned
	})
}

func (all *putOff) add(p *promiser, e *event.Event) {
	if last := len(p.promises) - 1; last >= 0 {
		if all.overtaken == nil {
			all.overtaken = map[vocab.Ballot]int{}
		}
		all.overtaken[p.promises[last].ballot] = max(all.overtaken[p.promises[last].ballot], p.promises[last].number)
	}
	for len(p.uncovered) > 0 && p.promises[p.uncovered[len(p.uncovered)-1]].from >= e.Slot.N {
		p.uncovered = p.uncovered[:len(p.uncovered)-1]
	}
	all.latest = all.taken
	p.uncovered = append(p.uncovered, len(p.promises))
	p.promises = append(p.promises, promise{all.taken, e.Slot.N, e.Bal, e.Line, e.File, e.Kind, e.Cause, e.Missing, e.Reports() != nil})
}

// noteNamed is told of a new integer slot, whose template has had every promise so far.
func (all *putOff) noteNamed(sl *slot) {
	sl.promised.upTo = all.latest
	for _, p := range all.promisers {
		if sl.key.N < p.settledFrom || p.settledFrom == math.MaxUint64 {
			p.due.Insert(sl.key.N)
		}
	}
}

// visit returns a slot that is ready for the current event. Listed is as for takeIn.
func (s *Store) visit(key *terms.Slot, listed *event.Report) *slot {
	sl, all, e := s.slot(key), &s.group.putOff, s.now.event
	if all.promisers == nil || key.Name != "" {
		return sl
	}
	s.givePromises(sl)
	if since := sl.promised.sparedFrom; since > 0 && !sl.promised.needsAll {
		said := e.Report()
		if listed != nil {
			said = *listed
		}
		isSpared := func(v event.Vote) bool { return all.overtaken[v.Bal] >= since }
		// An inference may add a step in a ballot that the event only reports, or does not name.
		infers := len(s.Setup.Header.Infer) > 0 || s.Setup.MidRun
		if isSpared(event.Vote{Bal: e.Bal}) || infers && (isSpared(said.Vote) || slices.ContainsFunc(said.M2av, isSpared) || e.Kind == vocab.Decide && !sl.isChosen()) {
			s.giveOvertaken(sl)
		}
	}
	if p := all.promiser(e.Acc); p != nil && s.now.trial == nil {
		p.due.Insert(key.N)
	}
	// If the event is put off for other slots, this one has had it.
	if e.FromSlot && s.now.trial == nil {
		sl.promised.upTo = all.taken
	}
	return sl
}

// givePromises gives a slot of the current group each acceptor's latest promise that covers it.
func (s *Store) givePromises(sl *slot) {
	all, first := &s.group.putOff, sl.promised.upTo+1
	if first > all.latest || sl.key.Name != "" {
		return
	}
	interrupted, isFromSlot := s.now, s.stepper.FromSlot
	s.restore(sl)
	for _, p := range all.promisers {
		covering := sort.Search(len(p.uncovered), func(i int) bool { return p.promises[p.uncovered[i]].from > sl.key.N })
		if covering == 0 || s.Setup.PrunesDecided && s.stepper.Of(&sl.machine).HasDecided(p.acc) {
			continue
		}
		position := p.uncovered[covering-1]
		if latest := &p.promises[position]; latest.number >= first {
			s.now, s.stepper.FromSlot = currentStep{event: latest.event(p.acc)}, true
			if position > 0 && p.promises[position-1].number >= first {
				s.now.overtakesFrom, sl.promised.sparedFrom = first, cmp.Or(sl.promised.sparedFrom, first)
			}
			_ = s.takeIn(sl, refine.Replay, nil) // it lacks no value
			s.stepOvertaken(sl, &s.now.entry)
		}
	}
	s.now, s.stepper.FromSlot, sl.promised.upTo = interrupted, isFromSlot, all.latest
}

func (p *promise) event(a vocab.Acceptor) *event.Event {
	e := &event.Event{Kind: p.kind, FromSlot: true, Cause: p.cause, Missing: p.missing, Acc: a, Leader: vocab.Nobody, File: p.file, Line: p.line, Bal: p.ballot}
	if p.listsVotes {
		e.Lists = &event.Lists{Reports: []event.Report{}}
	}
	return e
}

// overtakenBy yields the steps that an entry of a slot stands for besides itself. They report what it does.
func (s *Store) overtakenBy(sl *slot, latest *Entry, yield func(*Entry) bool) bool {
	if latest.overtakesFrom == 0 {
		return true
	}
	g := s.groups.all[sl.group]
	promises := g.putOff.promiser(latest.Acc).promises
	for _, p := range promises[sort.Search(len(promises), func(i int) bool { return promises[i].number >= latest.overtakesFrom }):] {
		if !p.ballot.Less(latest.Bal) {
			break
		}
		if p.from > sl.key.N {
			continue
		}
		overtaken := *latest
		overtaken.Bal, overtaken.Line, overtaken.File, overtaken.Cause, overtaken.ListsVotes, overtaken.overtakesFrom = p.ballot, p.line, p.file, p.cause, p.listsVotes, 0
		if request, isNeeded := s.enablerOf(g, &overtaken); isNeeded && !yield(&request) || !yield(&overtaken) {
			return false
		}
	}
	return true
}

// stepOvertaken adds those steps to the state of a slot that needs them. Their ballots are lower, so they may come second.
func (s *Store) stepOvertaken(sl *slot, latest *Entry) {
	if sl.promised.needsAll {
		s.overtakenBy(sl, latest, func(e *Entry) bool {
			ballots := sl.machine.Ballots
			sl.machine.Step(&e.Step)
			sl.machine.Ballots = ballots
			return true
		})
	}
}

// giveOvertaken builds a slot's state anew, with the promises that it was spared.
func (s *Store) giveOvertaken(sl *slot) {
	stopped := sl.stopped()
	sl.promised.needsAll, sl.machine, s.monitor.Mode = true, s.fork(sl.origin), refine.Replay
	for e := range s.journalFormat.read(&sl.journal) {
		sl.machine.Step(&e.Step)
		s.stepOvertaken(sl, e)
	}
	*sl.machine.Stopped() = stopped
}
