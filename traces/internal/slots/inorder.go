package slots

import (
	"fmt"
	"strings"

	"github.com/tidwall/btree"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/rules"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// This file is --in-order. Its rule spans slots, so it is no guard of the consensus level.

// nodeKey names a node within a group.
type nodeKey struct{ group, name string }

// applied is the integer slots that a node has decided.
type applied struct {
	// Its latest run of consecutive slots goes from first to last.slot. Older maps the first slot of each other run to its last.
	first uint64
	last  decided
	older *btree.Map[uint64, uint64]
	// maySkip is set from a state event to the next new slot.
	maySkip bool
}

// decided is a slot, and the line that decided it.
type decided struct {
	slot uint64
	line int
	file int32
}

// watchOrder sets now.skipped if the event is a decide that is out of order.
func (s *Store) watchOrder(e *event.Event) {
	s.now.skipped = nil
	// A protocol that has no state event still lets a node skip with one.
	isState := e.Kind == vocab.State || e.Kind == vocab.Unknown && strings.EqualFold(e.Val, jsontext.Quote(vocab.State.String()))
	if !isState && (e.Kind != vocab.Decide || e.Slot.Name != "") || s.Setup.IsFaulty(e.Acc) || s.isElsewhere(e) {
		return
	}
	key, this := nodeKey{e.Slot.Group, s.nodeName(e.Acc, e.Node)}, decided{e.Slot.N, e.Line, e.File}
	switch node := s.applied[key]; {
	case key.name == "", node == nil && isState:
	case node == nil:
		s.enter(key.group) // the group has its own copy of the name
		s.applied[nodeKey{s.group.name, strings.Clone(key.name)}] = &applied{first: this.slot, last: this}
	case isState:
		node.maySkip = true
	case node.has(this.slot):
	case s.Setup.MidRun && this.slot < node.lowest(): // it may have been decided before the log's start
	default:
		last := node.last
		if node.rejoin(this.slot); !node.maySkip && !node.isNext(this.slot) {
			s.now.skipped = new(last)
		}
		node.add(this)
	}
}

func (k nodeKey) clone() nodeKey { return nodeKey{strings.Clone(k.group), strings.Clone(k.name)} }

// nodeName names an acceptor or, given Nobody, the node with that JSON. It is empty if there is neither.
func (s *Store) nodeName(a vocab.Acceptor, node string) string {
	if a != vocab.Nobody {
		return s.Setup.Config.Name(a)
	}
	if name, ok := terms.ReadName(node); ok {
		return name
	}
	return ""
}

func (a *applied) isNext(slot uint64) bool { return slot > 0 && slot-1 == a.last.slot }

// rejoin adds to the latest run the older ones that it has reached, up to a new slot. A replay goes through those.
func (a *applied) rejoin(slot uint64) {
	for a.older != nil && a.last.slot < slot {
		end, reached := a.older.Delete(a.last.slot + 1)
		if !reached {
			return
		}
		a.last.slot = end
	}
}

func (a *applied) has(slot uint64) (found bool) {
	if found = a.first <= slot && slot <= a.last.slot; !found && a.older != nil {
		a.older.Descend(slot, func(_, last uint64) bool {
			found = slot <= last
			return false
		})
	}
	return found
}

func (a *applied) lowest() uint64 {
	if a.older == nil {
		return a.first
	}
	first, _, _ := a.older.Min()
	return min(first, a.first)
}

func (a *applied) add(d decided) {
	if !a.isNext(d.slot) {
		if a.older == nil {
			a.older = new(btree.Map[uint64, uint64])
		}
		a.older.Set(a.first, a.last.slot)
		a.first = d.slot
	}
	a.last, a.maySkip = d, false
}

// refuseSkip fails consensus at the decide that has just been taken, unless it has failed in that slot.
func (s *Store) refuseSkip() {
	now, top := &s.now, len(s.findings)-1
	stopped := now.slot.machine.Stopped()
	if stopped.Has(top) {
		return
	}
	*stopped |= 1 << top
	node, slot, last := vocab.InProse(s.sender(&now.entry)), now.slot.key.N, now.skipped.slot
	why := refine.Why{
		Message: fmt.Sprintf("%s decides slot %d, but its last was slot %d, so slot %d comes next.", node, slot, last, last+1),
		Harm:    fmt.Sprintf("%s applied slot %d right after slot %d", node, slot, last),
	}
	finding := refine.Finding{Level: top, Action: rules.AppliedInOrder.Action, Rule: rules.AppliedInOrder.Name, Explain: func() refine.Why { return why }}
	if s.found(&finding); finding.Diff != nil {
		finding.Diff(nil)
	}
}

// withLastDecide adds to the evidence the decide before one that is out of order, which is in another slot's history.
func (s *Store) withLastDecide(evidence []report.Evidence, v *report.Violation) []report.Evidence {
	last := s.now.skipped
	if last == nil || v.Rule != rules.AppliedInOrder.Name {
		return evidence
	}
	text := fmt.Sprintf("%s decides slot %d", vocab.InProse(v.Node), last.slot)
	return insertByLine(evidence, report.Evidence{Place: report.Place{File: s.Files[last.file], Line: last.line}, Text: text, Note: "its last"})
}

// markSkips shows a decide that is out of order in its slot's timeline, where no replay can find it.
func (s *Store) markSkips(timeline *report.Timeline) {
	top := len(s.findings) - 1
	for _, v := range s.findings[top].First {
		for _, moment := range timeline.Moments {
			if effect := &moment.Effects[top]; v.Rule == rules.AppliedInOrder.Name && v.Slot == timeline.Slot && v.Place == moment.Place && v.Action == effect.Action {
				effect.Rule, effect.Message = v.Rule, v.Message
			}
		}
	}
}
