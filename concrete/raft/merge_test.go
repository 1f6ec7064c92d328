package raft_test

import (
	"slices"
	"testing"

	"github.com/paxtrace/paxtrace/concrete/raft/testdata/literal"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/checks"
	"github.com/paxtrace/paxtrace/traces"
)

// splitByNode saves one log for each node, and returns their paths and each event's place.
func splitByNode(t *testing.T, run literal.File, clocks bool) (paths []string, places []report.Place) {
	logs, folder := map[literal.Node][]literal.Record{}, t.TempDir()
	for i, e := range run.Events {
		if clocks {
			e.Time = i + 1
		}
		logs[e.Node] = append(logs[e.Node], e)
	}
	pathOf, lines := map[literal.Node]string{}, map[literal.Node]int{}
	for _, e := range run.Events {
		if lines[e.Node]++; lines[e.Node] == 1 {
			pathOf[e.Node] = checks.Save(t, folder, string(e.Node)+".jsonl", literal.File{Header: run.Header, Events: logs[e.Node]}.String())
			paths = append(paths, pathOf[e.Node])
		}
		places = append(places, report.Place{File: pathOf[e.Node], Line: lines[e.Node] + 1})
	}
	return paths, places
}

func merged(t *testing.T, paths []string) report.Trace {
	got := traces.CheckFiles(t.Context(), paths, traces.Options{Merge: true})
	if len(got.Traces) != 1 {
		t.Fatalf("%d traces (error %v)", len(got.Traces), got.Error)
	}
	return got.Traces[0]
}

func TestLegalRunPassesWhenSplitByNode(t *testing.T) {
	forSeeds(t, 60, func(s seed) {
		run := s.legal(t, 400)
		for _, clocks := range []bool{true, false} {
			paths, _ := splitByNode(t, run, clocks)
			slices.Reverse(paths[int(s)%len(paths):])
			if got := merged(t, paths); got.Verdict != report.Pass {
				s.fail(t, run, "clocks %t: %s", clocks, checks.Outcome(got))
			}
		}
	})
}

func TestMergeByClocksGivesWhatOneFileDoes(t *testing.T) {
	forSeeds(t, 66, func(s seed) {
		run := s.faulty(t, s.bug(), 150)
		if s%3 == 0 {
			run = newMutator(s.rand(), run.Header).mutate(run)
		}
		paths, places := splitByNode(t, run, true)
		together, apart := checks.Text(t, run.String(), traces.Options{}), merged(t, paths)
		for _, level := range literal.Levels {
			got, want := first(apart, level), first(together, level)
			if want.Line > 0 {
				want.Place = places[want.Line-2]
			}
			if apart.Verdict != together.Verdict || got.Place != want.Place || got.Rule != want.Rule {
				s.fail(t, run, "%s: %s breaks %q, want %s and %q", level, got.Place, got.Rule, want.Place, want.Rule)
			}
		}
	})
}
