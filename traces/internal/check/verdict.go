package check

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/progress"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/slots"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

func (r *Run) countingLevels() (counting refine.Levels, err error) {
	if r.onlyFirstLevel {
		return 1, nil
	}
	if len(r.Against) == 0 {
		return ^counting, nil
	}
	var names []string
	for _, level := range r.stores[0].Levels() {
		names = append(names, level.Spec)
	}
	for _, name := range r.Against {
		// The name of a spec stands for its most concrete level.
		if p, err := r.Catalog.Find(name); err == nil && name != "" {
			name = cmp.Or(setup.RulesOf(p)[0].Level, name)
		}
		if !slices.Contains(names, name) {
			return 0, errors.New("--against: " + suggest.Unknown("level", name, names))
		}
		counting |= 1 << slices.Index(names, name)
	}
	return counting, nil
}

// occurrences counts each action and hard case.
func occurrences(levels []report.Level, cases map[string]int) map[string]int {
	counts := sum(nil, cases)
	for _, level := range levels {
		counts = sum(counts, level.Steps)
	}
	return counts
}

func sum(total, more map[string]int) map[string]int {
	if total == nil && len(more) > 0 {
		total = map[string]int{}
	}
	for name, count := range more {
		total[name] += count
	}
	return total
}

func checkRequirable(blank slots.Outcome, required []string) error {
	names := slices.Sorted(maps.Keys(occurrences(blank.Levels, coverageOf(blank).Cases)))
	for _, name := range required {
		if !slices.Contains(names, name) {
			return errors.New("--require: " + suggest.Unknown("action or case", name, names))
		}
	}
	return nil
}

func coverageOf(o slots.Outcome) report.Coverage {
	coverage := report.Coverage{Groups: o.Groups, Trusted: o.Trusted, Slots: o.Slots, SlotsChosen: o.Cases[slots.ChosenCase], Ballots: o.Cases[slots.BallotsCase], Inferred: o.Inferred, Cases: o.Cases}
	delete(o.Cases, slots.ChosenCase)
	delete(o.Cases, slots.BallotsCase)
	return coverage
}

// totals adds up the shares of a trace: those of its stores, or of its shards.
type totals struct {
	trace    *report.Trace
	findings []report.Findings
	progress progress.Tally
	limit    int
}

func (g *totals) add(levels []report.Level, findings []report.Findings, coverage report.Coverage) {
	if g.findings == nil {
		g.findings = make([]report.Findings, len(levels))
		g.trace.Levels = make([]report.Level, len(levels))
	}
	for i, level := range levels {
		total := &g.trace.Levels[i]
		total.Spec, total.Counts, total.Verdict, total.Meaning = level.Spec, level.Counts, report.Pass, level.Meaning
		total.Steps, total.Stutters = sum(total.Steps, level.Steps), total.Stutters+level.Stutters
		g.findings[i].Merge(findings[i], g.limit)
	}
	total := &g.trace.Coverage
	total.Slots, total.SlotsChosen, total.Ballots = total.Slots+coverage.Slots, total.SlotsChosen+coverage.SlotsChosen, total.Ballots+coverage.Ballots
	total.Groups, total.Trusted = total.Groups+coverage.Groups, total.Trusted+coverage.Trusted
	total.Inferred, total.Cases = sum(total.Inferred, coverage.Inferred), sum(total.Cases, coverage.Cases)
}

// judge gives each level its verdict, and the trace that of the levels that count.
func (g *totals) judge() {
	g.trace.Verdict = report.Pass
	for i := range g.trace.Levels {
		level := &g.trace.Levels[i]
		if g.findings[i].Judge(level, g.limit); level.Counts && level.Verdict == report.Fail {
			g.trace.Verdict = report.Fail
		}
	}
}

// withhold takes back a pass.
func withhold(trace *report.Trace, problem *report.Problem) {
	if trace.Verdict == report.Pass {
		trace.Verdict, trace.Error = report.Error, problem
	}
}

func require(trace *report.Trace, required []string) {
	counts := occurrences(trace.Levels, trace.Coverage.Cases)
	missing := slices.DeleteFunc(slices.Clone(required), func(name string) bool { return counts[name] > 0 })
	if len(missing) > 0 {
		withhold(trace, &report.Problem{Place: report.Place{File: trace.File}, Message: "--require: the run never had " +
			strings.Join(missing, " or ") + ", so it shows nothing about that: run longer, or with more faults"})
	}
}

// Gather returns the report of several traces, which has no verdict if none of them had a case
// that is required overall. Shards leave that to the join.
func Gather(traces []report.Trace, required []string) report.Report {
	whole := report.New(traces...)
	if whole.Verdict != report.Pass || traces[0].Shard != nil && traces[0].Shard.Count > 1 {
		return whole
	}
	var counts map[string]int
	for _, trace := range traces {
		counts = sum(counts, occurrences(trace.Levels, trace.Coverage.Cases))
	}
	for _, name := range required {
		if count, known := counts[name]; count == 0 {
			message := "no run had " + name + ", so they show nothing about that: run longer, or with more faults"
			if !known {
				message = suggest.Unknown("action or case", name, slices.Sorted(maps.Keys(counts)))
			}
			whole.Verdict, whole.Error = report.Error, &report.Problem{Message: "--require-overall: " + message}
			break
		}
	}
	return whole
}

// conclude gives the verdict, after reading has ended with err.
func (r *Run) conclude(err error) {
	trace := &r.Trace
	if problem, ok := errors.AsType[*report.Problem](err); ok {
		// How far the reading got depends on the number of jobs.
		*trace = report.Trace{File: trace.File, Files: trace.Files, Folder: trace.Folder, Spec: trace.Spec, Verdict: report.Error, Error: problem, Levels: []report.Level{}}
		r.markShard(nil)
		return
	}
	g := totals{trace: trace, limit: r.Limit, progress: progress.Tally{Limit: r.Limit}}
	hasEnded := err == nil && !r.isTrial
	for _, store := range r.stores {
		if hasEnded {
			tally := store.EndRun()
			g.progress.Merge(tally.Stalled, &tally.Progress)
		}
		outcome := store.Finish()
		for i := range outcome.Levels {
			outcome.Levels[i].Counts = r.Counting.Has(i)
			outcome.Levels[i].Stutters += r.seen.stutters
		}
		g.add(outcome.Levels, outcome.Findings, coverageOf(outcome))
	}
	coverage := &trace.Coverage
	coverage.UnloggedPromises, coverage.UnloggedValues, coverage.DistinctBallots = r.seen.unlogged, r.seen.unloggedValues, len(r.seen.ballots)
	if g.judge(); hasEnded {
		g.progress.Conclude(trace, r.Shard.Count > 0)
	}
	r.markShard(g.findings)
	r.warnOfTornViolations()
	if trace.Partial = err != nil; trace.Partial {
		withhold(trace, &report.Problem{Place: report.Place{File: trace.File}, Message: "the check was interrupted before the end of the input: run it again for a verdict"})
	}
	if !r.seen.checked {
		withhold(trace, r.nothingChecked())
	}
	r.checkVotesWereRead()
	if r.Shard.Count <= 1 {
		require(trace, r.Require)
	}
	if r.Timelines && r.seen.checked && r.stores != nil {
		r.addTimelines()
	}
}

func (r *Run) warnOfTornViolations() {
	for _, at := range r.mayBeTorn {
		if slices.ContainsFunc(r.Trace.Levels, func(l report.Level) bool {
			return slices.ContainsFunc(l.Violations, func(v report.Violation) bool { return v.Place == at })
		}) {
			r.Trace.Warnings = append(r.Trace.Warnings, report.Problem{Place: at, Message: "this line ends the file with no newline: if a crash cut it short, remove it"})
		}
	}
}

func (r *Run) markShard(findings []report.Findings) {
	if r.Shard.Count == 0 {
		return
	}
	r.Trace.Shard = &report.Shard{Index: r.Shard.Index + 1, Count: r.Shard.Count, Limit: r.Limit, Require: r.Require, Whole: r.whole, Findings: findings}
	r.Trace.Shard.RequireOverall, r.Trace.Shard.FailFast = r.RequireOverall, r.FailFast
	if findings != nil {
		r.Trace.Shard.Fingerprint = r.fingerprint()
	}
}

// A report has the timelines of its first failing slots or, with none, of its lowest.
const mostFailingTimelines, mostPassingTimelines = 20, 5

func (r *Run) addTimelines() {
	var shown []report.Violation
	for _, level := range r.Trace.Levels {
		shown = append(shown, level.Violations[:min(len(level.Violations), mostFailingTimelines)]...)
	}
	slices.SortStableFunc(shown, func(v, w report.Violation) int { return cmp.Compare(v.Event, w.Event) })
	if len(shown) == 0 {
		var lowest []terms.Slot
		for _, store := range r.stores {
			lowest = append(lowest, store.Lowest(mostPassingTimelines)...)
		}
		slices.SortFunc(lowest, terms.Slot.Compare)
		for _, key := range lowest[:min(len(lowest), mostPassingTimelines)] {
			shown = append(shown, report.Violation{Group: key.Group, Slot: key.Report()})
		}
	}
	for _, v := range shown {
		known := slices.ContainsFunc(r.Trace.Timelines, func(t report.Timeline) bool {
			hasIt := t.WholeRun && slices.ContainsFunc(t.Moments, func(m report.Moment) bool { return m.Place == v.Place })
			return t.Group == v.Group && (hasIt || !t.WholeRun && t.Slot == v.Slot)
		})
		if key := terms.SlotOf(v.Group, v.Slot); !known && len(r.Trace.Timelines) < mostFailingTimelines {
			r.Trace.Timelines = append(r.Trace.Timelines, r.Store(key).Timeline(key, v.Place))
		}
	}
}
