package simulator

type role int

const (
	follower role = iota
	candidate
	leader
	crashed
)

// node is a server, as in Figure 2 of the Raft paper.
type node struct {
	*cluster
	name string
	role role

	term     int
	votedFor string
	log      log
	commit   int

	// quiet counts the ticks since it last heard from a leader.
	quiet int
	// campaigned is its latest request for votes.
	campaigned message
	granted    map[string]bool
	// next and match are a leader's nextIndex and matchIndex.
	next, match map[string]int
	// queue has appends that it has not handed over yet. They may outlast its term.
	queue []message
	disk
}

// tick is the passing of time.
func (n *node) tick() {
	if n.role == crashed {
		if n.happens(2) {
			n.restart()
		}
		return
	}
	n.store()
	if n.happens(3) {
		n.drain()
	}
	if n.happens(8) {
		n.log.compact(n.commit)
	}
	if n.role == leader {
		n.work()
	} else if n.quiet += n.rng.IntN(3); n.quiet > 4 {
		n.timeOut()
	}
}

func (n *node) receive(m message) {
	if n.role == crashed {
		return
	}
	// Only a leader goes on while a write is under way.
	if n.role != leader || m.term > n.term {
		n.store()
	}
	if m.term > n.term {
		n.term, n.votedFor, n.role = m.term, "", follower
	}
	switch {
	case m.term < n.term:
		if m.kind != refused {
			n.reply(m, refused, n.log.last().Index)
		}
	case m.kind == requestVote:
		n.considerVote(m)
	case m.kind == voteGranted:
		n.countVote(m.from)
	case m.kind == acked || m.kind == refused:
		n.hearReply(m)
	default:
		n.follow(m)
	}
}

func (n *node) reply(to message, k kind, index int) {
	n.net.send(message{kind: k, from: n.name, to: to.from, term: n.term, at: position{Index: index}})
}

// follow takes a message from the leader of its term.
func (n *node) follow(m message) {
	n.role, n.quiet = follower, 0
	end := m.at.Index + len(m.entries)
	switch {
	case m.kind == heartbeat:
		n.apply(m.commit)
		return
	case m.at.Index < n.commit:
		end = n.commit
	case n.log.has(m.at):
		n.log.accept(m.at.Index, m.entries)
	case m.kind == installSnapshot:
		n.log, n.commit = log{snapshot: end, entries: []entry{m.snapshot}}, end
	default:
		n.reply(m, refused, min(m.at.Index-1, n.log.last().Index))
		return
	}
	n.out.ack(n.name, n.term, end, m.from)
	n.reply(m, acked, end)
	n.apply(min(m.commit, end))
}

// apply commits the entries up to an index.
func (n *node) apply(index int) {
	for n.commit < index {
		n.commit++
		n.out.commit(n.name, n.commit, n.log.at(n.commit))
	}
}
