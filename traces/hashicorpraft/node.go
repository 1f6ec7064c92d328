package hashicorpraft

import (
	"github.com/hashicorp/raft"

	"github.com/paxtrace/paxtrace/traces"
)

// node turns what the wrappers see of one run of a node into events. The library sends
// from many goroutines, so the order of their calls is not always the order of its steps.
type node struct {
	cluster *Cluster
	self    traces.RaftNode
	address string
	stores  stores
	inbox   *inbox
	// raft is set once started is closed.
	raft    *raft.Raft
	started chan struct{}

	// newestTerm is the highest that it has stored at its start, campaigned in, or been sent entries in.
	newestTerm uint64
	// campaigned is the term of its last recorded campaign, and unsent a later one that only its store has shown.
	campaigned uint64
	unsent     *campaign
	led        leadership
}

// position is an entry's place in a log.
type position struct{ index, term uint64 }

type campaign struct {
	term uint64
	last position
}

func (n *node) lock() {
	<-n.started
	n.cluster.mutex.Lock()
}

func (n *node) unlock() { n.cluster.mutex.Unlock() }

// record records an event after those that the node has put off.
func (n *node) record(e traces.Event) {
	n.recordUnsent()
	n.followChange()
	n.cluster.Recorder.Record(e)
}

func (n *node) recordUnsent() {
	if n.unsent != nil {
		n.recordCampaign(*n.unsent)
	}
}

func (n *node) recordCampaign(c campaign) {
	n.unsent, n.campaigned = nil, c.term
	n.cluster.Recorder.Record(n.self.Campaign(c.term, c.last.index, c.last.term))
}

// campaign records a campaign once. One that has not been sent waits for its request, or for
// the node's next event: a lone voter sends none, and a request's goroutine may run late.
func (n *node) campaign(c campaign, sent bool) {
	n.inbox.wait()
	n.lock()
	defer n.unlock()
	if c.term <= n.campaigned {
		return
	}
	if n.unsent != nil && n.unsent.term < c.term {
		n.recordUnsent()
	}
	n.newestTerm = max(n.newestTerm, c.term)
	n.cluster.candidates[storedVote{c.term, n.address}] = n.self.Name
	if sent {
		n.recordCampaign(c)
	} else {
		n.unsent = &c
	}
}

// isDeposed reports whether the node's log and commit index may have moved on since it led the term.
func (n *node) isDeposed(term uint64) bool { return n.newestTerm > term }

// mayBeAnothers reports whether an append that ends at last may have been read from a later leader's log.
// A deposed leader's goroutines go on sending what is in its store, under the old term.
func (n *node) mayBeAnothers(term uint64, last position) bool {
	return n.isDeposed(term) && last.term != term
}

// send records an append, which for a snapshot has no entries.
func (n *node) send(term uint64, prev position, logs []*raft.Log, commit uint64) {
	entries := make([]traces.RaftEntry, len(logs))
	for i, log := range logs {
		entries[i] = entryOf(log)
	}
	last := endOf(prev, logs)
	n.lock()
	defer n.unlock()
	n.lead(term)
	if n.isDeposed(term) {
		commit = 0
	}
	isHeartbeat := last.index == 0 && commit == 0
	if !isHeartbeat && !n.mayBeAnothers(term, last) {
		n.record(n.self.Append(term, prev.index, prev.term, entries, commit))
		n.cluster.committed = max(n.cluster.committed, commit)
	}
}

func endOf(prev position, logs []*raft.Log) position {
	if len(logs) == 0 {
		return prev
	}
	last := logs[len(logs)-1]
	return position{last.Index, last.Term}
}

// stored records a leader's own ack, which it counts as soon as its entries are written.
func (n *node) stored(logs []*raft.Log) {
	n.lock()
	defer n.unlock()
	if len(logs) == 0 || n.raft.State() != raft.Leader {
		return
	}
	last := logs[len(logs)-1]
	n.recordChange()
	n.lead(last.Term)
	n.record(n.self.Ack(last.Term, n.self.Name, last.Index))
	if last.Type == raft.LogConfiguration {
		n.startChange(last)
	}
}

// hear notes a request's term before the request can change the node's log.
func (n *node) hear(term uint64) {
	n.lock()
	defer n.unlock()
	n.newestTerm = max(n.newestTerm, term)
}

func (n *node) vote(term uint64, candidate string) {
	n.lock()
	defer n.unlock()
	n.record(n.self.Vote(term, candidate))
}

func (n *node) ack(term uint64, to string, last position) {
	n.lock()
	defer n.unlock()
	if leader := n.cluster.nodes[to]; leader != nil {
		if leader.mayBeAnothers(term, last) {
			return
		}
		leader.expectAck(term, last.index)
	}
	n.record(n.self.Ack(term, to, last.index))
}

// endsAt asks both the library and the stores, since emptying a monotonic store leaves the library its old last index.
func (n *node) endsAt(last position) bool {
	stored, err := n.stores.lastEntry()
	return err == nil && stored == last && n.raft.LastIndex() == last.index
}

func (n *node) apply(index uint64, entry traces.RaftEntry) {
	n.lock()
	defer n.unlock()
	n.record(n.self.Commit(index, entry))
	n.cluster.committed = max(n.cluster.committed, index)
}
