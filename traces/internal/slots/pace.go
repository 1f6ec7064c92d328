package slots

import (
	"cmp"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/progress"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// This file watches what no single slot shows: how far each node has decided, and the
// ballots that cover every slot from one up.

// decider is the integer slots that a node has decided.
type decider struct {
	// node is its JSON, unless it is an acceptor.
	acc                    vocab.Acceptor
	node                   string
	lowest, highest, count uint64
	last                   mention
}

// mostDeciders bounds the search for a node. Clients may log decides too.
const mostDeciders = 256

// duel is the fromSlot ballots since the last vote.
type duel struct {
	first vocab.Ballot
	count int
	// led is the highest that has had a leader's name, and leaders counts those by that name.
	led     vocab.Ballot
	leaders map[string]int
}

// covering is a fromSlot message.
type covering struct {
	from uint64
	mention
}

// watchPace is told of each event of the store's groups, in any slot.
func (s *Store) watchPace(e *event.Event, message *setup.Message) {
	switch {
	case message.Vote:
		s.enter(e.Slot.Group)
		if s.group.highestVoted = max(s.group.highestVoted, e.Slot.N); s.group.duel != nil && !s.Setup.IsFaulty(e.Acc) {
			s.group.duel = nil
		}
	case e.Kind == vocab.Decide && e.Slot.Name == "" && e.Slot.N > 0 && !s.Setup.IsFaulty(e.Acc):
		s.enter(e.Slot.Group)
		s.noteDecide(e)
	case e.FromSlot && !message.Local && e.Kind != vocab.Reconfigure:
		s.enter(e.Slot.Group)
		s.noteFromSlot(e)
	}
}

func (s *Store) noteDecide(e *event.Event) {
	g := s.group
	if g.highestDecided = max(g.highestDecided, e.Slot.N); e.Node == "" || !s.countsRanges() {
		return
	}
	i := slices.IndexFunc(g.deciders, func(d *decider) bool { return d.acc == e.Acc && (e.Acc != vocab.Nobody || d.node == e.Node) })
	if i < 0 && len(g.deciders) == mostDeciders {
		return
	} else if i < 0 {
		i, g.deciders = len(g.deciders), append(g.deciders, &decider{acc: e.Acc, node: strings.Clone(e.Node), lowest: e.Slot.N})
	}
	d := g.deciders[i]
	if d.lowest, d.count, d.last.number = min(d.lowest, e.Slot.N), d.count+1, s.events; e.Slot.N > d.highest {
		d.highest, d.last.line, d.last.file = e.Slot.N, e.Line, e.File
	}
}

func (s *Store) noteFromSlot(e *event.Event) {
	r := s.ownRanges()
	for len(r.covering) > 0 && r.covering[len(r.covering)-1].from >= e.Slot.N {
		r.covering = r.covering[:len(r.covering)-1]
	}
	r.covering = append(r.covering, covering{e.Slot.N, mention{s.events, e.Line, e.File}})
	if r.highestBallot.Less(e.Bal) && !s.Setup.IsFaulty(e.Acc) {
		if r.highestBallot = e.Bal; r.duel == nil {
			r.duel = &duel{first: e.Bal}
		}
		r.duel.count++
	}
	if d := r.duel; d != nil && e.Acc == vocab.Nobody && e.Node != "" && e.Bal == r.highestBallot && d.led != e.Bal {
		if d.led = e.Bal; d.leaders == nil {
			d.leaders = map[string]int{}
		}
		d.leaders[strings.Clone(s.sender(&Entry{Step: vocab.Step{Acc: vocab.Nobody}, Node: e.Node}))]++
	}
}

// lastCovering returns the last fromSlot message that covers a slot.
func (r *ranges) lastCovering(slot uint64) mention {
	i, startsHere := slices.BinarySearchFunc(r.covering, slot, func(c covering, slot uint64) int { return cmp.Compare(c.from, slot) })
	switch {
	case startsHere:
		return r.covering[i].mention
	case i > 0:
		return r.covering[i-1].mention
	}
	return mention{}
}

// addPace adds the current group's duel, and its nodes that have stopped deciding.
func (s *Store) addPace(tally *progress.Tally) {
	g := s.group
	if d := g.duel; d != nil && d.count >= progress.FewestInDuel {
		tally.Duels = append(tally.Duels, report.Duel{Group: g.name, Ballots: d.count, From: report.Ballot(d.first.String()), To: report.Ballot(g.highestBallot.String()), Leaders: d.leaders})
	}
	// Where only the leader or a client logs a decide, nobody is expected to have them all.
	steady := slices.DeleteFunc(slices.Clone(g.deciders), func(d *decider) bool { return 2*d.count <= d.highest-d.lowest })
	if len(steady) < 2 {
		return
	}
	ahead := slices.MaxFunc(steady, func(d, e *decider) int {
		return cmp.Or(cmp.Compare(d.highest, e.highest), cmp.Compare(d.count, e.count))
	})
	front := terms.Slot{N: ahead.highest, Group: g.name}
	for _, d := range steady {
		wasRemoved := d.acc != vocab.Nobody && !s.ConfigOf(front).Members.Has(d.acc) && !s.Setup.Learners.Has(d.acc)
		if !wasRemoved && d.count > 1 && ahead.lowest <= d.highest && progress.IsBehind(ahead.highest-d.highest, ahead.count, s.events-d.last.number, s.events) {
			last := &Entry{Step: vocab.Step{Acc: d.acc}, Node: d.node, Line: d.last.line, File: d.last.file}
			tally.Behind = append(tally.Behind, report.Behind{Group: g.name, Node: s.sender(last), Place: s.place(last), Slot: terms.Slot{N: d.highest}.Report(), Others: front.Report()})
		}
	}
}
