package slots

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// manyElections writes a run in which most ballots get promises and no more. One event in oneIn is a slip.
func manyElections(spec string, oneIn int, random *rand.Rand) string {
	var (
		trace    strings.Builder
		promised [3]int
		votes    [3][copies]int
	)
	say := func(format string, args ...any) {
		if random.IntN(4*oneIn) > 0 {
			fmt.Fprintf(&trace, "{"+format+"}\n", args...)
		}
	}
	slips := func() bool { return random.IntN(oneIn) == 0 }
	fmt.Fprintf(&trace, `{"paxtrace":1,"spec":%q,"acceptors":["0","1","2"]}`+"\n", spec)
	for ballot := 1; ballot < 30; ballot++ {
		from, heard := random.IntN(copies)*random.IntN(2), 0
		say(`"type":"1a","fromSlot":%d,"bal":%d`, from, ballot)
		for a := range 3 {
			if random.IntN(3) == 0 {
				continue
			}
			var reports []string
			for slot, voted := range votes[a] {
				if voted > 0 && slot >= from && !slips() {
					reports = append(reports, fmt.Sprintf(`{"slot":%d,"mbal":%d,"mval":"v"}`, slot, voted))
				}
			}
			stale := ballot
			if slips() {
				stale = 1 + random.IntN(ballot)
			}
			for range 1 + random.IntN(8)/7 {
				say(`"type":"1b","acc":"%d","fromSlot":%d,"bal":%d,"votes":[%s]`, a, from, stale, strings.Join(reports, ","))
			}
			promised[a] = max(promised[a], stale)
			heard++
		}
		if heard < 2 && !slips() || ballot > 2 && random.IntN(3) > 0 {
			continue
		}
		// A leader may be slow, and propose after later ballots have started.
		slow := ballot
		if random.IntN(3) == 0 {
			slow = 1 + random.IntN(ballot)
		}
		for slot := from + random.IntN(3); slot < copies; slot += 1 + random.IntN(6) {
			if spec != "paxos" && spec != "voting" {
				say(`"type":"1c","slot":%d,"bal":%d,"val":"v"`, slot, slow)
			}
			say(`"type":"2a","slot":%d,"bal":%d,"val":"v"`, slot, slow)
			for a := range 3 {
				if (promised[a] <= slow || slips()) && random.IntN(2) == 0 {
					say(`"type":"2b","acc":"%d","slot":%d,"bal":%d,"val":"v"`, a, slot, slow)
					votes[a][slot] = max(votes[a][slot], slow)
				}
			}
			if slips() {
				say(`"type":"decide","node":"%d","slot":%d,"val":"v"`, random.IntN(3), slot)
			}
		}
	}
	return trace.String()
}

func TestPuttingOffPromisesChangesNothing(t *testing.T) {
	random, putOff := rand.New(rand.NewPCG(1, 2)), 0
	for i := range 300 {
		spec := []string{"paxos", "pcon", "voting"}[i%3]
		trace := manyElections(spec, []int{8, 40, 1000}[random.IntN(3)], random)
		flags := []setup.Header{{}, {}, {Infer: []string{"1a"}}, {Infer: []string{"own", "1a", "2a", "1c"}}, {Allow: []string{"promise-once"}}}[random.IntN(5)]
		want, _ := judge(t, trace, flags, func(s *Store) { s.narrowRange = math.MaxUint64 })
		got, used := judge(t, trace, flags, func(s *Store) { s.narrowRange = 0 })
		if putOff += used.putOff; fmt.Sprint(verdictOf(want)) != fmt.Sprint(verdictOf(got)) {
			t.Fatalf("%+v\n%s\n%.3000s", flags, trace, cmp.Diff(verdictOf(want), verdictOf(got)))
		}
	}
	if putOff < 3000 {
		t.Errorf("only %d promises were put off", putOff)
	}
}

func verdictOf(all judged) judged {
	all.Timelines = []report.Timeline{}
	return all
}
