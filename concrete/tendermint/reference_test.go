package tendermint_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/concrete/testdata/suite"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/checks"
	literals "github.com/paxtrace/paxtrace/testdata/reference"
	"github.com/paxtrace/paxtrace/traces"
)

func TestScenarios(t *testing.T) { suite.Scenarios(t, reference, "tendermint") }

func TestEachStallIsOnlyThat(t *testing.T) { suite.Stalls(t, "tendermint") }

func wantPass(t *testing.T, r run, o traces.Options) report.Trace {
	t.Helper()
	got := checks.Text(t, r.String(), o)
	if got.Verdict != report.Pass {
		t.Fatalf("%v\n%v", got, r)
	}
	return got
}

func TestLegalRunsPassAndKeepTheInvariants(t *testing.T) {
	unlocks := 0
	forSeeds(t, 60, 80, func(r run) {
		unlocks += wantPass(t, r, traces.Options{}).Coverage.Cases["unlock"]
		suite.Agree(t, reference, r.String())
		parsed := reference.Parse(r.String())
		_, _ = parsed.Judge(func(in *literals.Instance) { // Agree has seen that it is well formed
			for _, state := range in.Chain {
				if broken := literals.Where(state.Invariants(), func(g literals.Guard) bool { return !g.Holds }); broken != nil {
					t.Fatalf("line %d: %v\n%v", in.Line, broken, r)
				}
			}
		})
	})
	if unlocks == 0 {
		t.Error("no run released a lock")
	}
}

func TestCheckerAgreesOnMutatedRuns(t *testing.T) {
	broken := map[string]bool{}
	forSeeds(t, 400, 50, func(r run) {
		switch r.rng.IntN(4) {
		case 0:
			r = r.seenBy("v1")
		case 1:
			r = r.withKeys(`"allow":["has-polka","keeps-lock"]`)
		}
		text := r.mutated().String()
		suite.Agree(t, reference, text)
		for _, level := range checks.Text(t, text, traces.Options{}).Levels {
			for _, v := range level.Violations {
				if broken[v.Rule] = true; strings.Contains(v.Message+v.Harm, "ballot") || strings.Contains(v.Message+v.Harm, "slot") {
					t.Errorf("%s is not in Tendermint's words: %s (%s)", v.Rule, v.Message, v.Harm)
				}
			}
		}
	})
	if len(broken) < 10 {
		t.Errorf("only these rules were broken: %v", broken)
	}
}

func TestOneValidatorsLogPasses(t *testing.T) {
	forSeeds(t, 60, 600, func(r run) { wantPass(t, r.seenBy("v2"), traces.Options{}) })
}

func TestOneValidatorsLogShowsLostAgreement(t *testing.T) {
	text := checks.Simulated(t, traces.Simulation{Spec: "tendermint", Bug: "one-value-chosen", Seed: 1, Events: 1})
	lines := strings.SplitAfter(strings.ReplaceAll(text, `,"round"`, `,"received":true,"round"`), "\n")
	checks.Expect(t, "in order", checks.Text(t, strings.Join(lines, ""), traces.Options{}), "fail voting:12:safe-at consensus:14:one-value-chosen")
	slices.Reverse(lines[1:])
	if got := checks.Outcome(checks.Text(t, strings.Join(lines, ""), traces.Options{})); !strings.Contains(got, "safe-at") {
		t.Errorf("in reverse: %s", got)
	}
}

func TestAnySuffixPassesMidRun(t *testing.T) {
	trusted := 0
	forSeeds(t, 300, 100, func(r run) {
		if r.rng.IntN(3) == 0 {
			r = r.seenBy("v1")
		}
		start := r.rng.IntN(len(r.events) - 8)
		r.events = append(slices.DeleteFunc(slices.Clone(r.events[:start]), func(e event) bool { return e.Type != "reconfigure" }), r.events[start:]...)
		trusted += wantPass(t, r, traces.Options{MidRun: true}).Coverage.Trusted
	})
	if trusted == 0 {
		t.Error("no step needed trust")
	}
}

func TestMidRunStillSeesABrokenLock(t *testing.T) {
	text := checks.Simulated(t, traces.Simulation{Spec: "tendermint", Bug: "keeps-lock", Seed: 1, Events: 1})
	checks.Expect(t, "keeps-lock", checks.Text(t, text, traces.Options{MidRun: true}), "fail tendermint:11:keeps-lock")
}

func TestLogsOfEachValidatorMergeWithoutClocks(t *testing.T) {
	forSeeds(t, 30, 200, func(r run) {
		folder := t.TempDir()
		for i, name := range validators {
			own := r
			own.events = slices.DeleteFunc(slices.Clone(r.events), func(e event) bool { return e.Acc+e.Node != name && (e.Acc+e.Node != "" || i > 0) })
			checks.Save(t, folder, name+".jsonl", own.String())
		}
		if got := traces.CheckFiles(t.Context(), []string{folder}, traces.Options{Merge: true}); got.Verdict != report.Pass {
			t.Fatalf("%v\n%v", got.Traces[0], r)
		}
	})
}

func TestEachBugIsFoundAndShrinks(t *testing.T) {
	for _, rule := range []string{
		"round-rises", "one-prevote", "keeps-lock", "one-precommit", "has-polka", "config-before-proposal",
		"keeps-promise", "one-value-per-ballot", "safe-at", "one-value-chosen", "decided-is-chosen",
	} {
		for seed := range uint64(2) {
			text := checks.Simulated(t, traces.Simulation{Spec: "tendermint", Bug: rule, Seed: seed})
			suite.Agree(t, reference, text)
			got := checks.Text(t, text, traces.Options{})
			level := slices.IndexFunc(got.Levels, func(l report.Level) bool { return len(l.Violations) > 0 && l.Violations[0].Rule == rule })
			if level < 0 {
				t.Fatalf("%s: %v", rule, got)
			}
			var shrunk strings.Builder
			o := traces.Options{Against: []string{got.Levels[level].Spec}, Stdin: strings.NewReader(text)}
			err := traces.Shrink(t.Context(), &shrunk, []string{"-"}, o)
			if again := checks.Outcome(checks.Text(t, shrunk.String(), o)); err != nil || !strings.Contains(again, rule) || strings.Count(shrunk.String(), "\n") > 14 {
				t.Errorf("%s shrinks to %s (%v)\n%s", rule, again, err, &shrunk)
			}
		}
	}
}

func TestFaultyAutoGivesEachShareAndBothVotes(t *testing.T) {
	var run strings.Builder
	rec := traces.NewRecorder(&run, traces.Options{Spec: "tendermint", Acceptors: validators, Weights: map[string]int64{"v1": 10, "v2": 15, "v3": 35, "v4": 40}})
	for _, name := range validators[:2] {
		rec.Prevote(name, 1, 0, "x")
		rec.Prevote(name, 1, 0, nil)
	}
	rec.Precommit("v3", 1, 0, nil)
	got := checks.Text(t, run.String(), traces.Options{FindFaulty: true})
	for _, want := range []string{
		"faulty: validator v1 first broke rule one-prevote at line 3; it has power 10 of 100 (10%)",
		`4  v2 prevotes "x" in round 0  <- the other vote that it signed`, "5  v2 prevotes nil in round 0  <- here",
		"together they have power 25 of 100 (25%)", "PASS",
	} {
		if !strings.Contains(fmt.Sprint(got), want) {
			t.Errorf("the report lacks %q:\n%v", want, got)
		}
	}
}
