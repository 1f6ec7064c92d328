package raft_test

import (
	"slices"
	"testing"

	"github.com/paxtrace/paxtrace/concrete/raft/internal/simulator"
	"github.com/paxtrace/paxtrace/concrete/raft/testdata/literal"
	"github.com/paxtrace/paxtrace/mapping"
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/testdata/scenarios"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

func rules(t *testing.T) []refine.Rule {
	all := mapping.Protocols()
	at := slices.IndexFunc(all, func(p *protocol.Protocol) bool { return p.Name == "raft" })
	if at < 0 {
		t.Fatal("raft is not in mapping.Protocols")
	}
	return scenarios.Rules(all[at])
}

func TestScenarios(t *testing.T) {
	var names []string
	for _, rule := range rules(t) {
		if rule.Level == "raft" && !slices.Contains(names, rule.Name) {
			names = append(names, rule.Name)
		}
	}
	// The checker names only the first rule that a step breaks, so it can't show that a scenario breaks no other.
	scenarios.Run(t, "raft", names, func(t *testing.T, name, text string, want []string) {
		if got := seed(0).agree(t, parse(t, text))["raft"].Rules; !slices.Equal(got, want) {
			t.Errorf("%s: for the reference it breaks %v, want %v", name, got, want)
		}
	})
}

func TestEachRuleHasABug(t *testing.T) {
	for _, rule := range rules(t) {
		if rule.Level == literal.Levels[0] && !slices.Contains(simulator.Bugs(), rule.Name) {
			t.Errorf("the simulator can't break %s", rule.Name)
		}
	}
}
