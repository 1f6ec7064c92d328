package suite

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/reference"
	"github.com/paxtrace/paxtrace/traces"
)

const eventuallyChosen = "eventually-chosen"

// compareProgress holds a check of a settled run to the reference's stalls.
func compareProgress(want reference.Verdict, got report.Trace, text string) error {
	lines, consensus := strings.Split(text, "\n"), got.Levels[len(got.Levels)-1]
	for _, in := range want {
		stall, isStalled := in.Stall()
		i := slices.IndexFunc(got.Stalled, func(s report.Stall) bool { return string(s.Slot) == in.Slot })
		switch {
		case in.Unsettled || in.HasLostTrack():
			continue
		case isStalled != (i >= 0):
			return fmt.Errorf("slot %s: stalled is %t, want %t", in.Slot, i >= 0, isStalled)
		case !isStalled:
			continue
		}
		s, message := got.Stalled[i], gjson.Parse(lines[max(stall.BallotLine, 1)-1])
		ballot := message.Get("bal").Raw + message.Get("round").Raw
		// A test may have added silent acceptors that the reference does not know.
		s.WaitingFor = reference.Where(s.WaitingFor, func(a string) bool { return slices.Contains(in.Current.Everyone, a) })
		if s.Stage != stall.Stage || !reference.SameSet(s.WaitingFor, stall.WaitingFor) || ballot != "" && string(s.Ballot) != ballot {
			return fmt.Errorf("got %+v, want %+v in ballot %s", s, stall, ballot)
		}
		_, hasFailed := in.First[consensus.Spec]
		if hasFailed == slices.ContainsFunc(consensus.Violations, func(v report.Violation) bool {
			return string(v.Slot) == in.Slot && v.Rule == eventuallyChosen && (hasFailed || v.Line == stall.Line)
		}) {
			return fmt.Errorf("slot %s ends at line %d, and has failed consensus: %t, but got %v", in.Slot, stall.Line, hasFailed, consensus.Violations)
		}
	}
	return nil
}

func (spec *Spec) eachStallIsOnlyThat(t *testing.T) { Stalls(t, spec.protocol.Name) }

// Stalls checks that a protocol's bugs that stall break no other rule, and are told apart.
func Stalls(t *testing.T, spec string) {
	for _, bug := range []string{eventuallyChosen, "no-quorum", "duel"} {
		for seed := range uint64(4) {
			var run strings.Builder
			if err := traces.Simulate(&run, traces.Simulation{Spec: spec, Bug: bug, Seed: seed}); err != nil {
				t.Fatal(err)
			}
			got := check(run.String(), 1)
			text, broken := got.String(), 0
			for _, level := range got.Levels {
				broken += len(level.Broken)
			}
			if broken != 1 || !strings.Contains(text, eventuallyChosen) || !strings.Contains(text, "\nnothing chosen in ") || strings.Contains(text, "in a row") != (bug == "duel") {
				t.Errorf("%s, seed %d:\n%s", bug, seed, text)
			}
		}
	}
}
