// Package simulate makes event traces of every specification: legal runs over a
// lossy network, and runs that break one chosen rule.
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
	"math/rand/v2"
	"slices"
	"strings"
)

// The specifications, as a header names them.
const (
	Paxos       = "paxos"
	PCon        = "pcon"
	BPCon       = "bpcon"
	Voting      = "voting"
	EagerVoting = "eager-voting"
	Relational  = "relational-paxos"
	Spire       = "spire"
)

// defaultEvents is enough for several slots and leader changes under every specification.
const defaultEvents = 200

// Specs lists the specifications that can be simulated.
func Specs() []string {
	return []string{Paxos, PCon, BPCon, Voting, EagerVoting, Relational, Spire}
}

// Options picks a run. The same options always give the same bytes.
type Options struct {
	// Spec defaults to paxos.
	Spec string
	Seed uint64
	// Bug is one of Bugs(Spec), or empty for a legal run. The rule is broken in
	// slot 0, and is the first violation of each level that has such a rule.
	Bug string
	// Events is how many events follow the header, or 0 for a short run. A bug
	// gets the events that it needs, even if they are more.
	Events int
}

// Write prints a trace: a header, then an event per line. It prints nothing if the options are wrong.
func Write(w io.Writer, o Options) error {
	spec := cmp.Or(o.Spec, Paxos)
	switch {
	case !slices.Contains(Specs(), spec):
		return fmt.Errorf("unknown spec %q: use one of %s", spec, strings.Join(Specs(), ", "))
	case o.Bug != "" && !slices.Contains(Bugs(spec), o.Bug):
		return fmt.Errorf("%q is not a rule that a %s trace can break: use one of %s", o.Bug, spec, strings.Join(Bugs(spec), ", "))
	case o.Events < 0:
		return fmt.Errorf("cannot simulate %d events: give a positive number", o.Events)
	}
	rng := newRand(o.Seed)
	setup := Setup{Header: Header{Spec: spec, Cluster: defaultCluster(spec, rng)}}
	var bug []Event
	if o.Bug != "" {
		bug = stage(setup.Header, o.Bug, rng)
		setup.FirstSlot = 1
	}
	total := max(cmp.Or(o.Events, defaultEvents), len(bug))
	return Encode(w, setup.Header, weave(Legal(setup, rng.Uint64()), bug, total, rng))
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
func defaultCluster(spec string, rng *rand.Rand) Cluster {
	f := 1 + rng.IntN(4)/3
	if spec != BPCon {
		return Cluster{Acceptors: Names(2*f + 1)}
	}
	all := Names(3*f + 1)
	first := rng.IntN(len(all) - f + 1)
	return Cluster{Acceptors: all, Faulty: all[first : first+f]}
}

// weave gives total events: the legal ones, with the bug's spread among the last
// of them. The bug's last event ends the run.
func weave(legal iter.Seq[Event], bug []Event, total int, rng *rand.Rand) iter.Seq[Event] {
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
