// Package hashicorpraft records the runs of github.com/hashicorp/raft, by wrapping each
// node's Transport, FSM and stores. docs/raft-go.md has an example, and the limits.
package hashicorpraft

import (
	"errors"
	"fmt"
	"sync"

	"github.com/hashicorp/raft"

	"github.com/paxtrace/paxtrace/traces"
)

// Cluster records the nodes of one Raft group, which must all come from its NewRaft.
// Their names are their server IDs. It may not be copied once it is in use.
type Cluster struct {
	// Recorder needs the Spec "raft". A nil one records nothing.
	Recorder *traces.Recorder
	// Group names the group in multi-Raft, given Options.GroupBy "group".
	Group string

	// mutex guards the fields below, and every node.
	mutex sync.Mutex
	nodes map[string]*node
	// candidates has their IDs, since a stored vote has only an address.
	candidates map[storedVote]string
	// committed is the highest index that any node has shown as committed.
	committed uint64
	// hasty is the last change that did not wait for the voters before it.
	hasty *change
}

// NewRaft is raft.NewRaft for a node that is recorded. Call it for a restart too,
// once Shutdown().Error() of the node's last run has returned.
func (c *Cluster) NewRaft(config *raft.Config, fsm raft.FSM, logs raft.LogStore, stable raft.StableStore, snapshots raft.SnapshotStore, transport raft.Transport) (*raft.Raft, error) {
	if c.Recorder == nil {
		return raft.NewRaft(config, fsm, logs, stable, snapshots, transport)
	}
	if config.ProtocolVersion < 2 {
		return nil, errors.New("paxtrace: changes of voters can't be followed under a ProtocolVersion below 2: use raft.ProtocolVersionMax")
	}
	n := &node{
		cluster: c, self: traces.RaftNode{Name: string(config.LocalID), Group: c.Group},
		address: string(transport.EncodePeer(config.LocalID, transport.LocalAddr())),
		stores:  stores{logs, stable, snapshots}, started: make(chan struct{}),
	}
	n.inbox = newInbox(n)
	if err := c.add(n); err != nil {
		return nil, fmt.Errorf("paxtrace: reading the stores of %s: %w", config.LocalID, err)
	}
	r, err := raft.NewRaft(config, wrapFSM(fsm, n), logStore{logs, n}, &stableStore{StableStore: stable, node: n}, snapshots, wrapTransport(transport, n))
	if err != nil {
		return nil, err
	}
	n.raft = r
	close(n.started)
	go n.inbox.forward(transport.Consumer())
	return r, nil
}

// add records what the node starts with.
func (c *Cluster) add(n *node) error {
	term, vote, voteErr := n.stores.termAndVote()
	last, lastErr := n.stores.lastEntry()
	if err := errors.Join(voteErr, lastErr); err != nil {
		return err
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.nodes == nil {
		c.nodes, c.candidates = map[string]*node{}, map[storedVote]string{}
	}
	c.nodes[n.self.Name], n.newestTerm = n, term
	votedFor := ""
	if vote.term == term {
		votedFor = vote.address
		if id, ok := c.candidates[vote]; ok {
			votedFor = id
		}
	}
	c.Recorder.Record(n.self.State(term, votedFor, last.index, last.term))
	return nil
}
