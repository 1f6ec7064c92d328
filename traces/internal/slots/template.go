package slots

import (
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/machine"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// template is the state that slots start in when they are first named.
type template struct {
	slot
	id int
	// shared is set once something has started from it. It then never changes again.
	shared bool
	// stoppedLevels stands in for the machine's while the template is unloaded.
	stoppedLevels refine.Levels
	failures      []failure
	// prefixes is the root of the cache of the slots that start from this template. A group may have
	// only one such slot, so there the cache starts with the second.
	prefixes *prefix
	// isOrigin is set once a slot has started from it.
	isOrigin bool
}

type failure struct {
	level     int
	violation report.Violation
}

// templates has those of every group.
type templates struct {
	// all are by id. The first is the initial state, which string slots start in.
	all []*template
	// loaded has, oldest first, those that may be unloaded.
	loaded []*template
}

// With many groups, most templates are idle. All but the latest keep only their journal, as a finished slot does.
const mostLoadedTemplates = 1024

func (t *template) stopped() refine.Levels {
	if t.machine.State == nil {
		return t.stoppedLevels
	}
	return *t.machine.Stopped()
}

// start gives a new slot its place in the cache, or else a state.
func (s *Store) start(sl *slot) {
	t := sl.origin
	if t.prefixes == nil && (t.isOrigin || t.key.Group == "") {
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
	return t.machine.Fork()
}

// copyOnWrite gives the span a template that may be changed.
func (s *Store) copyOnWrite(sp *span) *template {
	if old := sp.template; old.shared {
		sp.template = &template{slot: slot{key: terms.Slot{Group: s.group.name}, machine: s.fork(old), origin: old}, id: len(s.templates.all), failures: old.failures}
		s.templates.all = append(s.templates.all, sp.template)
		s.keepLoaded(sp.template)
	}
	s.loadTemplate(sp.template)
	return sp.template
}

func (s *Store) loadTemplate(t *template) {
	if t.machine.State == nil {
		s.restore(&t.slot)
		*t.machine.Stopped() = t.stoppedLevels
		t.loads++
		s.keepLoaded(t)
	}
}

// keepLoaded notes that a template has a state, and may unload another for that.
func (s *Store) keepLoaded(t *template) {
	if s.Setup.Header.GroupBy == "" || t.loads >= mostLoads {
		return
	}
	all := &s.templates
	if all.loaded = append(all.loaded, t); len(all.loaded) <= mostLoadedTemplates {
		return
	}
	oldest := all.loaded[0]
	// A replay needs its journal in one piece.
	if all.loaded = all.loaded[1:]; oldest.journal.full == nil {
		oldest.stoppedLevels, oldest.machine = oldest.stopped(), machine.Machine{}
	}
}
