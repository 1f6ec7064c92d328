package traces_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

// A scenario is testdata/scenarios/LEVEL/RULE.txtar. It has traces named breaks or passes, with
// any suffix, each followed by its verdict. The names are checked too, so -update can't hide a wrong verdict.
const scenarioFolder = "../testdata/scenarios"

var updateScenarios = flag.Bool("update", false, "rewrite the verdicts in testdata/scenarios")

// scenarioRules lists every level's rules. Under "states" are those of every level of a state trace.
var scenarioRules = map[string]string{
	"consensus":    "one-value-chosen decided-is-chosen",
	"voting":       "promise-kept keeps-promise one-value-per-ballot safe-at config-before-proposal",
	"eager-voting": "promise-kept keeps-promise one-value-per-ballot safe-at config-before-proposal",
	"pcon": `promise-not-lower promise-once promise-requested promise-reports-vote quorum-promised value-safe
		one-proposal value-announced keeps-promise value-proposed state-kept config-before-proposal`,
	"bpcon": `promise-not-lower promise-once promise-requested promise-reports-vote promise-reports-2av learns-sent
		keeps-promise one-2av value-announced known-safe quorum-vouched state-kept config-before-proposal`,
	"relational-paxos": `promise-requested keeps-promise promise-reports-vote one-proposal quorum-promised value-safe
		value-proposed no-vote-in-zero config-before-proposal`,
	"spire":  "round-rises value-offered offer-justified config-before-proposal",
	"states": "starts-at-init one-action",
}

func TestScenarios(t *testing.T) {
	listed := 0
	for level, rules := range scenarioRules {
		for rule := range strings.FieldsSeq(rules) {
			listed++
			t.Run(level+"/"+rule, func(t *testing.T) { runScenario(t, level, rule) })
		}
	}
	if paths, err := filepath.Glob(scenarioFolder + "/*/*.txtar"); err != nil || len(paths) != listed {
		t.Errorf("%d scenario files for %d rules (error %v)", len(paths), listed, err)
	}
}

func runScenario(t *testing.T, level, rule string) {
	path := filepath.Join(scenarioFolder, level, rule+".txtar")
	old, err := txtar.ParseFile(path)
	if err != nil {
		t.Fatal(err)
	}
	fresh := &txtar.Archive{Comment: old.Comment}
	kinds := map[string]bool{}
	for _, file := range old.Files {
		if strings.HasSuffix(file.Name, ".verdict") {
			continue
		}
		got := traces.Check(t.Context(), file.Name, bytes.NewReader(file.Data), traces.Options{})
		fresh.Files = append(fresh.Files, file, txtar.File{Name: file.Name + ".verdict", Data: scenarioVerdict(got)})
		kind, _, _ := strings.Cut(file.Name, "-")
		kinds[kind] = true
		at := slices.IndexFunc(got.Levels, func(l report.Level) bool { return l.Spec == level || level == "states" })
		if at < 0 {
			t.Fatalf("%s: no verdict for %s: %v", file.Name, level, got)
		}
		var broken []string
		for _, v := range got.Levels[at].Violations {
			broken = append(broken, v.Rule)
		}
		if want := map[string][]string{"breaks": {rule}}[kind]; !slices.Equal(broken, want) {
			t.Errorf("%s: %s breaks %v, want %v", file.Name, level, broken, want)
		}
	}
	if len(kinds) != 2 || !kinds["breaks"] || !kinds["passes"] {
		t.Errorf("want traces named breaks and passes, and no others; got %v", kinds)
	}
	if *updateScenarios {
		if err := os.WriteFile(path, txtar.Format(fresh), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(string(txtar.Format(old)), string(txtar.Format(fresh))); diff != "" {
		t.Errorf("verdicts differ (-file +checker); if the checker is right, run go test ./traces -run TestScenarios -update\n%s", diff)
	}
}

func scenarioVerdict(got report.Trace) []byte {
	var out bytes.Buffer
	for _, level := range got.Levels {
		fmt.Fprintf(&out, "%s: %s\n", level.Spec, level.Verdict)
		for _, v := range level.Violations {
			fmt.Fprintf(&out, "  %s: slot %s: %s breaks %s\n    %s\n", v.Place, v.Slot, v.Action, v.Rule, v.Message)
		}
	}
	return out.Bytes()
}

func TestScenariosCoverTheContract(t *testing.T) {
	page, err := os.ReadFile("../../shared/specs.md")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("specs.md is not beside the checkout")
	} else if err != nil {
		t.Fatal(err)
	}
	ruleCell := regexp.MustCompile(`(?m)^\|[^|]*\|([^|]*)\|[^|]*\|$`)
	ruleName := regexp.MustCompile("`([a-z0-9]+(?:-[a-z0-9]+)+)`")
	found := 0
	for section := range strings.SplitSeq(string(page), "\n## ") {
		level, body, _ := strings.Cut(section, "\n")
		for _, cell := range ruleCell.FindAllStringSubmatch(body, -1) {
			for _, name := range ruleName.FindAllStringSubmatch(cell[1], -1) {
				found++
				if !slices.Contains(strings.Fields(scenarioRules[level]), name[1]) {
					t.Errorf("%s rule %s has no scenario", level, name[1])
				}
			}
		}
	}
	if found == 0 {
		t.Error("specs.md has no table of rules")
	}
}
