// Package simulator makes up Raft traces: the legal runs of a small cluster on a lossy
// network, and runs that end by breaking one chosen rule.
//
// It shares no code with the checker, so that each can test the other.
package simulator

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/traces/protocol"
)

const (
	// defaultEvents is enough for several changes of leader.
	defaultEvents = 200
	// bugEvents is nearly always enough to settle the cluster and play a bug.
	bugEvents = 100
)

// Write is Raft's Protocol.Simulate. It prints nothing if it has no such bug.
//
// A bug comes at the end of the run, and is the first violation of the level that has
// its rule. It gets the events that it needs, even if fewer were asked for.
func Write(w io.Writer, s protocol.Simulation) error {
	bug, stall := bugs[s.Bug], stalls[s.Bug]
	if stall != nil {
		bug = stall
	}
	if s.Bug != "" && bug == nil {
		return fmt.Errorf("%q is not a rule that a raft trace can break: use one of %s", s.Bug, strings.Join(Bugs(), ", "))
	}
	rng := rand.New(rand.NewPCG(s.Seed, 0))
	chosen, events := drawSettings(rng), cmp.Or(s.Events, defaultEvents)
	reserved := 0
	if bug != nil {
		// Voting is judged only while the voters stay as they were.
		chosen.changesVoters, chosen.isSettled, reserved = false, stall != nil, bugEvents
	}
	out := newTrace(w, chosen)
	if bug == nil {
		out.limit = events
	}
	c := newCluster(chosen, rng, out)
	for out.events < events-reserved && out.err == nil {
		c.step()
	}
	if bug != nil {
		newScript(c).play(bug, events)
	}
	return out.close()
}

// Bugs lists the names that Write takes as a Bug.
func Bugs() []string { return slices.Sorted(maps.Keys(bugs)) }
