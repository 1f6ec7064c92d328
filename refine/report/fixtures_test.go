package report_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/refine/report"
)

func write(t *testing.T, r report.Report, format report.Format) string {
	t.Helper()
	var out strings.Builder
	if err := r.Write(&out, format, report.Style{ToolVersion: "1.2.3"}); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func at(file string, line int) report.Place { return report.Place{File: file, Line: line} }

// judged gives a level the violations, the way a check does.
func judged(level report.Level, violations ...report.Violation) report.Level {
	const limit = 2 // keeps the golden JSON short
	var findings report.Findings
	for _, v := range violations {
		findings.Add(v, false, limit)
	}
	findings.Judge(&level, limit)
	return level
}

func passing(file string) report.Trace {
	level := func(spec, meaning string, stutters int, steps map[string]int) report.Level {
		return report.Level{Spec: spec, Verdict: report.Pass, Counts: true, Meaning: meaning, Steps: steps, Stutters: stutters}
	}
	return report.Trace{
		File: file, Spec: "paxos", Verdict: report.Pass,
		Levels: []report.Level{
			level("pcon", "follows the protocol", 0, map[string]int{"Phase1b": 2, "Phase2a": 1, "Phase2b": 2}),
			level("voting", "every vote was safe", 1, map[string]int{"IncreaseMaxBal": 2, "VoteFor": 2}),
		},
		Input:    report.Input{Lines: 5, Events: 4},
		Coverage: report.Coverage{Slots: 1, Ballots: 2, Cases: map[string]int{"reported-vote": 1, "carried-value": 0}},
	}
}

// failing has an inferred proposal on line 4 that pcon refuses, and a vote on
// line 5 that voting refuses.
func failing(file string) report.Trace {
	trace := passing(file)
	trace.Verdict, trace.Coverage.Inferred = report.Fail, map[string]int{"2a": 1}
	proposal := report.Violation{
		Place: at(file, 4), Event: 3, Slot: "0", Action: "Phase2a", Rule: "value-safe", Inferred: "2a",
		Message: `Ballot 3 proposes "x", but its promises oblige it to propose "y".`, Harm: "strays from the protocol",
		Evidence: []report.Evidence{
			{Place: at(file, 2), Text: `B promises ballot 3, last vote "y" in ballot 2`, Note: "the highest vote"},
			{Place: at(file, 4), Text: `ballot 3 proposes "x"`, Note: "here"},
		},
		Diff: []string{"  msgs: {", `-   {type: "2a", bal: 3, val: "y"},`, `+   {type: "2a", bal: 3, val: "x"},`, "  }"},
	}
	vote := report.Violation{
		Place: at(file, 5), Event: 5, Slot: "0", Action: "VoteFor", Rule: "safe-at", Node: "B",
		Message: `B votes for "x", though "y" may have been chosen.`, Harm: "a vote that could lose agreement",
		Evidence: []report.Evidence{
			{Place: at(file, 4), Text: `A votes for "x" in ballot 3`},
			{Place: at(file, 5), Text: `B votes for "x" in ballot 3`, Note: "here"},
		},
	}
	trace.Levels[0], trace.Levels[1] = judged(trace.Levels[0], proposal), judged(trace.Levels[1], vote)

	promise := func(node string, line int, text string) report.Moment {
		raise := report.Effect{Removed: report.State{"maxBal": {node + ": 2"}}, Added: report.State{"maxBal": {node + ": 3"}}}
		effects := []report.Effect{raise, raise}
		effects[0].Action, effects[1].Action = "Phase1b", "IncreaseMaxBal"
		return report.Moment{Place: at(file, line), Node: node, Type: "1b", Ballot: "3", Text: text, Effects: effects}
	}
	cast := func(node string, line int, rule, message string) report.Moment {
		return report.Moment{
			Place: at(file, line), Node: node, Type: "2b", Ballot: "3", Value: `"x"`, Text: node + ` votes for "x" in ballot 3`, Answers: []int{2},
			Effects: []report.Effect{
				{Action: "Phase2b", Added: report.State{"msgs": {"2b of " + node}}},
				{Action: "VoteFor", Rule: rule, Message: message, Added: report.State{"votes": {node + `: "x"`}}},
			},
		}
	}
	initial := report.State{"maxBal": {"A: 2", "B: 2"}}
	trace.Timelines = []report.Timeline{{
		Slot: "0", Nodes: []string{"A", "B", "C", "leader"}, Initial: []report.State{initial, initial},
		Moments: []report.Moment{
			promise("B", 2, proposal.Evidence[0].Text),
			promise("A", 3, "A promises ballot 3, no vote"),
			{
				Place: at(file, 4), Node: "leader", Type: "2a", Ballot: "3", Value: `"x"`, Text: proposal.Evidence[1].Text, Inferred: true, Answers: []int{0, 1},
				Effects: []report.Effect{
					{Action: "Phase2a", Rule: proposal.Rule, Message: proposal.Message, Added: report.State{"msgs": {"2a"}}}, {},
				},
			},
			cast("A", 4, "", ""),
			cast("B", 5, vote.Rule, vote.Message),
		},
	}}
	return trace
}

// withLogs has words of its own, and logs side by side.
func withLogs(file string) report.Trace {
	trace := failing(file)
	trace.Words = &report.Words{Slot: "index", Slots: "indexes", Ballot: "term", Ballots: "terms"}
	trace.Levels[0].Broken[0].First.Logs = &report.Logs{
		Caption: "the logs", Slots: []string{"1", "2", "3"}, Focus: 1,
		Rows: []report.Log{{Name: "A", Entries: []string{"1", "1", "1"}}, {Name: "B", Entries: []string{"1", "2"}}},
	}
	return trace
}

// everySlotFails is a native log in which one step of each slot fails both levels.
func everySlotFails(file string) report.Trace {
	trace := passing(file)
	trace.Verdict, trace.Coverage.Slots, trace.Coverage.UnloggedPromises = report.Fail, 1000, 3
	for level, action := range []string{"Phase2b", "VoteFor"} {
		var violations []report.Violation
		for slot := range 1000 {
			here := at(file, 10*slot+10)
			violations = append(violations, report.Violation{
				Place: here, Event: here.Line, Slot: report.Slot(strconv.Itoa(slot)), Action: action, Rule: "keeps-promise",
				Message: "A votes in ballot 1 after promising ballot 2.", Harm: "a promise was broken",
				Source: "accepted n=1 " + strings.Repeat("payload ", 40), Hint: "try --infer own, at a price.",
				Evidence: []report.Evidence{{Place: at(file, 9), Text: "A promises ballot 2"}, {Place: here, Text: "A votes in ballot 1", Note: "here"}},
			})
		}
		trace.Levels[level] = judged(trace.Levels[level], violations...)
	}
	trace.Input = report.Input{Lines: 10020, Events: 10000, Skipped: 2, Ignored: map[string]int{"ping": 7}, Profile: &report.Profile{
		Name: "mine", Rules: []report.Matches{{Rule: "promise", Lines: 10000}, {Rule: "decide"}},
		Unmatched: 18, Sample: []report.Evidence{{Place: at(file, 1), Text: "starting up"}},
	}}
	return trace
}

// excused passes, with all that a pass can have against it.
func excused() report.Trace {
	trace := passing("a.log")
	trace.Files = []string{"a.log", "b.log"}
	again := report.Violation{Place: at("b.log", 3), Event: 2, Slot: "0", Action: "Phase1b", Rule: "promise-once", Message: "B promises ballot 1 again."}
	trace.Levels[0].Waived = []report.RuleCount{{Rule: again.Rule, Count: 4, First: again}}
	trace.Levels[1] = failing("a.log").Levels[1]
	trace.Levels[1].Counts = false
	trace.Warnings = []report.Problem{{Place: at("b.log", 9), Message: "the last line is torn"}}
	trace.Faulty = []report.Culprit{{Acceptor: "D", Place: at("a.log", 2), Rule: "one-2av"}}
	trace.Stuck = []report.Evidence{{Place: at("a.log", 5), Text: "A votes"}, {Place: at("b.log", 12), Text: "B votes", Note: "forced"}}
	return trace
}

func with(trace report.Trace, change func(*report.Trace)) report.Trace {
	change(&trace)
	return trace
}

func unreadable(file string) report.Trace {
	return report.Trace{File: file, Verdict: report.Error, Error: &report.Problem{Place: at(file, 7), Message: "broken JSON: mend or remove the line"}}
}

func badUsage() report.Report {
	r := report.New()
	r.Error = &report.Problem{Message: "no file to check: name one, or - for standard input"}
	return r
}

func assorted() report.Report {
	return report.New(
		excused(),
		everySlotFails("logs/node 1.log"),
		unreadable("broken.jsonl"),
		with(passing("-"), func(t *report.Trace) { t.Verdict, t.Partial = report.Error, true }),
		with(passing("share.jsonl"), func(t *report.Trace) { t.Shard = &report.Shard{Index: 2, Count: 4, Fingerprint: "f00d", Limit: 20} }),
		with(passing("states.json"), func(t *report.Trace) {
			t.Verdict, t.Input = report.Fail, report.Input{States: 6}
			t.Levels[0] = judged(t.Levels[0], report.Violation{
				Place: report.Place{File: t.File, State: 3}, Event: 2, Slot: "0", Rule: "one-action", Message: "A message disappears.", Harm: "no such step",
			})
		}),
	)
}

// crowded is a slot in which each of a hundred nodes sends one message.
func crowded(file string) report.Timeline {
	timeline := report.Timeline{Slot: "crowd", Omitted: 5000}
	for i := range 100 {
		node := fmt.Sprintf("replica-%d", i)
		timeline.Nodes = append(timeline.Nodes, node)
		timeline.Moments = append(timeline.Moments, report.Moment{
			Place: at(file, 5001+i), Node: node, Type: "2b", Ballot: "1", Text: node + " votes",
			Effects: []report.Effect{{Action: "Phase2b", Added: report.State{"msgs": {"2b of " + node}}}, {}},
		})
	}
	return timeline
}
