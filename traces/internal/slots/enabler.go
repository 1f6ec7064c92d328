package slots

import (
	"cmp"
	"slices"
	"sort"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/index"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// This file has the fromSlot messages that only enable other steps, such as a request for promises.
// A slot gets such a message only when one of those steps comes, so finished slots pay nothing for it.

// enabler is such a message. It has no kind if there is none.
type enabler struct {
	kind vocab.Kind
	from uint64
	line int
	// node is its number in the journals' dictionary.
	file, node int32
}

// enablers are those of one ballot, by the kind that they enable.
type enablers struct {
	byKind index.Table[vocab.Kind, enabler]
}

func (e enablers) Clone() enablers { return enablers{e.byKind.Clone()} }

// Pack implements index.Packable.
func (e *enablers) Pack(p *index.Pack) {
	index.PackTable(p, &e.byKind, func(p *index.Pack, enabled *vocab.Kind, started *enabler) {
		kinds, line := uint64(*enabled)<<8|uint64(started.kind), uint64(started.line)
		p.Number(&kinds)
		p.Number(&line)
		p.Number(&started.from)
		p.Count(&started.file)
		p.Count(&started.node)
		*enabled, started.kind, started.line = vocab.Kind(kinds>>8), vocab.Kind(kinds), int(line)
	})
}

func (r *ranges) enabler(enabled vocab.Kind, b vocab.Ballot) enabler {
	if all := r.enablers.Get(b); all != nil {
		return all.byKind.At(enabled)
	}
	return enabler{}
}

// keepEnabler keeps the message of each ballot that covers the most slots.
func (s *Store) keepEnabler(e *event.Event, enabled vocab.Kind) {
	if known := s.group.enabler(enabled, e.Bal); known.kind == vocab.Unknown || e.Slot.N < known.from {
		*s.group.enablers.Put(e.Bal).byKind.Put(enabled) = enabler{e.Kind, e.Slot.N, e.Line, e.File, int32(s.journalFormat.nodeID(e.Node))}
		s.enabledKinds[enabled] = true
	}
}

// mayBeEnabled reports whether a kind of step may need a message that its slot has not been given yet.
func (s *Store) mayBeEnabled(kind vocab.Kind) bool { return s.enabledKinds[kind] }

// giveEnabler gives the current slot the message that enables an event, if one covers it.
func (s *Store) giveEnabler(e *event.Event) {
	now := &s.now
	started := s.group.enabler(e.Kind, e.Bal)
	now.step = vocab.Step{Kind: started.kind, Acc: vocab.Nobody, Bal: e.Bal}
	key := now.slot.key
	if now.span != nil {
		key.N = now.span.first
	}
	if started.kind != vocab.Unknown && key.Name == "" && started.from <= key.N {
		s.monitor.Mode = refine.Replay
		now.entry.Line, now.entry.File, now.entry.Node, now.entry.Allow = started.line, started.file, s.journalFormat.nodes.items[started.node], event.Rules{}
		// It has been sent, so it is no part of a trial.
		trial := now.trial
		now.trial = nil
		s.stepper.Take(&now.slot.machine, &now.step, setup.Logged)
		now.trial = trial
	}
}

// enablerOf returns the message that a legal step needed, if it needs any. One that the log lacks counts as sent.
func (s *Store) enablerOf(g *group, step *Entry) (_ Entry, isNeeded bool) {
	messages := s.Setup.Protocol.Messages
	i := slices.IndexFunc(messages, func(m protocol.Message) bool { return m.OnlyEnables == step.Kind })
	if i < 0 || step.Faulty {
		return Entry{}, false
	}
	request := Entry{Step: vocab.Step{Kind: messages[i].Kind, Acc: vocab.Nobody, Bal: step.Bal}, Line: step.Line, File: step.File, Cause: setup.Initial}
	if started := g.enabler(step.Kind, step.Bal); started.kind != vocab.Unknown {
		request.Line, request.File, request.Node, request.Cause = started.line, started.file, s.journalFormat.nodes.items[started.node], setup.Logged
	}
	return request, true
}

// risingBallot is an enabler that is higher than any from a lower slot.
type risingBallot struct {
	enabler
	ballot vocab.Ballot
}

type risingBallots struct {
	of     *ranges
	rising []risingBallot
}

// highestEnabled returns the highest ballot of the enablers that cover a slot, and that one's node. It is for the end of the log.
func (s *Store) highestEnabled(slot uint64) (vocab.Ballot, string) {
	r := &s.rising
	if r.of != s.group.ranges {
		r.of, r.rising = s.group.ranges, r.rising[:0]
		for b, all := range r.of.enablers.All() {
			for _, started := range all.byKind.All() {
				r.rising = append(r.rising, risingBallot{*started, b})
			}
		}
		slices.SortFunc(r.rising, func(a, b risingBallot) int { return cmp.Or(cmp.Compare(a.from, b.from), b.ballot.Compare(a.ballot)) })
		var highest vocab.Ballot
		r.rising = slices.DeleteFunc(r.rising, func(b risingBallot) bool {
			isLower := !highest.Less(b.ballot)
			highest = highest.Max(b.ballot)
			return isLower
		})
	}
	if above := sort.Search(len(r.rising), func(i int) bool { return r.rising[i].from > slot }); above > 0 {
		return r.rising[above-1].ballot, s.journalFormat.nodes.items[r.rising[above-1].node]
	}
	return vocab.Ballot{}, ""
}
