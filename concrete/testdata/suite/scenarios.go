package suite

import (
	"slices"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/testdata/reference"
	"github.com/paxtrace/paxtrace/testdata/scenarios"
)

// Scenarios runs those in the folder's testdata, which has one for each rule of the level.
// They are traces of the reference's specification.
func Scenarios(t *testing.T, spec *reference.Spec, level string) {
	rules := reference.Where(scenarios.Rules(builtIn(t, spec.Name)), func(r refine.Rule) bool { return r.Level == level })
	names := reference.Image(rules, func(r refine.Rule) string { return r.Name })
	// The checker names only the first rule that a step breaks, so it can't show that a scenario breaks no other.
	scenarios.Run(t, level, names, func(t *testing.T, name, text string, want []string) {
		if gjson.Get(text, "midRun").Bool() {
			return // the reference reads whole runs only
		}
		if slices.Contains(want, "quorum-promised") {
			want = append(want, "value-safe") // it asks for one of the quorums that promised
		}
		tr := spec.Parse(text)
		v, err := tr.Judge(nil)
		got := v.Earliest(level).Rules
		if gjson.Get(text, "settled").Bool() && reference.Exists(v, func(in *reference.Instance) bool { _, isStalled := in.Stall(); return isStalled }) {
			got = append(got, eventuallyChosen)
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: for the reference it breaks %v, want %v (error %v)", name, got, want, err)
		}
	})
}
