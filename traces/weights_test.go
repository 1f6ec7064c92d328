package traces_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/mapping"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/checks"
	"github.com/paxtrace/paxtrace/testdata/reference"
	"github.com/paxtrace/paxtrace/traces"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

func TestWeightsAreAddedExactly(t *testing.T) {
	run := lines(chooses("x", "'slot':0"), `{'type':'decide','val':'x'}`)
	const half = math.MaxInt64 / 2
	expect(t, "one over half", checkText(t, run, traces.Options{Weights: map[string]int64{"A": half, "C": half}}), "pass")
	short := checkText(t, run, traces.Options{Weights: map[string]int64{"A": half, "B": 0, "C": half + 1}})
	wantText(t, short, "only A and B (power 4611686018427387903) have promised", "power 4611686018427387904 of 9223372036854775807")

	for total, want := range map[int64]int64{1: 1, 3: 3, 4: 3, 100: 67, math.MaxInt64 - 1: 6148914691236517205, math.MaxInt64: 6148914691236517205} {
		if got := protocol.OverTwoThirds(total); got != want {
			t.Errorf("over two thirds of %d is %d, want %d", total, got, want)
		}
	}
}

func TestReconfigureSetsItsOwnWeights(t *testing.T) {
	run := lines(`{'type':'reconfigure','fromSlot':1,'acceptors':['A','B','C'],'weights':{'C':'3'}}`,
		`{'type':'reconfigure','fromSlot':2,'acceptors':['A','B','C']}`, chooses("x", "'slot':2"), chooses("y", "'slot':1"))
	got := checkText(t, run, traces.Options{Weights: map[string]int64{"C": 9}})
	expect(t, "weights", got, "fail pcon:13:quorum-promised voting:14:safe-at")
	wantText(t, got, "power 3 of 5")
}

func TestBadWeightsAreRefused(t *testing.T) {
	for keys, words := range map[string]string{
		`"weights":{"A":-1}`:                        `"A" has the power -1`,
		`"weights":{"A":1.5}`:                       "use a whole number",
		`"weights":{"A":9223372036854775808}`:       "use a whole number",
		`"weights":{"A":9223372036854775806}`:       "add up to more than",
		`"weights":{"A":0,"B":0,"C":0}`:             "all zero",
		`"weights":{"D":1}`:                         `"D" is not among the acceptors`,
		`"weights":{"A":1,"A":2}`:                   "twice",
		`"weights":[1,2,3]`:                         "by its name",
		`"weights":{"A":5},"quorums":8`:             "a power from 1 to 7",
		`"weights":{"A":2},"quorums":2`:             "{A} and {B, C} share no acceptor",
		`"weights":{"A":2},"spec":"raft"`:           "raft counts acceptors",
		`"phase1Quorums":2,"phase2Quorums":[["A"]]`: "{B, C} and {A} share no acceptor",
	} {
		checks.ExpectRefusal(t, keys, checkText(t, `{"acceptors":["A","B","C"],`+keys+"}\n", traces.Options{}), 1, words)
	}
	checks.ExpectRefusal(t, "option", checkText(t, header, traces.Options{Weights: map[string]int64{"A": -2}}), 1, "the power -2")
}

func TestWeightedQuorumsAreRefusedJustIfTwoShareNoGoodAcceptor(t *testing.T) {
	rng, names, refused := rand.New(rand.NewPCG(1, 2)), []string{"A", "B", "C", "D", "E"}, 0
	for range 500 {
		weights := map[string]int64{}
		power := func(set []string) (sum int64) {
			for _, a := range set {
				sum += weights[a]
			}
			return sum
		}
		for _, a := range names {
			weights[a] = rng.Int64N(9)
		}
		weights["E"]++
		size, faulty := 1+rng.Int64N(power(names)), names[:rng.IntN(3)]
		quorums := reference.Where(reference.PowerSet(names), func(q []string) bool { return power(q) >= size })
		want := reference.Exists(quorums, func(q []string) bool {
			return reference.Exists(quorums, func(r []string) bool { return reference.Subset(reference.Minus(q, reference.Minus(q, r)), faulty) })
		})
		o := traces.Options{Spec: "tendermint", Acceptors: names, Faulty: faulty, Weights: weights, Quorums: traces.Quorums{Size: int(size)}}
		if got := checkText(t, `{"type":"prevote","acc":"E","round":0}`, o); (got.Error != nil) != want {
			t.Fatalf("%v, quorum %d, faulty %v: %v", weights, size, faulty, got)
		} else if want {
			refused++
		}
	}
	if refused < 100 || refused > 400 {
		t.Errorf("%d of 500 were refused", refused)
	}
}

func TestAThousandValidatorsHaveExactQuorums(t *testing.T) {
	o, lacking := traces.Options{Spec: "tendermint", Weights: map[string]int64{}}, int64(0)
	for i := range int64(1000) {
		name := fmt.Sprint("v", i)
		o.Acceptors, o.Weights[name], lacking = append(o.Acceptors, name), 3*(1e12+2*i), lacking+2*(1e12+2*i)
	}
	var events []traces.Event
	for ; lacking >= 0; lacking -= o.Weights[events[len(events)-1].Acc] {
		events = append(events, traces.Event{Type: "prevote", Acc: o.Acceptors[999-len(events)], Round: 0, Val: "x"})
	}
	precommit := traces.Event{Type: "precommit", Acc: "v0", Round: 0, Val: "x"}
	expect(t, "a polka", traces.CheckEvents(t.Context(), "run", append(events, precommit), o), "pass")
	wantText(t, traces.CheckEvents(t.Context(), "run", append(events[1:], precommit), o), "has-polka")

	// No search can settle these, so it ends.
	o.Quorums.Size = 1500*1e12 + 1_000_001
	checks.ExpectRefusal(t, "small quorums", traces.CheckEvents(t.Context(), "run", events, o), 0, "make the quorums larger")
}

func TestAProtocolKeepsItsOwnKeyOfThatName(t *testing.T) {
	own := *mapping.Protocols()[0]
	own.Name, own.QuorumPower, own.Settings = "mine", nil, []protocol.Setting{{Key: "weights", Flag: "weights"}}
	run := strings.Replace(lines(chooses("x", "'slot':0")), `"paxos"`, `"mine","weights":[1,2]`, 1)
	if got := checkText(t, run, traces.Options{Protocols: append(mapping.Protocols(), &own)}); got.Verdict != report.Pass || got.Warnings != nil {
		t.Error(got)
	}
}
