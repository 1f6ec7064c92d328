package hashicorpraft

import (
	"io"

	"github.com/hashicorp/raft"
)

// wrapTransport returns a transport that has pre-vote only if the inner one does, since the library asks.
func wrapTransport(inner raft.Transport, n *node) raft.Transport {
	plain := transport{inner, n}
	if preVote, ok := inner.(raft.WithPreVote); ok {
		return struct {
			transport
			raft.WithPreVote
		}{plain, preVote}
	}
	return plain
}

// transport records the requests that a node sends. The heartbeat handler needs no wrapper: its replies ack nothing.
type transport struct {
	raft.Transport
	node *node
}

func (t transport) Consumer() <-chan raft.RPC { return t.node.inbox.requests }

func (t transport) RequestVote(id raft.ServerID, target raft.ServerAddress, request *raft.RequestVoteRequest, response *raft.RequestVoteResponse) error {
	t.node.campaign(campaign{request.Term, position{request.LastLogIndex, request.LastLogTerm}}, true)
	return t.Transport.RequestVote(id, target, request, response)
}

func (t transport) AppendEntries(id raft.ServerID, target raft.ServerAddress, request *raft.AppendEntriesRequest, response *raft.AppendEntriesResponse) error {
	t.node.send(request.Term, prevOf(request), request.Entries, request.LeaderCommitIndex)
	return t.Transport.AppendEntries(id, target, request, response)
}

func (t transport) InstallSnapshot(id raft.ServerID, target raft.ServerAddress, request *raft.InstallSnapshotRequest, response *raft.InstallSnapshotResponse, data io.Reader) error {
	t.node.send(request.Term, position{request.LastLogIndex, request.LastLogTerm}, nil, 0)
	return t.Transport.InstallSnapshot(id, target, request, response, data)
}

func (t transport) AppendEntriesPipeline(id raft.ServerID, target raft.ServerAddress) (raft.AppendPipeline, error) {
	inner, err := t.Transport.AppendEntriesPipeline(id, target)
	if err != nil {
		return nil, err
	}
	return pipeline{inner, t.node}, nil
}

// Close is called by the library once all its goroutines have ended.
func (t transport) Close() error {
	t.node.inbox.stop()
	if inner, ok := t.Transport.(raft.WithClose); ok {
		return inner.Close()
	}
	return nil
}

type pipeline struct {
	raft.AppendPipeline
	node *node
}

func (p pipeline) AppendEntries(request *raft.AppendEntriesRequest, response *raft.AppendEntriesResponse) (raft.AppendFuture, error) {
	p.node.send(request.Term, prevOf(request), request.Entries, request.LeaderCommitIndex)
	return p.AppendPipeline.AppendEntries(request, response)
}

func prevOf(request *raft.AppendEntriesRequest) position {
	return position{request.PrevLogEntry, request.PrevLogTerm}
}
