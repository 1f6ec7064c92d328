package raft_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/paxtrace/paxtrace/concrete/raft/internal/simulator"
	"github.com/paxtrace/paxtrace/concrete/raft/testdata/literal"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/checks"
	"github.com/paxtrace/paxtrace/traces"
)

// first is a level's first violation, or none at line 0.
func first(trace report.Trace, level string) report.Violation {
	for _, l := range trace.Levels {
		if l.Spec == level && len(l.Violations) > 0 {
			return l.Violations[0]
		}
	}
	return report.Violation{}
}

// difference says where the checker departs from the reference, if it does.
func difference(t *testing.T, run literal.File, verdicts map[string]*literal.Judgement) string {
	trace := checks.Text(t, run.String(), traces.Options{})
	if trace.Verdict == report.Error {
		return checks.Outcome(trace)
	}
	for _, level := range literal.Levels {
		got, want := first(trace, level), *verdicts[level]
		if got.Line >= want.Until {
			got.Line = 0
		}
		if want.Line >= want.Until {
			want.Line = 0
		}
		if got.Line != want.Line || level == "raft" && want.Line > 0 && got.Rule != want.Rules[0] {
			return fmt.Sprintf("%s: the checker refuses line %d for %s, the reference line %d for %v", level, got.Line, got.Rule, want.Line, want.Rules)
		}
	}
	return ""
}

// agree holds the checker to the reference, and returns the reference's verdicts.
func (s seed) agree(t *testing.T, run literal.File) map[string]*literal.Judgement {
	t.Helper()
	verdicts := literal.Judge(run).Verdicts
	if difference(t, run, verdicts) == "" {
		return verdicts
	}
	for i := len(run.Events) - 1; i >= 0 && len(run.Events) > 1; i-- {
		shorter := run
		shorter.Events = slices.Delete(slices.Clone(run.Events), i, i+1)
		if difference(t, shorter, literal.Judge(shorter).Verdicts) != "" {
			run = shorter
		}
	}
	s.fail(t, run, "%s", difference(t, run, literal.Judge(run).Verdicts))
	return verdicts
}

func TestLegalRunsPassAndReachTheHardCases(t *testing.T) {
	reached := map[string]int{}
	forSeeds(t, 30, func(s seed) {
		run := s.legal(t, 2000)
		trace := checks.Text(t, run.String(), traces.Options{})
		if trace.Verdict != report.Pass {
			s.fail(t, run, "%s", checks.Outcome(trace))
		}
		if trace.Coverage.SlotsChosen < 20 {
			s.fail(t, run, "only %d entries are chosen", trace.Coverage.SlotsChosen)
		}
		for name, count := range trace.Coverage.Cases {
			reached[name] += count
		}
	})
	if counts := slices.Collect(maps.Values(reached)); len(counts) == 0 || slices.Contains(counts, 0) {
		t.Errorf("the runs reach only %v", reached)
	}
}

func TestEachBugBreaksItsRuleFirst(t *testing.T) {
	forSeeds(t, 4, func(s seed) {
		for _, bug := range simulator.Bugs() {
			text := checks.Simulated(t, traces.Simulation{Spec: "raft", Seed: uint64(s), Bug: bug, Events: 100})
			level, rule := brokenBy(bug)
			if trace := checks.Text(t, text, traces.Options{}); first(trace, level).Rule != rule {
				s.fail(t, parse(t, text), "%s: %s", bug, checks.Outcome(trace))
			}
			s.agree(t, parse(t, text))
		}
	})
}

func TestCheckerAgreesOnMutatedRuns(t *testing.T) {
	broken := map[string]bool{}
	forSeeds(t, 600, func(s seed) {
		run := s.legal(t, 120)
		if s%3 == 0 {
			run = s.faulty(t, (s / 3).bug(), 60)
		}
		m := newMutator(s.rand(), run.Header)
		for range 1 + m.IntN(4) {
			run = m.mutate(run)
		}
		for _, verdict := range s.agree(t, run) {
			if verdict.Line > 0 {
				broken[verdict.Rules[0]] = true
			}
		}
	})
	for _, bug := range simulator.Bugs() {
		if _, rule := brokenBy(bug); !broken[rule] && !t.Failed() {
			t.Errorf("no run breaks %s first", rule)
		}
	}
}

func TestCheckerAgreesOnRandomWalks(t *testing.T) {
	forSeeds(t, 120, func(s seed) {
		run := s.walk(5)
		verdicts := s.agree(t, run)
		// Raft refines Voting.
		if raft, voting := verdicts["raft"].Line, verdicts["voting"].Line; voting > 0 && (raft == 0 || raft > voting) {
			s.fail(t, run, "voting refuses line %d, which raft allows", voting)
		}
	})
}
