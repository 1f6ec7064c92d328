package slots

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// elections writes a run in which most ballots get promises and no more.
type elections struct {
	strings.Builder
	spec   string
	random *rand.Rand
	// One event in oneIn is a slip.
	oneIn    int
	promised [goodAcceptors]int
	votes    [goodAcceptors][copies]int
	// fakeReport is what the faulty acceptor's fromSlot promises say of its votes.
	fakeReport string
}

// In bpcon there is one more acceptor, "3", which is faulty.
const goodAcceptors, lastBallot = 3, 30

// manyElections returns such a run, and flags to check it with.
func manyElections(random *rand.Rand, oneIn int) (string, setup.Header) {
	specs := []string{"paxos", "pcon", "voting", "relational-paxos", "bpcon", "bpcon"}
	e := &elections{spec: specs[random.IntN(len(specs))], random: random, oneIn: oneIn}
	acceptors := `"acceptors":["0","1","2"]`
	if e.spec == "bpcon" {
		acceptors = `"acceptors":["0","1","2","3"],"faulty":["3"]`
		e.fakeReport = []string{`,"votes":[]`, `,"votes":[]`, ""}[random.IntN(3)]
	}
	fmt.Fprintf(e, `{"paxtrace":1,"spec":%q,%s,"prunesDecided":%t}`+"\n", e.spec, acceptors, random.IntN(4) == 0)
	for ballot := 1; ballot < lastBallot; ballot++ {
		e.run(ballot)
	}
	flags := []setup.Header{{}, {}, {Infer: []string{"1a", "knows"}}, {Infer: []string{"own", "1a", "2a", "1c", "knows", "faulty"}}, {Allow: []string{"promise-once"}}}
	return e.String(), flags[random.IntN(len(flags))]
}

func (e *elections) say(format string, args ...any) {
	if e.random.IntN(4*e.oneIn) > 0 {
		fmt.Fprintf(e, "{"+format+"}\n", args...)
	}
}

func (e *elections) slips() bool { return e.random.IntN(e.oneIn) == 0 }

func (e *elections) run(ballot int) {
	from, heard := e.random.IntN(copies)*e.random.IntN(2), 0
	e.say(`"type":"1a","fromSlot":%d,"bal":%d`, from, ballot)
	for a := range goodAcceptors {
		if e.random.IntN(3) > 0 {
			e.promise(a, from, ballot)
			heard++
		}
	}
	if e.spec == "bpcon" {
		e.fake(from, ballot)
	}
	if heard < 2 && !e.slips() || ballot > 2 && e.random.IntN(3) > 0 {
		return
	}
	// A leader may be slow, and propose after later ballots have started. Or it may skip ahead.
	if e.random.IntN(3) == 0 {
		ballot = 1 + e.random.IntN(ballot)
	} else if e.slips() {
		ballot += e.random.IntN(3)
	}
	for slot := from + e.random.IntN(3); slot < copies; slot += 1 + e.random.IntN(6) {
		e.propose(slot, ballot)
	}
}

func (e *elections) promise(a, from, ballot int) {
	var reports []string
	for slot, voted := range e.votes[a] {
		if voted > 0 && voted < ballot && slot >= from && !e.slips() {
			reports = append(reports, fmt.Sprintf(`{"slot":%d,"mbal":%d,"mval":"v","m2av":[{"bal":%[2]d,"val":"v"}]}`, slot, voted))
		}
	}
	if e.slips() {
		ballot = 1 + e.random.IntN(ballot)
	}
	for range 1 + e.random.IntN(8)/7 {
		e.say(`"type":"1b","acc":"%d","fromSlot":%d,"bal":%d,"votes":[%s]`, a, from, ballot, strings.Join(reports, ","))
	}
	e.promised[a] = max(e.promised[a], ballot)
}

// fake has the faulty acceptor promise: mostly as the others do, but also any ballot in one slot or in many.
func (e *elections) fake(from, ballot int) {
	other := 1 + e.random.IntN(ballot+3)
	switch e.random.IntN(10) {
	case 0, 1:
		e.say(`"type":"1b","acc":"3","slot":%d,"bal":%d,"mbal":-1`, e.random.IntN(copies), other)
	case 2:
		e.say(`"type":"1b","acc":"3","fromSlot":%d,"bal":%d%s`, e.random.IntN(copies), other, e.fakeReport)
	case 3:
		return
	}
	e.say(`"type":"1b","acc":"3","fromSlot":%d,"bal":%d%s`, from, ballot, e.fakeReport)
}

func (e *elections) propose(slot, ballot int) {
	at := fmt.Sprintf(`"slot":%d,"bal":%d`, slot, ballot)
	if e.spec == "pcon" || e.spec == "bpcon" {
		e.say(`"type":"1c",%s,"val":"v"`, at)
	}
	e.say(`"type":"2a",%s,"val":"v"`, at)
	var voters []int
	for a := range goodAcceptors {
		if (e.promised[a] <= ballot || e.slips()) && e.random.IntN(2) == 0 {
			voters, e.votes[a][slot] = append(voters, a), max(e.votes[a][slot], ballot)
		}
	}
	if e.spec == "bpcon" {
		e.say(`"type":"knows","acc":"%d",%s,"from":["3"]`, e.random.IntN(goodAcceptors), at)
		for _, a := range append(voters, goodAcceptors) {
			e.say(`"type":"2av","acc":"%d",%s,"val":"v"`, a, at)
		}
	}
	for _, a := range voters {
		e.say(`"type":"2b","acc":"%d",%s,"val":"v"`, a, at)
	}
	if e.slips() {
		e.say(`"type":"decide","node":"%d","slot":%d,"val":"v"`, e.random.IntN(goodAcceptors+1), slot)
	}
}
