package reference

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
	"github.com/paxtrace/paxtrace/traces/internal/simulate"
)

func check(text string, jobs int) report.Trace {
	return traces.Check(context.Background(), "run.jsonl", strings.NewReader(text), traces.Options{MaxViolations: 1 << 20, Jobs: jobs})
}

func TestCheckerPassesLegalRuns(t *testing.T) {
	forEverySpec(t, func(t *rapid.T, s *sample) {
		text := s.text(t)
		for _, jobs := range []int{1, 3} {
			if got := check(text, jobs); got.Verdict != report.Pass {
				t.Fatalf("%d jobs: %v\n%s", jobs, got, text)
			}
		}
	})
}

func TestCheckerAgreesOnMutatedRuns(t *testing.T) {
	forEverySpec(t, func(t *rapid.T, s *sample) {
		s.mutate(t)
		if text := s.text(t); disagreement(text) != nil {
			text = minimal(text)
			t.Fatalf("%v\n%s", disagreement(text), text)
		}
	})
}

func TestCheckerPassesSimulatedRuns(t *testing.T) {
	for _, spec := range simulate.Specs() {
		for seed, events := range []int{0, 0, 0, 0, 10_000} {
			o := simulate.Options{Spec: spec, Seed: uint64(seed), Events: events}
			if got := check(simulated(t, o), 3); got.Verdict != report.Pass || got.Coverage.SlotsChosen == 0 {
				t.Errorf("%+v: %d slots chosen: %v", o, got.Coverage.SlotsChosen, got)
			}
		}
	}
}

func TestCheckerFindsEverySimulatedBug(t *testing.T) {
	forEveryBug(t, func(text, rule string) {
		got := check(text, 1)
		if got.Verdict != report.Fail {
			t.Errorf("%s: %v\n%s", rule, got, text)
		}
		for _, level := range got.Levels {
			if hasRule(level.Spec, rule) && (len(level.Violations) == 0 || level.Violations[0].Rule != rule) {
				t.Errorf("%s does not first break %s: %v\n%s", level.Spec, rule, level.Violations, text)
			}
		}
		if err := disagreement(text); err != nil {
			t.Errorf("%v\n%s", err, text)
		}
	})
}

// disagreement says how the checker's report of a trace differs from the reference's verdict, if it does.
func disagreement(text string) error {
	tr := parse(text)
	want, malformed := tr.judge(nil)
	for _, jobs := range []int{1, 3} {
		got := check(text, jobs)
		if (malformed != nil) != (got.Verdict == report.Error) {
			return fmt.Errorf("%d jobs: the checker's error is %v, and the reference's %w", jobs, got.Error, malformed)
		}
		if malformed != nil {
			continue
		}
		if levels := image(got.Levels, func(l report.Level) string { return l.Spec }); !slices.Equal(levels, tr.levels()) {
			return fmt.Errorf("the levels are %v, want %v", levels, tr.levels())
		}
		for _, level := range got.Levels {
			if err := want.compare(level); err != nil {
				return fmt.Errorf("%d jobs, %s: %w", jobs, level.Spec, err)
			}
		}
	}
	return nil
}

// compare holds a level's violations to the first of each slot.
//
// Of the slots that fail at one line and that no line names, only the lowest is reported.
// One that a line names only later may be reported or not.
func (v verdict) compare(level report.Level) error {
	reported := map[string]report.Violation{}
	for _, violation := range level.Violations {
		slot := string(violation.Slot)
		if _, again := reported[slot]; again || !exists(v, func(in *instance) bool { return in.slot == slot }) {
			return fmt.Errorf("slot %s is reported twice, or is not the lowest of its kind", slot)
		}
		reported[slot] = violation
	}
	notYetNamedAt, neverNamedAt := map[int]bool{}, map[int]bool{}
	for _, in := range v {
		got, isReported := reported[in.slot]
		want, fails := in.first[level.Spec]
		isReported = isReported && in.specifies(level.Spec, got.Line)
		if !fails || !in.specifies(level.Spec, want.line) {
			if isReported {
				return fmt.Errorf("slot %s: got %s at line %d, want no violation", in.slot, got.Rule, got.Line)
			}
			continue
		}
		namedBy := where(in.lines, func(l line) bool { return l.names(in.slot) && in.uses(l.kind) })
		notYetNamed, neverNamed := len(namedBy) == 0 || namedBy[0].number > want.line, !exists(in.lines, func(l line) bool { return l.names(in.slot) })
		switch {
		case !isReported && !(notYetNamed && notYetNamedAt[want.line]):
			return fmt.Errorf("slot %s: got no violation, want %s at line %d", in.slot, want.rules[0], want.line)
		case isReported && (got.Line != want.line || got.Rule != want.rules[0]):
			return fmt.Errorf("slot %s: got %s at line %d, want %s at line %d", in.slot, got.Rule, got.Line, want.rules[0], want.line)
		case isReported && neverNamed && neverNamedAt[want.line]:
			return fmt.Errorf("slot %s: line %d is reported for two slots that no line names", in.slot, want.line)
		}
		notYetNamedAt[want.line] = notYetNamedAt[want.line] || notYetNamed
		neverNamedAt[want.line] = neverNamedAt[want.line] || neverNamed
	}
	return nil
}

// minimal drops lines for as long as the checker and the reference still disagree.
func minimal(text string) string {
	lines := slices.Collect(strings.Lines(text))
	for shrunk := true; shrunk; {
		shrunk = false
		for i := len(lines) - 1; i > 0; i-- {
			fewer := slices.Concat(lines[:i], lines[i+1:])
			if disagreement(strings.Join(fewer, "")) != nil {
				lines, shrunk = fewer, true
			}
		}
	}
	return strings.Join(lines, "")
}
