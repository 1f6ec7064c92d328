package check

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// A merge sees only the next event of each log, and that is enough for most runs. Where
// the rest of the logs shows that it chose badly, it starts again with what it has learnt.

// mostAttempts is far above what a correct run needs: one for each node that
// could have stood in for another's missing message.
const mostAttempts = 20

// plan is what a merge knows of its logs before it reads them.
type plan struct {
	// before has the predecessor of each file that goes on from another. If it is nil, their names tell.
	before map[int]int
	// reconfigured has, in order, each slot from which some log reconfigures.
	reconfigured []terms.Slot
	// postponed has events that go only if no other can, since what they implied was a
	// mistake. If it still is, they are hastened, to imply a vote in a lower ballot.
	postponed map[report.Place]bool
	hastened  []report.Place
}

// observed is what a merge has seen.
type observed struct {
	files        []contents
	reconfigured []terms.Slot
	// complete is set if that is all of every file. Dated is set if the clocks that it used gave dates.
	complete, usedClocks, dated bool
	// skew is the most by which an event was taken before an earlier one.
	skew float64
}

// attemptMerge merges the logs until no other order promises to do better.
func attemptMerge(ctx context.Context, sources []Source, o Options) (*Run, error) {
	// The violations of a live run can't wait for its end. Others are told once they are sure.
	tell, failFast := o.OnViolation, o.FailFast
	var found []func()
	if tell != nil && areWhole(sources) {
		o.OnViolation = func(level string, v report.Violation) { found = append(found, func() { tell(level, v) }) }
	}
	for attempt := 1; ; attempt++ {
		found = nil
		r := newRun(ctx, sources, o)
		err := r.read()
		next, changed := r.learn(err != nil)
		switch {
		case changed && attempt < mostAttempts:
			// An attempt that goes to the end learns of every slot at once.
			o.plan, o.FailFast = next, false
		case o.FailFast != failFast:
			o.plan, o.FailFast = r.plan, failFast
			attempt = mostAttempts
		default:
			for _, tellOne := range found {
				tellOne()
			}
			if r.observed.complete && (err == nil || errors.Is(err, errStoppedEarly)) {
				err = cmp.Or(r.checkOrderIsKnown(), err)
			}
			return r, err
		}
	}
}

// learn returns the plan for another attempt, and whether that could end otherwise.
func (r *Run) learn(stopped bool) (next plan, changed bool) {
	if !r.observed.complete {
		return next, false
	}
	next = r.plan
	next.before = predecessors(r.orderFiles(r.observed.files))
	// Clocks have already ordered what they can, but a profile's memory has to be carried on.
	byClocks := !r.IgnoreClocks && r.Setup.Skew.Amount == 0 && !slices.ContainsFunc(r.observed.files, func(c contents) bool { return c.untimed })
	changed = !maps.Equal(next.before, r.plan.before)
	if !stopped && r.stores[0].FailedLevels() == 0 {
		return next, changed && (!byClocks || r.Profile != nil || !r.isStrictlyByTime(next.before))
	}
	next.reconfigured = slices.Compact(slices.SortedFunc(slices.Values(r.observed.reconfigured), terms.Slot.Compare))
	next.postponed = map[report.Place]bool{}
	maps.Copy(next.postponed, r.plan.postponed)
	var mistaken []report.Place
	for _, store := range r.slotStores() {
		mistaken = store.Mistaken
	}
	for _, at := range mistaken {
		if r.plan.postponed[at] {
			next.hastened = append(slices.Clip(next.hastened), at)
		}
		next.postponed[at] = true
	}
	slices.SortFunc(next.hastened, comparePlaces)
	return next, changed || len(next.reconfigured) > len(r.plan.reconfigured) || len(mistaken) > 0
}

func comparePlaces(p, q report.Place) int { return cmp.Or(cmp.Compare(p.File, q.File), p.Line-q.Line) }

// isStrictlyByTime reports whether each file starts after its predecessor has ended, and
// the attempt put no file after another that it should not follow.
func (r *Run) isStrictlyByTime(before map[int]int) bool {
	for _, order := range []map[int]int{before, r.plan.before} {
		for file, earlier := range order {
			if r.observed.files[file].first.Compare(r.observed.files[earlier].last) <= 0 {
				return false
			}
		}
	}
	return true
}
