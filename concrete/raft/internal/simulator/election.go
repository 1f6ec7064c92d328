package simulator

// timeOut starts an election, unless the node knows that it is no voter.
func (n *node) timeOut() {
	voters := n.log.voters()
	if n.role == crashed || n.role == leader || !voters.has(n.name) && voters.index <= n.commit {
		return
	}
	n.store()
	// After a crash that lost the term, the votes for its earlier log must not elect a lesser one.
	if n.term < n.campaigned.term && n.log.last().compare(n.campaigned.at) < 0 {
		n.term, n.votedFor = n.campaigned.term, ""
	}
	n.campaign(n.term + 1)
	if n.parallelWrites && n.happens(5) {
		n.crash()
	}
}

func (n *node) campaign(term int) {
	n.unstoredVote, n.storedTerm, n.storedVote = n.parallelWrites, n.term, n.votedFor
	n.role, n.term, n.votedFor, n.quiet = candidate, term, n.name, 0
	n.granted = map[string]bool{n.name: true}
	request := message{kind: requestVote, from: n.name, term: term, at: n.log.last()}
	n.campaigned = request
	n.out.campaign(n.name, term, request.at)
	for _, request.to = range n.everyone {
		if request.to != n.name {
			n.net.send(request)
		}
	}
}

func (n *node) considerVote(m message) {
	if (n.votedFor == "" || n.votedFor == m.from) && m.at.compare(n.log.last()) >= 0 {
		n.votedFor, n.quiet = m.from, 0
		n.out.vote(n.name, n.term, m.from)
		n.reply(m, voteGranted, 0)
	}
}

func (n *node) countVote(voter string) {
	if n.role != candidate {
		return
	}
	n.granted[voter] = true
	if n.log.voters().quorum(func(name string) bool { return n.granted[name] }) {
		n.lead()
	}
}
