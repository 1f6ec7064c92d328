package raft_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/concrete/raft/internal/simulator"
	"github.com/paxtrace/paxtrace/concrete/raft/testdata/literal"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// The property tests are seeded. To search further:
//
//	go test ./concrete/raft -run Mutated -times 100 -keep FOLDER
var (
	times = flag.Int("times", 1, "try so many times more seeds")
	keep  = flag.String("keep", "", "save the runs that fail in this folder")
)

// seed fixes a run, and all that a test does to it.
type seed uint64

// forSeeds checks a property for some seeds, and stops at the first for which it fails.
func forSeeds(t *testing.T, count int, property func(seed)) {
	t.Parallel()
	for s := range seed(count * *times) {
		if property(s); t.Failed() && *keep == "" {
			return
		}
	}
}

func (s seed) rand() *rand.Rand { return rand.New(rand.NewPCG(uint64(s), 1)) }

func (s seed) legal(t *testing.T, events int) literal.File { return s.faulty(t, "", events) }

func (s seed) faulty(t *testing.T, bug string, events int) literal.File {
	var text strings.Builder
	if err := simulator.Write(&text, protocol.Simulation{Seed: uint64(s), Bug: bug, Events: events}); err != nil {
		t.Fatal(err)
	}
	return parse(t, text.String())
}

// bug takes each in turn.
func (s seed) bug() string { return simulator.Bugs()[int(s)%len(simulator.Bugs())] }

func (s seed) fail(t *testing.T, run literal.File, format string, args ...any) {
	t.Helper()
	t.Errorf("seed %d: "+format, append([]any{s}, args...)...)
	if *keep == "" {
		t.Log(run)
	} else if err := os.WriteFile(fmt.Sprintf("%s/%s-%d.jsonl", *keep, t.Name(), s), []byte(run.String()), 0o644); err != nil {
		t.Fatal(err)
	}
}

func parse(t *testing.T, text string) literal.File {
	run, err := literal.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

// brokenBy gives the rule that a simulated bug breaks, and its level.
func brokenBy(bug string) (level, rule string) {
	switch {
	case bug == "figure-8":
		return "consensus", "decided-is-chosen"
	case slices.Contains([]string{"one-value-chosen", "decided-is-chosen"}, bug):
		return "consensus", bug
	case slices.Contains([]string{"keeps-promise", "one-value-per-ballot", "safe-at"}, bug):
		return "voting", bug
	}
	return "raft", bug
}
