package hashicorpraft_test

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hashicorp/raft"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/checks"
	"github.com/paxtrace/paxtrace/traces"
)

var seeds = flag.Uint64("seeds", 24, "how many seeded runs to check")

func TestCorrectRunsPass(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				c := newCluster(t, seed, []int{3, 1, 5}[seed%3], emptyFSM{})
				c.commit()
				for range 300 {
					c.step()
				}
				if trace := c.check(traces.Options{}); trace.Verdict != report.Pass {
					t.Error(trace)
				}
			})
		})
	}
}

// Random runs can't promise the hard cases, so this one is led through them.
func TestRunWithEveryHardCasePasses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCluster(t, 0, 3, emptyFSM{})
		catchUp := func(m *member) {
			c.until("catching up", func() bool { return c.commit().raft.CommitIndex() <= m.raft.LastIndex()+1 })
		}

		// A leader that is cut off makes an entry that is overwritten.
		cutOff := c.commit()
		c.network.set(0, map[raft.ServerAddress]int{cutOff.server.Address: 1})
		if c.propose(cutOff).Error() == nil {
			t.Fatal("one node of three committed a command")
		}
		c.commit()
		c.network.set(0, nil)
		catchUp(cutOff)

		// With one follower stopped and the other cut off, only the leader has an entry, and carries it into its next term.
		leader := c.commit()
		followers := slices.DeleteFunc(slices.Clone(c.members[:3]), func(m *member) bool { return m == leader })
		c.stop(followers[0])
		c.network.set(0, map[raft.ServerAddress]int{followers[1].server.Address: 1})
		if c.propose(leader).Error() == nil {
			t.Fatal("one node of three committed a command")
		}
		time.Sleep(10 * timeout) // or a late append of the old term might yet choose it
		c.network.set(0, nil)
		c.commit()
		c.start(followers[0])

		// A new voter needs a snapshot.
		leader, joiner := c.commit(), c.members[3]
		c.must(leader.raft.Snapshot().Error())
		c.must(leader.raft.AddVoter(joiner.server.ID, joiner.server.Address, 0, 0).Error())
		catchUp(joiner)

		trace := c.check(traces.Options{Require: []string{"carried-entries", "overwritten-tail", "restart", "voters-changed"}})
		if trace.Verdict != report.Pass {
			t.Error(trace)
		}
		if n := &c.network; n.snapshots.Load() == 0 || n.pipelined.Load() == 0 || n.preVotes.Load() == 0 {
			t.Errorf("the run had %d snapshots, %d appends in pipelines and %d pre-votes", n.snapshots.Load(), n.pipelined.Load(), n.preVotes.Load())
		}
	})
}

// A lone voter commits its first change by itself, so it makes the second before B has acked anything.
func TestLoneVoterThatAddsOthersPasses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCluster(t, 0, 1, emptyFSM{})
		leader := c.commit()
		c.stop(c.members[1])
		for _, m := range c.members[1:3] {
			c.must(leader.raft.AddVoter(m.server.ID, m.server.Address, 0, 0).Error())
		}
		c.commit()
		c.start(c.members[1])
		c.stop(leader)
		c.commit()
		if trace := c.check(traces.Options{Require: []string{"voters-changed"}}); trace.Verdict != report.Pass {
			t.Error(trace)
		}
	})
}

func TestRestoredSnapshotPasses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCluster(t, 0, 3, emptyFSM{})
		leader := c.commit()
		c.must(leader.raft.Restore(&raft.SnapshotMeta{Version: raft.SnapshotVersionMax, Index: 100}, strings.NewReader(""), 0))
		c.stop(leader)
		c.commit()
		if trace := c.check(traces.Options{}); trace.Verdict != report.Pass {
			t.Error(trace)
		}
	})
}

// With two voters, each has voted for the leader, and has acked all that is committed.
func TestLostStateIsCaught(t *testing.T) {
	faults := map[string]func(*raft.InmemStore) error{
		"vote-kept": func(store *raft.InmemStore) error { return store.SetUint64([]byte("LastVoteTerm"), 0) },
		"log-kept": func(store *raft.InmemStore) error {
			last, _ := store.LastIndex()
			return store.DeleteRange(last, last)
		},
	}
	for rule, lose := range faults {
		for _, role := range []string{"leader", "follower"} {
			t.Run(rule+" of a "+role, func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					c := newCluster(t, 0, 2, emptyFSM{})
					leader, m := c.commit(), c.members[0]
					if (m == leader) != (role == "leader") {
						m = c.members[1]
					}
					c.stopAll()
					c.must(lose(m.store))
					c.start(m)
					checks.WantRule(t, c.check(traces.Options{}), rule)
				})
			})
		}
	}
}
