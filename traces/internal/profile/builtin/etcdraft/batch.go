package etcdraft

import "slices"

// The library logs a message when it queues it, and a Ready before anything is stored or sent. So a
// crash can still drop a batch: a node's campaigns, votes and acks up to a Ready. Those wait until
// something shows that the batch was stored, or that one of them got out.

// mostWaiting bounds the events of a node whose application takes no Ready.
const mostWaiting = 4096

// batches is what a node has queued, and what is known to have become of it.
type batches struct {
	waiting []event
	// closed counts those of them that belong to the latest Ready.
	closed int
	// readied is the state at that Ready, and stored the latest that is known to be on disk.
	readied, stored disk
	// dropped has the messages that a crash seems to have dropped. They count if one arrives after all.
	dropped map[message]event
	// The highest of each type that has counted. A receipt of no more than these may be of an earlier copy.
	campaigned, voted, acked message
}

type disk struct {
	state
	lastTerm uint64
}

// identity is what tells a campaign, vote or ack of a node from its others.
func (m *message) identity() message {
	if m.kind == msgVote {
		return message{kind: m.kind, term: m.term, index: m.index, logTerm: m.logTerm}
	}
	return message{kind: m.kind, term: m.term, index: m.index, to: m.to}
}

func (e *event) isMessage() bool {
	return e.kind == campaignEvent || e.kind == voteEvent || e.kind == ackEvent
}

// highest returns where the highest message of a campaign's, vote's or ack's type is kept.
func (b *batches) highest(m *message) *message {
	switch m.kind {
	case msgVote:
		return &b.campaigned
	case msgVoteResp:
		return &b.voted
	}
	return &b.acked
}

// isNew reports whether no copy of a message can have counted yet.
func (b *batches) isNew(m *message) bool {
	known := b.highest(m)
	if m.term != known.term {
		return m.term > known.term
	}
	return m.identity() != *known && (m.kind != msgAppResp || m.to != known.to || m.index > known.index)
}

func (n *node) emit(e *event) {
	if e.isMessage() {
		if n.isNew(&e.msg) {
			*n.highest(&e.msg) = e.msg.identity()
		}
		if len(n.dropped) > 0 {
			delete(n.dropped, e.msg.identity())
		}
	}
	if n.isInDoubt() {
		n.hold(*e)
	} else {
		n.out.write(n.id, e)
	}
}

func (n *node) wait(e event) {
	if len(n.waiting) == mostWaiting {
		n.release(len(n.waiting))
	}
	n.waiting = append(n.waiting, e)
}

// asLeader takes a lead or an append. It promises nothing of the leader's disk, and does no harm if it
// never gets out. So it counts at once, unless a crash could still lose the term itself.
func (n *node) asLeader(e event) {
	if len(n.waiting) > 0 && n.stored.term < e.state.term {
		n.wait(e)
	} else {
		n.emit(&e)
	}
}

// release counts the first events that wait.
func (n *node) release(count int) {
	for i := range count {
		n.emit(&n.waiting[i])
	}
	if n.closed > 0 && count >= n.closed {
		n.stored = n.readied
	}
	n.waiting, n.closed = slices.Delete(n.waiting, 0, count), max(n.closed-count, 0)
}

// releaseCampaigns counts only the campaigns among the first events that wait.
func (n *node) releaseCampaigns(count int) {
	kept, closed := n.waiting[:0], n.closed
	for i, e := range n.waiting {
		if i >= count || e.kind != campaignEvent {
			kept = append(kept, e)
		} else if n.emit(&n.waiting[i]); i < closed {
			n.closed--
		}
	}
	n.waiting = kept
}

// store counts the latest Ready's batch, and what a leader has done while it waited for that.
func (n *node) store() {
	count := n.closed
	for count > 0 && count < len(n.waiting) && !n.waiting[count].isMessage() && n.waiting[count].state.term <= n.readied.term {
		count++
	}
	n.release(count)
}

// heard takes the receipt of one of the node's messages, by another that is in some term.
func (n *node) heard(m *message, receiverTerm uint64) {
	switch m.kind {
	case msgHeartbeatResp:
		return
	case msgApp, msgHeartbeat, msgSnap:
		if n.closed > 0 && n.stored.term < m.term && m.term <= n.readied.term {
			n.store()
		}
		return
	case msgVote, msgVoteResp, msgAppResp:
	}
	id, at := m.identity(), -1
	if n.isNew(m) {
		at = slices.IndexFunc(n.waiting, func(e event) bool { return e.isMessage() && e.msg.identity() == id })
	}
	dropped, wasDropped := n.dropped[id]
	switch {
	case wasDropped && (at < 0 || at >= n.closed):
		// An ack that may have been stored is no fault of its sender's. It is left out if its receiver has no use for it.
		if !dropped.inDoubt || receiverTerm == m.term {
			n.emit(&dropped)
		}
	case at < 0:
	case m.kind == msgVote: // it may go out before the write
		n.releaseCampaigns(at + 1)
	case at < n.closed:
		n.store()
	default: // a Node hands a Ready over before it logs it
		n.release(len(n.waiting))
	}
}

// recover settles what waited at a crash, by the state that the node has restarted with. It
// returns the term of the node's last entry.
func (n *node) recover(found state) (lastTerm uint64) {
	if lastTerm = n.stored.lastTerm; n.closed > 0 {
		if found.log != n.stored.log {
			lastTerm = n.readied.lastTerm
		}
		if found.term < n.readied.term {
			n.lostTerm = max(n.lostTerm, n.readied.term)
		}
	}
	if n.closed > 0 && found.isLike(n.readied.state) {
		if found.isLike(n.stored.state) && found.commit <= n.stored.commit {
			n.doubtOverwrites()
		}
		n.store()
	}
	for _, e := range n.waiting {
		n.drop(e)
	}
	n.waiting, n.closed, n.campaigned = nil, 0, message{}
	return lastTerm
}

// isLike leaves out the commit index, which an application need not sync.
func (s state) isLike(t state) bool { return s.term == t.term && s.vote == t.vote && s.log == t.log }

func (n *node) drop(e event) {
	if !e.isMessage() || !n.isNew(&e.msg) {
		return
	}
	if n.dropped == nil {
		n.dropped = map[message]event{}
	}
	e.detach()
	n.dropped[e.msg.identity()] = e
}
