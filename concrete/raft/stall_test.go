package raft_test

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/paxtrace/paxtrace/concrete/raft/testdata/literal"
	"github.com/paxtrace/paxtrace/concrete/testdata/suite"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/checks"
	"github.com/paxtrace/paxtrace/traces"
)

func TestEachStallIsOnlyThat(t *testing.T) { suite.Stalls(t, "raft") }

func TestStallsAreTheReferences(t *testing.T) {
	var stages sync.Map
	t.Cleanup(func() {
		for _, stage := range []string{"votes", "lead", "entry", "acks"} {
			if _, seen := stages.Load(stage); !seen {
				t.Errorf("no run stalled at the stage %s", stage)
			}
		}
	})
	forSeeds(t, 300, func(s seed) {
		run := s.legal(t, 5+s.rand().IntN(150))
		var got, want []string
		checked := checks.Text(t, run.String(), traces.Options{Settled: true, MaxViolations: 1000})
		for _, stall := range checked.Stalled {
			got = append(got, fmt.Sprintln(stall.Slot, stall.Ballot, stall.Stage, slices.Sorted(slices.Values(stall.WaitingFor))))
			stages.Store(stall.Stage, true)
		}
		for _, stall := range literal.Judge(run, "raft", "consensus").Stalls() {
			want = append(want, fmt.Sprintln(stall.Index, stall.Term, stall.Stage, slices.Sorted(slices.Values(stall.WaitingFor))))
		}
		if !slices.Equal(got, want) || (checked.Verdict == report.Fail) != (want != nil) {
			s.fail(t, run, "%s with the stalls\n%v, want\n%v", checked.Verdict, got, want)
		}
	})
}
