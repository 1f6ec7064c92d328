package etcdraft

import (
	"encoding/hex"
	"strconv"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/paxtrace/paxtrace/traces"
)

// outgoing lists a Ready's messages, with those that wait for a write under AsyncStorageWrites.
func outgoing(rd raft.Ready) []*raftpb.Message {
	var messages []*raftpb.Message
	for _, m := range rd.Messages {
		messages = append(append(messages, m), m.GetResponses()...)
	}
	return messages
}

func isFromLeader(m *raftpb.Message) bool {
	return m.GetType() == raftpb.MsgApp || m.GetType() == raftpb.MsgHeartbeat || m.GetType() == raftpb.MsgSnap
}

// send records a message, if it is an event.
func (n *Node) send(m *raftpb.Message) {
	if m.GetReject() {
		return
	}
	switch term := m.GetTerm(); m.GetType() {
	case raftpb.MsgVote:
		n.recorder.Record(n.self.Campaign(term, m.GetIndex(), m.GetLogTerm()))
	case raftpb.MsgVoteResp:
		n.recorder.Record(n.self.Vote(term, name(m.GetTo())))
	case raftpb.MsgApp:
		var entries []traces.RaftEntry
		for _, entry := range m.GetEntries() {
			entries = append(entries, entryOf(entry))
		}
		n.recorder.Record(n.self.Append(term, m.GetIndex(), m.GetLogTerm(), entries, m.GetCommit()))
	case raftpb.MsgHeartbeat:
		n.recorder.Record(n.self.Append(term, 0, 0, nil, m.GetCommit()))
	case raftpb.MsgSnap:
		snapshot := m.GetSnapshot().GetMetadata()
		n.recorder.Record(n.self.Append(term, snapshot.GetIndex(), snapshot.GetTerm(), nil, 0))
	case raftpb.MsgAppResp:
		// One with no index only tells a deposed leader the new term.
		if m.GetIndex() > 0 {
			n.recorder.Record(n.self.Ack(term, name(m.GetTo()), m.GetIndex()))
		}
	}
}

func entryOf(entry *raftpb.Entry) traces.RaftEntry {
	if entry.GetType() == raftpb.EntryNormal {
		return traces.RaftEntry{Term: entry.GetTerm(), Val: string(entry.GetData())}
	}
	return traces.RaftEntry{Term: entry.GetTerm(), Val: []string{entry.GetType().String(), hex.EncodeToString(entry.GetData())}}
}

func name(id uint64) string {
	if id == raft.None {
		return ""
	}
	return strconv.FormatUint(id, 10)
}
