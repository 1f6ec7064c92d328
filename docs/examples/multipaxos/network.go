package main

import (
	"math/rand/v2"
	"time"
)

type kind int

const (
	prepare kind = iota
	promise
	accept
	accepted
	commit
)

type message struct {
	kind         kind
	from         int
	ballot, slot uint64
	value        string
	votes        map[uint64]vote
}

// network has an inbox for each node.
type network []chan message

func newNetwork(size int) network {
	net := make(network, size)
	for i := range net {
		net[i] = make(chan message, 256)
	}
	return net
}

// send delivers a message late, twice, or not at all.
func (net network) send(to int, m message, random *rand.Rand) {
	copies := [...]int{0, 0, 1, 1, 1, 1, 1, 2}
	for range copies[random.IntN(len(copies))] {
		time.AfterFunc(time.Duration(random.IntN(8000))*time.Microsecond, func() {
			select {
			case net[to] <- m:
			default:
			}
		})
	}
}
