// Package scenarios runs the scenarios in a package's testdata. Only tests use it.
//
// A scenario is RULE.txtar. It has traces named breaks or passes, with any suffix, each
// followed by its verdict. The names are checked too, so -update can't hide a wrong verdict.
package scenarios

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

var update = flag.Bool("update", false, "rewrite the verdicts in the scenarios")

// Rules lists the guards of a protocol's chain, but for refine.OneAction, which only a state trace can break.
// Where slots are judged apart, it adds the rules of --in-order and --settled, which are no guards.
func Rules(p *protocol.Protocol) []refine.Rule {
	var monitor refine.Monitor
	config := &vocab.Config{Roster: new(vocab.Roster)}
	if p.WholeRun != nil {
		p.WholeRun.Start(config, &monitor)
		return monitor.Rules()
	}
	p.Chain(config, &monitor)
	guards := slices.DeleteFunc(monitor.Rules(), func(r refine.Rule) bool { return r.Name == refine.OneAction })
	return append(guards, refine.Rule{Level: "consensus", Action: "decide", Name: "applied-in-order"}, refine.Rule{Level: "consensus", Name: "eventually-chosen"})
}

// Also is one more test of a scenario's trace, given the rules that it should break.
type Also func(t *testing.T, name, text string, want []string)

// Run demands a scenario for each rule and no others, and holds the checker to them at a
// level. With no level, that is each trace's most concrete one. The last argument may be nil.
func Run(t *testing.T, level string, rules []string, also Also) {
	for _, rule := range rules {
		t.Run(rule, func(t *testing.T) { run(t, level, rule, also) })
	}
	if paths, err := filepath.Glob("testdata/*.txtar"); err != nil || len(paths) != len(rules) {
		t.Errorf("%d scenario files for the rules %v (error %v)", len(paths), rules, err)
	}
}

func run(t *testing.T, level, rule string, also Also) {
	path := filepath.Join("testdata", rule+".txtar")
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
		fresh.Files = append(fresh.Files, file, txtar.File{Name: file.Name + ".verdict", Data: verdict(got)})
		kind, _, _ := strings.Cut(file.Name, "-")
		kinds[kind] = true
		at := slices.IndexFunc(got.Levels, func(l report.Level) bool { return l.Spec == level || level == "" })
		if at < 0 {
			t.Fatalf("%s: no verdict for %s: %v", file.Name, level, got)
		}
		var broken []string
		for _, v := range got.Levels[at].Violations {
			broken = append(broken, v.Rule)
		}
		want := map[string][]string{"breaks": {rule}}[kind]
		if also != nil {
			also(t, file.Name, string(file.Data), want)
		}
		if !slices.Equal(broken, want) {
			t.Errorf("%s: %s breaks %v, want %v", file.Name, level, broken, want)
		}
	}
	if len(kinds) != 2 || !kinds["breaks"] || !kinds["passes"] {
		t.Errorf("want traces named breaks and passes, and no others; got %v", kinds)
	}
	if *update {
		if err := os.WriteFile(path, txtar.Format(fresh), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(string(txtar.Format(old)), string(txtar.Format(fresh))); diff != "" {
		t.Errorf("verdicts differ (-file +checker); if the checker is right, run this test with -update\n%s", diff)
	}
}

func verdict(got report.Trace) []byte {
	var out bytes.Buffer
	for _, level := range got.Levels {
		fmt.Fprintf(&out, "%s: %s\n", level.Spec, level.Verdict)
		for _, v := range level.Violations {
			where := v.Place.String()
			if v.Slot != "" { // a level with one verdict for the whole run names none
				where += ": slot " + string(v.Slot)
			}
			fmt.Fprintf(&out, "  %s: %s breaks %s\n    %s\n", where, v.Action, v.Rule, v.Message)
		}
	}
	return out.Bytes()
}
