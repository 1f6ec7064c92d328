package check

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/rules"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/slots"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// A hint is shown only if following it makes its level pass in its slot. The only way to
// know that is to check again.

// mostHints is how many hints one violation may get, where no fewer make the level pass.
const mostHints = 3

// remedy is a hint, and what following it does to a check.
type remedy struct {
	text   string
	follow func(*Options)
	// wholeRun is set if it is the right one only if the whole run then passes.
	wholeRun bool
}

var mergeFiles = remedy{
	text:   "Each file was checked as a run of its own. If they are the logs of one run, add --merge.",
	follow: func(o *Options) { o.Merge = true },
}

// addFlags returns the remedy that adds some flags.
func addFlags(text string, flags setup.Header) remedy {
	return remedy{text: text, follow: func(o *Options) { o.Flags = flags.Over(o.Flags) }}
}

// failure is a level's first violation in one slot.
type failure struct {
	level string
	slot  terms.Slot
}

func (r *Run) failureOf(level int, v *report.Violation) failure {
	return failure{r.Trace.Levels[level].Spec, terms.SlotOf(v.Group, v.Slot)}
}

// violations yields each copy that a trace has of a violation, with the position of its level.
func violations(trace *report.Trace) iter.Seq2[int, *report.Violation] {
	return func(yield func(int, *report.Violation) bool) {
		for level := range trace.Levels {
			lists, counts := [][]report.Violation{trace.Levels[level].Violations}, [][]report.RuleCount{trace.Levels[level].Broken}
			if trace.Shard != nil {
				findings := trace.Shard.Findings[level]
				lists, counts = append(lists, findings.First, findings.Unnamed), append(counts, findings.Broken)
			}
			for _, list := range lists {
				for i := range list {
					if !yield(level, &list[i]) {
						return
					}
				}
			}
			for _, list := range counts {
				for i := range list {
					if !yield(level, &list[i].First) {
						return
					}
				}
			}
		}
	}
}

// failures returns the violations that the report shows, and that a hint may explain.
func (r *Run) failures() map[failure]*report.Violation {
	found := map[failure]*report.Violation{}
	for level, v := range violations(&r.Trace) {
		if v.Rule != rules.EventuallyChosen.Name {
			found[r.failureOf(level, v)] = v
		}
	}
	return found
}

// setHints gives the violations the hints that were found for them.
func (r *Run) setHints(hints map[failure]string) {
	for level, v := range violations(&r.Trace) {
		v.Hint = cmp.Or(hints[r.failureOf(level, v)], v.Hint)
	}
}

func (r *Run) addHints() {
	if r.lacksValue {
		r.hintAtMissingValue()
	} else if r.Trace.Input.States == 0 {
		r.setHints(r.findHints(r.failures(), mostHints))
	}
}

// hintAtMissingValue explains a step that lacks a value, and has no earlier one to take it from.
func (r *Run) hintAtMissingValue() {
	if !r.canReadAll(r.sources) {
		return
	}
	remedies := r.clockRemedies(nil)
	if flags, _ := r.Catalog.Flag(slots.MidRunHint.Flag); r.Setup.Protocol.Unseen != nil && !r.Setup.MidRun && r.slotStores()[0].StartsLate() {
		remedies = append(remedies, addFlags(slots.HintText(slots.MidRunHint), flags))
	}
	for _, one := range remedies {
		one.wholeRun = true
		if again := r.checkAgain(r.sources, one, nil); again != nil && len(again.failures()) == 0 {
			r.Trace.Error.Message += ". " + one.text
			return
		}
	}
}

// remedies lists what may explain a violation.
func (r *Run) remedies(f failure, v *report.Violation) (all []remedy) {
	level := slices.IndexFunc(r.Trace.Levels, func(l report.Level) bool { return l.Spec == f.level })
	for _, hint := range r.Store(f.slot).Hints(level, v) {
		// Until the votes that follow have come, any proposal passes under a spec that has none.
		if hint.Flags.Spec == "" || r.canReadAll(r.sources) {
			one := addFlags(hint.Text, hint.Flags)
			one.wholeRun = hint.Flags.Spec != ""
			all = append(all, one)
		}
	}
	return all
}

// findHints returns, for each failure that up to most hints remove, their text.
func (r *Run) findHints(failures map[failure]*report.Violation, most int) map[failure]string {
	// One check serves all the failures that have the same remedy.
	type trial struct {
		remedy
		failures map[failure]*report.Violation
	}
	if len(failures) == 0 {
		return nil
	}
	trials, choices := map[string]trial{}, map[failure][]string{}
	clocks, groups := r.clockRemedies(failures), r.groupRemedies(failures)
	for f, v := range failures {
		for _, one := range slices.Concat(clocks, groups, r.remedies(f, v)) {
			if trials[one.text].failures == nil {
				trials[one.text] = trial{one, map[failure]*report.Violation{}}
			}
			trials[one.text].failures[f], choices[f] = v, append(choices[f], one.text)
		}
	}
	worked := map[string]map[failure][]string{}
	for text, t := range trials {
		worked[text] = r.try(t.remedy, t.failures, most)
	}
	hints := map[failure]string{}
	for f, texts := range choices {
		var fewest []string
		for _, text := range texts {
			if found := worked[text][f]; found != nil && (fewest == nil || len(found) < len(fewest)) {
				fewest = found
			}
		}
		if fewest != nil {
			hints[f] = strings.Join(fewest, " That takes one more change. ")
		}
	}
	return hints
}

// try checks again with a remedy. It returns the hints that remove each failure: that
// remedy's, and those of others if the level now fails elsewhere in the slot.
func (r *Run) try(one remedy, failures map[failure]*report.Violation, most int) map[failure][]string {
	again := r.checkAgain(r.sources, one, failures)
	if again == nil {
		return nil
	}
	hints, moved, remaining := map[failure][]string{}, map[failure]*report.Violation{}, again.failures()
	for f, v := range failures {
		if now := remaining[f]; again.passes(f, remaining) {
			hints[f] = []string{one.text}
		} else if now != nil && most > 1 && (now.Place != v.Place || now.Rule != v.Rule) {
			moved[f] = now
		}
	}
	for f, text := range again.findHints(moved, most-1) {
		hints[f] = []string{one.text, text}
	}
	return hints
}

// checkAgain checks the failures' slots with a remedy. It returns nil if that gives no verdict.
func (r *Run) checkAgain(sources []Source, one remedy, failures map[failure]*report.Violation) *Run {
	o := r.Options
	o.only, o.plan, o.isTrial = map[terms.Slot]bool{}, plan{}, true
	for f := range failures {
		o.only[f.slot] = true
	}
	// Of a stream that was left early, only the events that were checked are sure to be there.
	if !r.canReadAll(sources) && o.mostEvents == 0 {
		o.mostEvents = r.seen.events
	}
	o.Limit, o.Shard, o.Against, o.Require = len(o.only)+1, terms.Share{}, nil, nil
	o.FailFast, o.Timelines, o.Hints, o.OnViolation, o.OnProgress = false, false, false, nil, nil
	if one.follow(&o); one.wholeRun || r.isWholeRun() {
		o.only, o.FailFast = nil, !o.Merge
		if r.canReadAll(sources) {
			o.mostEvents = 0
		}
	} else if last := r.lastHinted(); !o.Merge && !r.FailFast && last < r.seen.events/2 {
		o.mostEvents = last
	}
	again := check(r.ctx, sources, o)
	if len(again.Trace.Levels) == 0 || !again.seen.checked || r.ctx.Err() != nil {
		return nil
	}
	return again
}

// canReadAll reports whether a second check gets all of the input. How much of a stream
// has come when --fail-fast ends the first is up to its pace, which must not show in a report.
func (r *Run) canReadAll(sources []Source) bool {
	return areWhole(sources) && (r.stoppedAt == 0 || !slices.ContainsFunc(sources, Source.isStream))
}

// lastHinted returns the number of the last event in any slot that has a hint. A second check can end there.
func (r *Run) lastHinted() (last int) {
	for _, store := range r.slotStores() {
		last = max(last, store.LastHinted)
	}
	return last
}

// passes reports whether a failure is gone. If the whole run was checked, all have to be.
func (r *Run) passes(f failure, remaining map[failure]*report.Violation) bool {
	return len(remaining) == 0 || r.only != nil && remaining[f] == nil
}
