package reference

import (
	"slices"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/traces/internal/simulate"
)

var votingRules = []string{"promise-kept", "keeps-promise", "one-value-per-ballot", "safe-at"}

func hasRule(level, rule string) bool {
	switch level {
	case "consensus":
		return rule == "one-value-chosen" || rule == "decided-is-chosen"
	case "voting", "eager-voting":
		return rule == "config-before-proposal" || slices.Contains(votingRules, rule)
	case "bpcon":
		if slices.Contains([]string{"quorum-promised", "value-safe", "one-proposal", "value-proposed"}, rule) {
			return false
		}
	}
	return rule == "config-before-proposal" || slices.Contains(waivable[level], rule)
}

func simulated(t *testing.T, o simulate.Options) string {
	t.Helper()
	var out strings.Builder
	if err := simulate.Write(&out, o); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func forEveryBug(t *testing.T, check func(text, rule string)) {
	for _, spec := range simulate.Specs() {
		for _, rule := range simulate.Bugs(spec) {
			for seed := range uint64(4) {
				check(simulated(t, simulate.Options{Spec: spec, Seed: seed, Bug: rule, Events: 40}), rule)
			}
		}
	}
}

func TestEachBugIsTheFirstViolationOfEveryLevelWithItsRule(t *testing.T) {
	forEveryBug(t, func(text, rule string) {
		tr := parse(text)
		v, err := tr.judge(nil)
		levels := where(tr.levels(), func(level string) bool { return hasRule(level, rule) })
		if err != nil || len(levels) == 0 {
			t.Fatalf("%s is a rule of levels %v, error %v", rule, levels, err)
		}
		for _, level := range levels {
			if f := v.earliest(level); f.line == 0 || f.rules[0] != rule {
				t.Errorf("%s first refuses %v, not %s, in\n%s", level, f, rule, text)
			}
		}
	})
}
