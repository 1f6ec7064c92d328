package slots

import (
	"cmp"
	"math"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/progress"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// This file finds, when the log ends, why nothing is chosen in a slot.

// mention is an event's position in the run, and its line.
type mention struct {
	number, line int
	file         int32
}

// notBegun is the first event of a slot that has had none, as when a merge has only tried one there.
const notBegun = math.MaxInt

// mentioned notes that the current event names a slot. One that was chosen when it was unloaded has no use for that.
func (s *Store) mentioned(sl *slot) {
	if now := &s.now; now.trial == nil && sl.begun != 0 {
		sl.begun, sl.last = min(sl.begun, now.number), mention{now.number, now.event.Line, now.event.File}
	}
}

func (sl *slot) isChosen() bool {
	if sl.machine.State == nil {
		return sl.cached.prefix.isChosen
	}
	return sl.machine.HasChosen()
}

// staysOpen reports whether nothing is chosen in a slot that is about to be put away.
func (n *namedSlots) staysOpen(sl *slot) bool {
	if sl.begun != 0 && sl.isChosen() {
		n.latestChosen, sl.begun = max(n.latestChosen, sl.begun), 0
	}
	return sl.begun != 0
}

// unchosen lists the named slots in which nothing is chosen, in order.
func (s *Store) unchosen() (keys []terms.Slot) {
	n := &s.named
	for _, sl := range n.loaded.all() {
		if n.staysOpen(sl) {
			keys = append(keys, sl.key)
		}
	}
	if n.unloadedOpen > 0 {
		add := func(key terms.Slot, where address) {
			if n.loaded.get(&key) == nil && n.isOpenAt(where) {
				keys = append(keys, key)
			}
		}
		for _, g := range s.groups.all {
			for number := range n.numbers.from(g.id, 0) {
				where, _ := n.numbers.get(g.id, number)
				add(terms.Slot{N: number, Group: g.name}, where)
			}
		}
		for _, where := range n.names {
			add(s.storedSlot(n.blocks.open(where).text()), where)
		}
	}
	slices.SortFunc(keys, terms.Slot.Compare)
	return keys
}

// EndRun says that the log has ended, and returns how far the run got. If the run
// was left to finish, each slot in which nothing is chosen fails consensus.
func (s *Store) EndRun() *progress.Tally {
	tally := &progress.Tally{Limit: s.Limit}
	s.named.isPassing = true
	for _, key := range s.unchosen() {
		s.enter(key.Group)
		sl := s.slot(&key)
		s.givePromises(sl)
		s.restore(sl)
		if stalled, ok := s.stallOf(sl); ok && sl.begun != notBegun {
			if tally.Add(&stalled); s.Setup.Settled {
				s.refuseStall(sl, &stalled)
			}
		}
	}
	tally.LatestChosen = s.named.latestChosen
	for _, s.group = range s.groups.all {
		if s.countsRanges() {
			s.addPace(tally)
		}
	}
	return tally
}

func (s *Store) stallOf(sl *slot) (_ progress.Slots, isStalled bool) {
	m, last, run := &sl.machine, sl.last, sl.machine.Ballots
	stalled := progress.Slots{First: sl.key, Count: 1, Config: m.State.Config(), Ballot: run.Highest, Begun: sl.begun, IsDuel: run.Count >= progress.FewestInDuel}
	var starter string
	if sl.key.Name == "" {
		if covering := s.group.lastCovering(sl.key.N); covering.number > last.number {
			last = covering
		}
		if started, node := s.highestEnabled(sl.key.N); stalled.Ballot.Less(started) {
			stalled.Ballot, starter = started, s.sender(&Entry{Step: vocab.Step{Acc: vocab.Nobody}, Node: node})
		}
	}
	stalled.Ended, stalled.Place = last.number, s.place(&Entry{Line: last.line, File: last.file})
	if stall := s.Setup.Protocol.Stall; stall != nil {
		stalled.Stall = stall(s.stepper.Of(m), stalled.Ballot)
	} else {
		stalled.Stall = s.usualStall(sl, stalled.Ballot)
	}
	stalled.Leaders = func() (string, *report.Duel) {
		leader, leaders := s.leadersOf(sl, stalled.Ballot)
		if leader = cmp.Or(starter, leader); !stalled.IsDuel {
			return leader, nil
		}
		return leader, &report.Duel{Ballots: run.Count, From: report.Ballot(run.First.String()), To: report.Ballot(run.Last.String()), Leaders: leaders}
	}
	return stalled, !stalled.MayBeUnlogged || sl.key.Name != "" || s.group.highestDecided <= sl.key.N
}

// usualStall is for a protocol that has no stages of its own.
func (s *Store) usualStall(sl *slot, highest vocab.Ballot) protocol.Stall {
	var voted vocab.Set
	for e := range s.history(sl, 0) {
		if e.Bal == highest && e.Acc != vocab.Nobody && s.Setup.Message(e.Kind).Vote {
			voted = voted.With(e.Acc)
		}
	}
	stall := protocol.AwaitsVotes(sl.machine.State.Config(), voted)
	stall.Says = "has no quorum of votes for one value"
	return stall
}

// leadersOf names the leader of a ballot, and counts the slot's ballots by their leaders, where the log tells.
func (s *Store) leadersOf(sl *slot, ballot vocab.Ballot) (leader string, counts map[string]int) {
	if !s.journalFormat.hasNodes {
		return "", nil
	}
	var counted vocab.Ballot
	for e := range s.history(sl, 0) {
		if e.Node == "" || e.Bal.None() || e.Acc != vocab.Nobody {
			continue
		}
		if e.Bal == ballot {
			leader = cmp.Or(leader, s.sender(e))
		}
		if counted.Less(e.Bal) {
			if counts == nil {
				counts = map[string]int{}
			}
			counted = e.Bal
			counts[s.sender(e)]++
		}
	}
	return leader, counts
}

// refuseStall fails consensus in a slot, unless it has failed there.
func (s *Store) refuseStall(sl *slot, stalled *progress.Slots) {
	const mostCited = 5
	top := len(s.findings) - 1
	if sl.stopped().Has(top) {
		return
	}
	if s.Setup.MidRun && s.mayBeChosenEarlier(sl) {
		s.added[len(s.added)-1]++
		return
	}
	v := stalled.Violation()
	if s.findings[top].Shows(v, false, s.Limit) {
		sl.journal.abbreviate()
		stalled.Explain(&v, s.Setup.Protocol.Words)
		for e := range s.history(sl, recentTemplates) {
			if e.Bal == stalled.Ballot && e.Cause != setup.Initial {
				v.Evidence = append(v.Evidence[max(0, len(v.Evidence)-mostCited+1):], report.Evidence{Place: s.place(e), Text: s.describe(e)})
			}
		}
		if s.OnViolation != nil {
			s.OnViolation(s.Levels()[top].Spec, v)
		}
	}
	s.Failed |= 1 << top
	s.findings[top].Add(v, false, s.Limit)
}

// mayBeChosenEarlier reports whether the log shows only the end of a slot, and would trust a decide there.
func (s *Store) mayBeChosenEarlier(sl *slot) bool {
	for e := range s.history(sl, 0) {
		if e.Cause == setup.Logged && e.Acc == vocab.Nobody && e.Kind != vocab.Reconfigure {
			return false
		} else if e.Cause == setup.Logged {
			break
		}
	}
	return s.Try(&event.Event{Kind: vocab.Decide, Acc: vocab.Nobody, Leader: vocab.Nobody, Slot: sl.key, Hash: sl.key.Hash()}).Broken == 0
}
