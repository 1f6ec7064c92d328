package etcdraft

import (
	"slices"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/quorum"
)

// voters has old ones only in joint consensus.
type voters struct{ current, old []string }

type leadership struct {
	term   uint64
	voters voters
}

// readVoters asks the node, and does not read its log: an application may refuse a change, or apply it late.
func (n *Node) readVoters(rd raft.Ready, termLed uint64) {
	status := n.status()
	if status.ID == raft.None {
		return // it has been stopped
	}
	// A later leader's snapshot brings voters that this node never led.
	// A raft.Node may have taken one since the Ready, which then shows in its commit index.
	deposed := termLed > 0 && status.GetTerm() > termLed
	if deposed && (!raft.IsEmptySnap(rd.Snapshot) || status.GetCommit() > n.hardState.GetCommit()) {
		return
	}
	n.voters = voters{names(status.Config.Voters[0]), names(status.Config.Voters[1])}
}

// lead records a new term, or a change of voters.
func (n *Node) lead(term uint64) {
	if n.led.term != term || !slices.Equal(n.led.voters.current, n.voters.current) || !slices.Equal(n.led.voters.old, n.voters.old) {
		n.led = leadership{term, n.voters}
		n.recorder.Record(n.self.Lead(term, n.voters.current, n.voters.old))
	}
}

func names(ids quorum.MajorityConfig) []string {
	var names []string
	for _, id := range ids.Slice() {
		names = append(names, name(id))
	}
	return names
}
