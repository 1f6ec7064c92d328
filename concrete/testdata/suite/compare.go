package suite

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/reference"
	"github.com/paxtrace/paxtrace/traces"
)

// disagreement says how the checker's report of a trace differs from the reference's verdict, if it does.
func (spec *Spec) disagreement(text string) error {
	text, withoutCrowds := expandCrowds(text)
	tr := spec.Reference.Parse(withoutCrowds)
	return disagreesWithCheck(&tr, text)
}

// Agree fails a test unless the checker and a reference give a trace the same verdicts. It is
// for a specification whose runs the suite can't make up.
func Agree(t rapid.TB, with *reference.Spec, text string) {
	if spec := (&Spec{Reference: with}); spec.disagreement(text) != nil {
		text = spec.minimal(text)
		t.Fatalf("%v\n%s", spec.disagreement(text), text)
	}
}

func disagreesWithCheck(t *reference.Trace, text string) error {
	want, malformed := t.Judge(nil)
	for _, jobs := range []int{1, 3} {
		o := traces.Options{MaxViolations: 1 << 20, Jobs: jobs, Settled: jobs > 1 && malformed == nil}
		got := traces.Check(context.Background(), "run.jsonl", strings.NewReader(text), o)
		if (malformed != nil) != (got.Verdict == report.Error) {
			return fmt.Errorf("%d jobs: only one finds an error: the checker %q, the reference %q", jobs, fmt.Sprint(got.Error), fmt.Sprint(malformed))
		}
		if malformed != nil {
			continue
		}
		if levels := reference.Image(got.Levels, func(l report.Level) string { return l.Spec }); !slices.Equal(levels, t.Levels()) {
			return fmt.Errorf("the levels are %v, want %v", levels, t.Levels())
		}
		if o.Settled {
			if err := compareProgress(want, got, text); err != nil {
				return err
			}
		}
		for _, level := range got.Levels {
			level.Violations = slices.DeleteFunc(level.Violations, func(v report.Violation) bool { return v.Rule == eventuallyChosen })
			if err := compare(want, level); err != nil {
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
func compare(v reference.Verdict, level report.Level) error {
	reported := map[string]report.Violation{}
	for _, violation := range level.Violations {
		slot := string(violation.Slot)
		if _, again := reported[slot]; again || !reference.Exists(v, func(in *reference.Instance) bool { return in.Slot == slot }) {
			return fmt.Errorf("slot %s is reported twice, or is not the lowest of its kind", slot)
		}
		reported[slot] = violation
	}
	notYetNamedAt, neverNamedAt := map[int]bool{}, map[int]bool{}
	for _, in := range v {
		got, isReported := reported[in.Slot]
		want, fails := in.First[level.Spec]
		if in.Unsettled && level.Spec != in.Chain[0].Level() {
			continue
		}
		if !fails {
			if isReported {
				return fmt.Errorf("slot %s: got %s at line %d, want no violation", in.Slot, got.Rule, got.Line)
			}
			continue
		}
		namedBy := reference.Where(in.Lines, func(l reference.Line) bool { return l.Names(in.Slot) })
		neverNamed := len(namedBy) == 0
		notYetNamed := !reference.Exists(namedBy, func(l reference.Line) bool { return l.Number <= want.Line && in.Uses(l.Kind) })
		switch {
		case !isReported && (!notYetNamed || !notYetNamedAt[want.Line]):
			return fmt.Errorf("slot %s: got no violation, want %s at line %d", in.Slot, want.Rules[0], want.Line)
		case isReported && (got.Line != want.Line || got.Rule != want.Rules[0]):
			return fmt.Errorf("slot %s: got %s at line %d, want %s at line %d", in.Slot, got.Rule, got.Line, want.Rules[0], want.Line)
		case isReported && neverNamed && neverNamedAt[want.Line]:
			return fmt.Errorf("slot %s: line %d is reported for two slots that no line names", in.Slot, want.Line)
		}
		notYetNamedAt[want.Line] = notYetNamedAt[want.Line] || notYetNamed
		neverNamedAt[want.Line] = neverNamedAt[want.Line] || neverNamed
	}
	return nil
}

// minimal drops lines for as long as the checker and the reference still disagree, and on the same kind of thing.
func (spec *Spec) minimal(text string) string {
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
			if shorter := strings.Join(fewer, ""); spec.disagreement(shorter) != nil && refused(shorter) == wasRefused {
				lines, shrunk = fewer, true
			}
		}
	}
	return strings.Join(lines, "")
}
