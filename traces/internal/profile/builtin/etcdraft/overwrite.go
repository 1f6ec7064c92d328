package etcdraft

import "slices"

// A write may replace entries with as many others, and change nothing else. A restart then shows the
// same state whether or not the write was done. If the leader is in this trace, its receipt of the ack
// tells. If it is not, no line here depends on the node's later events, so they can wait for a sign.

// doubt has such an ack, and the node's events from there on.
type doubt struct {
	ack  message
	held []event
}

// doubtOverwrites takes out the latest Ready's acks, from the first that may have replaced entries.
func (n *node) doubtOverwrites() {
	first := slices.IndexFunc(n.waiting[:n.closed], func(e event) bool { return e.mayOverwrite && n.isNew(&e.msg) })
	if first < 0 {
		return
	}
	n.release(first)
	for _, e := range n.waiting[:n.closed] {
		switch e.inDoubt = true; {
		case e.kind != ackEvent:
		case n.cluster.nodes[e.msg.to] != nil:
			n.drop(e)
		default:
			if n.doubt.ack.term != e.msg.term {
				n.settle(true)
			}
			n.doubt.ack = e.msg
			n.hold(e)
		}
	}
	n.waiting, n.closed = slices.Delete(n.waiting, 0, n.closed), 0
}

func (n *node) isInDoubt() bool { return len(n.doubt.held) > 0 }

// hold gives up once the log has moved on, or no sign has come for long. A write is over sooner than
// the wait that follows it, so the crash has most likely come after.
func (n *node) hold(e event) {
	e.detach()
	n.doubt.held = append(n.doubt.held, e)
	ack := &n.doubt.ack
	if e.kind == ackEvent && !e.inDoubt && (e.msg.term > ack.term || e.msg.index >= ack.index) || len(n.doubt.held) == mostWaiting {
		n.settle(true)
	}
}

// lookForSign settles the doubt if a line shows whether the log has the acked entry, in the ack's term.
// An ack that ends in an older entry chooses nothing, so it may be left out either way.
func (n *node) lookForSign(l *line) {
	ack, asked := &n.doubt.ack, &n.request
	switch {
	case l.name == sendVoteRequest:
		n.settle(l.msg.logTerm >= ack.term)
	case l.name == sendVoteResponse && !l.reject && asked.kind == msgVote && l.msg.to == asked.from:
		if asked.logTerm < ack.term || asked.logTerm == ack.term && asked.index < ack.index {
			n.settle(false)
		}
	case l.name == sendAppendResponse && asked.kind == msgApp && asked.index == ack.index && l.msg.index >= ack.index:
		if isThatEntry := asked.logTerm == ack.term; isThatEntry || !l.reject {
			n.settle(isThatEntry && !l.reject)
		}
	}
}

// settle writes the events that were held.
func (n *node) settle(wasStored bool) {
	for i := range n.doubt.held {
		if e := &n.doubt.held[i]; wasStored || !e.inDoubt {
			n.out.write(n.id, e)
		}
	}
	n.doubt = doubt{}
}
