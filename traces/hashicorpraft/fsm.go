package hashicorpraft

import (
	"github.com/hashicorp/raft"

	"github.com/paxtrace/paxtrace/traces"
)

// wrapFSM returns an FSM with the same optional interfaces, since the library acts on which ones it finds.
func wrapFSM(inner raft.FSM, n *node) raft.FSM {
	plain := fsm{inner, n}
	batching, batches := inner.(raft.BatchingFSM)
	store, stores := inner.(raft.ConfigurationStore)
	switch {
	case batches && stores:
		return struct {
			fsm
			batcher
			configurationStore
		}{plain, batcher{batching, n}, configurationStore{store, n}}
	case batches:
		return struct {
			fsm
			batcher
		}{plain, batcher{batching, n}}
	case stores:
		return struct {
			fsm
			configurationStore
		}{plain, configurationStore{store, n}}
	}
	return plain
}

type fsm struct {
	raft.FSM
	node *node
}

func (f fsm) Apply(log *raft.Log) any {
	f.node.apply(log.Index, entryOf(log))
	return f.FSM.Apply(log)
}

type batcher struct {
	inner raft.BatchingFSM
	node  *node
}

func (b batcher) ApplyBatch(logs []*raft.Log) []any {
	for _, log := range logs {
		b.node.apply(log.Index, entryOf(log))
	}
	return b.inner.ApplyBatch(logs)
}

type configurationStore struct {
	inner raft.ConfigurationStore
	node  *node
}

func (s configurationStore) StoreConfiguration(index uint64, configuration raft.Configuration) {
	s.node.apply(index, traces.RaftEntry{Val: configurationValue(configuration)})
	s.inner.StoreConfiguration(index, configuration)
}
