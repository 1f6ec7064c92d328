package etcdraft_test

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"slices"
	"testing"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"
	"google.golang.org/protobuf/proto"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
	"github.com/paxtrace/paxtrace/traces/etcdraft"
)

const clusterSize, electionTicks = 5, 10

var silent = &raft.DefaultLogger{Logger: log.New(io.Discard, "", 0)}

// cluster runs the library in one goroutine. Only leaders tick, since the library's
// election timeouts take no seed. So a seed always gives the same run.
type cluster struct {
	t        *testing.T
	random   *rand.Rand
	config   raft.Config
	trace    bytes.Buffer
	recorded etcdraft.Cluster
	members  []*member
	inFlight []*raftpb.Message
	// loss is the share of messages that are lost, and crashes that of Readys which a crash cuts short.
	loss, crashes float64

	proposed, snapshots, refused, joint int
}

type member struct {
	id      uint64
	storage *raft.MemoryStorage
	raw     *raft.RawNode
	trace   *etcdraft.Node
	applied uint64
	voters  *raftpb.ConfState
	// side is its side of a partition.
	side int
}

// newCluster starts every member, with the first few as voters.
func newCluster(t *testing.T, seed uint64, voters int, config raft.Config) *cluster {
	config.ElectionTick, config.HeartbeatTick, config.MaxInflightMsgs, config.Logger = electionTicks, 1, 8, silent
	c := &cluster{t: t, random: rand.New(rand.NewPCG(seed, 0)), config: config}
	c.recorded.Recorder = traces.NewRecorder(&c.trace, traces.Options{Spec: "raft"})
	var peers []raft.Peer
	for id := range uint64(voters) {
		peers = append(peers, raft.Peer{ID: id + 1})
	}
	for i := range clusterSize {
		m := &member{id: uint64(i + 1), storage: raft.NewMemoryStorage()}
		c.members = append(c.members, m)
		c.start(m)
		if i < voters {
			c.must(m.raw.Bootstrap(peers))
		}
	}
	c.settle()
	return c
}

func (c *cluster) must(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

// start drops all that the member has not stored.
func (c *cluster) start(m *member) {
	snapshot, err := m.storage.Snapshot()
	c.must(err)
	m.applied, m.voters = snapshot.GetMetadata().GetIndex(), snapshot.GetMetadata().GetConfState()
	config := c.config
	config.ID, config.Storage, config.Applied = m.id, m.storage, m.applied
	m.raw, err = raft.NewRawNode(&config)
	c.must(err)
	m.trace = c.recorded.Start(&config, m.raw)
}

// crash restarts the member now and then, and reports whether it did.
func (c *cluster) crash(m *member) bool {
	crashes := c.random.Float64() < c.crashes
	if crashes {
		c.start(m)
	}
	return crashes
}

func (c *cluster) handleReady(m *member) {
	if !m.raw.HasReady() {
		return
	}
	rd := m.raw.Ready()
	if c.crash(m) {
		return
	}
	if !raft.IsEmptySnap(rd.Snapshot) {
		c.must(m.storage.ApplySnapshot(rd.Snapshot))
		m.applied, m.voters = rd.Snapshot.GetMetadata().GetIndex(), rd.Snapshot.GetMetadata().GetConfState()
		c.snapshots++
	}
	c.must(m.storage.Append(rd.Entries))
	if !raft.IsEmptyHardState(rd.HardState) {
		c.must(m.storage.SetHardState(rd.HardState))
	}
	m.trace.Ready(rd)
	if c.crash(m) {
		return
	}
	for _, entry := range rd.CommittedEntries {
		c.apply(m, entry)
	}
	for _, message := range rd.Messages {
		if !raft.IsLocalMsgTarget(message.GetTo()) {
			c.send(m, message)
		}
		for _, response := range message.GetResponses() {
			c.send(m, response)
		}
	}
	if !c.config.AsyncStorageWrites {
		m.raw.Advance(rd)
	}
}

func (c *cluster) send(from *member, message *raftpb.Message) {
	if message.GetTo() == from.id {
		_ = from.raw.Step(message) // a node that has been removed refuses its own responses
		return
	}
	c.inFlight = append(c.inFlight, message)
}

func (c *cluster) apply(m *member, entry *raftpb.Entry) {
	if entry.GetIndex() <= m.applied {
		return
	}
	m.applied = entry.GetIndex()
	switch entry.GetType() {
	case raftpb.EntryConfChange:
		change := new(raftpb.ConfChange)
		c.must(proto.Unmarshal(entry.GetData(), change))
		m.voters = m.raw.ApplyConfChange(change)
	case raftpb.EntryConfChangeV2:
		change := new(raftpb.ConfChangeV2)
		c.must(proto.Unmarshal(entry.GetData(), change))
		// Like etcd, this application refuses some changes once they are committed.
		if slices.ContainsFunc(change.GetChanges(), func(single *raftpb.ConfChangeSingle) bool {
			return single.GetType() != raftpb.ConfChangeAddNode && single.GetNodeId() == slices.Min(m.voters.GetVoters())
		}) && len(m.voters.GetVoters()) <= len(change.GetChanges()) {
			c.refused++
			return
		}
		if m.voters = m.raw.ApplyConfChange(change); len(m.voters.GetVotersOutgoing()) > 0 {
			c.joint++
		}
	}
}

// deliver delivers or loses one message in flight.
func (c *cluster) deliver(i int) {
	message := c.inFlight[i]
	c.inFlight = slices.Delete(c.inFlight, i, i+1)
	from, to := c.members[message.GetFrom()-1], c.members[message.GetTo()-1]
	if from.side == to.side && c.random.Float64() >= c.loss {
		_ = to.raw.Step(proto.CloneOf(message)) // it refuses strangers, and proposals with no leader
	}
	if message.GetType() == raftpb.MsgSnap {
		from.raw.ReportSnapshot(to.id, raft.SnapshotFailure)
	}
}

// settle runs until nothing is left to do without a tick.
func (c *cluster) settle() {
	for len(c.inFlight) > 0 || slices.ContainsFunc(c.members, func(m *member) bool { return m.raw.HasReady() }) {
		for _, m := range c.members {
			c.handleReady(m)
		}
		for len(c.inFlight) > 0 {
			c.deliver(0)
		}
	}
}

func (c *cluster) propose(m *member) {
	c.proposed++
	_ = m.raw.Propose(fmt.Appendf(nil, "put %d", c.proposed)) // it may know no leader
}

func (c *cluster) proposeChange(m *member) {
	change := new(raftpb.ConfChangeV2)
	if len(m.voters.GetVotersOutgoing()) == 0 {
		kinds := []raftpb.ConfChangeType{raftpb.ConfChangeAddNode, raftpb.ConfChangeAddNode, raftpb.ConfChangeAddNode, raftpb.ConfChangeRemoveNode, raftpb.ConfChangeAddLearnerNode}
		for _, i := range c.random.Perm(clusterSize)[:1+c.random.IntN(2)] {
			change.Changes = append(change.Changes, &raftpb.ConfChangeSingle{Type: kinds[c.random.IntN(len(kinds))].Enum(), NodeId: new(uint64(i + 1))})
		}
		if c.random.IntN(4) == 0 {
			change.Transition = raftpb.ConfChangeTransitionJointExplicit.Enum()
		}
	}
	_ = m.raw.ProposeConfChange(change) // it may know no leader
}

func (c *cluster) compact(m *member) {
	if first, _ := m.storage.FirstIndex(); m.applied >= first {
		_, err := m.storage.CreateSnapshot(m.applied, m.voters, nil)
		c.must(err)
		c.must(m.storage.Compact(m.applied))
	}
}

// step takes one step at random. Several often pass between two Readys of a node.
func (c *cluster) step() {
	m := c.members[c.random.IntN(clusterSize)]
	status := m.raw.BasicStatus()
	switch roll := c.random.IntN(1000); {
	case roll < 400:
		if len(c.inFlight) > 0 {
			c.deliver(c.random.IntN(min(len(c.inFlight), 4)))
		}
	case roll < 410:
		if len(c.inFlight) > 0 {
			c.inFlight = append(c.inFlight, c.inFlight[0])
		}
	case roll < 800:
		c.handleReady(m)
	case roll < 900 && status.RaftState == raft.StateLeader:
		m.raw.Tick()
	case roll < 900:
		if status.Lead == raft.None && roll < 815 {
			c.must(m.raw.Campaign())
		}
	case roll < 950:
		c.propose(m)
	case roll < 970:
		c.proposeChange(m)
	case roll < 980:
		c.compact(m)
	case roll < 986:
		c.must(m.raw.ForgetLeader())
	case roll < 989:
		c.must(m.raw.Campaign())
	case roll < 992:
		m.raw.TransferLeader(uint64(1 + c.random.IntN(clusterSize)))
	case roll < 996:
		c.start(m)
	default:
		for _, each := range c.members {
			each.side = c.random.IntN(4) / 3
		}
	}
}

func (c *cluster) check(o traces.Options) report.Trace {
	c.must(c.recorded.Recorder.Err())
	o.Jobs = 1
	return traces.Check(c.t.Context(), c.t.Name(), bytes.NewReader(c.trace.Bytes()), o)
}
