package check

import (
	"iter"
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/progress"
	"github.com/paxtrace/paxtrace/traces/internal/slots"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/internal/wholerun"
)

// Store checks a share of a run. It is a *slots.Store, which describes these methods, or
// a *wholerun.Store if the protocol can't be judged one slot at a time.
type Store interface {
	Holds(terms.Slot) bool
	Sees(*event.Event) bool
	Take(e *event.Event, number int) *report.Problem
	Try(*event.Event) slots.Trial
	TryBriefly(*event.Event) slots.Trial
	Describe(*event.Event) string
	FailedLevels() refine.Levels
	Levels() []report.Level
	EndRun() *progress.Tally
	Finish() slots.Outcome
	Hints(level int, v *report.Violation) []slots.Hint
	Lowest(count int) []terms.Slot
	Timeline(key terms.Slot, focus report.Place) report.Timeline
	Histories() iter.Seq[iter.Seq[*slots.Entry]]
}

// makeStores splits the run's share of the slots among count stores.
func (r *Run) makeStores(count int, isStates bool) error {
	share := terms.Share{Count: 1}
	if r.Shard.Count > 0 && !r.whole {
		share = r.Shard
	}
	for i := range count {
		options := slots.Options{
			Setup: r.Setup, Share: share.Split(i, count), Files: r.fileNames(), States: isStates, Limit: r.Limit, OnViolation: r.OnViolation,
			Only: r.only, Blameless: r.plan.hastened,
		}
		if r.isWholeRun() {
			r.stores = append(r.stores, wholerun.New(options))
		} else {
			r.stores = append(r.stores, slots.New(options))
		}
	}
	var err error
	if r.Counting, err = r.countingLevels(); err == nil {
		err = checkRequirable(r.stores[0].Finish(), r.Require)
	}
	if err != nil {
		return input.Problem(r.Trace.File, 0, "%v", err)
	}
	return nil
}

func (r *Run) isWholeRun() bool { return r.Setup != nil && r.Setup.Protocol.WholeRun != nil }

// Store returns the store that has a slot.
func (r *Run) Store(key terms.Slot) Store {
	if r.isWholeRun() {
		key = terms.Slot{Group: key.Group}
	}
	return r.stores[slices.IndexFunc(r.stores, func(s Store) bool { return s.Holds(key) })]
}

// slotStores lists the stores, unless they are of whole runs.
func (r *Run) slotStores() (stores []*slots.Store) {
	for _, store := range r.stores {
		if bySlot, ok := store.(*slots.Store); ok {
			stores = append(stores, bySlot)
		}
	}
	return stores
}
