// Package traces checks the traces and logs of consensus implementations against
// the built-in specifications. It is all that the paxtrace command does, as values.
//
// [Check] takes a reader, [CheckEvents] a slice and [CheckFiles] paths. A [Recorder]
// collects events from a running implementation. Bad input is no Go error here: it
// is a report whose verdict is [report.Error], and which says where and why.
package traces

import (
	"bytes"
	"context"
	"io"
	"os"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/check"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/profile"
	"github.com/paxtrace/paxtrace/traces/internal/rules"
	"github.com/paxtrace/paxtrace/traces/internal/shrink"
)

// Check checks one event trace, state trace or log, which the report calls name.
// If ctx ends first, the report is partial, and does not pass.
func Check(ctx context.Context, name string, r io.Reader, o Options) report.Trace {
	o.Require = slices.Concat(o.Require, o.RequireOverall) // there is only one run
	options, problem := o.resolve()
	if problem != nil {
		return unchecked(name, problem)
	}
	return check.Check(ctx, []check.Source{{Name: name, Stream: r}}, options).Trace
}

// CheckEvents checks the events as a trace with no header, so the first is line 1.
func CheckEvents(ctx context.Context, name string, events []Event, o Options) report.Trace {
	var lines bytes.Buffer
	var encoder encoder
	for i, e := range events {
		line, err := encoder.line(e)
		if err != nil {
			return unchecked(name, input.Problem(name, i+1, "%v", err))
		}
		lines.Write(line)
	}
	return Check(ctx, name, &lines, o)
}

func unchecked(name string, problem *report.Problem) report.Trace {
	return report.Trace{File: name, Verdict: report.Error, Error: problem, Levels: []report.Level{}}
}

// CheckFiles checks each file as a trace of its own or, with Merge, all as one.
// A folder stands for the files under it, and "-" for standard input.
func CheckFiles(ctx context.Context, paths []string, o Options) report.Report {
	options, sources, warnings, problem := o.resolveFiles(paths)
	if problem != nil {
		return unreported(problem)
	}
	whole := check.Gather(check.Each(ctx, sources, options), o.RequireOverall)
	whole.Traces[0].Warnings = append(warnings, whole.Traces[0].Warnings...)
	return whole
}

func unreported(problem *report.Problem) report.Report {
	whole := report.New()
	whole.Error = problem
	return whole
}

// Join reads the JSON reports of the shards of a run, and returns the report that
// one run gives. It refuses if a shard is missing. Other reports are put side by side.
func Join(paths []string) report.Report {
	sources, _, problem := check.Expand(paths, os.Stdin)
	if problem != nil {
		return unreported(problem)
	}
	whole, problem := check.Join(sources)
	if problem != nil {
		return unreported(problem)
	}
	return whole
}

// Convert writes the events that one log or a merge becomes, as a trace that checks
// the same. It returns what became of the lines, and any warnings.
func Convert(ctx context.Context, w io.Writer, paths []string, o Options) (report.Input, []report.Problem, error) {
	options, sources, problem := o.resolveOneRun(paths)
	if problem != nil {
		return report.Input{}, nil, problem
	}
	trace, err := check.Convert(ctx, w, sources, options)
	return trace.Input, trace.Warnings, err
}

// Shrink writes the smallest trace that it can find in which the same event is
// the first to break the same rule. Each line has the origin of its event.
func Shrink(ctx context.Context, w io.Writer, paths []string, o Options) error {
	o.FailFast, o.Shard, o.Shards = true, 0, 0
	options, sources, problem := o.resolveOneRun(paths)
	if problem != nil {
		return problem
	}
	options.Hints = false
	return shrink.Write(w, check.Check(ctx, sources, options))
}

// Rules lists the names of the rules.
func Rules() []string { return rules.Names(catalogOf(nil).Rules()) }

// Explain gives a rule's guard, why it matters, and the bugs that usually break it.
func Explain(rule string) (string, error) { return rules.Explain(catalogOf(nil).Rules(), rule) }

// Profile is a built-in profile.
type Profile struct {
	Name, Summary string
	// Source is its YAML. For one that is written in Go, it is only a comment that says so.
	Source string
}

// Profiles lists the built-in profiles.
func Profiles() []Profile {
	var profiles []Profile
	for _, p := range profile.BuiltIn(catalogOf(nil)) {
		profiles = append(profiles, Profile{p.Name(), p.Summary(), p.Source()})
	}
	return profiles
}
