package raft_test

import "github.com/paxtrace/paxtrace/concrete/raft/testdata/literal"

// tries is how many events a walk makes up before it gives up on a legal one of some type.
const tries = 30

// walk makes up steps at random, and keeps those that the reference allows, and a few that it
// refuses. So it reaches legal states that no real cluster does, and goes on after a violation.
func (s seed) walk(terms int) literal.File {
	run := literal.File{Header: literal.Header{Version: 1, Spec: "raft", Acceptors: []literal.Node{"A", "B", "C"}}}
	m := newMutator(s.rand(), run.Header)
	run.ParallelWrites = m.oneIn(3)
	firstTerm, changes := 1, m.oneIn(3)
	if m.oneIn(4) {
		run.InitialLog, firstTerm = &literal.Position{Index: 2, Term: 2}, 3
	}
	legal := run
	for i := range terms {
		for _, kind := range m.kinds(changes) {
			for range tries {
				e := m.step(kind, firstTerm+i, changes)
				tried := legal
				tried.Events = append(tried.Events, e)
				verdicts := literal.Judge(tried, "raft", "consensus").Verdicts
				if verdicts["raft"].Line+verdicts["consensus"].Line == 0 {
					legal = tried
				} else if i < terms/2 || !m.oneIn(4*tries) {
					continue
				}
				run.Events = append(run.Events, e)
				break
			}
		}
	}
	return run
}

// kinds lists the types of event for one term: an election, and then anything.
func (m mutator) kinds(changes bool) []string {
	kinds := []string{"campaign", "vote", "vote", "vote"}
	for range m.IntN(12) {
		kinds = append(kinds, pick(m, "campaign", "vote", "lead", "append", "append", "append", "ack", "ack", "ack", "ack", "commit", "state"))
		if changes && m.oneIn(4) {
			kinds = append(kinds, "lead")
		}
	}
	return kinds
}

// step is any event of a type, with small numbers, in about that term.
func (m mutator) step(kind string, term int, changes bool) literal.Record {
	if kind != "campaign" && kind != "vote" || m.oneIn(10) {
		term = max(1, term-pick(m, 0, 0, 0, 0, 1, 2))
	}
	e := literal.Record{Type: kind, Node: m.node(), Term: &term}
	index, earlier := m.IntN(term+2), new(m.IntN(term+1))
	switch kind {
	case "campaign":
		e.Node, e.LastIndex, e.LastTerm = pick(m, e.Node, "A", "B", "C"), &index, earlier
		if index == 0 || *earlier == 0 {
			index, *earlier = 0, 0
		}
	case "vote":
		// A vote for itself is nearly always legal, and would crowd out the others.
		for e.For = m.node(); e.For == e.Node && !m.oneIn(8); {
			e.For = m.node()
		}
	case "append":
		e.PrevIndex, e.PrevTerm, e.Commit = index, pick(m, nil, earlier), pick(m, 0, 0, m.IntN(index+1))
		e.Entries = &literal.Entries{List: []literal.Sent{{Val: m.val()}, {Term: pick(m, nil, &term)}}[:m.IntN(3)]}
	case "ack":
		e.Index, e.To = new(index+1), pick(m, "", m.node())
	case "commit":
		e.Term, e.Index, e.EntryTerm, e.Val = nil, new(index+1), pick(m, nil, &term), m.val()
	case "state":
		e.LastIndex, e.LastTerm = &index, pick(m, nil, earlier)
	}
	if changes && (e.Type == "lead" || e.Type == "append" && m.oneIn(4)) {
		if e.Voters = m.voters(); m.oneIn(3) {
			e.OldVoters = m.voters()
		}
	}
	return e
}
