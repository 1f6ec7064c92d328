// Package suite holds the checker to a specification's literal reference, and to itself,
// on simulated runs. Only tests use it. It is under concrete/ so that it can import the simulator.
//
// The property tests are seeded. To search further:
//
//	go test ./concrete/pcon -run Reference -rapid.checks=5000 -rapid.seed=2
package suite

import (
	"flag"
	"log"
	"runtime/debug"
	"testing"

	"pgregory.net/rapid"

	"github.com/paxtrace/paxtrace/concrete/internal/simulate"
	"github.com/paxtrace/paxtrace/mapping"
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/testdata/reference"
	"github.com/paxtrace/paxtrace/testdata/scenarios"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Spec is what a specification's folder tells the suite.
type Spec struct {
	Reference *reference.Spec
	Simulator *simulate.Spec
	// Rounds is set if its ballots can only be small integers.
	Rounds bool
	// Opening is an event that is legal in any new slot. The suite gives it a sender if it needs one.
	Opening Event
	// Reaches has gjson queries for hard cases. A long simulated run must have an event that matches each.
	Reaches []string
	// LeastHints is how many hints must come up, for the test of them to mean something.
	LeastHints int
	// TrustedMidRun names the simulated bugs that --mid-run can't see in full, however late they come.
	TrustedMidRun []string
	// AlwaysTrue names the invariants that follow from the steps' effects, whatever the guards say.
	// Illegal is a trace that falsifies those of the others that no simulated bug does.
	AlwaysTrue []string
	Illegal    string

	protocol *protocol.Protocol
	rules    []refine.Rule
}

// Event is simulate.Event, which a folder in abstract/ can't import.
type Event = simulate.Event

// OnlyVotes is simulate.OnlyVotes.
var OnlyVotes = simulate.OnlyVotes

// Run tests every property of a built-in protocol.
func Run(t *testing.T, spec Spec) {
	spec.protocol = builtIn(t, spec.Reference.Name)
	spec.rules = scenarios.Rules(spec.protocol)
	for name, test := range map[string]func(*testing.T){
		"EveryHintRemovesItsViolation":                      spec.everyHintRemovesItsViolation,
		"LostAgreementIsNeverHidden":                        spec.lostAgreementIsNeverHidden,
		"ShrinkKeepsTheEvidence":                            spec.shrinkKeepsTheEvidence,
		"EachBugIsTheFirstViolationOfEveryLevelWithItsRule": spec.eachBugIsTheFirstViolationOfEveryLevelWithItsRule,
		"CheckerPassesLegalRuns":                            spec.checkerPassesLegalRuns,
		"CheckerAgreesOnMutatedRuns":                        spec.checkerAgreesOnMutatedRuns,
		"CheckerAgreesWithManyAcceptors":                    spec.checkerAgreesWithManyAcceptors,
		"CheckerAgreesOnEachHabit":                          spec.checkerAgreesOnEachHabit,
		"EachGroupIsARunOfItsOwn":                           spec.eachGroupIsARunOfItsOwn,
		"LegalRunPassesWithSkewedClocks":                    spec.legalRunPassesWithSkewedClocks,
		"MidRun":                                            spec.midRun,
		"CheckerPassesSimulatedRuns":                        spec.checkerPassesSimulatedRuns,
		"CheckerFindsEverySimulatedBug":                     spec.checkerFindsEverySimulatedBug,
		"LegalRunsKeepEveryGuardAndInvariant":               spec.legalRunsKeepEveryGuardAndInvariant,
		"IllegalRunsFalsifyTheInvariants":                   spec.illegalRunsFalsifyTheInvariants,
		"NoLevelFailsBeforeTheOneBelow":                     spec.noLevelFailsBeforeTheOneBelow,
		"LegalRunPassesWhenSplitByNode":                     spec.legalRunPassesWhenSplitByNode,
		"MergeByClocksGivesWhatOneFileDoes":                 spec.mergeByClocksGivesWhatOneFileDoes,
		"MergeDoesNotDependOnFileNamesOrRotation":           spec.mergeDoesNotDependOnFileNamesOrRotation,
		"LateReconfigurationsChangeNothing":                 spec.lateReconfigurationsChangeNothing,
		"ReferenceAgreesWithTLC":                            spec.referenceAgreesWithTLC,
		"ReferenceAgreesWithTLCOnTheLargerSets":             spec.referenceAgreesWithTLCOnTheLargerSets,
		"EachStallIsOnlyThat":                               spec.eachStallIsOnlyThat,
		"SeedFixesTheRun":                                   spec.seedFixesTheRun,
		"RunsReachTheHardCases":                             spec.runsReachTheHardCases,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t)
		})
	}
}

// init changes rapid's defaults. The command line still overrides them.
func init() {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "40", "rapid.nofailfile": "true", "rapid.shrinktime": "2s"} {
		if err := flag.Set(name, value); err != nil {
			log.Fatal(err)
		}
	}
	debug.SetGCPercent(800) // the reference makes much garbage, and keeps little
}

// forLegalRuns checks a property, given a legal run to start from.
func (spec *Spec) forLegalRuns(t *testing.T, property func(*rapid.T, *sample)) {
	rapid.Check(t, func(t *rapid.T) { property(t, spec.drawLegal(t)) })
}

// forFewerLegalRuns is forLegalRuns for a slow property. It gets one run in three.
func (spec *Spec) forFewerLegalRuns(t *testing.T, property func(*rapid.T, *sample)) {
	spec.forLegalRuns(t, func(t *rapid.T, s *sample) {
		if s.oneIn(3) {
			property(t, s)
		}
	})
}

// atLeast returns a counter that has to reach a number by the end of the test, for the test to mean something.
func atLeast(t *testing.T, least int, what string) *int {
	count := new(int)
	t.Cleanup(func() {
		if t.Logf("%d %s", *count, what); *count < least && !t.Failed() {
			t.Errorf("only %d %s came up, want %d", *count, what, least)
		}
	})
	return count
}

func builtIn(t *testing.T, name string) *protocol.Protocol {
	for _, p := range mapping.Protocols() {
		if p.Name == name {
			return p
		}
	}
	t.Fatalf("%q is not in mapping.Protocols", name)
	return nil
}

// flexible reports whether promises and votes may need different quorums.
func (spec *Spec) flexible() bool {
	return reference.Exists(spec.protocol.Quorums, func(q protocol.Quorums) bool { return q.Key == "phase1Quorums" })
}

// message describes one of the protocol's types of event.
func (spec *Spec) message(kind string) protocol.Message {
	return reference.Where(spec.protocol.Messages, func(m protocol.Message) bool { return m.Type == kind })[0]
}
