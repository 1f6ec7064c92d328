package simulate

import (
	"iter"
	"math/rand/v2"
	"slices"
)

// Setup describes a legal run.
type Setup struct {
	Header
	// FirstSlot is the lowest slot that the run touches.
	FirstSlot int
	// Changes are the clusters to move to, one between each two batches of slots.
	// An acceptor that is faulty in one cluster must be a faulty member of all.
	Changes []Cluster
}

// Legal gives an endless legal run.
//
// It settles a small batch of slots at a time and then forgets them, so every event costs the same.
func Legal(s Setup, seed uint64) iter.Seq[Event] {
	return func(yield func(Event) bool) {
		w := newWorld(s, newRand(seed))
		for batch := 0; ; batch++ {
			w.runBatch()
			if batch < len(s.Changes) {
				w.reconfigure(s.Changes[batch])
			}
			for _, e := range w.log {
				if !yield(e) {
					return
				}
			}
			w.log = w.log[:0]
		}
	}
}

// One time in this many, each of these happens.
const (
	lossOdds      = 9
	duplicateOdds = 16
	restartOdds   = 40
)

var values = []string{"x", "y", "z"}

// world is the nodes, the network between them, and the log of what they sent.
type world struct {
	spec    string
	cluster Cluster
	rng     *rand.Rand
	log     []Event
	// inFlight holds each message as the call that delivers it.
	inFlight []func()
	// open is the current batch. unopened stands for every slot above it.
	open       []*slot
	unopened   *slot
	lastBallot int
	// incumbent finished phase 1 for every unopened slot, or is nil.
	incumbent *leader
}

func newWorld(s Setup, rng *rand.Rand) *world {
	w := &world{spec: s.Spec, cluster: s.withDefaults(s.Spec), rng: rng}
	w.unopened = &slot{number: s.FirstSlot, initial: noBallot, acceptors: map[string]*acceptor{}}
	switch {
	case s.InitialBallot != nil:
		w.lastBallot, w.unopened.initial = *s.InitialBallot, *s.InitialBallot
		if s.Spec != Relational || w.lastBallot > 0 {
			w.incumbent = &leader{ballot: w.lastBallot, promised: s.Acceptors}
		}
	case s.Spec == Voting:
		w.incumbent = &leader{ballot: 0} // every value is safe at ballot 0
	}
	return w
}

// runBatch opens some slots, and lets leaders compete until they are decided or the leaders give up.
func (w *world) runBatch() {
	w.open = nil
	for range 1 + w.rng.IntN(w.batchSize()) {
		w.open = append(w.open, w.unopened.split())
	}
	if w.incumbent != nil {
		for _, s := range w.open {
			w.lead(w.incumbent, s)
		}
		w.deliver(w.rng.IntN(w.patience()))
	}
	undecided := func(s *slot) bool { return !s.decided }
	for rival := 0; rival < 6 && (slices.ContainsFunc(w.open, undecided) || w.oneIn(2)); rival++ {
		if w.spec == Spire {
			w.offer(pick(w.rng, w.open), offer{val: pick(w.rng, values)})
		} else {
			w.campaign()
		}
		w.deliver(w.rng.IntN(w.patience()))
	}
	for len(w.inFlight) > 0 {
		w.deliver(1)
	}
}

// batchSize is smaller for bpcon, whose slots take many more events.
func (w *world) batchSize() int {
	if w.spec == BPCon {
		return 2
	}
	return 3
}

// patience bounds how many messages arrive before the next leader starts.
func (w *world) patience() int {
	n := len(w.cluster.Acceptors)
	switch w.spec {
	case BPCon:
		return 4 * n * n * len(w.open)
	case Spire:
		return n // offers must cross for answers to differ
	}
	return 5 * n * len(w.open)
}

func (w *world) reconfigure(c Cluster) {
	w.emit(Event{Type: "reconfigure", FromSlot: new(w.unopened.number), Cluster: c})
	w.cluster, w.incumbent = c.withDefaults(w.spec), nil
}

func (w *world) emit(e Event) { w.log = append(w.log, e) }

// send puts a message on the network, which may lose it or repeat it.
func (w *world) send(arrive func()) {
	if w.oneIn(lossOdds) {
		return
	}
	w.inFlight = append(w.inFlight, arrive)
	if w.oneIn(duplicateOdds) {
		w.inFlight = append(w.inFlight, arrive)
	}
}

func (w *world) broadcast(arrive func(to string)) {
	for _, a := range w.cluster.Acceptors {
		w.send(func() { arrive(a) })
	}
}

// deliver lets up to n messages arrive, in any order.
func (w *world) deliver(n int) {
	for ; n > 0 && len(w.inFlight) > 0; n-- {
		i := w.rng.IntN(len(w.inFlight))
		arrive := w.inFlight[i]
		w.inFlight = slices.Delete(w.inFlight, i, i+1)
		arrive()
		if w.oneIn(restartOdds) {
			w.logState(pick(w.rng, w.cluster.Acceptors), pick(w.rng, w.open))
		}
	}
}

func (w *world) oneIn(n int) bool { return w.rng.IntN(n) == 0 }

func (w *world) isFaulty(a string) bool { return slices.Contains(w.cluster.Faulty, a) }

// onlyVotes reports whether the specification has no leaders' messages and no reports.
func (w *world) onlyVotes() bool { return w.spec == Voting || w.spec == EagerVoting }

func pick[T any](rng *rand.Rand, from []T) T { return from[rng.IntN(len(from))] }
