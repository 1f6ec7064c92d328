package main

import "fmt"

// serviceLine is a line in the log of a Multi-Paxos service.
type serviceLine struct {
	host         int
	op           string
	round, index int
}

// service is Multi-Paxos on three hosts, with a new leader every 1,000 slots. Every other line is noise.
func (w *workload) service(write func(serviceLine)) {
	const term = 1000
	for slot := 0; w.more(); slot++ {
		log := func(op string, hosts int) {
			for host := range hosts {
				write(serviceLine{host, op, 1 + slot/term, slot})
				write(serviceLine{host, "flush", 1 + slot/term, slot})
			}
		}
		if slot%term == 0 {
			log("elect", 1)
			log("follow", 3)
		}
		log("propose", 1)
		log("vote", 3)
		log("execute", 3)
	}
}

const serviceTime = "2026-05-02T17:41:08.204Z"

// textLog is the service's log as text.yaml reads it.
func (w *workload) textLog() {
	out := w.open("run.log")
	w.service(func(l serviceLine) {
		w.lines++
		fmt.Fprintf(out, "%s INFO [r%d] %s: ", serviceTime, l.host, l.op)
		if l.op == "flush" {
			fmt.Fprintf(out, "%d bytes, %d waiting\n", 4096*l.index, l.index%5)
		} else {
			fmt.Fprintf(out, "round %d, index %d, command c%[2]d\n", l.round, l.index)
		}
	})
}

// nestedLog is the service's log as nested.yaml reads it.
func (w *workload) nestedLog() {
	w.service(func(l serviceLine) {
		args := fmt.Sprintf(`"round":%d,"index":%d,"command":"c%[2]d"`, l.round, l.index)
		if l.op == "flush" {
			args = fmt.Sprintf(`"bytes":%d,"waiting":%d`, 4096*l.index, l.index%5)
		}
		w.line(`"time":"%s","severity":"info","source":"replica.go:88","host":"r%d","rpc":{"op":"%s","args":{%s}}`, serviceTime, l.host, l.op, args)
	})
}
