package tendermint_test

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/testdata/checks"
	"github.com/paxtrace/paxtrace/traces"
)

// run is a trace that a test can change.
type run struct {
	header string
	events []event
	rng    *rand.Rand
}

type event struct {
	Type      string         `json:"type"`
	Acc       string         `json:"acc,omitempty"`
	Node      string         `json:"node,omitempty"`
	Slot      int            `json:"slot,omitempty"`
	Round     *int           `json:"round,omitempty"`
	Val       string         `json:"val,omitempty"`
	Received  bool           `json:"received,omitempty"`
	FromSlot  int            `json:"fromSlot,omitempty"`
	Acceptors []string       `json:"acceptors,omitempty"`
	Weights   map[string]int `json:"weights,omitempty"`
	Allow     []string       `json:"allow,omitempty"`
}

var validators = []string{"v1", "v2", "v3", "v4"}

// forSeeds tests a property of that many legal runs.
func forSeeds(t *testing.T, count, events int, property func(run)) {
	t.Parallel()
	for seed := range uint64(count) {
		header, rest, _ := strings.Cut(checks.Simulated(t, traces.Simulation{Spec: "tendermint", Seed: seed, Events: events}), "\n")
		r := run{header: header, rng: rand.New(rand.NewPCG(seed, 1))}
		for line := range strings.Lines(rest) {
			var e event
			if err := json.Unmarshal([]byte(line), &e); err != nil {
				t.Fatal(err)
			}
			r.events = append(r.events, e)
		}
		property(r)
	}
}

func (r run) String() string {
	text := []byte(r.header + "\n")
	for _, e := range r.events {
		line, _ := json.Marshal(e) // it has only plain values
		text = append(append(text, line...), '\n')
	}
	return string(text)
}

func (r run) withKeys(keys string) run {
	r.header = strings.TrimSuffix(r.header, "}") + "," + keys + "}"
	return r
}

// mutated changes, moves, copies or drops a few votes and decides.
func (r run) mutated() run {
	r.events = slices.Clone(r.events)
	for range 1 + r.rng.IntN(5) {
		i := r.rng.IntN(len(r.events))
		e, near := r.events[i], min(max(0, i+r.rng.IntN(17)-8), len(r.events)-1)
		if r.rng.IntN(3) > 0 {
			r.events = slices.Delete(r.events, i, i+1)
		}
		switch change := r.rng.IntN(7); {
		case e.Type == "reconfigure":
			e.FromSlot = max(1, e.FromSlot-change%2)
		case change == 0:
			continue
		case change < 3:
			if other := r.events[r.rng.IntN(len(r.events))]; other.Slot == e.Slot {
				e.Val = other.Val
			}
			near = i
		case change == 3 && e.Round != nil:
			e.Round, near = new(max(0, *e.Round+r.rng.IntN(3)-1)), i
		case change == 4 && e.Acc != "":
			e.Acc = validators[r.rng.IntN(len(validators))]
		}
		if e.Acc != "" && r.rng.IntN(10) == 0 {
			e.Allow = []string{"one-prevote", "one-precommit", "round-rises"}
		}
		r.events = slices.Insert(r.events, min(near, len(r.events)), e)
	}
	return r
}

// seenBy gives the run as one validator's log would. Others' votes come out of order, or never if its own steps don't need them.
func (r run) seenBy(name string) run {
	var seen, onTheWay []event
	deliver := func(now func(event) bool) {
		r.rng.Shuffle(len(onTheWay), func(i, j int) { onTheWay[i], onTheWay[j] = onTheWay[j], onTheWay[i] })
		onTheWay = slices.DeleteFunc(onTheWay, func(e event) bool {
			arrives := now(e)
			if arrives {
				seen = append(seen, e)
			}
			return arrives
		})
	}
	var lock event
	for _, own := range r.events {
		if own.Acc != name && own.Node != name && own.Type != "reconfigure" {
			if own.Received = true; own.Acc != "" {
				onTheWay = append(onTheWay, own)
			}
			continue
		}
		deliver(func(e event) bool {
			isForPolka := own.Type == "precommit" && own.Val != "" && e.Type == "prevote" && *e.Round == *own.Round
			mayUnlock := own.Type == "prevote" && lock.Slot == own.Slot && own.Val != lock.Val && e.Type == "prevote" && *e.Round > *lock.Round
			isForCommit := own.Type == "decide" && e.Type == "precommit" && e.Val == own.Val
			return e.Slot == own.Slot && (isForPolka || mayUnlock || isForCommit) || r.rng.IntN(8) == 0
		})
		if seen = append(seen, own); own.Type == "precommit" && own.Val != "" {
			lock = own
		}
	}
	r.events = seen
	return r
}
