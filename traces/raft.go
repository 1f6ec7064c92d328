package traces

import "encoding/json"

// RaftNode makes the events of one Raft node, for [Recorder.Record] and [CheckEvents].
// Record a message just before it is sent, while holding the lock on the state that it reports.
type RaftNode struct {
	Name string
	// Group names the node's group in multi-Raft, given Options.GroupBy "group".
	Group string
}

// RaftEntry is an entry of a log. Val is any value, as in an [Event].
// A Term of 0 or a nil Val is left out, and so is not checked.
type RaftEntry struct {
	Term uint64 `json:"term,omitempty"`
	Val  any    `json:"val,omitempty"`
}

// raftFields has a pointer wherever a zero is not the same as no key.
type raftFields struct {
	Term      *uint64     `json:"term,omitempty"`
	For       *string     `json:"for,omitempty"`
	VotedFor  storedVote  `json:"votedFor,omitzero"`
	LastIndex *uint64     `json:"lastIndex,omitempty"`
	LastTerm  *uint64     `json:"lastTerm,omitempty"`
	Voters    []string    `json:"voters,omitempty"`
	OldVoters []string    `json:"oldVoters,omitempty"`
	PrevIndex uint64      `json:"prevIndex,omitempty"`
	PrevTerm  *uint64     `json:"prevTerm,omitempty"`
	Entries   []RaftEntry `json:"entries,omitempty"`
	Commit    uint64      `json:"commit,omitempty"`
	Index     *uint64     `json:"index,omitempty"`
	To        string      `json:"to,omitempty"`
	Covered   *uint64     `json:"covered,omitempty"`
	EntryTerm uint64      `json:"entryTerm,omitempty"`
}

// storedVote is null for no vote: without the key, a lost vote would pass.
type storedVote struct {
	given bool
	name  string
}

func (v storedVote) MarshalJSON() ([]byte, error) {
	if v.name == "" {
		return []byte("null"), nil
	}
	return json.Marshal(v.name)
}

func (n RaftNode) event(kind string, fields raftFields) Event {
	return Event{Type: kind, Node: n.Name, Group: n.Group, raft: &fields}
}

// Campaign says that the node asks for votes, with the last entry of its log. A pre-vote is no event.
func (n RaftNode) Campaign(term, lastIndex, lastTerm uint64) Event {
	return n.event("campaign", raftFields{Term: &term, LastIndex: &lastIndex, LastTerm: &lastTerm})
}

// Vote says that the node grants its vote.
func (n RaftNode) Vote(term uint64, candidate string) Event {
	return n.event("vote", raftFields{Term: &term, For: &candidate})
}

// Lead says that the node is leader, and whose votes and acks it counts. It is needed only
// if the voters change. oldVoters is nil outside joint consensus.
func (n RaftNode) Lead(term uint64, voters, oldVoters []string) Event {
	return n.event("lead", raftFields{Term: &term, Voters: voters, OldVoters: oldVoters})
}

// Append says that a leader sends the entries after prevIndex, and its commit index.
// A snapshot has no entries, and its last entry as prevIndex and prevTerm.
func (n RaftNode) Append(term, prevIndex, prevTerm uint64, entries []RaftEntry, commit uint64) Event {
	fields := raftFields{Term: &term, PrevIndex: prevIndex, Entries: entries, Commit: commit}
	if prevIndex > 0 {
		fields.PrevTerm = &prevTerm
	}
	return n.event("append", fields)
}

// Ack says that the node holds the leader's log up to index. The leader may be "" if it is not known.
func (n RaftNode) Ack(term uint64, leader string, index uint64) Event {
	return n.event("ack", raftFields{Term: &term, To: leader, Index: &index})
}

// AckCovered is Ack with the most that the node could know to match: the end of
// the append that it answers, or its commit index if that is higher.
func (n RaftNode) AckCovered(term uint64, leader string, index, covered uint64) Event {
	e := n.Ack(term, leader, index)
	e.raft.Covered = &covered
	return e
}

// Commit says that the node treats the entry at index as committed, or applies it.
func (n RaftNode) Commit(index uint64, entry RaftEntry) Event {
	e := n.event("commit", raftFields{Index: &index, EntryTerm: entry.Term})
	e.Val = entry.Val
	return e
}

// State says what the node holds, say after a restart. votedFor is "" if it has not voted in the term.
func (n RaftNode) State(term uint64, votedFor string, lastIndex, lastTerm uint64) Event {
	return n.event("state", raftFields{Term: &term, VotedFor: storedVote{true, votedFor}, LastIndex: &lastIndex, LastTerm: &lastTerm})
}
