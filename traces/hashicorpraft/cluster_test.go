package hashicorpraft_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/hashicorp/raft"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
	"github.com/paxtrace/paxtrace/traces/hashicorpraft"
)

const clusterSize, timeout = 5, 100 * time.Millisecond

// cluster runs the library inside a synctest bubble, so its timeouts take no real time.
// A seed picks the faults. The library's timeouts and the order of its goroutines take none.
type cluster struct {
	t        *testing.T
	random   *rand.Rand
	network  network
	trace    bytes.Buffer
	recorded hashicorpraft.Cluster
	members  []*member
	preVote  bool
	proposed int
}

type member struct {
	server    raft.Server
	fsm       raft.FSM
	store     *raft.InmemStore
	snapshots *raft.InmemSnapshotStore
	transport *raft.InmemTransport
	raft      *raft.Raft
}

// emptyFSM has no state, since the trace shows what it is given.
type emptyFSM struct{}

func (emptyFSM) Apply(log *raft.Log) any               { return string(log.Data) }
func (f emptyFSM) Snapshot() (raft.FSMSnapshot, error) { return f, nil }
func (emptyFSM) Restore(io.ReadCloser) error           { return nil }
func (emptyFSM) Persist(sink raft.SnapshotSink) error  { return sink.Close() }
func (emptyFSM) Release()                              {}

// logStore keeps the library from compacting an empty InmemStore, whose last index would wrap around.
type logStore struct{ *raft.InmemStore }

func (s logStore) DeleteRange(first, last uint64) error {
	if first == 0 {
		return nil
	}
	return s.InmemStore.DeleteRange(first, last)
}

// newCluster starts every member, with the first few as voters.
func newCluster(t *testing.T, seed uint64, voters int, fsm raft.FSM) *cluster {
	c := &cluster{t: t, random: rand.New(rand.NewPCG(seed, 0)), preVote: seed%2 == 0}
	c.network.random, c.network.nodes = rand.New(rand.NewPCG(seed, 1)), map[raft.ServerAddress]*raft.Raft{}
	c.recorded.Recorder = traces.NewRecorder(&c.trace, traces.Options{Spec: "raft"})
	var servers []raft.Server
	for i := range clusterSize {
		server := raft.Server{ID: raft.ServerID(rune('A' + i)), Address: raft.ServerAddress(fmt.Sprint("address-", i))}
		servers = append(servers, server)
		c.members = append(c.members, &member{server: server, fsm: fsm, store: raft.NewInmemStore(), snapshots: raft.NewInmemSnapshotStore()})
	}
	for i, m := range c.members {
		c.start(m)
		if i < voters {
			// Each has the servers in an order of its own.
			c.must(m.raft.BootstrapCluster(raft.Configuration{Servers: slices.Concat(servers[i:voters], servers[:i])}).Error())
		}
	}
	t.Cleanup(c.stopAll)
	return c
}

func (c *cluster) must(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

func (c *cluster) start(m *member) {
	config := raft.DefaultConfig()
	config.LocalID, config.LogOutput, config.LogLevel = m.server.ID, io.Discard, "off"
	config.HeartbeatTimeout, config.ElectionTimeout, config.LeaderLeaseTimeout = timeout, timeout, timeout
	config.PreVoteDisabled, config.ShutdownOnRemove, config.MaxAppendEntries, config.TrailingLogs = !c.preVote, false, 4, 0
	_, m.transport = raft.NewInmemTransportWithTimeout(m.server.Address, timeout/2)
	for _, other := range c.members {
		if other != m && other.transport != nil {
			m.transport.Connect(other.server.Address, other.transport)
			other.transport.Connect(m.server.Address, m.transport)
		}
	}
	r, err := c.recorded.NewRaft(config, m.fsm, logStore{m.store}, m.store, m.snapshots, lossyTransport{m.transport, &c.network})
	c.must(err)
	m.raft = r
	c.network.add(m.server.Address, r)
}

func (c *cluster) stop(m *member) { c.must(m.raft.Shutdown().Error()) }

func (c *cluster) stopAll() {
	for _, m := range c.members {
		c.stop(m)
	}
}

// until lets the bubble's time pass until the condition holds.
func (c *cluster) until(what string, holds func() bool) {
	c.t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(timeout / 10) {
		if time.Now().After(deadline) {
			c.t.Fatal("never happened: ", what)
		}
	}
}

func (c *cluster) propose(m *member) raft.ApplyFuture {
	c.proposed++
	return m.raft.Apply(fmt.Appendf(nil, "put %d", c.proposed), timeout)
}

// commit has some leader commit a command, and returns that leader.
func (c *cluster) commit() (leader *member) {
	c.t.Helper()
	c.until("a commit", func() bool {
		return slices.ContainsFunc(c.members, func(m *member) bool {
			leader = m
			return m.raft.State() == raft.Leader && c.propose(m).Error() == nil
		})
	})
	return leader
}

// step does one thing at random. It waits for no result, since most may rightly fail.
func (c *cluster) step() {
	other := c.members[c.random.IntN(clusterSize)]
	leader := other
	for _, i := range c.random.Perm(clusterSize) {
		if c.members[i].raft.State() == raft.Leader {
			leader = c.members[i]
		}
	}
	switch roll := c.random.IntN(100); {
	case roll < 64:
		c.propose(leader)
	case roll < 74:
		leader.raft.AddVoter(other.server.ID, other.server.Address, 0, timeout)
	case roll < 76:
		leader.raft.RemoveServer(other.server.ID, 0, timeout)
	case roll < 78:
		leader.raft.DemoteVoter(other.server.ID, 0, timeout)
	case roll < 80:
		// This is how a transfer of leadership ends. A whole one may leave goroutines of the library behind.
		if own := other.raft.GetConfiguration().Configuration(); slices.Contains(own.Servers, other.server) {
			request := &raft.TimeoutNowRequest{RPCHeader: raft.RPCHeader{ProtocolVersion: raft.ProtocolVersionMax}}
			_ = leader.transport.TimeoutNow(other.server.ID, other.server.Address, request, new(raft.TimeoutNowResponse))
		}
	case roll < 88:
		other.raft.Snapshot()
	case roll < 92:
		c.stop(other)
		c.start(other)
	default:
		sides := map[raft.ServerAddress]int{}
		for _, m := range c.members {
			sides[m.server.Address] = c.random.IntN(4) / 3
		}
		c.network.set(0.03, sides)
	}
	time.Sleep(time.Duration(c.random.IntN(40)) * time.Millisecond)
}

// check ends the run.
func (c *cluster) check(o traces.Options) report.Trace {
	c.stopAll()
	c.must(c.recorded.Recorder.Err())
	o.Jobs = 1
	return traces.Check(c.t.Context(), c.t.Name(), bytes.NewReader(c.trace.Bytes()), o)
}
