// Package simulator makes up runs of Tendermint. It uses none of the guards, so that each can test the other.
package simulator

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/traces/protocol"
)

const shortRun = 60

// Any three of the validators are a quorum under each of these powers, and no two are.
var (
	names  = []string{"v1", "v2", "v3", "v4"}
	powers = [][4]int{{30, 30, 20, 20}, {20, 25, 25, 30}, {7, 8, 9, 6}}
)

const quorum = 3

// chain is a run under way.
type chain struct {
	rng *rand.Rand
	out *bufio.Writer
	// events counts those that have been written. The log is cut at the limit.
	events, limit int
	nilUnlocks    bool
	// faulty is the validator that signs anything, or is empty.
	faulty string
	height int
}

// Write writes a run. A bug comes in a height of its own, halfway through. One that gets the run stuck ends it.
func Write(w io.Writer, s protocol.Simulation) error {
	bug, known := bugs[s.Bug]
	stall, isStall := stalls[s.Bug]
	if isStall {
		bug, known = stall, true
	}
	if s.Bug != "" && !known {
		return fmt.Errorf("tendermint can't break %s: use one of %s", s.Bug, strings.Join(slices.Sorted(maps.Keys(bugs)), ", "))
	}
	c := &chain{rng: rand.New(rand.NewPCG(s.Seed, 0)), out: bufio.NewWriter(w), nilUnlocks: s.Seed%2 == 0}
	header := fmt.Sprintf(`{"paxtrace":1,"spec":"tendermint",%s,"nilUnlocks":%t`, validators(powers[0]), c.nilUnlocks)
	if s.Bug == "" && s.Seed%3 == 0 {
		c.faulty = names[3]
		header += fmt.Sprintf(`,"faulty":[%q]`, c.faulty)
	}
	if isStall {
		header += `,"settled":true`
	}
	fmt.Fprintln(c.out, header+"}") // the writer keeps its first error for Flush
	length, limit := s.Events, s.Events
	if length == 0 {
		length, limit = shortRun, math.MaxInt
	}
	if bug != nil {
		dry := &chain{out: bufio.NewWriter(io.Discard), limit: math.MaxInt}
		bug(dry)
		c.limit = limit - dry.events
		c.runUntil(min(length/2, c.limit))
		c.height, c.limit = c.height+1, math.MaxInt
		bug(c)
	}
	if c.limit = limit; !isStall {
		c.runUntil(length)
	}
	return c.out.Flush()
}

// runUntil adds correct heights until the run has that many events.
func (c *chain) runUntil(events int) {
	for c.events < events {
		if c.height++; c.height > 1 && c.oneIn(10) {
			c.reconfigure(powers[c.rng.IntN(len(powers))])
		}
		newHeight(c).run()
	}
}

func validators(power [4]int) string {
	return fmt.Sprintf(`"acceptors":["v1","v2","v3","v4"],"weights":{"v1":%d,"v2":%d,"v3":%d,"v4":%d}`, power[0], power[1], power[2], power[3])
}

func (c *chain) oneIn(n int) bool { return c.rng.IntN(n) == 0 }

func (c *chain) log(format string, args ...any) {
	if c.events < c.limit {
		c.events++
		fmt.Fprintf(c.out, format+"\n", args...)
	}
}

func (c *chain) reconfigure(power [4]int) {
	c.log(`{"type":"reconfigure","fromSlot":%d,%s}`, c.height, validators(power))
}

// block names a block of the current height. The empty one is nil.
func (c *chain) block(name string) string {
	if name == "" {
		return "null"
	}
	return fmt.Sprintf(`"%s%d"`, name, c.height)
}

func (c *chain) vote(kind string, round int, block string, senders ...string) {
	for _, sender := range senders {
		c.log(`{"type":%q,"acc":%q,"slot":%d,"round":%d,"val":%s}`, kind, sender, c.height, round, c.block(block))
	}
}

func (c *chain) decide(node, block string) {
	c.log(`{"type":"decide","node":%q,"slot":%d,"val":%s}`, node, c.height, c.block(block))
}
