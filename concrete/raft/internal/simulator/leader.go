package simulator

const mostUncommitted = 8

func (n *node) lead() {
	n.role, n.next, n.match = leader, map[string]int{}, map[string]int{}
	for _, name := range n.everyone {
		n.next[name] = n.log.last().Index + 1
	}
	n.match[n.name] = n.log.last().Index
	if n.changesVoters {
		n.out.lead(n.name, n.term, n.log.voters())
	} else if n.logsLead {
		n.out.lead(n.name, n.term, nil)
	}
	if n.emptyEntry {
		n.propose(n.log.voters())
	}
	if n.happens(10) {
		n.crash() // so that only its next campaign may show that it led
		return
	}
	n.broadcast(nil)
}

// work is what a leader does at a tick.
func (n *node) work() {
	voters := n.log.voters()
	mayChange := n.changesVoters && voters.index <= n.commit && n.log.at(n.commit).Term == n.term
	switch {
	case mayChange && !voters.has(n.name):
		n.role = follower
	case mayChange && (voters.oldVoters != nil || n.happens(2)):
		n.changeVoters(voters.next(n.log.last().Index+1, n.everyone, n.rng))
	case n.happens(6):
		for _, name := range n.everyone {
			n.post(message{kind: heartbeat, to: name, commit: min(n.commit, n.match[name])})
		}
	default:
		for i := n.rng.IntN(3); i > 0 && !n.full(); i-- {
			n.propose(voters)
		}
		n.broadcast(nil)
	}
}

// full keeps the log of a leader that is cut off from growing. There is always room
// for one entry of its own term, without which it could commit nothing.
func (n *node) full() bool {
	return n.log.last().Term == n.term && n.log.last().Index >= n.commit+mostUncommitted
}

// changeVoters logs the change either as a lead or with the next appends.
func (n *node) changeVoters(voters *configuration) {
	n.propose(voters)
	if n.logsLead {
		n.out.lead(n.name, n.term, voters)
		voters = nil
	}
	n.broadcast(voters)
}

func (n *node) propose(voters *configuration) {
	n.log.entries = append(n.log.entries, entry{Term: n.term, Val: n.newValue(), voters: voters})
	if !n.parallelWrites {
		n.match[n.name] = n.log.last().Index
	}
}

func (n *node) broadcast(changed *configuration) {
	for _, name := range n.everyone {
		n.replicate(name, changed)
	}
}

// replicate sends a follower what comes next, without waiting for its earlier acks.
func (n *node) replicate(to string, changed *configuration) {
	m := message{kind: appendEntries, to: to, commit: n.commit, voters: changed}
	if prev := n.next[to] - 1; prev < n.log.snapshot {
		m.kind, m.at, m.snapshot = installSnapshot, n.log.position(n.log.snapshot), n.log.at(n.log.snapshot)
	} else {
		m.at, m.entries = n.log.position(prev), n.log.after(prev, n.batch)
	}
	n.next[to] = m.at.Index + len(m.entries) + 1
	n.post(m)
}

// post sends an append, or leaves it in the queue.
func (n *node) post(m message) {
	m.from, m.term = n.name, n.term
	switch {
	case m.to == n.name:
	case m.voters == nil && n.happens(12):
		n.queue = append(n.queue, m)
	default:
		n.out.append(m)
		n.net.send(m)
	}
}

// drain hands over what is in the queue, whether or not the node still leads.
func (n *node) drain() {
	for _, m := range n.queue {
		if newest := n.log.position(n.log.snapshot); newest.Term > m.term {
			// The entries are gone, so it sends its newest snapshot under the old term. That is lost on the way.
			n.out.append(message{kind: installSnapshot, from: n.name, term: m.term, at: newest})
			continue
		}
		n.out.append(m)
		n.net.send(m)
	}
	n.queue = nil
}

func (n *node) hearReply(m message) {
	if n.role != leader {
		return
	}
	if m.kind == refused {
		n.next[m.from] = max(n.match[m.from], min(m.at.Index, n.next[m.from]-1)) + 1
		n.replicate(m.from, nil)
		return
	}
	n.match[m.from] = max(n.match[m.from], m.at.Index)
	n.next[m.from] = max(n.next[m.from], m.at.Index+1)
	n.advanceCommit()
	if n.next[m.from] <= n.log.last().Index {
		n.replicate(m.from, nil)
	}
}

// advanceCommit counts the copies of entries of its own term only.
func (n *node) advanceCommit() {
	for i := n.log.last().Index; i > n.commit && n.log.at(i).Term == n.term; i-- {
		if n.log.voters().quorum(func(name string) bool { return n.match[name] >= i }) {
			n.apply(i)
		}
	}
}
