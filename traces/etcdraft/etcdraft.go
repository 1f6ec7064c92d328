// Package etcdraft records the runs of go.etcd.io/raft/v3, from each node's Ready.
// docs/raft-go.md has an example, and the limits.
package etcdraft

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/paxtrace/paxtrace/traces"
)

// Cluster says where the nodes of one Raft group are recorded.
type Cluster struct {
	// Recorder needs the Spec "raft". A nil one records nothing.
	Recorder *traces.Recorder
	// Group names the group in multi-Raft, given Options.GroupBy "group".
	Group string
}

// Node records one node from its start until it stops. Its name is its ID in decimal.
type Node struct {
	recorder *traces.Recorder
	self     traces.RaftNode
	id       uint64
	status   func() raft.Status

	// A Ready has these only when they change.
	hardState           *raftpb.HardState
	lastIndex, lastTerm uint64
	isLeader            bool

	voters voters
	// led is what the node's last lead event said.
	led leadership
}

// Start records what the node's storage holds. Call it at each start and restart,
// before the first Ready. node is the raft.Node or *raft.RawNode that was made from config.
// Like the library, it panics if the storage can't be read.
func (c Cluster) Start(config *raft.Config, node interface{ Status() raft.Status }) *Node {
	hardState, _, stateErr := config.Storage.InitialState()
	lastIndex, indexErr := config.Storage.LastIndex()
	lastTerm, termErr := config.Storage.Term(lastIndex)
	if err := errors.Join(stateErr, indexErr, termErr); err != nil {
		panic(fmt.Errorf("paxtrace: reading the storage of node %d: %w", config.ID, err))
	}
	n := &Node{
		recorder: c.Recorder, self: traces.RaftNode{Name: name(config.ID), Group: c.Group}, id: config.ID, status: node.Status,
		hardState: hardState, lastIndex: lastIndex, lastTerm: lastTerm,
	}
	n.recorder.Record(n.self.State(hardState.GetTerm(), name(hardState.GetVote()), lastIndex, lastTerm))
	return n
}

// Ready records a Ready. Call it for each one as soon as it is stored, before its messages
// are sent and its entries applied. It calls the node's Status, so hold any lock that guards a RawNode.
func (n *Node) Ready(rd raft.Ready) {
	if n.recorder == nil {
		return
	}
	before, wasLeader := n.hardState, n.isLeader
	n.update(rd)
	term := n.hardState.GetTerm()
	messages := outgoing(rd)

	// The library keeps the messages that a node sends itself, and a lone voter sends no others.
	campaigns := func(m *raftpb.Message) bool { return m.GetType() == raftpb.MsgVote && m.GetTerm() == term }
	if term > before.GetTerm() && n.hardState.GetVote() == n.id && !slices.ContainsFunc(messages, campaigns) {
		messages = append(messages, &raftpb.Message{Type: raftpb.MsgVote.Enum(), Term: &term, Index: new(n.lastIndex), LogTerm: new(n.lastTerm)})
	}
	leads := n.termLed(messages, wasLeader, before.GetTerm())
	n.readVoters(rd, leads)
	if leads > 0 {
		n.lead(leads)
		for _, entry := range slices.Backward(rd.Entries) {
			if entry.GetTerm() == leads {
				messages = append(messages, &raftpb.Message{Type: raftpb.MsgAppResp.Enum(), To: &n.id, Term: &leads, Index: entry.Index})
				break
			}
		}
	}

	// A Ready has the responses after the requests, even those of an earlier term.
	slices.SortStableFunc(messages, func(a, b *raftpb.Message) int { return cmp.Compare(a.GetTerm(), b.GetTerm()) })
	for _, m := range messages {
		n.send(m)
	}
	if snapshot := rd.Snapshot.GetMetadata(); snapshot.GetIndex() > 0 {
		n.recorder.Record(n.self.Commit(snapshot.GetIndex(), traces.RaftEntry{Term: snapshot.GetTerm()}))
	}
	for _, entry := range rd.CommittedEntries {
		n.recorder.Record(n.self.Commit(entry.GetIndex(), entryOf(entry)))
	}
}

func (n *Node) update(rd raft.Ready) {
	if rd.SoftState != nil {
		n.isLeader = rd.RaftState == raft.StateLeader
	}
	if !raft.IsEmptyHardState(rd.HardState) {
		n.hardState = rd.HardState
	}
	if snapshot := rd.Snapshot.GetMetadata(); snapshot.GetIndex() > 0 {
		n.lastIndex, n.lastTerm = snapshot.GetIndex(), snapshot.GetTerm()
	}
	if len(rd.Entries) > 0 {
		last := rd.Entries[len(rd.Entries)-1]
		n.lastIndex, n.lastTerm = last.GetIndex(), last.GetTerm()
	}
}

// termLed gives the term that the node led at any time since its last Ready, or 0.
// There is at most one, since it takes a Ready to be elected.
func (n *Node) termLed(messages []*raftpb.Message, wasLeader bool, termBefore uint64) uint64 {
	if wasLeader {
		return termBefore
	}
	if n.isLeader {
		return n.hardState.GetTerm()
	}
	if i := slices.IndexFunc(messages, isFromLeader); i >= 0 {
		return messages[i].GetTerm()
	}
	return 0
}
