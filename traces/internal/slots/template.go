package slots

import (
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/machine"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// template is the state that slots start in when they are first named.
type template struct {
	// loaded has its state and its journal. While it is nil, steps has the journal and stoppedLevels the levels that have failed.
	loaded        *slot
	steps         []byte
	stoppedLevels refine.Levels
	failures      []failure
	// prefixes is the root of the cache of the slots that start from this template. It
	// may have only one such slot, so for any but the first template the cache starts with the second.
	prefixes *prefix
	// origin is the id of the template that it started as a copy of.
	id, origin uint32
	// depth counts its origins, modulo longestReplay.
	depth uint16
	loads uint8
	// shared is set once something has started from it. It then never changes again.
	shared bool
	// isOrigin is set once a slot has started from it.
	isOrigin bool
}

type failure struct {
	level     int
	violation report.Violation
}

// templates has those of every group.
type templates struct {
	// byID starts with the initial state, which string slots start in. A template that is nil
	// there is in the blocks, at the address that stored has for it.
	byID   []*template
	stored []address
	blocks blocks
	// loaded has, oldest first, those that may be unloaded.
	loaded     []*template
	mostLoaded int
}

// With many groups or many leaders, most templates are idle. All but the latest keep only their journal, as a
// finished slot does. One of depth 0 stays loaded, which bounds a replay.
const mostLoadedTemplates, longestReplay = 128, 4096

func (all *templates) add(t *template) {
	t.id = uint32(len(all.byID))
	all.byID, all.stored = append(all.byID, t), append(all.stored, address{})
}

// get returns a template by its id. It may be a second copy of one that a slot still has.
// That does no harm, since only a template that will never change is stored.
func (all *templates) get(id uint32) *template {
	if all.byID[id] == nil {
		stored := all.blocks.open(all.stored[id])
		stored.text()
		all.byID[id] = &template{id: id, origin: id - uint32(stored.uint()), depth: uint16(stored.uint()), steps: []byte(stored.text()), loads: 1, shared: true}
	}
	return all.byID[id]
}

// failuresOf returns a template's violations. One that is stored has none.
func (all *templates) failuresOf(id uint32) []failure {
	if t := all.byID[id]; t != nil {
		return t.failures
	}
	return nil
}

func (t *template) stopped() refine.Levels {
	if t.loaded == nil {
		return t.stoppedLevels
	}
	return *t.loaded.machine.Stopped()
}

// asSlot returns a template as a slot, which may have no state.
func (all *templates) asSlot(t *template) *slot {
	if t.loaded != nil {
		return t.loaded
	}
	return &slot{origin: all.get(t.origin), journal: journal{open: slices.Clip(t.steps)}}
}

// start gives a new slot its place in the cache, or else a state.
func (s *Store) start(sl *slot) {
	t := sl.origin
	if t.prefixes == nil && (t.isOrigin || t.id == 0) {
		t.prefixes = &prefix{}
	}
	if t.shared, t.isOrigin, sl.cached.prefix = true, true, t.prefixes; t.prefixes == nil {
		s.restore(sl)
	}
}

// fork returns a copy of a template's state.
func (s *Store) fork(t *template) machine.Machine {
	s.loadTemplate(t)
	t.shared = true
	return t.loaded.machine.Fork()
}

// copyOnWrite gives the span a template that is loaded, and may be changed.
func (s *Store) copyOnWrite(sp *span) *template {
	t := s.templates.get(sp.template)
	if t.shared {
		t = &template{origin: t.id, depth: (t.depth + 1) % longestReplay, failures: t.failures, stoppedLevels: t.stopped()}
		s.templates.add(t)
		sp.template = t.id
	}
	s.loadTemplate(t)
	return t
}

// templateFor gives the span a template that is ready for an event. One that waits in a merge is tried again
// and again, and must not leave a new template each time.
func (s *Store) templateFor(e *event.Event, sp *span) *template {
	if s.now.trial == nil || e.Val != "" || e.M2av() != nil || s.group.enabler(e.Kind, e.Bal).kind != vocab.Unknown {
		return s.copyOnWrite(sp)
	}
	t := s.templates.get(sp.template)
	s.loadTemplate(t)
	return t
}

// loadTemplate gives a template of the current group its state.
func (s *Store) loadTemplate(t *template) {
	if t.loaded != nil {
		return
	}
	sl := s.templates.asSlot(t)
	sl.key = terms.Slot{Group: s.group.name}
	s.restore(sl)
	*sl.machine.Stopped(), t.loaded, t.steps = t.stoppedLevels, sl, nil
	if t.loads++; t.loads <= mostLoads && t.depth != 0 {
		s.templates.mayUnload(t)
	}
}

// mayUnload notes that a template has a state, and may unload another for that.
func (all *templates) mayUnload(t *template) {
	if all.loaded = append(all.loaded, t); len(all.loaded) <= all.mostLoaded {
		return
	}
	oldest := all.loaded[0]
	// A replay needs its journal in one piece.
	if all.loaded = all.loaded[1:]; oldest.loaded.journal.full == nil {
		all.unload(oldest)
	}
}

// unload drops a template's state. Most are never needed again, so the first time it moves the rest to the blocks too.
func (all *templates) unload(t *template) {
	if t.loads == 1 && t.shared && t.failures == nil && t.stopped() == 0 {
		all.byID[t.id], all.stored[t.id] = nil, all.blocks.add("", []uint64{uint64(t.id - t.origin), uint64(t.depth)}, &t.loaded.journal)
	}
	t.stoppedLevels, t.steps, t.loaded = t.stopped(), slices.Clone(t.loaded.journal.open), nil
}
