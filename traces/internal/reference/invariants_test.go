package reference

import (
	"testing"

	"pgregory.net/rapid"
)

func TestLegalRunsKeepEveryGuardAndInvariant(t *testing.T) {
	forEverySpec(t, func(t *rapid.T, s *sample) {
		text := s.text(t)
		tr := parse(text)
		_, err := tr.judge(func(in *instance) {
			for _, level := range in.chain {
				if f, failed := in.first[level.level()]; failed {
					t.Fatalf("slot %s: %s refuses %v of\n%s", in.slot, level.level(), f, text)
				}
				for _, invariant := range level.invariants() {
					if !invariant.holds {
						t.Fatalf("slot %s: %s is false of %s after line %d of\n%s", in.slot, invariant.rule, level.level(), in.line, text)
					}
				}
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	})
}

// An invariant that nothing can falsify would make the test above say less than it seems to.
func TestIllegalRunsFalsifyTheInvariants(t *testing.T) {
	// These two follow from the steps' effects, whatever the guards say.
	falsified := map[string]bool{"knowsSentInv": true, "a promise joins its ballot and leaves the lower": true}
	note := func(text, _ string) {
		tr := parse(text)
		in, err := tr.run("0", nil)
		if err != nil {
			t.Fatal(err)
		}
		for _, level := range in.chain {
			for _, invariant := range level.invariants() {
				falsified[invariant.rule] = falsified[invariant.rule] || !invariant.holds
			}
		}
	}
	forEveryBug(t, note)
	note(`{"spec":"bpcon","acceptors":["A"]}
		{"type":"2av","acc":"A","bal":2,"val":"x"}
		{"type":"2av","acc":"A","bal":1,"val":"x"}
		{"type":"state","acc":"A","maxVBal":1,"maxVVal":"x"}`, "")
	note(`{"spec":"spire","acceptors":["A","B"]}
		{"type":"answer","acc":"A","round":1,"val":"x","primed":true}
		{"type":"answer","acc":"B","round":1,"val":"y","primed":true}`, "")
	for name, ever := range falsified {
		if !ever {
			t.Errorf("nothing falsifies %q", name)
		}
	}
}

// The sources' refinement theorems: no level refuses a step before the one below it has.
// A decide is outside them, as it is a step of consensus alone.
func TestNoLevelFailsBeforeTheOneBelow(t *testing.T) {
	forEverySpec(t, func(t *rapid.T, s *sample) {
		s.mutate(t)
		s.Allow = nil
		text := s.text(t)
		tr := parse(text)
		v, err := tr.judge(nil)
		if err != nil {
			t.Skip(err)
		}
		for _, in := range v {
			for i, level := range tr.levels()[1:] {
				below, above := in.first[tr.levels()[i]], in.first[level]
				if above.line > 0 && above.rules[0] != "decided-is-chosen" && (below.line == 0 || below.line > above.line) {
					t.Fatalf("slot %s: %s refuses %v, and the level below only %v, of\n%s", in.slot, level, above, below, text)
				}
			}
		}
	})
}
