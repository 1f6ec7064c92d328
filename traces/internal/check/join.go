package check

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/progress"
)

// mostReportBytes is far above a report with a million violations in it.
const mostReportBytes = 1 << 30

// stored is a JSON report, and the file that it came from.
type stored struct {
	report.Report
	file string
}

// Join reads the JSON reports of every shard of a run, and returns the report of
// the whole. Reports that are not of shards are put side by side.
func Join(sources []Source) (report.Report, *report.Problem) {
	var shards []stored
	var traces []report.Trace
	for _, source := range sources {
		one, problem := readReport(source)
		switch {
		case problem != nil:
			return report.Report{}, problem
		case one.Error != nil:
			return report.Report{}, one.Error
		case one.Traces[0].Shard != nil:
			shards = append(shards, one)
		default:
			traces = append(traces, one.Traces...)
		}
	}
	if len(shards) == 0 {
		return report.New(traces...), nil
	}
	if len(traces) > 0 {
		return report.Report{}, input.Problem(shards[0].file, 0, "this is a shard's report, and another is a whole run's: give only the shards of one run")
	}
	slices.SortStableFunc(shards, func(s, t stored) int { return cmp.Compare(s.Traces[0].Shard.Index, t.Traces[0].Shard.Index) })
	if problem := checkComplete(shards); problem != nil {
		return report.Report{}, problem
	}
	for i := range slices.MaxFunc(shards, func(s, t stored) int { return len(s.Traces) - len(t.Traces) }).Traces {
		if short := slices.IndexFunc(shards, func(s stored) bool { return len(s.Traces) == i }); short >= 0 {
			return report.Report{}, otherRun(shards[max(short, 1)], shards[0])
		}
		joined, problem := joinTrace(shards, i)
		if problem != nil {
			return report.Report{}, problem
		}
		if traces = append(traces, joined); stopsAt(joined, shards[0].Traces[i].Shard) {
			break
		}
	}
	return Gather(traces, shards[0].Traces[0].Shard.RequireOverall), nil
}

// stopsAt reports whether --fail-fast ended a check with this trace. Each shard ends at its own first failure.
func stopsAt(trace report.Trace, shard *report.Shard) bool {
	return trace.Verdict == report.Fail && (shard.FailFast || trace.Partial)
}

func readReport(source Source) (stored, *report.Problem) {
	one := stored{file: source.Name}
	file, err := source.open(context.Background())
	if err != nil {
		return one, input.Unreadable(source.Name, err)
	}
	defer file.close()
	text, err := input.Open(file)
	if err != nil {
		return one, input.Unreadable(source.Name, err)
	}
	decoder := json.NewDecoder(io.LimitReader(text, mostReportBytes))
	err = decoder.Decode(&one.Report)
	switch {
	case one.Version > report.Version:
		return one, input.Problem(one.file, 0, "the report has version %d, and this paxtrace reads up to %d: upgrade paxtrace", one.Version, report.Version)
	case err != nil:
		return one, input.Problem(one.file, 0, "this is no JSON report (%v): give what paxtrace check --format json wrote", err)
	case decoder.More() || one.Version < 1 || one.Error == nil && (len(one.Traces) == 0 || slices.ContainsFunc(one.Traces, malformed)):
		return one, input.Problem(one.file, 0, "this is not one whole report: give what paxtrace check --format json wrote, a file for each")
	}
	return one, nil
}

func malformed(t report.Trace) bool {
	failed := slices.ContainsFunc(t.Levels, func(l report.Level) bool { return l.Counts && l.Verdict != report.Pass })
	switch {
	case t.Shard != nil && (t.Shard.Limit < 1 || len(t.Shard.Findings) != len(t.Levels)):
		return true
	case t.Verdict == report.Error:
		return t.Error == nil
	}
	return len(t.Levels) == 0 || t.Verdict != report.Fail && (t.Verdict != report.Pass || failed || t.Partial)
}

func checkComplete(shards []stored) *report.Problem {
	first := shards[0]
	count := first.Traces[0].Shard.Count
	for i, s := range shards {
		shard := s.Traces[0].Shard
		switch {
		case shard.Count != count || shard.Index < 1 || shard.Index > count ||
			slices.ContainsFunc(s.Traces, func(t report.Trace) bool { return t.Shard == nil }):
			return otherRun(s, first)
		case shard.Index <= i:
			return input.Problem(s.file, 0, "shard %d/%d is also in %s: give each once", shard.Index, count, shards[i-1].file)
		case shard.Index > i+1:
			return missingShard(i+1, count)
		}
	}
	if len(shards) < count {
		return missingShard(len(shards)+1, count)
	}
	return nil
}

func missingShard(index, count int) *report.Problem {
	return &report.Problem{Message: fmt.Sprintf("shard %d/%d is missing, so some slots were not checked: run it, and give its report too", index, count)}
}

func otherRun(s, first stored) *report.Problem {
	return input.Problem(s.file, 0, "this shard had other input or flags than %s: give every shard the same, but for --shard", first.file)
}

func joinTrace(shards []stored, position int) (report.Trace, *report.Problem) {
	first := shards[0].Traces[position]
	joined := first
	// Every shard has counted these in all the events.
	all := first.Coverage
	joined.Shard, joined.Coverage = nil, report.Coverage{UnloggedPromises: all.UnloggedPromises, UnloggedValues: all.UnloggedValues, DistinctBallots: all.DistinctBallots}
	if broken := firstBroken(shards, position); broken != nil {
		broken.Shard = nil
		return *broken, nil
	}
	g := totals{trace: &joined, limit: first.Shard.Limit, progress: progress.Tally{Limit: first.Shard.Limit}}
	var withheld *report.Problem
	for i, s := range shards {
		t := s.Traces[position]
		if !areOfOneRun(t, first) {
			return joined, otherRun(s, shards[0])
		}
		if joined.Partial, withheld = joined.Partial || t.Partial, cmp.Or(withheld, t.Error); i == 0 || !first.Shard.Whole {
			g.add(t.Levels, t.Shard.Findings, t.Coverage)
			g.progress.Merge(t.Stalled, t.Progress)
		}
	}
	joined.Error = nil
	if g.judge(); first.Shard.TooManyFaulty {
		joined.Verdict = report.Fail
	}
	if joined.Stalled, joined.Progress = nil, nil; !joined.Partial {
		g.progress.Conclude(&joined, false)
	}
	if withheld != nil {
		withhold(&joined, withheld)
	}
	require(&joined, first.Shard.Require)
	return joined, nil
}

// firstBroken returns the shard that met bad input first, or nil. Only the shard
// that has a slot can meet an error in it.
func firstBroken(shards []stored, position int) (first *report.Trace) {
	for _, s := range shards {
		if t := s.Traces[position]; len(t.Levels) == 0 && (first == nil || t.Error.Line > 0 && (first.Error.Line == 0 || t.Error.Line < first.Error.Line)) {
			first = &t
		}
	}
	return first
}
