package slots

import (
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/machine"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// Direct gives steps straight to the one slot of a state trace, which has no events.
type Direct struct {
	*Store
	Machine *machine.Machine
}

// Direct returns the Direct of slot 0.
func (s *Store) Direct() Direct {
	sl := s.slot(&terms.Slot{})
	s.restore(sl)
	s.now = currentStep{slot: sl}
	return Direct{s, &sl.machine}
}

// Value returns the handle on a value in canonical JSON.
func (d Direct) Value(json string) vocab.Value { return d.now.slot.journal.intern(json) }

// At says which state the steps that follow lead to.
func (d Direct) At(state int) {
	d.now.entry.Line, d.now.number = state, state
	d.now.slot.begun, d.now.slot.last = 1, mention{number: state, line: state}
}

// Step checks one step.
func (d Direct) Step(step *vocab.Step) {
	d.monitor.Mode, d.now.step = refine.Count, *step
	d.stepper.Take(d.Machine, &d.now.step, setup.Logged)
}

// Actions lists, for each level, the actions that the steps would be there.
func (d Direct) Actions(steps []vocab.Step) [][]string {
	actions := make([][]string, len(d.findings))
	d.monitor.Mode = refine.Replay
	d.monitor.Watch = func(level int, effect report.Effect) { actions[level] = append(actions[level], effect.Action) }
	trial := d.Machine.Fork()
	for i := range steps {
		trial.Step(&steps[i])
	}
	d.monitor.Watch = nil
	return actions
}

// Rebuild starts the slot again from its initial state, and takes the steps without
// judging them. It returns how that changed each level.
func (d Direct) Rebuild(steps []vocab.Step) (diffs [][]string) {
	rebuilt := d.fork(d.now.slot.origin)
	d.monitor.Mode = refine.Replay
	stepper := machine.Stepper{Monitor: &d.monitor, Record: func(*vocab.Step, setup.Cause) {}}
	for i := range steps {
		stepper.Take(&rebuilt, &steps[i], setup.Logged)
	}
	before, after := d.Machine.States(), rebuilt.States()
	for level := range before {
		diffs = append(diffs, refine.Diff(before[level], after[level]))
	}
	*rebuilt.Stopped() = *d.Machine.Stopped()
	*d.Machine = rebuilt
	return diffs
}

// Refuse fails a level at the current state, unless it has failed before. The
// violation needs its action, rule, message and diff.
func (d Direct) Refuse(level int, v report.Violation) {
	if d.Machine.Stopped().Has(level) {
		return
	}
	*d.Machine.Stopped() |= 1 << level
	v.Place, v.Event, v.Slot, v.Harm = d.place(&d.now.entry), d.now.number, terms.Slot{}.Report(), d.monitor.Harm(level)
	d.show(level, v, false)
}
