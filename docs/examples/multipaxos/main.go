// Multipaxos is a small replicated log that shows how to record a trace. Its nodes
// are goroutines on a network that loses, delays and repeats messages. They compete
// to lead, and restart. Run it to print a trace, with -bug to switch on a mistake.
package main

import (
	"flag"
	"log"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/paxtrace/paxtrace/traces"
)

var names = []string{"A", "B", "C"}

// bug is a mistake that can be switched on.
type bug string

const (
	lastReplyWins     bug = "last-reply-wins"
	leadsOnOnePromise bug = "leads-on-one-promise"
	ignoresPromise    bug = "ignores-promise"
	promiseNotOnDisk  bug = "promise-not-on-disk"
	votesNotOnDisk    bug = "votes-not-on-disk"
	countsRepeats     bug = "counts-repeats"
)

var bugs = []bug{lastReplyWins, leadsOnOnePromise, ignoresPromise, promiseNotOnDisk, votesNotOnDisk, countsRepeats}

func main() {
	seed := flag.Uint64("seed", 1, "the seed of the faults")
	name := flag.String("bug", "", "a mistake to switch on")
	flag.Parse()
	if *name != "" && !slices.Contains(bugs, bug(*name)) {
		log.Fatalf("the bugs are %v", bugs)
	}
	rec := traces.NewRecorder(os.Stdout, traces.Options{Acceptors: names})
	if runCluster(rec, *seed, bug(*name)); rec.Err() != nil {
		log.Fatal(rec.Err())
	}
}

// runCluster runs the nodes for half a second.
func runCluster(rec *traces.Recorder, seed uint64, b bug) {
	net := newNetwork(len(names))
	var running sync.WaitGroup
	for id, name := range names {
		n := &node{id: id, name: name, net: net, rec: rec, bug: b, random: rand.New(rand.NewPCG(seed, uint64(id)))}
		running.Go(func() { n.run(time.After(500 * time.Millisecond)) })
	}
	running.Wait()
}
