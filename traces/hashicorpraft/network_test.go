package hashicorpraft_test

import (
	"errors"
	"io"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/raft"
)

var errLost = errors.New("lost")

// network loses and delays what the library's own in-memory transports carry.
type network struct {
	mutex  sync.Mutex
	random *rand.Rand
	loss   float64
	// sides has each address's side of a partition.
	sides map[raft.ServerAddress]int
	nodes map[raft.ServerAddress]*raft.Raft

	pipelined, preVotes, snapshots atomic.Int64
}

func (n *network) set(loss float64, sides map[raft.ServerAddress]int) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	n.loss, n.sides = loss, sides
}

func (n *network) carry(from, to raft.ServerAddress) error {
	n.mutex.Lock()
	lost, delay := n.sides[from] != n.sides[to] || n.random.Float64() < n.loss, time.Duration(n.random.IntN(4))*time.Millisecond
	n.mutex.Unlock()
	time.Sleep(delay)
	if lost {
		return errLost
	}
	return nil
}

func (n *network) add(address raft.ServerAddress, node *raft.Raft) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	n.nodes[address] = node
}

func (n *network) lastIndex(address raft.ServerAddress) uint64 {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	return n.nodes[address].LastIndex()
}

type lossyTransport struct {
	*raft.InmemTransport
	network *network
}

// call may lose the request or its response.
func (t lossyTransport) call(target raft.ServerAddress, send func() error) error {
	if err := t.network.carry(t.LocalAddr(), target); err != nil {
		return err
	}
	return errors.Join(send(), t.network.carry(target, t.LocalAddr()))
}

func (t lossyTransport) AppendEntries(id raft.ServerID, target raft.ServerAddress, request *raft.AppendEntriesRequest, response *raft.AppendEntriesResponse) error {
	return t.call(target, func() error { return t.InmemTransport.AppendEntries(id, target, request, response) })
}

func (t lossyTransport) RequestVote(id raft.ServerID, target raft.ServerAddress, request *raft.RequestVoteRequest, response *raft.RequestVoteResponse) error {
	return t.call(target, func() error { return t.InmemTransport.RequestVote(id, target, request, response) })
}

func (t lossyTransport) RequestPreVote(id raft.ServerID, target raft.ServerAddress, request *raft.RequestPreVoteRequest, response *raft.RequestPreVoteResponse) error {
	t.network.preVotes.Add(1)
	return t.call(target, func() error { return t.InmemTransport.RequestPreVote(id, target, request, response) })
}

func (t lossyTransport) InstallSnapshot(id raft.ServerID, target raft.ServerAddress, request *raft.InstallSnapshotRequest, response *raft.InstallSnapshotResponse, data io.Reader) error {
	err := t.call(target, func() error {
		// The library installs even a snapshot that is behind the node's log, and may then panic for want of an entry.
		if request.LastLogIndex <= t.network.lastIndex(target) {
			return errLost
		}
		return t.InmemTransport.InstallSnapshot(id, target, request, response, data)
	})
	if err == nil && response.Success {
		t.network.snapshots.Add(1)
	}
	return err
}

func (t lossyTransport) AppendEntriesPipeline(id raft.ServerID, target raft.ServerAddress) (raft.AppendPipeline, error) {
	inner, err := t.InmemTransport.AppendEntriesPipeline(id, target)
	return lossyPipeline{inner, t, target}, err
}

type lossyPipeline struct {
	raft.AppendPipeline
	transport lossyTransport
	target    raft.ServerAddress
}

func (p lossyPipeline) AppendEntries(request *raft.AppendEntriesRequest, response *raft.AppendEntriesResponse) (raft.AppendFuture, error) {
	if err := p.transport.network.carry(p.transport.LocalAddr(), p.target); err != nil {
		return nil, err
	}
	p.transport.network.pipelined.Add(1)
	return p.AppendPipeline.AppendEntries(request, response)
}
