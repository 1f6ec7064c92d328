package traces_test

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/paxtrace/paxtrace/traces"
)

func ExampleCheck() {
	log := strings.NewReader(`
		{"type":"1a","bal":1}
		{"type":"1b","acc":"A","bal":1,"mbal":-1}
		{"type":"2a","bal":1,"val":"x"}`)
	trace := traces.Check(context.Background(), "run.jsonl", log, traces.Options{Acceptors: []string{"A", "B", "C"}})

	v := trace.Levels[0].Violations[0]
	fmt.Println(trace.Verdict, v.Place, v.Rule)
	fmt.Println(v.Message)
	// Output:
	// fail run.jsonl:4 quorum-promised
	// Ballot 1 proposes "x", but only A has promised that ballot, and a quorum takes 2 of the 3 acceptors.
}

func ExampleCheckEvents() {
	events := []traces.Event{
		{Type: "1a", Bal: 1},
		{Type: "1b", Acc: "A", Bal: 1},
		{Type: "1b", Acc: "B", Bal: 1},
		{Type: "2a", Bal: 1, Val: "x"},
		{Type: "2b", Acc: "A", Bal: 1, Val: "x"},
		{Type: "decide", Node: "A", Val: "x"},
	}
	trace := traces.CheckEvents(context.Background(), "run", events, traces.Options{Acceptors: []string{"A", "B", "C"}})

	for _, level := range trace.Levels {
		fmt.Printf("%s: %s: %s\n", level.Spec, level.Verdict, level.Meaning)
	}
	// Output:
	// pcon: pass: follows the protocol
	// voting: pass: every vote was safe
	// consensus: fail: "x" was decided before any value was chosen
}

func ExampleRecorder() {
	rec := traces.NewRecorder(os.Stdout, traces.Options{Acceptors: []string{"A", "B", "C"}})
	rec.PrepareFrom("A", 0, 1)
	rec.PromiseFrom("B", 0, 1, nil)
	rec.Promise("C", 0, 1, nil, nil)
	rec.Propose("A", 0, 1, "x")
	rec.Vote("B", 0, 1, "x")
	// Output:
	// {"paxtrace":1,"acceptors":["A","B","C"]}
	// {"type":"1a","node":"A","fromSlot":0,"bal":1}
	// {"type":"1b","acc":"B","fromSlot":0,"bal":1,"votes":[]}
	// {"type":"1b","acc":"C","slot":0,"bal":1,"mbal":-1}
	// {"type":"2a","node":"A","slot":0,"bal":1,"val":"x"}
	// {"type":"2b","acc":"B","slot":0,"bal":1,"val":"x"}
}
