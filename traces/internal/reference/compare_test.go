package reference

import (
	"fmt"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report"
)

// disagreement says how the checker's report of a trace differs from the reference's verdict, if it does.
func disagreement(text string) error {
	text, withoutCrowds := expandCrowds(text)
	tr := parse(withoutCrowds)
	return tr.disagreesWithCheckOf(text)
}

func (t *trace) disagreesWithCheckOf(text string) error {
	want, malformed := t.judge(nil)
	for _, jobs := range []int{1, 3} {
		got := check(text, jobs)
		if (malformed != nil) != (got.Verdict == report.Error) {
			return fmt.Errorf("%d jobs: only one finds an error: the checker %q, the reference %q", jobs, fmt.Sprint(got.Error), fmt.Sprint(malformed))
		}
		if malformed != nil {
			continue
		}
		if levels := image(got.Levels, func(l report.Level) string { return l.Spec }); !slices.Equal(levels, t.levels()) {
			return fmt.Errorf("the levels are %v, want %v", levels, t.levels())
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
		if !fails {
			if isReported {
				return fmt.Errorf("slot %s: got %s at line %d, want no violation", in.slot, got.Rule, got.Line)
			}
			continue
		}
		namedBy := where(in.lines, func(l line) bool { return l.names(in.slot) })
		neverNamed := len(namedBy) == 0
		notYetNamed := !exists(namedBy, func(l line) bool { return l.number <= want.line && in.uses(l.kind) })
		switch {
		case !isReported && (!notYetNamed || !notYetNamedAt[want.line]):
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

// minimal drops lines for as long as the checker and the reference still disagree, and on the same kind of thing.
func minimal(text string) string {
	refused := func(text string) bool {
		full, _ := expandCrowds(text)
		return check(full, 1).Verdict == report.Error
	}
	wasRefused := refused(text)
	lines := slices.Collect(strings.Lines(text))
	for shrunk := true; shrunk; {
		shrunk = false
		for i := len(lines) - 1; i > 0; i-- {
			fewer := slices.Concat(lines[:i], lines[i+1:])
			if shorter := strings.Join(fewer, ""); disagreement(shorter) != nil && refused(shorter) == wasRefused {
				lines, shrunk = fewer, true
			}
		}
	}
	return strings.Join(lines, "")
}
