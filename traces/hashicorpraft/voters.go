package hashicorpraft

import (
	"slices"

	"github.com/hashicorp/raft"
)

// leadership is the last term that a node led.
type leadership struct {
	term   uint64
	voters []string
	// next is a change that the leader has stored, and last the one that it recorded before.
	next, last *change
}

// change is a configuration entry with other voters. The library writes it, counts that
// write, and only then takes the new voters. So the old ones may commit it, as a lone voter always does.
type change struct {
	index  uint64
	voters []string
	// commit is the leader's commit index when it stored the entry.
	commit uint64
	// early is set if the old voters may have chosen the entry.
	early bool
	// hasty is set if the change before was early, and its voters have committed nothing since.
	// Two rules forbid that, but the library is safe: a quorum of the oldest voters holds
	// the change before, so they can elect nobody who lacks it.
	hasty bool
}

// lead records that the node leads a term, unless that is known.
func (n *node) lead(term uint64) {
	if term > n.led.term {
		n.recordChange()
		n.led = leadership{term: term, voters: votersOf(n.raft.GetConfiguration().Configuration())}
		e := n.self.Lead(term, n.led.voters, nil)
		if hasty := n.cluster.hasty; hasty != nil && n.cluster.committed < hasty.index && slices.Equal(hasty.voters, n.led.voters) {
			e.Allow = []string{"voters-current"}
		}
		n.record(e)
	}
}

// startChange records a change once the library has taken it. Its GetConfiguration
// is no sign of that, since it shows the new voters while the old ones still count.
func (n *node) startChange(log *raft.Log) {
	voters, last, commit := votersOf(raft.DecodeConfiguration(log.Data)), n.led.last, n.raft.CommitIndex()
	if slices.Equal(voters, n.led.voters) {
		return
	}
	next := &change{
		index: log.Index, voters: voters, commit: commit,
		early: len(n.led.voters) == 1, hasty: last != nil && last.early && commit <= last.index,
	}
	n.led.next = next
	go func() {
		if n.inbox.waitForLibrary() {
			n.lock()
			defer n.unlock()
			if n.led.next == next {
				n.recordChange()
			}
		}
	}()
}

// followChange records a stored change if the library has committed more since, perhaps by the new voters.
func (n *node) followChange() {
	if n.led.next != nil && n.raft.CommitIndex() > n.led.next.commit {
		n.recordChange()
	}
}

func (n *node) recordChange() {
	next := n.led.next
	if next == nil {
		return
	}
	e := n.self.Lead(n.led.term, next.voters, nil)
	if next.hasty {
		e.Allow, n.cluster.hasty = []string{"change-after-commit"}, next
	}
	n.led.voters, n.led.next, n.led.last = next.voters, nil, next
	n.cluster.Recorder.Record(e)
}

// expectAck notes an ack of a change that will still count for the old voters.
func (n *node) expectAck(term, index uint64) {
	n.followChange()
	if next := n.led.next; next != nil && term == n.led.term && index >= next.index {
		next.early = true
	}
}

func votersOf(configuration raft.Configuration) []string {
	var voters []string
	for _, server := range configuration.Servers {
		if server.Suffrage == raft.Voter {
			voters = append(voters, string(server.ID))
		}
	}
	slices.Sort(voters)
	return voters
}
