package etcdraft

import (
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/profile/native"
)

// name is what a line says that its node did.
type name uint8

const (
	initState name = iota
	becomeFollower
	becomeCandidate
	becomeLeader
	sendVoteRequest
	receiveVoteRequest
	sendVoteResponse
	receiveVoteResponse
	replicate
	sendAppendRequest
	receiveAppendRequest
	sendAppendResponse
	receiveAppendResponse
	commitName
	changeConf
	applyConfChange
	ready
)

var names = [...]string{
	initState: "InitState", becomeFollower: "BecomeFollower", becomeCandidate: "BecomeCandidate", becomeLeader: "BecomeLeader",
	sendVoteRequest: "SendRequestVoteRequest", receiveVoteRequest: "ReceiveRequestVoteRequest",
	sendVoteResponse: "SendRequestVoteResponse", receiveVoteResponse: "ReceiveRequestVoteResponse",
	replicate:         "Replicate",
	sendAppendRequest: "SendAppendEntriesRequest", receiveAppendRequest: "ReceiveAppendEntriesRequest",
	sendAppendResponse: "SendAppendEntriesResponse", receiveAppendResponse: "ReceiveAppendEntriesResponse",
	commitName: "Commit", changeConf: "ChangeConf", applyConfChange: "ApplyConfChange", ready: "Ready",
}

// messageType is one of the types of message that the library traces.
type messageType uint8

const (
	msgVote messageType = iota
	msgVoteResp
	msgApp
	msgHeartbeat
	msgSnap
	msgAppResp
	msgHeartbeatResp
)

var messageTypes = [...]string{
	msgVote: "MsgVote", msgVoteResp: "MsgVoteResp", msgApp: "MsgApp", msgHeartbeat: "MsgHeartbeat", msgSnap: "MsgSnap",
	msgAppResp: "MsgAppResp", msgHeartbeatResp: "MsgHeartbeatResp",
}

// carries has the types of message that go with a name, or none if its lines have no message.
var carries = [len(names)][]messageType{
	sendVoteRequest: {msgVote}, receiveVoteRequest: {msgVote},
	sendVoteResponse: {msgVoteResp}, receiveVoteResponse: {msgVoteResp},
	sendAppendRequest: {msgApp, msgHeartbeat, msgSnap}, receiveAppendRequest: {msgApp, msgHeartbeat, msgSnap},
	sendAppendResponse: {msgAppResp, msgHeartbeatResp}, receiveAppendResponse: {msgAppResp, msgHeartbeatResp},
}

// nobody is the id in a vote that has not been cast.
const nobody = 0

// line is one TracingEvent. Its strings share the memory of the chunk.
type line struct {
	origin
	group  string
	name   name
	leads  bool
	node   uint64
	state  state
	conf   string // as JSON: the voters, and the old voters of a joint configuration
	msg    message
	reject bool
}

// origin is where and when a line was written.
type origin struct {
	native.Line
	ts string // as JSON, or empty
}

func (o *origin) detach() { o.Text, o.ts = strings.Clone(o.Text), strings.Clone(o.ts) }

// state is what a node holds: its HardState, and the index of its last entry.
type state struct{ term, vote, commit, log uint64 }

// message is a TracingMessage. In a MsgSnap, entries is the snapshot's index.
type message struct {
	kind                                            messageType
	term, from, to, index, logTerm, entries, commit uint64
}
