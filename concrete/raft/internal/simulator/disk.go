package simulator

// disk is what a crash takes a node back to, with parallelWrites. A leader's own
// matchIndex is the end of its stored log.
type disk struct {
	// unstoredVote is set from a campaign until its term and vote are stored.
	unstoredVote bool
	storedTerm   int
	storedVote   string
}

// store ends the write that is under way, and logs the vote or the ack that waited for it.
func (n *node) store() {
	if n.unstoredVote {
		n.unstoredVote = false
		n.out.vote(n.name, n.term, n.name)
	}
	if last := n.log.last().Index; n.role == leader && n.match[n.name] < last {
		n.match[n.name] = last
		n.out.ack(n.name, n.term, last, n.name)
		n.advanceCommit()
	}
}

func (n *node) crash() {
	if n.unstoredVote {
		n.term, n.votedFor, n.unstoredVote = n.storedTerm, n.storedVote, false
	}
	if n.role == leader {
		n.log.truncate(n.match[n.name])
	}
	n.role, n.commit, n.queue = crashed, n.log.snapshot, nil
}

func (n *node) restart() {
	if n.role == crashed {
		n.role, n.quiet = follower, 0
		n.out.state(n.name, n.term, n.votedFor, n.log.last())
	}
}
