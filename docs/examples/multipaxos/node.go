package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"time"

	"github.com/paxtrace/paxtrace/traces"
)

// node is an acceptor, a learner and, now and then, the leader. One goroutine runs
// it, and records each message just before it sends it.
type node struct {
	id     int
	name   string
	net    network
	rec    *traces.Recorder
	bug    bug
	random *rand.Rand

	disk
	log     map[uint64]string
	leading *leadership
}

// disk is what survives a restart. Ballots start at 1.
type disk struct {
	promised, lastLed uint64
	votes             map[uint64]vote
}

type vote struct {
	ballot uint64
	value  string
}

func (n *node) run(stop <-chan time.Time) {
	n.votes, n.log = map[uint64]vote{}, map[uint64]string{}
	ticks := time.NewTicker(4 * time.Millisecond)
	defer ticks.Stop()
	for {
		select {
		case <-stop:
			return
		case <-ticks.C:
			n.tick()
		case m := <-n.net[n.id]:
			n.receive(m)
		}
	}
}

func (n *node) tick() {
	switch luck := n.random.IntN(100); {
	case luck < 2:
		n.restart()
	case luck < 8:
		n.campaign()
	case n.leading != nil && n.leading.elected:
		n.propose(n.leading.nextSlot, fmt.Sprintf("command %d", n.random.IntN(1000)))
	}
}

func (n *node) restart() {
	n.leading, n.log = nil, map[uint64]string{}
	switch n.bug {
	case promiseNotOnDisk:
		n.promised = 0
	case votesNotOnDisk:
		clear(n.votes)
	}
}

func (n *node) send(to int, m message) {
	m.from = n.id
	n.net.send(to, m, n.random)
}

func (n *node) broadcast(m message) {
	for to := range n.net {
		n.send(to, m)
	}
}

func (n *node) receive(m message) {
	switch m.kind {
	case prepare:
		n.onPrepare(m)
	case promise:
		n.onPromise(m)
	case accept:
		n.onAccept(m)
	case accepted:
		n.onAccepted(m)
	case commit:
		n.learn(m.slot, m.value)
	}
}

func (n *node) onPrepare(m message) {
	if m.ballot <= n.promised {
		return
	}
	n.promised = m.ballot
	votes := maps.Clone(n.votes)
	maps.DeleteFunc(votes, func(slot uint64, _ vote) bool { return slot < m.slot })

	var reported []traces.Vote
	for slot, v := range votes {
		reported = append(reported, traces.Vote{Slot: slot, Bal: v.ballot, Val: v.value})
	}
	n.rec.PromiseFrom(n.name, m.slot, m.ballot, reported)
	n.send(m.from, message{kind: promise, ballot: m.ballot, votes: votes})
}

func (n *node) onAccept(m message) {
	if m.ballot < n.promised && n.bug != ignoresPromise {
		return
	}
	n.promised, n.votes[m.slot] = max(n.promised, m.ballot), vote{m.ballot, m.value}
	n.rec.Vote(n.name, m.slot, m.ballot, m.value)
	n.send(m.from, message{kind: accepted, ballot: m.ballot, slot: m.slot, value: m.value})
}

func (n *node) learn(slot uint64, value string) {
	if _, known := n.log[slot]; !known {
		n.log[slot] = value
		n.rec.Decide(n.name, slot, value)
	}
}
