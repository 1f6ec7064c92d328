// Package slots keeps the state of every slot of a run, or of one share of them. It takes
// each event to the slots that it happens in, and puts their violations in words.
package slots

import (
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/machine"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// Options say what a store holds, and how it reports.
type Options struct {
	Setup *setup.Setup
	Share terms.Share
	// Files has the name of each file by its number.
	Files []string
	// States makes a line stand for a state of a state trace.
	States bool
	// TriesEveryLevel makes a trial tell of each level that would refuse an event, and not just of the first.
	TriesEveryLevel bool
	// Only, unless nil, has the only slots whose violations are wanted.
	Only map[terms.Slot]bool
	// Blameless has events that are not to be listed as Mistaken, since a merge has tried all that it can with them.
	Blameless []report.Place
	// Limit is the most violations that a level lists.
	Limit int
	// OnViolation, if set, is told of each violation that the report may show.
	OnViolation func(level string, v report.Violation)
}

// Holds reports whether a slot is in the store's share.
func (o *Options) Holds(key terms.Slot) bool { return o.Share.Has(key.Hash()) }

// Allowed returns the header's allowed rules, and an event's own.
func (o *Options) Allowed(own event.Rules) []string {
	if own == (event.Rules{}) {
		return o.Setup.Header.Allow
	}
	return append(own.Names(), o.Setup.Header.Allow...)
}

// Store belongs to one goroutine.
type Store struct {
	Options
	// Failed is the levels that have failed in some slot.
	Failed refine.Levels
	// Mistaken has events of a merge that implied a message of their own sender's, which
	// later broke a rule in that slot. In another order, they may imply none.
	Mistaken []report.Place
	// StateDiff, if set, gives the diff of each violation at the most concrete level.
	StateDiff func() []string
	// LastHinted is the number of the last event in any slot that has a hint.
	LastHinted int

	monitor       refine.Monitor
	stepper       machine.Stepper
	journalFormat journalFormat
	named         namedSlots
	templates     templates
	// group is the current one of the groups.
	groups groups
	group  *group
	// enabledKinds has the kinds of step that some group has an enabler for.
	enabledKinds [256]bool
	// applied is for --in-order, and notes for evidence.
	applied map[nodeKey]*applied
	// rising is what highestEnabled has worked out, for one group.
	rising risingBallots
	notes  Notes
	// budget is what may still be spent on the cache of judged slots.
	budget int
	// narrowRange is the constant of that name, which tests change.
	narrowRange uint64
	// trial is that of the last call to tryUntil, and isEnough says when it ends.
	trial    Trial
	isEnough func(Trial) bool

	// findings are by level.
	findings []report.Findings
	// added counts the steps by their cause. Its last entry counts those that were taken on trust.
	added []int
	// broken counts the rules that have been broken, allowed ones too.
	broken int
	// agreed has the first value that was decided or chosen in each slot that has failed consensus.
	agreed map[terms.Slot]string

	// hinted has the slots of the violations that have hints.
	hints  map[hintKey][]Hint
	hinted map[terms.Slot]bool
	run    runFacts
	// events counts those of the whole run.
	events int

	now currentStep
}

// currentStep is the step under way.
type currentStep struct {
	event *event.Event
	// number is the event's position in the run.
	number int
	slot   *slot
	// span is set if the slot is the template of one.
	span *span
	// step is the event's own, and entry the latest taken, which may be one that it implies.
	step  vocab.Step
	entry Entry
	// prefix is set while it is being added to the cache. The steps then go to prefixSteps, and not to the slot's journal.
	prefix      *prefix
	prefixSteps journal
	// trial is set while an event is only tried.
	trial *Trial
	// trusted is set once the event has needed steps from before the log's start.
	trusted bool
	// isNew is set once its own step has turned out to be no repeat. Only a fromSlot event needs to know.
	isNew bool
	// overtakesFrom is for its Entry.
	overtakesFrom int
	// inferred is the event that an inference has made.
	inferred event.Event
	// skipped is the node's previous decide, if the event is a decide that is out of order.
	skipped *decided
}

// slot is a named slot, or a template for those that no line has named yet.
type slot struct {
	key   terms.Slot
	group uint32
	// machine has no State while the slot's events are all in the cache of judged slots.
	machine machine.Machine
	cached  cached
	journal journal
	// origin is the template that it started as a copy of.
	origin *template
	// begun is the number of its first event, and last its latest. They are dropped once a value is chosen.
	begun    int
	last     mention
	promised promised
	// used is set by each step, and cleared as the slot ages.
	used  bool
	loads uint8
}

// New returns a store in which no slot has taken a step.
func New(o Options) *Store {
	s := &Store{Options: o, budget: firstBudget, narrowRange: narrowRange, added: make([]int, o.Setup.Causes()+1), agreed: map[terms.Slot]string{}}
	s.hints, s.hinted = map[hintKey][]Hint{}, map[terms.Slot]bool{}
	s.applied, s.notes = map[nodeKey]*applied{}, Notes{}
	s.named = namedSlots{loaded: newLoadedSlots(), numbers: newDirectory(), names: map[uint32]address{}}
	s.monitor = refine.Monitor{Allow: o.Setup.Header.Allow, Found: s.found, Trusted: s.trust}
	s.stepper = machine.Stepper{Monitor: &s.monitor, Record: s.record, Amended: s.countInferred}
	root := &template{loaded: &slot{machine: machine.Start(o.Setup, &s.monitor)}, shared: true}
	s.templates.mostLoaded = mostLoadedTemplates
	s.templates.add(root)
	s.groups = groups{byName: map[string]*group{}, shared: s.newRanges(&Reconfigurations{})}
	s.enter("")
	s.findings = make([]report.Findings, len(s.monitor.Levels()))
	s.now = currentStep{slot: root.loaded}
	s.stepper.Initialize(&root.loaded.machine)
	for key := range o.Only {
		if o.Share.Has(key.Hash()) {
			s.slot(&key) // a slot that is named gets its own violations
		}
	}
	return s
}

// Sees reports whether an event happens in any of the store's slots. It has to be called
// with every event of the run, and just before Take.
func (s *Store) Sees(e *event.Event) bool {
	if s.events++; s.Setup.InOrder {
		s.watchOrder(e)
	}
	if e.Kind == vocab.Unknown {
		if !s.isElsewhere(e) {
			s.notes.Keep(e, s.Files)
		}
		return false
	}
	message := s.Setup.Message(e.Kind)
	if s.Only == nil && !s.isElsewhere(e) {
		s.watchPace(e, message)
	}
	// Most events are of phase 2, and tell nothing new.
	if message.FromSlot || e.FromSlot || e.Leader != vocab.Nobody || !s.run.started {
		s.run.add(e, s.Setup)
	}
	if e.FromSlot {
		return !s.isElsewhere(e)
	}
	return s.holds(&e.Slot, e.Hash)
}

// holds reports whether the store keeps a slot. The order of a merge depends on every slot.
func (s *Store) holds(key *terms.Slot, hash uint32) bool {
	return s.Share.Has(hash) && (s.Only == nil || len(s.Files) > 1 || s.Only[*key])
}

// stopped returns the levels that have failed in the slot. A slot with no state has had only legal events.
func (sl *slot) stopped() refine.Levels {
	if sl.machine.State == nil {
		return sl.origin.stopped()
	}
	return *sl.machine.Stopped()
}

// Outcome is what a store has found and counted.
type Outcome struct {
	Levels                 []report.Level
	Findings               []report.Findings
	Cases                  map[string]int
	Inferred               map[string]int
	Groups, Slots, Trusted int
}

// The cases that are counted for fields of Coverage, and not as hard cases.
const (
	ChosenCase  = "chosen"
	BallotsCase = "ballots"
)

// FailedLevels returns Failed.
func (s *Store) FailedLevels() refine.Levels { return s.Failed }

// Levels returns each level with its counts so far, and as if it had passed.
func (s *Store) Levels() []report.Level { return s.monitor.Levels() }

// Finish ends the run. The store can still give the history of a slot.
func (s *Store) Finish() Outcome {
	for _, s.group = range s.groups.all {
		if s.group.ranges != s.groups.shared {
			s.reportUnnamed()
		}
	}
	s.countFollowed()
	inferred := map[string]int{}
	for cause, count := range s.added[:s.Setup.Causes()] {
		if inference := s.Setup.Inference(setup.Cause(cause)); inference != nil && !inference.MidRun && count > 0 {
			inferred[inference.Name] += count
		}
	}
	return Outcome{s.Levels(), s.findings, s.monitor.Cases(), inferred, len(s.groups.all) - 1, s.named.count, s.added[len(s.added)-1]}
}
