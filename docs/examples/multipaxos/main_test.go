package main

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

// This is all that a test needs. The clock of synctest makes each run instant.
func TestEveryStepIsLegal(t *testing.T) {
	seeds := uint64(300)
	if testing.Short() {
		seeds = 30
	}
	for seed := range seeds {
		synctest.Test(t, func(t *testing.T) {
			rec := traces.NewTestRecorder(t, traces.Options{Acceptors: names})
			runCluster(rec, seed, "")
		})
	}
}

func TestRunsReachTheHardCases(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var trace bytes.Buffer
		runCluster(traces.NewRecorder(&trace, traces.Options{Acceptors: names}), 1, "")
		got := traces.Check(t.Context(), "run", &trace, traces.Options{Require: []string{"reported-vote", "carried-value", "decide"}})
		if got.Verdict != report.Pass {
			t.Errorf("%v\n%v", got.Error, got)
		}
	})
}

// expectFailure stands in for a test that is meant to fail.
type expectFailure struct {
	*testing.T
	message *string
}

func (e expectFailure) Errorf(format string, args ...any) { *e.message = fmt.Sprintf(format, args...) }

var firstRule = regexp.MustCompile(`breaks \S+ rule (\S+)`)

func TestEachBugIsCaughtUnderItsRule(t *testing.T) {
	rules := map[bug][]string{
		lastReplyWins:     {"value-safe"},
		leadsOnOnePromise: {"quorum-promised"},
		ignoresPromise:    {"keeps-promise"},
		promiseNotOnDisk:  {"keeps-promise", "promise-not-lower", "promise-once"},
		votesNotOnDisk:    {"promise-reports-vote"},
		countsRepeats:     {"decided-is-chosen"},
	}
	for _, b := range bugs {
		const enough = 3
		caught := 0
		for seed := uint64(0); seed < 1000 && caught < enough; seed++ {
			var message string
			synctest.Test(t, func(t *testing.T) {
				runCluster(traces.NewTestRecorder(expectFailure{t, &message}, traces.Options{Acceptors: names}), seed, b)
			})
			if message == "" {
				continue
			}
			caught++
			if rule := firstRule.FindStringSubmatch(message); rule == nil || !slices.Contains(rules[b], rule[1]) {
				t.Fatalf("%s, seed %d: want one of %v, got\n%s", b, seed, rules[b], message)
			}
		}
		if caught < enough {
			t.Errorf("%s was caught in only %d runs", b, caught)
		}
	}
}
