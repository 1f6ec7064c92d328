package slots

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

func TestPuttingOffPromisesChangesNothing(t *testing.T) {
	random, putOff := rand.New(rand.NewPCG(1, 2)), 0
	for range 400 {
		trace, flags := manyElections(random, []int{8, 40, 1000}[random.IntN(3)])
		want, _ := judge(t, trace, flags, func(s *Store) { s.narrowRange = math.MaxUint64 })
		got, used := judge(t, trace, flags, func(s *Store) { s.narrowRange = 0 })
		if putOff += used.putOff; fmt.Sprint(want) != fmt.Sprint(got) {
			t.Fatalf("%+v\n%s\n%.3000s", flags, trace, cmp.Diff(want, got))
		}
	}
	if putOff < 4000 {
		t.Errorf("only %d promises were put off", putOff)
	}
}

// Each trace has wide promises that could go wrong in slot 0 if they were put off like any others.
func TestPromisesThatNeedCare(t *testing.T) {
	wide := func(acc, report string, ballots ...int) (events string) {
		for _, ballot := range ballots {
			events += fmt.Sprintf(`{"type":"1b","acc":%q,"bal":%d,"fromSlot":0%s}`, acc, ballot, report)
		}
		return events
	}
	const (
		noVotes    = `,"votes":[]`
		relational = `{"paxtrace":1,"spec":"relational-paxos","acceptors":["A","B","C"],"infer":["1a","2a"],"initialBallot":3}
			{"type":"2b","acc":"B","bal":3,"slot":9,"val":1}{"type":"2a","bal":3,"slot":0,"val":1}
			{"type":"1b","acc":"B","bal":5,"slot":0,"mbal":-1}{"type":"1b","acc":"C","bal":5,"slot":0,"mbal":-1}
			{"type":"2b","acc":"A","bal":5,"slot":0,"val":1}`
		byzantine = `{"paxtrace":1,"spec":"bpcon","acceptors":["A","B","C","F"],"faulty":["F"],"infer":["faulty"]}
			{"type":"2b","acc":"F","bal":1,"slot":9,"val":1}{"type":"1c","bal":4,"slot":0,"val":1}`
		knows = `{"type":"knows","acc":"B","bal":3,"slot":0,"from":["F"]}`
	)
	for name, c := range map[string]struct{ trace, broken string }{
		"a vote above the promise":  {relational + wide("A", noVotes, 4, 6), "promise-reports-vote"},
		"a vote in the same ballot": {relational + wide("A", noVotes, 5, 6), "promise-reports-vote"},
		"a faulty promise that repeats one for a single slot": {
			byzantine + `{"type":"1b","acc":"F","bal":4,"slot":0,"mbal":-1}` + wide("F", noVotes, 2, 3, 4) + knows, "",
		},
		"a faulty promise that repeats an inferred one": {
			byzantine + wide("F", "", 2) + `{"type":"2av","acc":"A","bal":4,"slot":0,"val":1,"allow":["known-safe"]}` + wide("F", "", 3, 4) + knows, "",
		},
		"a faulty promise that nobody asked for": {
			byzantine + wide("F", noVotes, 2, 3, 4) + `{"type":"1b","acc":"A","bal":3,"slot":0,"mbal":-1}`, "promise-requested",
		},
	} {
		for _, narrowRange := range []uint64{0, math.MaxUint64} {
			got, _ := judge(t, c.trace, setup.Header{}, func(s *Store) { s.narrowRange = narrowRange })
			broken := ""
			for _, v := range got.Findings[0].First {
				broken += v.Rule
			}
			if broken != c.broken {
				t.Errorf("%s, where a range of %d is narrow: %q is broken, want %q", name, narrowRange, broken, c.broken)
			}
		}
	}
}
