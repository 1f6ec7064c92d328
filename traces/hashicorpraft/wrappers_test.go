package hashicorpraft_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/hashicorp/raft"

	"github.com/paxtrace/paxtrace/testdata/checks"
	"github.com/paxtrace/paxtrace/traces"
	"github.com/paxtrace/paxtrace/traces/hashicorpraft"
)

type batches struct{}

func (batches) ApplyBatch(logs []*raft.Log) []any {
	results := make([]any, len(logs))
	for i, log := range logs {
		results[i] = "batch " + string(log.Data)
	}
	return results
}

type configurations struct{ stored *atomic.Bool }

func (c configurations) StoreConfiguration(uint64, raft.Configuration) { c.stored.Store(true) }

// Each kind of FSM gets the calls that it would get unwrapped, and shows a command that changed on disk.
func TestEachKindOfFSMIsCalledAndRecorded(t *testing.T) {
	var stored atomic.Bool
	for name, test := range map[string]struct {
		fsm    raft.FSM
		result string
		stores bool
	}{
		"plain": {emptyFSM{}, "x", false},
		"batching": {struct {
			emptyFSM
			batches
		}{}, "batch x", false},
		"storing": {struct {
			emptyFSM
			configurations
		}{configurations: configurations{&stored}}, "x", true},
		// The library gives this one its configurations in the batches.
		"both": {struct {
			emptyFSM
			batches
			configurations
		}{configurations: configurations{&stored}}, "batch x", false},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				stored.Store(false)
				c := newCluster(t, 0, 1, test.fsm)
				m := c.commit()
				applied := m.raft.Apply([]byte("x"), 0)
				c.must(applied.Error())
				if applied.Response() != test.result || stored.Load() != test.stores {
					t.Errorf("got %q, and stored is %v", applied.Response(), stored.Load())
				}

				c.stop(m)
				var log raft.Log
				c.must(m.store.GetLog(applied.Index(), &log))
				log.Data = []byte("y")
				c.must(m.store.StoreLog(&log))
				c.start(m)
				c.commit()
				checks.WantRule(t, c.check(traces.Options{}), "decided-is-chosen")
			})
		})
	}
}

type closingTransport struct {
	raft.Transport
	closed *bool
}

func (t closingTransport) Close() error {
	*t.closed = true
	return nil
}

type monotonicStore struct{ *raft.InmemStore }

func (monotonicStore) IsMonotonic() bool { return true }

// The transport has no pre-vote. Both groups have a node A, with different commands.
func TestOptionalInterfacesOfTransportAndStoreAreKept(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rec := traces.NewTestRecorder(t, traces.Options{Spec: "raft", GroupBy: "group"})
		for _, monotonic := range []bool{false, true} {
			cluster := &hashicorpraft.Cluster{Recorder: rec, Group: fmt.Sprint(monotonic)}
			store, closed := raft.NewInmemStore(), false
			logs := raft.LogStore(store)
			if monotonic {
				logs = monotonicStore{store}
			}
			address, transport := raft.NewInmemTransport("")
			r, err := cluster.NewRaft(loneConfig(), emptyFSM{}, logs, store, raft.NewInmemSnapshotStore(), closingTransport{transport, &closed})
			if err != nil {
				t.Fatal(err)
			}
			if err := r.BootstrapCluster(raft.Configuration{Servers: []raft.Server{{ID: "A", Address: address}}}).Error(); err != nil {
				t.Fatal(err)
			}
			<-r.LeaderCh()
			err = errors.Join(
				r.Apply([]byte(cluster.Group), 0).Error(),
				r.Restore(&raft.SnapshotMeta{Version: raft.SnapshotVersionMax, Index: 100}, strings.NewReader(""), 0),
				r.Shutdown().Error(),
			)
			// Only a monotonic store is emptied at a restore.
			if emptied := store.GetLog(1, new(raft.Log)) != nil; err != nil || emptied != monotonic || !closed {
				t.Errorf("monotonic %v: emptied %v, closed %v, %v", monotonic, emptied, closed, err)
			}
		}
	})
}

func loneConfig() *raft.Config {
	config := raft.DefaultConfig()
	config.LocalID, config.LogOutput = "A", io.Discard
	return config
}

type brokenStore struct{ *raft.InmemStore }

func (brokenStore) Get([]byte) ([]byte, error) { return nil, io.ErrUnexpectedEOF }

func TestNodeThatCannotBeRecordedIsRefused(t *testing.T) {
	cluster := &hashicorpraft.Cluster{Recorder: traces.NewRecorder(io.Discard, traces.Options{Spec: "raft"})}
	store, config := raft.NewInmemStore(), loneConfig()
	_, transport := raft.NewInmemTransport("A")
	if _, err := cluster.NewRaft(config, emptyFSM{}, store, brokenStore{store}, raft.NewInmemSnapshotStore(), transport); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("with a broken store: %v", err)
	}
	config.ProtocolVersion = 1
	if _, err := cluster.NewRaft(config, emptyFSM{}, store, store, raft.NewInmemSnapshotStore(), transport); err == nil || !strings.Contains(err.Error(), "ProtocolVersion") {
		t.Errorf("with an old protocol: %v", err)
	}
}
