package hashicorpraft

import (
	"sync"

	"github.com/hashicorp/raft"
)

// inbox hands a node its requests, and records its responses before they leave.
// The library answers each request before it takes the next, and no channel here has a buffer.
// So a response belongs to the request that was handed over last.
type inbox struct {
	node      *node
	requests  chan raft.RPC
	responses chan raft.RPCResponse
	idle      chan struct{}

	once              sync.Once
	stopping, stopped chan struct{}
}

// call is a request that the node has yet to answer.
type call struct {
	caller chan<- raft.RPCResponse
	record func(raft.RPCResponse)
}

func newInbox(n *node) *inbox {
	return &inbox{
		node: n, requests: make(chan raft.RPC), responses: make(chan raft.RPCResponse),
		idle: make(chan struct{}), stopping: make(chan struct{}), stopped: make(chan struct{}),
	}
}

func (b *inbox) forward(source <-chan raft.RPC) {
	defer close(b.stopped)
	var held raft.RPC
	var next, current call
	// Either from or to is nil, as a request is held or not.
	from, to := source, chan<- raft.RPC(nil)
	for {
		select {
		case rpc, open := <-from:
			if from = nil; open {
				held, next, to = rpc, call{rpc.RespChan, b.receive(rpc)}, b.requests
				held.RespChan = b.responses
			}
		case to <- held:
			current, from, to = next, source, nil
		case response := <-b.responses:
			if response.Error == nil {
				current.record(response)
			}
			select {
			case current.caller <- response:
			case <-b.stopping:
			}
		case <-b.idle:
		case <-b.stopping:
			return
		}
	}
}

// receive returns what records the response to a request.
func (b *inbox) receive(rpc raft.RPC) func(raft.RPCResponse) {
	switch request := rpc.Command.(type) {
	case *raft.RequestVoteRequest:
		term, candidate := request.Term, string(request.ID)
		return func(r raft.RPCResponse) {
			if response, ok := r.Response.(*raft.RequestVoteResponse); ok && response.Granted {
				b.node.vote(term, candidate)
			}
		}
	case *raft.AppendEntriesRequest:
		// The response's LastLog is from before the request, so the index comes from the request.
		term, leader, last := request.Term, string(request.ID), endOf(prevOf(request), request.Entries)
		b.node.hear(term)
		return func(r raft.RPCResponse) {
			if response, ok := r.Response.(*raft.AppendEntriesResponse); ok && response.Success && last.index > 0 {
				b.node.ack(term, leader, last)
			}
		}
	case *raft.InstallSnapshotRequest:
		term, leader, last := request.Term, string(request.ID), position{request.LastLogIndex, request.LastLogTerm}
		b.node.hear(term)
		return func(r raft.RPCResponse) {
			// The library keeps an older log that reaches past the snapshot, and goes on voting by it.
			if response, ok := r.Response.(*raft.InstallSnapshotResponse); ok && response.Success && b.node.endsAt(last) {
				b.node.ack(term, leader, last)
			}
		}
	}
	return func(raft.RPCResponse) {}
}

// wait returns once every response that the node has given is recorded.
func (b *inbox) wait() {
	select {
	case b.idle <- struct{}{}:
	case <-b.stopped:
	}
}

// waitForLibrary returns true once the library's main goroutine has ended the step that it is in.
// That shows in its taking a request, and it refuses one with no command before it does anything.
func (b *inbox) waitForLibrary() bool {
	select {
	case b.requests <- raft.RPC{RespChan: make(chan raft.RPCResponse, 1)}:
		return true
	case <-b.stopping:
		return false
	}
}

func (b *inbox) stop() {
	b.once.Do(func() { close(b.stopping) })
	<-b.stopped
}
