package raft_test

import (
	"slices"
	"testing"

	"github.com/paxtrace/paxtrace/concrete/raft/testdata/literal"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/checks"
	"github.com/paxtrace/paxtrace/traces"
)

// cut drops the first events of a run. Its header then has the voters that the run had there.
// A header can't say more, so a leader that had other voters repeats its lead.
func cut(run literal.File, events int) literal.File {
	before, rest := run.Events[:events], run.Events[events:]
	latest := map[int]literal.Record{}
	for _, e := range before {
		if e.Voters != nil {
			run.Acceptors = e.Voters
			latest[*e.Term] = literal.Record{Type: "lead", Node: e.Node, Term: e.Term, Voters: e.Voters, OldVoters: e.OldVoters}
		}
	}
	run.Events = nil
	for _, e := range rest {
		if e.Type == "append" || e.Type == "ack" {
			if lead, found := latest[*e.Term]; found && (lead.OldVoters != nil || !slices.Equal(lead.Voters, run.Acceptors)) {
				run.Events = append(run.Events, lead)
			}
			delete(latest, *e.Term)
		}
	}
	run.Events = append(run.Events, rest...)
	return run
}

func TestLegalRunPassesFromAnyLine(t *testing.T) {
	const stride = 20
	forSeeds(t, 40, func(s seed) {
		run := s.legal(t, 250)
		for events := int(s % stride); events < len(run.Events)-50; events += stride {
			rest := cut(run, events)
			if got := checks.Text(t, rest.String(), traces.Options{MidRun: true}); got.Verdict != report.Pass {
				s.fail(t, rest, "without %d events: %s", events, checks.Outcome(got))
				return
			}
		}
	})
}

func TestBugWellAfterTheCutIsCaught(t *testing.T) {
	forSeeds(t, 66, func(s seed) {
		run := cut(s.faulty(t, s.bug(), 600), 1+s.rand().IntN(200))
		level, rule := brokenBy(s.bug())
		if got := checks.Text(t, run.String(), traces.Options{MidRun: true}); first(got, level).Rule != rule {
			s.fail(t, run, "%s: %s", s.bug(), checks.Outcome(got))
		}
	})
}
