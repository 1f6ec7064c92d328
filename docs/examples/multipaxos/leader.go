package main

import (
	"maps"
	"slices"
)

// leadership is a node's attempt to lead one ballot.
type leadership struct {
	ballot, nextSlot uint64
	promisers        []int
	// highest has the highest vote that the promises report in each slot.
	highest map[uint64]vote
	elected bool
	voters  map[uint64][]int
}

func (n *node) majority() int { return len(n.net)/2 + 1 }

func (n *node) campaign() {
	size := uint64(len(n.net))
	n.lastLed = (max(n.promised, n.lastLed)/size+1)*size + uint64(n.id)
	l := &leadership{ballot: n.lastLed, highest: map[uint64]vote{}, voters: map[uint64][]int{}}
	for n.log[l.nextSlot] != "" {
		l.nextSlot++
	}
	n.leading = l
	n.rec.PrepareFrom(n.name, l.nextSlot, l.ballot)
	n.broadcast(message{kind: prepare, ballot: l.ballot, slot: l.nextSlot})
}

func (n *node) onPromise(m message) {
	l := n.leading
	if l == nil || l.elected || m.ballot != l.ballot || slices.Contains(l.promisers, m.from) {
		return
	}
	l.promisers = append(l.promisers, m.from)
	for slot, v := range m.votes {
		if v.ballot > l.highest[slot].ballot || n.bug == lastReplyWins {
			l.highest[slot] = v
		}
	}
	if l.elected = len(l.promisers) >= n.majority() || n.bug == leadsOnOnePromise; !l.elected {
		return
	}
	for _, slot := range slices.Sorted(maps.Keys(l.highest)) {
		for l.nextSlot < slot {
			n.propose(l.nextSlot, "no-op")
		}
		n.propose(slot, l.highest[slot].value)
	}
}

func (n *node) propose(slot uint64, value string) {
	n.leading.nextSlot = slot + 1
	n.rec.Propose(n.name, slot, n.leading.ballot, value)
	n.broadcast(message{kind: accept, ballot: n.leading.ballot, slot: slot, value: value})
}

func (n *node) onAccepted(m message) {
	l := n.leading
	if l == nil || m.ballot != l.ballot || slices.Contains(l.voters[m.slot], m.from) && n.bug != countsRepeats {
		return
	}
	if l.voters[m.slot] = append(l.voters[m.slot], m.from); len(l.voters[m.slot]) == n.majority() {
		n.learn(m.slot, m.value)
		n.broadcast(message{kind: commit, slot: m.slot, value: m.value})
	}
}
