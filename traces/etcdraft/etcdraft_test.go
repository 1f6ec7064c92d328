package etcdraft_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"
	"google.golang.org/protobuf/proto"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/checks"
	"github.com/paxtrace/paxtrace/traces"
)

var seeds = flag.Uint64("seeds", 96, "how many seeded runs to check")

func TestCorrectRunsPass(t *testing.T) {
	var files []string
	var snapshots, refused, joint int
	folder := t.TempDir()
	for seed := range *seeds {
		c := newCluster(t, seed, []int{3, 1, 5}[seed%3], raft.Config{
			PreVote: seed&1 != 0, CheckQuorum: seed&2 != 0, StepDownOnRemoval: seed&4 != 0,
			AsyncStorageWrites: seed&24 == 24, MaxSizePerMsg: []uint64{1, 1024}[seed>>5&1],
		})
		c.loss, c.crashes = 0.05, 0.005
		for range 8000 {
			c.step()
		}
		c.must(c.recorded.Recorder.Err())
		files = append(files, filepath.Join(folder, fmt.Sprintf("seed%d.jsonl", seed)))
		c.must(os.WriteFile(files[seed], c.trace.Bytes(), 0o644))
		snapshots, refused, joint = snapshots+c.snapshots, refused+c.refused, joint+c.joint
	}
	whole := traces.CheckFiles(t.Context(), files, traces.Options{
		RequireOverall: []string{"carried-entries", "overwritten-tail", "restart", "voters-changed"},
	})
	for _, trace := range whole.Traces {
		if trace.Verdict != report.Pass {
			t.Error(trace)
		}
	}
	if whole.Verdict != report.Pass {
		t.Errorf("%s: %v", whole.Verdict, whole.Error)
	}
	if snapshots == 0 || refused == 0 || joint == 0 {
		t.Errorf("the runs had %d snapshots, %d refused changes and %d joint ones", snapshots, refused, joint)
	}
}

// elected has node 1 lead nodes 2 and 3, with one command committed.
func elected(t *testing.T) *cluster {
	c := newCluster(t, 0, 3, raft.Config{MaxSizePerMsg: 1024})
	c.must(c.members[0].raw.Campaign())
	c.settle()
	c.propose(c.members[0])
	c.settle()
	return c
}

func TestLostVoteIsCaught(t *testing.T) {
	c := elected(t)
	m := c.members[1]
	c.start(m)
	if trace := c.check(traces.Options{Require: []string{"restart"}}); trace.Verdict != report.Pass {
		t.Fatal(trace)
	}
	state, _, err := m.storage.InitialState()
	c.must(err)
	c.must(m.storage.SetHardState(&raftpb.HardState{Term: state.Term, Commit: state.Commit}))
	c.start(m)
	checks.WantRule(t, c.check(traces.Options{}), "vote-kept")
}

// The leader's own ack is in no message, so its log is tried as well as a follower's.
func TestLostLogTailIsCaught(t *testing.T) {
	for i, role := range []string{"leader", "follower"} {
		t.Run(role, func(t *testing.T) {
			c := elected(t)
			m := c.members[i]
			state, _, stateErr := m.storage.InitialState()
			entries, entriesErr := m.storage.Entries(1, state.GetCommit()+1, 1<<20)
			c.must(stateErr)
			c.must(entriesErr)
			c.propose(c.members[0])
			c.settle()
			m.storage = raft.NewMemoryStorage()
			c.must(m.storage.Append(entries))
			c.must(m.storage.SetHardState(state))
			c.start(m)
			checks.WantRule(t, c.check(traces.Options{}), "log-kept")
		})
	}
}

func TestChangedCommandIsCaught(t *testing.T) {
	c := elected(t)
	c.must(c.members[0].raw.Propose([]byte{0xfe}))
	c.handleReady(c.members[0])
	// JSON would write both of these bytes alike.
	c.inFlight[0] = proto.CloneOf(c.inFlight[0])
	c.inFlight[0].Entries[0].Data = []byte{0xff}
	c.settle()
	checks.WantRule(t, c.check(traces.Options{}), "decided-is-chosen")
}

func TestLoneVoterPasses(t *testing.T) {
	c := newCluster(t, 0, 1, raft.Config{MaxSizePerMsg: 1024})
	for range 2 {
		c.must(c.members[0].raw.Campaign())
		c.settle()
		c.propose(c.members[0])
		c.settle()
		c.start(c.members[0])
		c.settle()
	}
	// Each term has the leader's empty entry and one command.
	if trace := c.check(traces.Options{}); trace.Verdict != report.Pass || trace.Coverage.SlotsChosen < 4 {
		t.Error(trace)
	}
}
