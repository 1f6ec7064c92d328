package etcdraft

import (
	"slices"
	"strings"
)

// node turns one node's lines into events.
type node struct {
	id      uint64
	cluster *cluster
	out     *writer
	active  bool

	batches
	doubt doubt
	process
	// starting is set from InitState up to the line that has the real state. started is set after the first start.
	starting, started bool
	// lostTerm is the highest term that a crash has lost.
	lostTerm uint64
}

// process is what a restart forgets.
type process struct {
	tail tail
	// request is the message that the node has just received, and covered is for its ack.
	request message
	covered uint64
	// These are from the latest event of each type, since most lines would only repeat it.
	claim     message
	leadTerm  uint64
	leadConf  string
	committed uint64
}

// tail is the last entry of a log. The trace has its term only in a request for votes, which a lone
// voter never sends. So term is that in which the entry came, as it is for an entry of the node's own.
type tail struct{ index, term uint64 }

func (n *node) take(l *line) {
	if l.name == initState || n.starting && l.name == applyConfChange {
		n.starting = true
		return
	}
	if n.starting {
		n.restart(l)
	}
	if l.state.log != n.tail.index {
		n.tail = tail{l.state.log, l.state.term}
	}
	l.msg.logTerm = n.cluster.logTerm(l.msg.index, l.msg.logTerm)
	if n.isInDoubt() {
		n.lookForSign(l)
	}
	switch l.name {
	case becomeCandidate:
		if conf, _ := readConf(l.conf); !slices.ContainsFunc(slices.Concat(conf[:]...), func(id uint64) bool { return id != n.id }) {
			l.msg = message{kind: msgVote, term: l.state.term, index: n.tail.index, logTerm: n.cluster.logTerm(n.tail.index, n.tail.term)}
			n.campaign(l)
		}
	case sendVoteRequest:
		n.campaign(l)
	case becomeLeader, commitName:
		n.lead(l)
	case sendAppendRequest:
		n.lead(l)
		n.asLeader(newEvent(appendEvent, l))
	case sendVoteResponse, sendAppendResponse:
		n.respond(l)
	case receiveVoteRequest, receiveVoteResponse, receiveAppendRequest, receiveAppendResponse:
		n.receive(l)
	case ready:
		n.ready(l)
	case initState, becomeFollower, replicate, changeConf, applyConfChange:
	}
}

func (n *node) campaign(l *line) {
	if claim := l.msg.identity(); claim != n.claim {
		e := newEvent(campaignEvent, l)
		n.claim, e.aheadOfTerm = claim, claim.term <= claim.logTerm && claim.logTerm <= n.lostTerm
		n.wait(e)
	}
}

func (n *node) lead(l *line) {
	if !l.leads || l.state.term == n.leadTerm && l.conf == n.leadConf {
		return
	}
	n.leadTerm, n.leadConf = l.state.term, strings.Clone(l.conf)
	e := newEvent(leadEvent, l)
	conf, _ := readConf(l.conf)
	e.conf = &conf
	n.asLeader(e)
}

// response returns the event of a vote or an ack, or false for any other message.
func response(l *line) (event, bool) {
	if l.msg.kind == msgVoteResp {
		return newEvent(voteEvent, l), !l.reject
	}
	return newEvent(ackEvent, l), !l.reject && l.msg.kind == msgAppResp && l.msg.index > 0
}

func (n *node) respond(l *line) {
	if e, ok := response(l); ok && l.msg.to != n.id {
		e.covered, e.mayOverwrite = n.covered, n.request.entries > 0 && l.msg.index == l.state.log && l.msg.index > l.state.commit
		n.wait(e)
	}
	n.request, n.covered = message{}, 0
}

func (n *node) receive(l *line) {
	m := &l.msg
	if n.request, n.covered = *m, 0; m.kind == msgApp || m.kind == msgSnap {
		n.covered = max(m.index+m.entries, l.state.commit)
	}
	if m.from != n.id {
		if sender := n.cluster.nodes[m.from]; sender != nil && !l.reject {
			sender.heard(m, l.state.term)
		}
		return
	}
	// A node gets its own vote or ack once the write is done, and ignores one of an earlier term.
	if e, ok := response(l); ok {
		if n.store(); m.term == l.state.term {
			n.emit(&e)
		}
	}
}

func (n *node) ready(l *line) {
	n.store()
	held := newEvent(stateEvent, l)
	held.running = true
	n.wait(held)
	n.closed, n.readied = len(n.waiting), disk{l.state, n.tail.term}
	// What a node has learnt to be committed is so, whatever becomes of the node.
	if l.state.commit != n.committed {
		e := newEvent(commitEvent, l)
		n.committed = l.state.commit
		n.emit(&e)
	}
}

func (n *node) restart(l *line) {
	lastTerm := l.state.term
	if n.started || n.closed > 0 {
		lastTerm = n.recover(l.state)
	} else if l.state.term == 0 && l.state.log > 0 {
		n.cluster.termless = l.state.log
	}
	n.starting, n.started, n.process = false, true, process{tail: tail{l.state.log, lastTerm}}
	n.stored = disk{l.state, lastTerm}
	e := newEvent(stateEvent, l)
	n.emit(&e)
}
