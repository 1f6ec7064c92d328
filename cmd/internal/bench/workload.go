package main

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// workload writes a run into a folder, until it has enough lines.
type workload struct {
	folder        string
	lines, wanted int
	out           *bufio.Writer
	closers       []func() error
}

func (w *workload) more() bool { return w.lines < w.wanted }

func (w *workload) open(name string) *bufio.Writer {
	file, err := os.Create(filepath.Join(w.folder, name))
	must(err)
	out := bufio.NewWriter(file)
	w.closers = append(w.closers, out.Flush, file.Close)
	return out
}

// line writes a JSON object, given its members.
func (w *workload) line(format string, args ...any) {
	if w.out == nil {
		w.out = w.open("run.jsonl")
	}
	w.lines++
	fmt.Fprintf(w.out, "{"+format+"}\n", args...)
}

// names lists the first acceptors, as JSON strings.
func names(acceptors int) string {
	var all []string
	for a := range acceptors {
		all = append(all, fmt.Sprintf(`"r%d"`, a))
	}
	return strings.Join(all, ",")
}

func (w *workload) header(spec string, acceptors int, rest string) {
	w.line(`"paxtrace":1,"spec":"%s","acceptors":[%s]%s`, spec, names(acceptors), rest)
}

// message writes an event in a slot. A leader's has a negative sender.
func (w *workload) message(kind string, sender, ballot, slot int, value string) {
	if sender < 0 {
		w.line(`"type":"%s","bal":%d,"slot":%d,"val":"%s"`, kind, ballot, slot, value)
	} else {
		w.line(`"type":"%s","acc":"r%d","bal":%d,"slot":%d,"val":"%s"`, kind, sender, ballot, slot, value)
	}
}

func (w *workload) promise(acceptor, ballot, fromSlot int) {
	w.line(`"type":"1b","acc":"r%d","bal":%d,"fromSlot":%d,"votes":[]`, acceptor, ballot, fromSlot)
}

func (w *workload) promises(count, ballot, fromSlot int) {
	for a := range count {
		w.promise(a, ballot, fromSlot)
	}
}

func (w *workload) decide(node, slot int) {
	w.line(`"type":"decide","node":"r%d","slot":%d,"val":"%s"`, node, slot, command(slot))
}

func command(slot int) string { return fmt.Sprintf("set x=%d", slot) }

func (w *workload) replicate(voters, ballot, slot int) {
	w.message("2a", -1, ballot, slot, command(slot))
	for a := range voters {
		w.message("2b", a, ballot, slot, command(slot))
	}
}

// lead is a phase 1 that finds no votes.
func (w *workload) lead(ballot, fromSlot int, acceptors ...int) {
	w.line(`"type":"1a","bal":%d,"fromSlot":%d`, ballot, fromSlot)
	for _, a := range acceptors {
		w.promise(a, ballot, fromSlot)
	}
}

// choose is a phase 2 in which the acceptors vote, and then decide.
func (w *workload) choose(ballot, slot int, acceptors ...int) {
	w.message("2a", -1, ballot, slot, command(slot))
	for _, a := range acceptors {
		w.message("2b", a, ballot, slot, command(slot))
	}
	for _, a := range acceptors {
		w.decide(a, slot)
	}
}
