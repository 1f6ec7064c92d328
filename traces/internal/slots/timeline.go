package slots

import (
	"cmp"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/machine"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// History yields every step of a slot in the store's share. Each holds until the next.
func (s *Store) History(key terms.Slot) iter.Seq[*Entry] {
	s.enter(key.Group)
	if _, unloaded := s.named.addressOf(s.group.id, key); unloaded || s.named.loaded.get(&key) != nil {
		s.givePromises(s.slot(&key))
		s.restore(s.slot(&key))
		s.slot(&key).journal.abbreviate()
		return s.history(s.slot(&key), math.MaxInt)
	}
	return s.history(s.templates.asSlot(s.templateOf(key)), math.MaxInt)
}

// Lowest lists up to count of the store's slots, in the order of terms.Slot.Compare.
func (s *Store) Lowest(count int) (lowest []terms.Slot) {
	for _, g := range s.groups.all {
		before := len(lowest)
		for number := range s.named.numbers.from(g.id, 0) {
			if lowest = append(lowest, terms.Slot{N: number, Group: g.name}); len(lowest)-before == count {
				break
			}
		}
	}
	lowest = slices.AppendSeq(lowest, maps.Keys(s.named.loaded.inGroups))
	for _, sl := range s.named.loaded.byName {
		lowest = append(lowest, sl.key)
	}
	for _, where := range s.named.names {
		lowest = append(lowest, s.storedSlot(s.named.blocks.open(where).text()))
	}
	slices.SortFunc(lowest, terms.Slot.Compare)
	lowest = slices.Compact(lowest)
	return lowest[:min(count, len(lowest))]
}

// A timeline has up to MostMoments steps, and up to MostBefore of them before its focus.
const (
	MostMoments = 800
	MostBefore  = 500
)

// After omitted steps, a timeline starts with a variable whole only if those steps and
// the variable's facts are this few.
const mostPrinted, mostFacts = 50_000, 200

// Timeline replays a slot, and tells what each step near the focus did at each level.
func (s *Store) Timeline(key terms.Slot, focus report.Place) report.Timeline {
	timeline := report.Timeline{Group: key.Group, Slot: key.Report(), Omitted: max(0, s.stepsBefore(key, focus)-MostBefore)}
	timeline.Nodes = setup.Names(s.Setup.Config, s.Setup.Config.Members)
	monitor := &refine.Monitor{Found: func(*refine.Finding) {}}
	replay := machine.Start(s.Setup, monitor)
	var steps []vocab.Step
	position := 0
	for e := range s.History(key) {
		monitor.Mode, monitor.Allow, monitor.Watch = refine.Judge, s.Allowed(e.Allow), nil
		if e.Cause == setup.Initial {
			monitor.Mode = refine.Replay
		} else if position++; position > timeline.Omitted {
			if len(timeline.Moments) == MostMoments {
				break
			}
			if position == timeline.Omitted+1 && timeline.Omitted <= mostPrinted {
				timeline.Initial = replay.States()
			}
			moment := s.moment(e)
			moment.Answers, steps = s.answered(steps, &e.Step), append(steps, e.Step)
			timeline.Moments = append(timeline.Moments, moment)
			monitor.Watch = func(level int, effect report.Effect) { moment.Effects[level] = effect }
			if !slices.Contains(timeline.Nodes, moment.Node) {
				timeline.Nodes = append(timeline.Nodes, moment.Node)
			}
		}
		replay.Step(&e.Step)
	}
	s.markSkips(&timeline)
	touched := TouchedFacts(timeline.Moments, len(s.findings))
	if timeline.Initial == nil {
		timeline.Initial = touched
	}
	for level, state := range timeline.Initial {
		for variable, facts := range state {
			if timeline.Omitted > 0 && len(facts) > mostFacts {
				state[variable] = touched[level][variable]
			}
			slices.Sort(state[variable])
		}
	}
	return timeline
}

// mostAnswered bounds the lines that a diagram draws to one step.
const mostAnswered = 12

// answered returns the positions of the earlier steps that a step may be a reply to: those in
// its ballot and, if they have a value, with its value.
func (s *Store) answered(earlier []vocab.Step, step *vocab.Step) (positions []int) {
	for _, asked := range s.Setup.Message(step.Kind).Answers {
		for i, other := range earlier {
			message := s.Setup.Message(other.Kind)
			if message.Type == asked && other.Bal == step.Bal && (other.Val == step.Val || !message.Parts.Has(protocol.Value)) {
				positions = append(positions, i)
			}
		}
		if positions != nil {
			break
		}
	}
	return positions[:min(len(positions), mostAnswered)]
}

func (s *Store) stepsBefore(key terms.Slot, focus report.Place) int {
	count := 0
	for e := range s.History(key) {
		if s.place(e) == focus {
			return count
		}
		count++
	}
	return 0
}

func (s *Store) moment(e *Entry) report.Moment {
	moment := report.Moment{
		Place: s.place(e), Node: cmp.Or(s.sender(e), "leader"), Type: s.Setup.Message(e.Kind).Type, Text: s.describe(e),
		Inferred: e.Cause != setup.Logged, Effects: make([]report.Effect, len(s.findings)),
	}
	if e.Kind == vocab.Decide {
		moment.Node = cmp.Or(s.sender(e), "learner")
	}
	if words := s.Setup.Protocol.Words; e.Kind == vocab.Reconfigure && words != nil {
		moment.Node = cmp.Or(s.sender(e), words.Acceptor+"s")
	}
	if s.Setup.Message(e.Kind).HasNilValue && !s.Setup.Message(e.Kind).Local {
		moment.Value = "nil"
	}
	if !e.Bal.None() {
		moment.Ballot = e.Bal.String()
	}
	if !e.Val.None() {
		moment.Value = e.Val.String()
	}
	return moment
}

// TouchedFacts returns the facts that held before the moments, of those that they remove.
func TouchedFacts(moments []report.Moment, levels int) []report.State {
	states := make([]report.State, levels)
	for level := range states {
		states[level] = report.State{}
		for _, moment := range slices.Backward(moments) {
			effect := moment.Effects[level]
			for variable, added := range effect.Added {
				states[level][variable] = slices.DeleteFunc(states[level][variable], func(fact string) bool { return slices.Contains(added, fact) })
			}
			for variable, removed := range effect.Removed {
				states[level][variable] = append(states[level][variable], removed...)
			}
		}
	}
	return states
}

// Histories yields the history of every slot, and of each span of slots that no line names.
func (s *Store) Histories() iter.Seq[iter.Seq[*Entry]] {
	return func(yield func(iter.Seq[*Entry]) bool) {
		for _, g := range s.groups.all {
			for _, sp := range g.unnamed.all() {
				if !yield(s.history(s.templates.asSlot(s.templates.get(sp.template)), recentTemplates)) {
					return
				}
			}
		}
		for _, key := range s.Lowest(math.MaxInt) {
			if !yield(s.history(s.slot(&key), recentTemplates)) {
				return
			}
		}
	}
}
