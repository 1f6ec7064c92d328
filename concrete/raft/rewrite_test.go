package raft_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/concrete/raft/testdata/literal"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/checks"
	"github.com/paxtrace/paxtrace/traces"
)

// earliest is a trace's first violation, at the most concrete level that refuses that line.
func earliest(trace report.Trace) (level string, v report.Violation) {
	for _, name := range literal.Levels {
		if got := first(trace, name); got.Line > 0 && (v.Line == 0 || got.Line < v.Line) {
			level, v = name, got
		}
	}
	return level, v
}

func TestShrunkRunIsShortAndBreaksTheSameRuleFirst(t *testing.T) {
	const events = 300
	forSeeds(t, 22, func(s seed) {
		run := s.faulty(t, s.bug(), events)
		// The longest bug has four terms. A header with an initial log needs each leader since then too.
		short := 30
		if run.InitialLog != nil {
			short = events / 4
		}
		level, want := earliest(checks.Text(t, run.String(), traces.Options{}))
		var out strings.Builder
		path := checks.Save(t, t.TempDir(), "run.jsonl", run.String())
		if err := traces.Shrink(t.Context(), &out, []string{path}, traces.Options{}); err != nil {
			s.fail(t, run, "%s: %v", s.bug(), err)
			return
		}
		shrunk, trace := parse(t, out.String()), checks.Text(t, out.String(), traces.Options{})
		if at, got := earliest(trace); at != level || got.Rule != want.Rule || len(shrunk.Events) > short {
			s.fail(t, run, "%s: %d events give %s", s.bug(), len(shrunk.Events), checks.Outcome(trace))
		}
		if got := literal.Judge(shrunk).Verdicts[level]; slices.Index(got.Rules, want.Rule) != 0 {
			s.fail(t, shrunk, "%s: the reference says %+v", s.bug(), got)
		}
	})
}

func TestConvertedRunChecksTheSame(t *testing.T) {
	forSeeds(t, 66, func(s seed) {
		run := s.legal(t, 150)
		switch s % 3 {
		case 0:
			run = s.faulty(t, (s / 3).bug(), 150)
		case 1:
			run = newMutator(s.rand(), run.Header).mutate(run)
		}
		paths, o := []string{checks.Save(t, t.TempDir(), "run.jsonl", run.String())}, traces.Options{Merge: s%2 == 0}
		if o.Merge {
			paths, _ = splitByNode(t, run, true)
		}
		var out strings.Builder
		if _, _, err := traces.Convert(t.Context(), &out, paths, o); err != nil {
			s.fail(t, run, "%v", err)
			return
		}
		got, want := checks.Text(t, out.String(), traces.Options{}), checks.Text(t, run.String(), traces.Options{})
		if want.Verdict == report.Error || checks.Outcome(got) != checks.Outcome(want) {
			s.fail(t, run, "got %s, want %s", checks.Outcome(got), checks.Outcome(want))
		}
	})
}
