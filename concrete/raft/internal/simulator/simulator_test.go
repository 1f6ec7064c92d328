package simulator_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/concrete/raft/internal/simulator"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

func written(t *testing.T, s protocol.Simulation) string {
	var text strings.Builder
	if err := simulator.Write(&text, s); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestSeedFixesTheRun(t *testing.T) {
	for _, bug := range append(simulator.Bugs(), "") {
		for seed := range uint64(5) {
			run := written(t, protocol.Simulation{Seed: seed, Bug: bug})
			if run != written(t, protocol.Simulation{Seed: seed, Bug: bug}) {
				t.Errorf("bug %q: seed %d gives two runs", bug, seed)
			}
			if run == written(t, protocol.Simulation{Seed: seed + 1, Bug: bug}) {
				t.Errorf("bug %q: seed %d gives the run of the next", bug, seed)
			}
		}
	}
}

func TestRunIsAsLongAsAsked(t *testing.T) {
	const events = 2000
	for _, bug := range []string{"", "figure-8"} {
		for seed := range uint64(10) {
			got := strings.Count(written(t, protocol.Simulation{Seed: seed, Bug: bug, Events: events}), "\n") - 1
			if got != events {
				t.Errorf("bug %q, seed %d: %d events, want %d", bug, seed, got, events)
			}
		}
	}
}

func TestUnknownBugWritesNothing(t *testing.T) {
	var text strings.Builder
	err := simulator.Write(&text, protocol.Simulation{Bug: "round-rises"})
	if err == nil || !strings.Contains(err.Error(), "up-to-date") || text.Len() > 0 {
		t.Errorf("got %v, and %d bytes", err, text.Len())
	}
}

var errFull = errors.New("the disk is full")

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestRunEndsAtAFailedWrite(t *testing.T) {
	if err := simulator.Write(fullDisk{}, protocol.Simulation{Events: 1 << 30}); !errors.Is(err, errFull) {
		t.Errorf("got %v", err)
	}
}
