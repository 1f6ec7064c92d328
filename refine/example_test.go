package refine_test

import (
	"fmt"
	"slices"

	"github.com/paxtrace/paxtrace/refine"
)

// Two-phase commit refines atomic commit: no two nodes reach different outcomes.
func Example() {
	type step struct{ action, node string }
	type steps map[step]bool
	type outcomes map[string]bool

	atomic := refine.Spec[outcomes, string]{
		Name: "atomic-commit", Holds: "one outcome", Harm: "the nodes disagree",
		Init:   func() outcomes { return outcomes{} },
		Action: func(outcomes, string) string { return "Finish" },
		Actions: []refine.Action[outcomes, string]{{Name: "Finish", Guards: []refine.Guard[outcomes, string]{
			{Rule: "one-outcome", Holds: func(seen outcomes, outcome string) bool { return len(seen) == 0 || seen[outcome] }},
		}}},
		Apply: func(seen outcomes, outcome string) { seen[outcome] = true },
	}
	twoPhase := refine.Spec[steps, step]{
		Name: "two-phase", Holds: "follows the protocol", Harm: "strays from the protocol",
		Init:   func() steps { return steps{} },
		Action: func(_ steps, s step) string { return s.action },
		Actions: []refine.Action[steps, step]{
			{Name: "Prepare"},
			{Name: "Abort", Guards: []refine.Guard[steps, step]{
				{Rule: "not-prepared", Holds: func(done steps, s step) bool { return !done[step{"Prepare", s.node}] }},
			}},
			{Name: "Commit", Guards: []refine.Guard[steps, step]{
				{Rule: "all-prepared", Holds: func(done steps, _ step) bool { return done[step{"Prepare", "a"}] && done[step{"Prepare", "b"}] }},
			}},
		},
		Apply: func(done steps, s step) { done[s] = true },
	}
	outcome := func(_ steps, s step, _ outcomes) (string, bool) { return s.action, s.action != "Prepare" }

	run := []refine.Step[step]{{Change: step{"Prepare", "a"}}, {Change: step{"Commit", "a"}}, {Change: step{"Abort", "b"}}}
	trace := refine.Check(refine.Refines(twoPhase, outcome, refine.Top(atomic)), "run", slices.Values(run))
	for _, level := range trace.Levels {
		fmt.Println(level.Spec, level.Verdict, level.Violations[0].Place, level.Violations[0].Rule)
	}
	// Output:
	// two-phase fail run:2 all-prepared
	// atomic-commit fail run:3 one-outcome
}
