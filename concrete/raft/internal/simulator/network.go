package simulator

import (
	"math/rand/v2"
	"slices"
)

type kind int

const (
	requestVote kind = iota
	voteGranted
	appendEntries
	heartbeat
	installSnapshot
	acked
	refused
)

type message struct {
	kind     kind
	from, to string
	term     int
	// at is a candidate's last entry, the entry before those of an append, a snapshot's
	// last entry, or the index that a reply gives.
	at      position
	entries []entry
	commit  int
	// voters are logged with an append that changes them.
	voters *configuration
	// snapshot is the entry that at names.
	snapshot entry
}

// mostInFlight bounds the work of a step.
const mostInFlight = 40

// network loses, repeats and delays messages.
type network struct {
	rng      *rand.Rand
	inFlight []message
	// late has messages that stay under way for several terms.
	late []message
	// cutOff has the nodes on one side of a partition.
	cutOff map[string]bool
}

func (n *network) send(m message) {
	if len(n.inFlight) < mostInFlight {
		n.inFlight = append(n.inFlight, m)
	}
}

// take removes a message, mostly one of the oldest, and reports whether it arrives.
func (n *network) take() (message, bool) {
	i := n.rng.IntN(min(3, len(n.inFlight)))
	m := n.inFlight[i]
	n.inFlight = slices.Delete(n.inFlight, i, i+1)
	switch n.rng.IntN(30) {
	case 0:
		return m, false
	case 1:
		n.send(m)
	case 2, 3:
		n.late = append(n.late, m)
		if i = n.rng.IntN(8); i >= len(n.late) {
			return m, false
		}
		m = n.late[i]
		n.late = slices.Delete(n.late, i, i+1)
	}
	return m, n.cutOff[m.from] == n.cutOff[m.to]
}
