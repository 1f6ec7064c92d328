package raft_test

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/concrete/raft/internal/simulator"
	"github.com/paxtrace/paxtrace/concrete/raft/testdata/literal"
)

func TestReferenceKeepsEveryGuardAndInvariantOnLegalRuns(t *testing.T) {
	forSeeds(t, 40, func(s seed) {
		run := s.legal(t, 300)
		judged := literal.Judge(run)
		for level, got := range judged.Verdicts {
			if got.Line != 0 {
				s.fail(t, run, "%s refuses line %d for %v", level, got.Line, got.Rules)
			}
		}
		for _, invariant := range judged.Invariants() {
			if !invariant.Holds {
				s.fail(t, run, "%s is false", invariant.Rule)
			}
		}
	})
}

func TestBugsFalsifyTheInvariants(t *testing.T) {
	for invariant, bug := range map[string]string{
		"Election Safety": "one-leader", "Log Matching": "one-vote-per-term",
		"Leader Completeness": "up-to-date", "State Machine Safety": "figure-8",
	} {
		holds := true
		for _, got := range literal.Judge(seed(1).faulty(t, bug, 0)).Invariants() {
			holds = holds && (got.Holds || got.Rule != invariant)
		}
		if holds {
			t.Errorf("%s holds despite the bug %s", invariant, bug)
		}
	}
}

func TestReferenceFindsEachBug(t *testing.T) {
	forSeeds(t, 4, func(s seed) {
		for _, bug := range simulator.Bugs() {
			run := s.faulty(t, bug, 100)
			level, rule := brokenBy(bug)
			verdicts := literal.Judge(run).Verdicts
			if got := verdicts[level]; slices.Index(got.Rules, rule) != 0 {
				s.fail(t, run, "%s: %s refuses line %d for %v", bug, level, got.Line, got.Rules)
			}
			if bug == "figure-8" && verdicts["raft"].Line+verdicts["voting"].Line != 0 {
				s.fail(t, run, "Figure 8 has an illegal message")
			}
		}
	})
}

func TestReferenceAgreesWithTheLabels(t *testing.T) {
	for _, set := range []string{"corpus", "bugs", "logs"} {
		folder := filepath.Join("../../../shared/raft", set)
		data, err := os.ReadFile(filepath.Join(folder, "expected.json"))
		if errors.Is(err, fs.ErrNotExist) {
			t.Skip("the labelled runs are not beside the checkout")
		}
		var labels map[string]map[string]json.RawMessage
		if err = errors.Join(err, json.Unmarshal(data, &labels)); err != nil {
			t.Fatal(err)
		}
		for name, label := range labels {
			if strings.Contains(name, "--profile") {
				continue
			}
			levels := slices.DeleteFunc(slices.Clone(literal.Levels), func(level string) bool { return label[level] == nil })
			verdicts := literal.Judge(parse(t, readRun(t, filepath.Join(folder, name))), levels...).Verdicts
			for _, level := range levels {
				var want int
				if err := json.Unmarshal(label[level], &want); err != nil {
					t.Fatal(err)
				}
				if got := verdicts[level]; got.Line != want {
					t.Errorf("%s: %s says %+v, want line %d", name, level, got, want)
				}
			}
		}
	}
}

func readRun(t *testing.T, path string) string {
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var r io.Reader = file
	if strings.HasSuffix(path, ".gz") {
		if r, err = gzip.NewReader(file); err != nil {
			t.Fatal(err)
		}
	}
	data, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}
