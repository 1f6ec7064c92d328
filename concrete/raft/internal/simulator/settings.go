package simulator

import "math/rand/v2"

// names are those of the first voters, and then of the nodes that may join them.
var names = []string{"A", "B", "C", "D", "E", "F", "G"}

// joiners is how many nodes there are beside the first voters, if the voters change.
const joiners = 2

// settings are what stays the same throughout a run, and differs from seed to seed.
type settings struct {
	acceptors      []string
	changesVoters  bool
	parallelWrites bool
	isSettled      bool
	initialLog     position
	// emptyEntry has a new leader make an entry at once. Without it, old entries stay uncommitted for longer.
	emptyEntry bool
	// batch is the most entries in one append.
	batch int
	// calm is about how many steps pass between two faults.
	calm int

	// Implementations differ in which optional parts they log.
	logsInitialLog, logsLead, logsEntries, logsTo, logsCovered bool
}

func drawSettings(rng *rand.Rand) settings {
	oneIn := func(n int) bool { return rng.IntN(n) == 0 }
	s := settings{
		acceptors:     names[:[]int{3, 3, 3, 4, 5, 5}[rng.IntN(6)]],
		changesVoters: oneIn(3), parallelWrites: oneIn(3), emptyEntry: !oneIn(3),
		batch: 1 + rng.IntN(4), calm: 15 + rng.IntN(45),
		logsLead: oneIn(2), logsEntries: !oneIn(5), logsTo: oneIn(2), logsCovered: oneIn(2),
	}
	if oneIn(3) {
		s.initialLog, s.logsInitialLog = position{Index: 1 + rng.IntN(3), Term: 1 + rng.IntN(2)}, !oneIn(3)
	}
	return s
}
