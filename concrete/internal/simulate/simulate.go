// Package simulate makes up event traces: legal runs over a lossy network, and runs
// that break one chosen rule. Each specification's folder has a [Spec] for it.
//
// It shares no code with the checker, so that each can test the other.
package simulate

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/traces/protocol"
)

// defaultEvents is enough for several slots and leader changes under every specification.
const defaultEvents = 200

// Spec says how one specification's runs differ from those of Paxos. Only Name and Bugs are required.
type Spec struct {
	Name string
	Bugs Bugs
	// Stalls takes the place of the usual scripts for StallNames.
	Stalls Bugs
	// Byzantine is set if f of 3f+1 acceptors are faulty. Falsify then turns some of
	// a faulty acceptor's reports into lies.
	Byzantine bool
	Falsify   func(w *World, reports []Report, ballot int)

	// Proposals are the types of event that a leader logs for its value. With none,
	// the log has no 1a and no reports either.
	Proposals []string
	// NoState is set if the specification has no state events.
	NoState bool
	// LowestBallot is the lowest in which an acceptor may vote.
	LowestBallot int
	// SafeAtZero is set if every value is safe at ballot 0, with no promises.
	SafeAtZero bool

	// Compete starts one more attempt to decide some open slots. The default is a new ballot's phase 1.
	Compete func(*World)
	// Lead starts phase 2 in a slot. It returns false if the promises so far show no value to be safe.
	Lead func(*World, *Leader, *Slot) bool
	// Voted takes the effect of a new vote on its acceptor's maxBal, and may add to the event.
	// By default maxBal rises to the vote's ballot.
	Voted func(*World, *Acceptor, *Event)
	// Vouch logs what a quorum must send, in a script, between a proposal and its votes.
	Vouch func(s *Script, v Vote, quorum []string)

	// MostSlots is how many slots may be open at once. The default is 3.
	MostSlots int
	// Patience bounds how many messages arrive before the next attempt starts.
	Patience func(acceptors, slots int) int
}

// Write is a Protocol's Simulate. It prints nothing if it has no such bug.
//
// A bug is in slot 0, and is the first violation of each level that has its rule. It
// gets the events that it needs, even if fewer were asked for.
func (spec *Spec) Write(w io.Writer, s protocol.Simulation) error {
	stall := spec.stall(s.Bug)
	if s.Bug != "" && spec.Bugs[s.Bug] == nil && stall == nil {
		return fmt.Errorf("%q is not a rule that a %s trace can break: use one of %s", s.Bug, spec.Name, strings.Join(slices.Sorted(maps.Keys(spec.Bugs)), ", "))
	}
	rng := newRand(s.Seed)
	setup := Setup{Header: Header{Spec: spec.Name, Cluster: spec.defaultCluster(rng)}}
	if setup.Settled = stall != nil; stall != nil {
		return Encode(w, setup.Header, slices.Values(spec.bugEvents(setup.Header, stall, rng)))
	}
	var bug []Event
	if s.Bug != "" {
		bug = spec.bugEvents(setup.Header, spec.Bugs[s.Bug], rng)
		setup.FirstSlot = 1
	}
	total := max(cmp.Or(s.Events, defaultEvents), len(bug))
	return Encode(w, setup.Header, interleave(spec.Legal(setup, rng.Uint64()), bug, total, rng))
}

// Encode prints a header and events as JSON Lines.
func Encode(w io.Writer, h Header, events iter.Seq[Event]) error {
	out := bufio.NewWriterSize(w, 1<<16)
	lines := json.NewEncoder(out)
	if err := lines.Encode(struct {
		Version int `json:"paxtrace"`
		Header
	}{1, h}); err != nil {
		return err
	}
	for e := range events {
		if err := lines.Encode(e); err != nil {
			return err
		}
	}
	return out.Flush()
}

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// defaultCluster is the smallest that tolerates one failure, or now and then two.
func (spec *Spec) defaultCluster(rng *rand.Rand) Cluster {
	f := 1 + rng.IntN(4)/3
	if !spec.Byzantine {
		return Cluster{Acceptors: Names(2*f + 1)}
	}
	all := Names(3*f + 1)
	first := rng.IntN(len(all) - f + 1)
	return Cluster{Acceptors: all, Faulty: all[first : first+f]}
}

// interleave gives total events: the legal ones, with the bug's spread among the last
// of them. The bug's last event ends the run.
func interleave(legal iter.Seq[Event], bug []Event, total int, rng *rand.Rand) iter.Seq[Event] {
	return func(yield func(Event) bool) {
		next, stop := iter.Pull(legal)
		defer stop()
		for left := total; left > 0; left-- {
			var e Event
			if left == len(bug) || len(bug) > 1 && left < 3*len(bug) && rng.IntN(2) == 0 {
				e, bug = bug[0], bug[1:]
			} else {
				e, _ = next()
			}
			if !yield(e) {
				return
			}
		}
	}
}
