package etcdraft_test

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"
	"google.golang.org/protobuf/proto"

	"github.com/paxtrace/paxtrace/traces"
	"github.com/paxtrace/paxtrace/traces/etcdraft"
)

// Both groups have the same IDs and terms but different leaders, so they pass only if they are kept apart.
func TestGroupsOfNodesWithGoroutinesPass(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rec := traces.NewTestRecorder(t, traces.Options{Spec: "raft", GroupBy: "group", Require: []string{"voters-changed"}})
		for leader, group := range []string{"users", "orders"} {
			runGroup(t, etcdraft.Cluster{Recorder: rec, Group: group}, leader)
		}
	})
}

func runGroup(t *testing.T, cluster etcdraft.Cluster, leader int) {
	must := func(err error) {
		if err != nil {
			t.Error(err)
		}
	}
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()

	var commands atomic.Int64
	peers := []raft.Peer{{ID: 1}, {ID: 2}, {ID: 3}}
	nodes, configs := make([]raft.Node, len(peers)), make([]*raft.Config, len(peers))
	for i, peer := range peers {
		configs[i] = &raft.Config{ID: peer.ID, ElectionTick: electionTicks, HeartbeatTick: 1, MaxSizePerMsg: 1024, MaxInflightMsgs: 8, Storage: raft.NewMemoryStorage(), Logger: silent}
		nodes[i] = raft.StartNode(configs[i], peers)
		defer nodes[i].Stop()
	}
	for i, node := range nodes {
		storage, trace := configs[i].Storage.(*raft.MemoryStorage), cluster.Start(configs[i], node)
		running.Go(func() {
			for {
				select {
				case <-ctx.Done():
					return
				case rd := <-node.Ready():
					must(storage.Append(rd.Entries))
					trace.Ready(rd)
					for _, message := range rd.Messages {
						must(nodes[message.GetTo()-1].Step(ctx, proto.CloneOf(message)))
					}
					for _, entry := range rd.CommittedEntries {
						if change := new(raftpb.ConfChange); entry.GetType() == raftpb.EntryConfChange {
							must(proto.Unmarshal(entry.GetData(), change))
							node.ApplyConfChange(change)
						} else if len(entry.GetData()) > 0 && i == leader {
							commands.Add(1)
						}
					}
					node.Advance()
				}
			}
		})
	}

	synctest.Wait()
	must(nodes[leader].Campaign(ctx))
	synctest.Wait()
	must(nodes[leader].ProposeConfChange(ctx, &raftpb.ConfChange{Type: raftpb.ConfChangeRemoveNode.Enum(), NodeId: new(uint64(3))}))
	for range 20 {
		must(nodes[leader].Propose(ctx, []byte(cluster.Group)))
	}
	synctest.Wait()
	if commands.Load() != 20 {
		t.Errorf("the leader of %s applied %d commands of 20", cluster.Group, commands.Load())
	}
}
