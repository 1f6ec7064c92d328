package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// replicatedLog is Multi-Paxos on five acceptors, with a new leader every term slots.
// A leader asks for every slot. If the log is pruned, the promises are for every slot too.
func (w *workload) replicatedLog(term int, pruned bool) {
	w.header("paxos", 5, "")
	for slot := 0; w.more(); slot++ {
		ballot, from, deciders := 1+slot/term, slot, 1
		if pruned {
			from, deciders = 0, 3
		}
		if slot%term == 0 {
			w.line(`"type":"1a","bal":%d,"fromSlot":0`, ballot)
			w.promises(3, ballot, from)
		}
		w.replicate(5, ballot, slot)
		for a := range deciders {
			w.decide(a, slot)
		}
	}
}

// duel is one slot in which every ballot gets one vote.
func (w *workload) duel() {
	w.header("paxos", 3, "")
	for ballot := 0; w.more(); ballot++ {
		w.line(`"type":"1a","bal":%d`, ballot)
		for offset := range 2 {
			w.line(`"type":"1b","acc":"r%d","bal":%d,"mbal":%d,"mval":"v"`, (ballot+offset)%3, ballot, max(-1, ballot+offset-3))
		}
		w.line(`"type":"2a","bal":%d,"val":"v"`, ballot)
		w.line(`"type":"2b","acc":"r%d","bal":%d,"val":"v"`, ballot%3, ballot)
	}
}

// keys is a register for each key, with array ballots, 64 keys at a time.
func (w *workload) keys() {
	w.header("paxos", 3, "")
	for first := 0; w.more(); first += 64 {
		each := func(fields string) {
			for key := first; key < first+64; key++ {
				w.line(`"slot":"account/%d","bal":[%d,"p1"],%s`, key, 1_800_000_000_000+key, fields)
			}
		}
		each(`"type":"1a"`)
		each(`"type":"1b","acc":"r1","mbal":-1`)
		each(`"type":"1b","acc":"r2","mbal":-1`)
		each(`"type":"2a","val":{"add":5}`)
		each(`"type":"2b","acc":"r0","val":{"add":5}`)
		each(`"type":"2b","acc":"r2","val":{"add":5}`)
	}
}

const pbftSettings = `,"faulty":["r1"],"initialBallot":0,"infer":["1a","knows"]`

func (w *workload) pbft(replicas int, shuffled bool) {
	random := rand.New(rand.NewPCG(1, 1))
	w.header("bpcon", replicas, pbftSettings)
	for slot := 0; w.more(); slot++ {
		view, digest := slot/500, fmt.Sprintf("%016x", slot*2654435761)
		if slot > 0 && slot%500 == 0 {
			w.promises(replicas, view, slot)
		}
		w.message("1c", -1, view, slot, digest)
		for _, kind := range []string{"2av", "2b"} {
			order := random.Perm(replicas)
			if !shuffled {
				slices.Sort(order)
			}
			for _, a := range order {
				w.message(kind, a, view, slot, digest)
			}
		}
	}
}

// views is a pruned PBFT log, in which every replica's view change is for all the slots. That includes the faulty one's.
func (w *workload) views() {
	const replicas, term = 4, 100
	w.header("bpcon", replicas, pbftSettings)
	for slot := 0; w.more(); slot++ {
		if slot > 0 && slot%term == 0 {
			w.promises(replicas, slot/term, 0)
		}
		w.message("1c", -1, slot/term, slot, command(slot))
		for _, kind := range []string{"2av", "2b"} {
			for a := range replicas {
				w.message(kind, a, slot/term, slot, command(slot))
			}
		}
		for a := range replicas {
			w.decide(a, slot)
		}
	}
}

// failures chooses two values in every slot.
func (w *workload) failures() {
	w.header("paxos", 3, "")
	for slot := 0; w.more(); slot++ {
		w.replicate(2, 1, slot)
		w.message("2b", 1, 2, slot, "other")
		w.message("2b", 2, 2, slot, "other")
	}
}

// flood is one ballot in which a faulty acceptor and the leader send without end,
// and a good acceptor learns it all.
func (w *workload) flood() {
	w.header("bpcon", 4, `,"faulty":["r1"]`)
	for i := 0; w.more(); i++ {
		w.line(`"type":"1b","acc":"r1","bal":7,"mbal":%d,"mval":"%d","m2av":[{"bal":%[1]d,"val":"%[2]d"}]`, i%7, i)
		w.message("1c", -1, 7, 0, fmt.Sprint(i))
		w.message("2av", 1, 7, 0, fmt.Sprint(i))
		w.line(`"type":"knows","acc":"r0","bal":7,"from":["r1"]`)
	}
}

// values announces a thousand values in each ballot.
func (w *workload) values() {
	w.header("bpcon", 4, pbftSettings)
	for slot := 0; w.more(); slot++ {
		for i := range 1000 {
			w.message("1c", -1, 0, slot, command(i))
		}
		for a := range 4 {
			w.message("2av", a, 0, slot, command(a))
		}
	}
}

// late is a log in which the last votes of each slot come when all the slots are done.
func (w *workload) late() {
	w.header("paxos", 5, `,"initialBallot":0`)
	slots := w.wanted / 6
	for slot := range slots {
		w.replicate(3, 0, slot)
	}
	for i := range 2 * slots {
		w.message("2b", 3+i/slots, 0, i%slots, command(i%slots))
	}
}

// perNode is a leader's log and those of 99 acceptors, with no clocks.
func (w *workload) perNode() {
	const acceptors = 99
	slots := max(1, w.wanted/(acceptors+2))
	w.header("paxos", acceptors, `,"initialBallot":0`)
	for slot := range slots {
		w.replicate(0, 0, slot)
		w.line(`"type":"decide","slot":%d,"val":"%s"`, slot, command(slot))
	}
	for a := range acceptors {
		w.out = w.open(fmt.Sprintf("r%d.jsonl", a))
		for slot := range slots {
			w.message("2b", a, 0, slot, command(slot))
		}
	}
}

// states is snapshots of Voting, one for each ballot that an acceptor joins.
func (w *workload) states() {
	for i := 0; w.more(); i++ {
		w.line(`"maxBal":{"r0":%d,"r1":%d,"r2":%d},"votes":{"r0":[],"r1":[],"r2":[]}`, (i+2)/3-1, (i+1)/3-1, i/3-1)
	}
}

// spire is one slot whose consenters never agree.
func (w *workload) spire() {
	w.header("spire", 3, "")
	for round := 0; w.more(); round++ {
		for a := range 2 {
			w.line(`"type":"offer","round":%d,"val":%d,"primed":false`, round, a)
			w.line(`"type":"answer","acc":"r%d","round":%d,"val":%[1]d,"primed":false`, a, round)
		}
	}
}

// native is a log for a built-in profile that has only plain rules.
func (w *workload) native() {
	for slot := 0; w.more(); slot++ {
		send := func(node, event, fields string) {
			w.line(`"t":%d,"node":"%s","from_uid":"%[2]s","event":"%s","instance":%d,"proposal_id":[1,"p"]%s`, w.lines, node, event, slot, fields)
		}
		send("p", "send_prepare", "")
		send("r0", "send_promise", `,"previous_id":null,"accepted_value":null`)
		send("r1", "send_promise", `,"previous_id":null,"accepted_value":null`)
		send("p", "send_accept", `,"proposal_value":"v"`)
		send("r0", "send_accepted", `,"accepted_value":"v"`)
		send("r1", "send_accepted", `,"accepted_value":"v"`)
	}
}

// groups gives each group a phase 1 of its own, and one slot.
func (w *workload) groups() {
	w.line(`"paxtrace":1,"acceptors":["A","B","C"]`)
	for g := 0; w.more(); g++ {
		w.line(`"type":"1a","shard":"s%d","bal":1,"fromSlot":0`, g)
		w.line(`"type":"1b","shard":"s%d","acc":"A","bal":1,"fromSlot":0,"votes":[]`, g)
		w.line(`"type":"1b","shard":"s%d","acc":"B","bal":1,"fromSlot":0,"votes":[]`, g)
		w.line(`"type":"2a","shard":"s%d","bal":1,"slot":0,"val":"v%[1]d"`, g)
		w.line(`"type":"2b","shard":"s%d","acc":"A","bal":1,"slot":0`, g)
		w.line(`"type":"2b","shard":"s%d","acc":"B","bal":1,"slot":0`, g)
		w.line(`"type":"decide","shard":"s%d","node":"A","slot":0`, g)
	}
}

// midRun starts at slot 10^12, under a leader that sends nothing to itself.
func (w *workload) midRun() {
	w.line(`"paxtrace":1,"acceptors":["A","B","C"]`)
	for slot := int64(1e12); w.more(); slot++ {
		w.line(`"type":"2a","node":"A","bal":7,"slot":%d,"val":"v%[1]d"`, slot)
		w.line(`"type":"2b","acc":"B","bal":7,"slot":%d`, slot)
		w.line(`"type":"decide","node":"A","slot":%d`, slot)
	}
}

// cutOff is a log on two acceptors. The third hears nothing, and keeps starting ballots from slot 0.
func (w *workload) cutOff() {
	w.header("paxos", 3, "")
	w.lead(1, 0, 0, 1)
	for slot := 0; w.more(); slot++ {
		if slot%100 == 99 {
			w.lead(slot, 0, 2)
		}
		w.choose(1, slot, 0, 1)
	}
}

// joiner is a pruned log with promises from slot 0. Halfway, a new acceptor takes the place of another.
func (w *workload) joiner() {
	const term = 100
	w.header("paxos", 3, "")
	acceptors := []int{0, 1, 2}
	for slot := 0; w.more(); slot++ {
		ballot := 1 + slot/term
		if slot%term == 0 {
			if acceptors[2] == 2 && w.lines >= w.wanted/2 {
				acceptors[2] = 3
				w.line(`"type":"reconfigure","fromSlot":%d,"acceptors":["r0","r1","r3"]`, slot)
			}
			w.lead(ballot, 0, acceptors...)
		}
		w.choose(ballot, slot, acceptors...)
	}
}

// lagging is three logs with no clocks. The only line of the third answers the last line of the second.
// The leader does not log its own votes.
func (w *workload) lagging() {
	slots := w.wanted / 4
	w.header("paxos", 3, "")
	w.lead(1, 0, 0)
	for slot := range slots {
		w.replicate(0, 1, slot)
		w.decide(0, slot)
	}
	w.out = w.open("r1.jsonl")
	w.promise(1, 1, 0)
	for slot := range slots {
		w.message("2b", 1, 1, slot, command(slot))
		w.decide(1, slot)
	}
	w.lead(2, 0)
	w.out = w.open("r2.jsonl")
	w.promise(2, 2, 0)
}

// trusted starts mid-run and shows only one acceptor of three, so every proposal and decision needs trust.
// Its first half recovers slots that have a vote from before the log, each in a ballot of its own.
// Its second half has a new leader every 10 slots.
func (w *workload) trusted() {
	w.header("paxos", 3, "")
	slot, ballot := 1_000_000, 1000
	for ; w.lines < w.wanted/2; slot++ {
		ballot++
		w.line(`"type":"1a","bal":%d,"slot":%d`, ballot, slot)
		w.line(`"type":"1b","acc":"r0","bal":%d,"slot":%d,"mbal":%d,"mval":"%s"`, ballot, slot, slot%1000, command(slot))
		w.choose(ballot, slot, 0)
	}
	for first := slot; w.more(); slot++ {
		if (slot-first)%10 == 0 {
			ballot++
			w.lead(ballot, slot, 0)
		}
		w.choose(ballot, slot, 0)
	}
}

// weights is Tendermint on ten validators, whose power changes at every height.
func (w *workload) weights() {
	const validators = 10
	w.header("tendermint", validators, "")
	for height := 1; w.more(); height++ {
		var powers []string
		for a := range validators {
			powers = append(powers, fmt.Sprintf(`"r%d":%d`, a, 1000+height*(a+1)))
		}
		w.line(`"type":"reconfigure","fromSlot":%d,"acceptors":[%s],"weights":{%s}`, height, names(validators), strings.Join(powers, ","))
		for _, kind := range []string{"prevote", "precommit"} {
			for a := range validators {
				w.line(`"type":"%s","acc":"r%d","slot":%d,"round":0,"val":"%s"`, kind, a, height, command(height))
			}
		}
		w.decide(0, height)
	}
}
