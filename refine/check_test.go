package refine_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
)

// counter is a level whose number may rise by at most limit at a time.
func counter(name string, limit int) refine.Spec[*int, int] {
	return refine.Spec[*int, int]{
		Name: name, Harm: name + " jumped", Waives: name == "ones",
		Init: func() *int { return new(int) },
		Action: func(n *int, next int) string {
			return [...]string{"Fall", refine.Stutter, "Rise"}[1+max(-1, min(1, next-*n))]
		},
		Actions: []refine.Action[*int, int]{{Name: "Rise", Guards: []refine.Guard[*int, int]{
			{Rule: "small-step", Holds: func(n *int, next int) bool { return next-*n <= limit }},
			{Rule: "not-13", Holds: func(_ *int, next int) bool { return next != 13 }},
		}}},
		Apply: func(n *int, next int) { *n = next },
		State: func(n *int) report.State { return report.State{"n": {fmt.Sprint(*n)}} },
	}
}

func check(steps []refine.Step[int], allow ...string) report.Trace {
	tens := func(n *int, _ int, _ *int) (int, bool) { return *n / 10, true }
	return refine.Check(refine.Refines(counter("ones", 5), tens, refine.Top(counter("tens", 1))), "run", slices.Values(steps), allow...)
}

func inSlot(slot report.Slot, numbers ...int) (steps []refine.Step[int]) {
	for _, n := range numbers {
		steps = append(steps, refine.Step[int]{Slot: slot, Change: n})
	}
	return steps
}

func TestEachLevelHasItsOwnVerdict(t *testing.T) {
	for name, c := range map[string]struct {
		steps   []refine.Step[int]
		allow   []string
		verdict report.Verdict
		want    []string
	}{
		"legal":                    {inSlot("", 5, 5, 10), nil, report.Pass, nil},
		"only stutters":            {inSlot("", 0, 0), nil, report.Error, nil},
		"no steps":                 {nil, nil, report.Error, nil},
		"upper level goes on":      {inSlot("", 9, 18, 50), nil, report.Fail, []string{"ones 1 0 small-step", "tens 3 0 small-step"}},
		"no such action":           {inSlot("", 3, 2), nil, report.Fail, []string{"ones 2 0 one-action"}},
		"first rule in order":      {inSlot("", 13), nil, report.Fail, []string{"ones 1 0 small-step"}},
		"allowed":                  {inSlot("", 9, 18), []string{"small-step"}, report.Pass, nil},
		"allowed and not":          {inSlot("", 13), []string{"small-step"}, report.Fail, []string{"ones 1 0 not-13"}},
		"only where a level may":   {inSlot("", 50), []string{"small-step"}, report.Fail, []string{"tens 1 0 small-step"}},
		"slots fail independently": {append(inSlot("a", 9, 19), inSlot("b", 1, 9)...), nil, report.Fail, []string{"ones 1 a small-step", "ones 4 b small-step"}},
	} {
		trace := check(c.steps, c.allow...)
		var got []string
		for _, level := range trace.Levels {
			for _, v := range level.Violations {
				got = append(got, fmt.Sprint(level.Spec, " ", v.Line, " ", v.Slot, " ", v.Rule))
			}
		}
		if diff := cmp.Diff(c.want, got); diff != "" || trace.Verdict != c.verdict {
			t.Errorf("%s: verdict %s, want %s\n%s", name, trace.Verdict, c.verdict, diff)
		}
	}
}

func TestViolationShowsTheDiffAndStepsAreCounted(t *testing.T) {
	trace := check(inSlot("", 2, 2, 9))
	if diff := cmp.Diff([]string{"  n: {", "-   2,", "+   9,", "  }"}, trace.Levels[0].Violations[0].Diff); diff != "" {
		t.Error(diff)
	}
	if ones, tens := trace.Levels[0], trace.Levels[1]; ones.Steps["Rise"] != 2 || ones.Stutters != 1 || tens.Stutters != 3 || ones.Meaning != "ones jumped" {
		t.Errorf("got %+v", trace.Levels)
	}
}
