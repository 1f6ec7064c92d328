//go:build with_tla

package etcdraft_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"testing"
	"testing/synctest"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/checks"
	"github.com/paxtrace/paxtrace/traces"
)

// These tests put the same cluster through the profile etcd-raft, which reads the library's own trace.

type traceLogger struct {
	t     *testing.T
	lines bytes.Buffer
}

func (l *traceLogger) TraceEvent(e *raft.TracingEvent) {
	if err := json.NewEncoder(&l.lines).Encode(map[string]*raft.TracingEvent{"event": e}); err != nil {
		l.t.Fatal(err)
	}
}

func (l *traceLogger) check() report.Trace {
	return traces.Check(l.t.Context(), l.t.Name(), bytes.NewReader(l.lines.Bytes()), traces.Options{Profile: "etcd-raft"})
}

func TestProfilePassesCorrectRuns(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			// With the tag, the library sleeps at each message. In a bubble that takes no time.
			synctest.Test(t, func(t *testing.T) {
				logger := &traceLogger{t: t}
				c := newCluster(t, seed, []int{3, 1, 5}[seed%3], raft.Config{
					PreVote: seed&1 != 0, CheckQuorum: seed&2 != 0, StepDownOnRemoval: seed&4 != 0,
					MaxSizePerMsg: []uint64{1, 1024}[seed>>3&1], TraceLogger: logger,
				})
				c.loss, c.crashes = 0.05, 0.01
				for range 8000 {
					c.step()
				}
				if trace := logger.check(); trace.Verdict != report.Pass {
					t.Error(trace)
				}
			})
		})
	}
}

func TestProfileCatchesALostVote(t *testing.T) {
	logger := &traceLogger{t: t}
	c := newCluster(t, 0, 3, raft.Config{MaxSizePerMsg: 1024, TraceLogger: logger})
	c.must(c.members[0].raw.Campaign())
	c.settle()
	m := c.members[1]
	state, _, err := m.storage.InitialState()
	c.must(err)
	c.must(m.storage.SetHardState(&raftpb.HardState{Term: state.Term, Commit: state.Commit}))
	c.start(m)
	checks.WantRule(t, logger.check(), "vote-kept")
}
