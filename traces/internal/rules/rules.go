// Package rules composes what `explain` says of a rule.
package rules

import (
	"errors"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
)

// OfStateTraces are the rules that every level has, beside those of its guards.
var OfStateTraces = []refine.Rule{{
	Name: "starts-at-init", Action: "the first state of a state trace",
	Doc: `The guard: no message has been sent, and nobody has promised or voted.
Why it matters: steps are only known to be safe from that state.
Usual causes:
  - the trace starts in the middle of a run
  - "no ballot" is 0 and not -1`,
}, {
	Name: refine.OneAction, Action: "each pair of states of a state trace",
	Doc: `The guard: the second state is the first, or follows from it by one action.
Why it matters: the guards can only be checked on one action at a time, and nothing
  ever takes back a message or a vote.
Usual causes:
  - snapshots are not taken after every step
  - delivered messages are removed from the set of those sent
  - a step changes too little, as when a vote does not raise its sender's ballot`,
}}

// AppliedInOrder is the rule that --in-order adds to consensus.
var AppliedInOrder = refine.Rule{
	Name: "applied-in-order", Level: "consensus", Action: "decide", Final: true,
	Doc: `The guard, only with --in-order: the next new integer slot that a node decides is
  the one after its last. Its first may be any, and a state event lets it skip.
Why it matters: replicas that apply the same values in another order, or leave one
  out, end in different states, even though every slot has only one value.
Usual causes:
  - catching up skips a slot that the node never heard of
  - a commit index is raised past a hole in the log
  - a snapshot is installed, and the log has no state event for it
  - decide is logged when a value is learnt, and not when it is applied`,
}

// EventuallyChosen is the rule that --settled adds to consensus.
var EventuallyChosen = refine.Rule{
	Name: "eventually-chosen", Level: "consensus", Action: "the end of the run",
	Doc: `The guard, only with --settled: each slot that the log names has a chosen value
  when the log ends. Lamport's theorem Liveness promises that, given these premises:
  1. Some ballot is started that is higher than any before, and no higher one follows.
  2. Its leader takes its steps: it asks for promises, and then proposes a value.
  3. Each acceptor of some quorum takes its steps: it promises, and then votes.
  The report says which of them the log has not met.
Why it matters: agreement holds, but clients wait for ever, and so do later slots.
Usual causes:
  - leaders keep cutting each other off, for want of a random or growing timeout
  - a lost message is never sent again
  - a new leader leaves a slot empty, or proposes nothing until a client asks
  - the test did not heal its faults, or did not wait long enough`,
}

// Names lists the rules, each once.
func Names(all []refine.Rule) []string {
	return distinct(all, func(r refine.Rule) string { return r.Name })
}

// Explain says where a rule is checked, and gives the Doc of its guards.
func Explain(all []refine.Rule, name string) (string, error) {
	guards := where(all, func(r refine.Rule) bool { return r.Name == name })
	if len(guards) == 0 {
		return "", errors.New(suggest.Unknown("rule", name, Names(all)))
	}
	text := name + "\n\nChecked at: " + checkedAt(guards) + ".\n"
	docs := distinct(guards, func(r refine.Rule) string { return r.Doc })
	for _, doc := range docs {
		if levels := levelsOf(where(guards, func(r refine.Rule) bool { return r.Doc == doc })); len(docs) > 1 && levels != "" {
			text += "\nIn " + levels + ":\n"
		}
		text += strings.TrimSpace(doc) + "\n"
	}
	if len(docs) == 0 {
		text += "Its guard has no description. A violation's message says what was wrong.\n"
	}
	return text, nil
}

// checkedAt lists the actions that have the guards, each with its levels.
func checkedAt(guards []refine.Rule) string {
	if i := slices.IndexFunc(guards, func(r refine.Rule) bool { return r.Level == "" }); i >= 0 {
		return guards[i].Action + ", at every level"
	}
	var places []string
	for _, action := range distinct(guards, func(r refine.Rule) string { return r.Action }) {
		places = append(places, action+" in "+levelsOf(where(guards, func(r refine.Rule) bool { return r.Action == action })))
	}
	return strings.Join(places, ";\n  ")
}

// levelsOf lists the levels of the guards, as in "a, b and c".
func levelsOf(guards []refine.Rule) string {
	levels := distinct(guards, func(r refine.Rule) string { return r.Level })
	if last := len(levels) - 1; last > 0 {
		return strings.Join(levels[:last], ", ") + " and " + levels[last]
	}
	return strings.Join(levels, "")
}

func where(rules []refine.Rule, test func(refine.Rule) bool) []refine.Rule {
	return slices.DeleteFunc(slices.Clone(rules), func(r refine.Rule) bool { return !test(r) })
}

// distinct lists the values that a field has in the rules, in order, without "" and repeats.
func distinct(rules []refine.Rule, field func(refine.Rule) string) (values []string) {
	for _, rule := range rules {
		if value := field(rule); value != "" && !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	return values
}
