package main

import "fmt"

// entry is one place in a Raft log on three nodes, which take turns to lead.
type entry struct {
	index, term, prevTerm int
	leader                int
	followers             [2]int
}

// entryAt returns an entry of a log in which each leader adds perTerm entries.
func entryAt(index, perTerm int) entry {
	termOf := func(index int) int { return (index + perTerm - 1) / perTerm }
	term := termOf(index)
	return entry{index, term, termOf(index - 1), term % 3, [2]int{(term + 1) % 3, (term + 2) % 3}}
}

// raft is a log with an election every perTerm entries.
func (w *workload) raft(perTerm int) {
	w.header("raft", 3, "")
	for index := 1; w.more(); index++ {
		e := entryAt(index, perTerm)
		if e.term != e.prevTerm {
			w.line(`"type":"campaign","node":"r%d","term":%d,"lastIndex":%d,"lastTerm":%d`, e.leader, e.term, index-1, e.prevTerm)
			for _, node := range e.followers {
				w.line(`"type":"vote","node":"r%d","term":%d,"for":"r%d"`, node, e.term, e.leader)
			}
		}
		for _, node := range e.followers {
			w.line(`"type":"append","node":"r%d","term":%d,"prevIndex":%d,"prevTerm":%d,"entries":[{"term":%[2]d,"val":"%[5]s"}],"commit":%[3]d`,
				e.leader, e.term, index-1, e.prevTerm, command(index))
			w.line(`"type":"ack","node":"r%d","term":%d,"index":%d,"to":"r%d"`, node, e.term, index, e.leader)
		}
		for offset := range 3 {
			w.line(`"type":"commit","node":"r%d","index":%d,"entryTerm":%d,"val":"%s"`, (e.leader+offset)%3, index, e.term, command(index))
		}
	}
}

// etcd is the trace that etcd's library writes, with an election every 1,000 entries.
func (w *workload) etcd() {
	t := etcdTrace{w: w}
	for index := 1; w.more(); index++ {
		if t.entry = entryAt(index, 1000); t.term != t.prevTerm {
			t.elect()
		}
		t.replicate()
	}
}

// etcdTrace is what every line of that trace tells of its node.
type etcdTrace struct {
	w *workload
	entry
	leaderRole string
	lastIndex  [3]int
}

func (t *etcdTrace) elect() {
	request := func(to int) string { return t.message("MsgVote", t.leader, to, t.prevTerm, t.index-1, 0) }
	response := func(from int) string { return t.message("MsgVoteResp", from, t.leader, 0, 0, 0) }
	t.leaderRole = "StateCandidate"
	for _, node := range t.followers {
		t.event(t.leader, "SendRequestVoteRequest", request(node))
	}
	t.event(t.leader, "Ready", "")
	t.event(t.leader, "ReceiveRequestVoteResponse", response(t.leader))
	for _, node := range t.followers {
		t.event(node, "ReceiveRequestVoteRequest", request(node))
		t.event(node, "SendRequestVoteResponse", response(node))
		t.event(node, "Ready", "")
		t.event(t.leader, "ReceiveRequestVoteResponse", response(node))
	}
	t.leaderRole = "StateLeader"
	t.event(t.leader, "BecomeLeader", "")
}

func (t *etcdTrace) replicate() {
	request := func(to int) string { return t.message("MsgApp", t.leader, to, t.prevTerm, t.index-1, 1) }
	response := func(from int) string { return t.message("MsgAppResp", from, t.leader, 0, t.index, 0) }
	t.event(t.leader, "Replicate", "")
	t.lastIndex[t.leader] = t.index
	for _, node := range t.followers {
		t.event(t.leader, "SendAppendEntriesRequest", request(node))
	}
	t.event(t.leader, "Ready", "")
	t.event(t.leader, "ReceiveAppendEntriesResponse", response(t.leader))
	for _, node := range t.followers {
		t.event(node, "ReceiveAppendEntriesRequest", request(node))
		t.lastIndex[node] = t.index
		t.event(node, "SendAppendEntriesResponse", response(node))
		t.event(node, "Ready", "")
		t.event(t.leader, "ReceiveAppendEntriesResponse", response(node))
	}
	t.event(t.leader, "Commit", "")
	t.event(t.leader, "Ready", "")
}

// message returns the member that a line has for its message. The library's ids start at 1.
func (t *etcdTrace) message(kind string, from, to, logTerm, index, entries int) string {
	commit := 0
	if kind == "MsgApp" {
		commit = index
	}
	return fmt.Sprintf(`,"msg":{"type":"%s","term":%d,"from":"%d","to":"%d","entries":%d,"logTerm":%d,"index":%d,"commit":%d,"vote":"0","reject":false}`,
		kind, t.term, from+1, to+1, entries, logTerm, index, commit)
}

func (t *etcdTrace) event(node int, name, message string) {
	role := "StateFollower"
	if node == t.leader {
		role = t.leaderRole
	}
	t.w.line(`"level":"debug","ts":1777743668.2,"caller":"trace.go:42","msg":"trace","tag":"trace",`+
		`"event":{"name":"%s","nid":"%d","state":{"term":%d,"vote":"%d","commit":%d},"role":"%s","log":%d,"conf":[["1","2","3"],[]]%s}`,
		name, node+1, t.term, t.leader+1, t.index-1, role, t.lastIndex[node], message)
}
