package hashicorpraft

import (
	"errors"

	"github.com/hashicorp/raft"
)

// The library's keys in a StableStore.
const currentTermKey, voteTermKey, voteAddressKey = "CurrentTerm", "LastVoteTerm", "LastVoteCand"

type storedVote struct {
	term    uint64
	address string
}

// stores reads what a node has stored.
type stores struct {
	logs      raft.LogStore
	stable    raft.StableStore
	snapshots raft.SnapshotStore
}

func (s stores) termAndVote() (uint64, storedVote, error) {
	term, termErr := s.stable.GetUint64([]byte(currentTermKey))
	voteTerm, voteErr := s.stable.GetUint64([]byte(voteTermKey))
	address, addressErr := s.stable.Get([]byte(voteAddressKey))
	for _, err := range []error{termErr, voteErr, addressErr} {
		// The library too knows a missing key only by this text.
		if err != nil && err.Error() != "not found" {
			return 0, storedVote{}, err
		}
	}
	return term, storedVote{voteTerm, string(address)}, nil
}

// lastEntry is that of the log, unless the newest snapshot is longer.
// It reads the log first, since a snapshot may take its place meanwhile.
func (s stores) lastEntry() (position, error) {
	var log raft.Log
	index, err := s.logs.LastIndex()
	if err == nil && index > 0 {
		err = s.logs.GetLog(index, &log)
	}
	if err != nil && !errors.Is(err, raft.ErrLogNotFound) {
		return position{}, err
	}
	snapshots, err := s.snapshots.List()
	if len(snapshots) > 0 && snapshots[0].Index > log.Index {
		return position{snapshots[0].Index, snapshots[0].Term}, err
	}
	return position{log.Index, log.Term}, err
}

// logStore shows a leader's own writes, which a lone voter sends to nobody.
type logStore struct {
	raft.LogStore
	node *node
}

func (s logStore) StoreLogs(logs []*raft.Log) error {
	err := s.LogStore.StoreLogs(logs)
	if err == nil {
		s.node.stored(logs)
	}
	return err
}

func (s logStore) IsMonotonic() bool {
	inner, ok := s.LogStore.(raft.MonotonicLogStore)
	return ok && inner.IsMonotonic()
}

// stableStore shows a candidate's vote for itself. The library writes the term first, and then the address.
type stableStore struct {
	raft.StableStore
	node     *node
	voteTerm uint64
}

func (s *stableStore) SetUint64(key []byte, value uint64) error {
	if string(key) == voteTermKey {
		s.voteTerm = value
	}
	return s.StableStore.SetUint64(key, value)
}

func (s *stableStore) Set(key, value []byte) error {
	err := s.StableStore.Set(key, value)
	if err == nil && string(key) == voteAddressKey && string(value) == s.node.address {
		// If the log can't be read, the campaign is left to its request.
		if last, err := s.node.stores.lastEntry(); err == nil {
			s.node.campaign(campaign{s.voteTerm, last}, false)
		}
	}
	return err
}
