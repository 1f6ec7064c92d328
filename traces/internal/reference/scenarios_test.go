package reference

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

// The checker names only the first rule that a step breaks, so it can't show that a scenario breaks no other.
func TestScenariosBreakOnlyTheirRule(t *testing.T) {
	paths, err := filepath.Glob("../../../testdata/scenarios/*/*.txtar")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scenarios: %v", err)
	}
	for _, path := range paths {
		level, rule := filepath.Base(filepath.Dir(path)), strings.TrimSuffix(filepath.Base(path), ".txtar")
		if level == "states" {
			continue // the reference reads only events
		}
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range where(archive.Files, func(f txtar.File) bool { return filepath.Ext(f.Name) == "" }) {
			var want []string
			if strings.HasPrefix(file.Name, "breaks") {
				want = []string{rule}
				if rule == "quorum-promised" {
					want = append(want, "value-safe") // it asks for one of the quorums that promised
				}
			}
			tr := parse(string(file.Data))
			v, err := tr.judge(nil)
			if got := v.earliest(level).rules; err != nil || !slices.Equal(got, want) {
				t.Errorf("%s, %s: breaks %v, want %v (error %v)", path, file.Name, got, want, err)
			}
		}
	}
}
