package raft_test

import (
	"math/rand/v2"
	"slices"

	"github.com/paxtrace/paxtrace/concrete/raft/testdata/literal"
)

// mutator spoils runs, and keeps each line well formed.
type mutator struct {
	*rand.Rand
	// nodes are the acceptors, and one more.
	nodes []literal.Node
}

func newMutator(rng *rand.Rand, h literal.Header) mutator {
	return mutator{rng, append(slices.Clone(h.Acceptors), literal.Node(rune('A'+len(h.Acceptors))))}
}

func pick[T comparable](m mutator, from ...T) T { return from[m.IntN(len(from))] }

func (m mutator) oneIn(n int) bool { return m.IntN(n) == 0 }

func (m mutator) node() literal.Node { return pick(m, m.nodes...) }

func (m mutator) val() literal.JSON { return pick[literal.JSON](m, "", `"x"`, `"y"`) }

// near is a slightly different number, but none below the least.
func (m mutator) near(n *int, least int) *int {
	if n == nil {
		return nil
	}
	return new(max(least, *n+pick(m, -2, -1, -1, 1, 1, 2)))
}

func (m mutator) voters() []literal.Node {
	some := slices.DeleteFunc(slices.Clone(m.nodes), func(literal.Node) bool { return m.oneIn(3) })
	if len(some) == 0 {
		return m.nodes[:1]
	}
	return some
}

// mutate returns a copy with one change.
func (m mutator) mutate(run literal.File) literal.File {
	events := slices.Clone(run.Events)
	// Each type gets its share, however rare it is.
	at, kind := m.IntN(len(events)), pick(m, "campaign", "campaign", "vote", "lead", "append", "append", "ack", "ack", "commit", "state")
	at += max(0, slices.IndexFunc(events[at:], func(e literal.Record) bool { return e.Type == kind }))
	e, nearby := events[at], min(len(events)-1, max(0, at+m.IntN(60)-30))
	switch m.IntN(12) {
	case 0:
		events = slices.Delete(events, at, at+1)
	case 1:
		events = slices.Insert(slices.Delete(events, at, at+1), nearby, e)
	case 2:
		events = slices.Insert(events, nearby, e)
	case 3, 4:
		events = slices.Insert(events, nearby, m.edit(e))
	case 5:
		if m.oneIn(4) {
			run.ParallelWrites = !run.ParallelWrites
			break
		}
		events = slices.DeleteFunc(events, func(d literal.Record) bool { return d.Type == e.Type && d.Node == e.Node && m.oneIn(2) })
	default:
		events[at] = m.edit(e)
	}
	run.Events = events
	return run
}

// edit changes one field.
func (m mutator) edit(e literal.Record) literal.Record {
	edits := []func(){func() { e.Node = m.node() }, func() { e.Term = m.near(e.Term, 1) }}
	lastEntry := []func(){func() { e.LastIndex = m.near(e.LastIndex, 0) }, func() { e.LastTerm = m.near(e.LastTerm, 0) }}
	voters := []func(){
		func() { e.Voters, e.OldVoters = m.voters(), nil },
		func() { e.Voters, e.OldVoters = m.voters(), m.voters() },
		func() { e.Voters, e.OldVoters = nil, nil },
	}
	edits = append(edits, map[string][]func(){
		"campaign": lastEntry,
		"vote":     {func() { e.For = m.node() }},
		"lead":     voters,
		"append": {
			voters[m.IntN(len(voters))],
			func() { e.PrevIndex = *m.near(&e.PrevIndex, 0) },
			func() { e.PrevTerm = m.near(e.PrevTerm, 0) },
			func() { e.PrevTerm = nil },
			func() { e.Commit = *m.near(&e.Commit, 0) },
			func() { e.Entries = m.editEntries(e.Sent()) },
		},
		"ack": {
			func() { e.Index = m.near(e.Index, 0) },
			func() { e.Covered = m.near(e.Index, 0) },
			func() { e.To = pick(m, "", m.node()) },
		},
		"commit": {
			func() { e.Index = m.near(e.Index, 1) },
			func() { e.EntryTerm = m.near(e.EntryTerm, 1) },
			func() { e.EntryTerm, e.Val = nil, "" },
			func() { e.Val = m.val() },
		},
		"state": append(lastEntry,
			func() { e.VotedFor = pick(m, "", "null", `"`+literal.JSON(m.node())+`"`) },
			func() { e.LastIndex, e.LastTerm = m.near(e.LastIndex, 0), nil },
		),
	}[e.Type]...)
	edits[m.IntN(len(edits))]()
	return e
}

func (m mutator) editEntries(sent []literal.Sent) *literal.Entries {
	if len(sent) == 0 || m.oneIn(3) {
		return &literal.Entries{List: make([]literal.Sent, m.IntN(4)), Counted: true}
	}
	sent = slices.Clone(sent)
	if e := &sent[m.IntN(len(sent))]; m.oneIn(2) {
		e.Val = m.val()
	} else {
		e.Term = m.near(e.Term, 1)
	}
	return &literal.Entries{List: sent}
}
