package traces_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

// leads gives the events with which P gets the promises of A and B in every slot.
func leads(ballot int) string {
	return fmt.Sprintf(`{'type':'1a','node':'P','bal':%d,'fromSlot':0}
{'type':'1b','acc':'A','bal':%[1]d,'fromSlot':0}
{'type':'1b','acc':'B','bal':%[1]d,'fromSlot':0}`, ballot)
}

// replicates gives some slots of ballot 1, in which each of some nodes votes and, if they are a quorum, decides.
func replicates(first, end int, nodes ...string) string {
	var events []string
	for slot := first; slot < end; slot++ {
		events = append(events, fmt.Sprintf(`{'type':'2a','node':'P','bal':1,'slot':%d,'val':%[1]d}`, slot))
		for _, node := range nodes {
			events = append(events, fmt.Sprintf(`{'type':'2b','acc':'%s','bal':1,'slot':%d}`, node, slot))
		}
		for _, node := range nodes[:len(nodes)*min(1, len(nodes)-1)] {
			events = append(events, fmt.Sprintf(`{'type':'decide','node':'%s','slot':%d}`, node, slot))
		}
	}
	return strings.Join(events, "\n")
}

var stuckRun = lines(leads(1), replicates(0, 300, "A", "B", "C"), replicates(300, 600, "A", "B"), replicates(600, 3600, "A"))

func TestSlotsThatAreStuckAlikeTakeOneLine(t *testing.T) {
	got := checkText(t, stuckRun, traces.Options{MaxViolations: 2})
	expect(t, "stuck", got, "pass")
	wantText(t, got, `nothing chosen in 3000 slots:
  slot 600 (line 3606) and 2999 more like it: ballot 1, led by P, has a proposal, but no quorum of votes; waiting for B and C
behind: node C stopped deciding after slot 299 (line 2104), while others went on to slot 599
`)
	stalled, _ := json.Marshal(got.Stalled)
	if want := `[{"slot":600,"ballot":1,"stage":"votes","waitingFor":["B","C"]},{"slot":601,"ballot":1,"stage":"votes","waitingFor":["B","C"]}]`; string(stalled) != want {
		t.Errorf("got %s", stalled)
	}
	for _, format := range []report.Format{report.HTML, report.JUnit, report.SARIF, report.GitHub} {
		if !strings.Contains(written(t, report.New(got), format), "nothing chosen in 3000 slots") {
			t.Errorf("%s lacks the section", format)
		}
	}
	expect(t, "settled", checkText(t, stuckRun, traces.Options{Settled: true}), "fail consensus:3606:eventually-chosen")
}

func TestAHealthyRunMakesNoNoise(t *testing.T) {
	for name, run := range map[string]string{
		"finished":      lines(leads(1), replicates(0, 50, "A", "B", "C")),
		"cut off":       lines(leads(1), replicates(0, 500, "A", "B", "C"), replicates(500, 502, "A", "B"), replicates(502, 520, "A")),
		"short":         lines(leads(1), replicates(0, 1, "A", "B"), replicates(1, 4, "A")),
		"a new leader":  lines(leads(1), replicates(0, 5, "A", "B"), leads(2), leads(3)),
		"a node leaves": lines(leads(1), replicates(0, 9, "A", "B", "C"), `{'type':'reconfigure','fromSlot':9,'acceptors':['A','B']}`, replicates(9, 99, "A", "B")),
	} {
		if text := checkText(t, run, traces.Options{}).String(); strings.Contains(text, "nothing chosen") || strings.Contains(text, "behind") || !strings.Contains(text, "PASS") {
			t.Errorf("%s:\n%s", name, text)
		}
	}
}

func TestADuelNeedsNoSlot(t *testing.T) {
	run := lines(leads(1), replicates(0, 5, "A", "B"))
	for ballot := 2; ballot < 9; ballot++ {
		run += strings.TrimPrefix(lines(strings.ReplaceAll(leads(ballot), "P", []string{"P", "Q"}[ballot%2])), header)
	}
	wantText(t, checkText(t, run, traces.Options{Settled: true}), "PASS",
		"nothing chosen at the end: 7 ballots in a row were overtaken or left unfinished, from 2 to 8: node P started 4, node Q started 3")
}

func TestALaterBallotCoversAStalledSlot(t *testing.T) {
	run := lines(leads(1), replicates(0, 3, "A"), `{'type':'1a','node':'Q','bal':2,'fromSlot':2}`)
	wantText(t, checkText(t, run, traces.Options{Settled: true}), "slot 0 (line 6) and 1 more like it: ballot 1,",
		"slot 2 (line 11): ballot 2, led by Q, has no quorum of promises; waiting for A, B and C")
}

func TestBPConPromisesNothingWithoutAGoodQuorum(t *testing.T) {
	o := traces.Options{Spec: "bpcon", Acceptors: []string{"A", "B", "C", "D"}, Faulty: []string{"D"}}
	run := lines(leads(1), `{'type':'1c','bal':1,'val':'x'}`)
	if text := checkText(t, run, o).String(); strings.Contains(text, "BQLA") || !strings.Contains(text, "no quorum has vouched for one; waiting for A, B and C\n") {
		t.Error(text)
	}
	o.Quorums.Size = 4
	wantText(t, checkText(t, run, o), "the good acceptors alone make no quorum")
}

func TestMidRunTrustsOnlyTheSlotsThatItJoinedLate(t *testing.T) {
	o := traces.Options{MidRun: true, Settled: true}
	late := `{'type':'2b','acc':'C','bal':1,'slot':6,'val':6}`
	expect(t, "late", checkText(t, lines(late, replicates(7, 9, "A", "B")), o), "pass")
	expect(t, "stuck", checkText(t, lines(late, replicates(7, 9, "A")), o), "fail consensus:4:eventually-chosen")
}

func TestProgressIsTheSameHoweverTheWorkIsSplit(t *testing.T) {
	for _, settled := range []bool{false, true} {
		folder := t.TempDir()
		paths := []string{save(t, folder, "run.jsonl", stuckRun+strings.TrimPrefix(lines(leads(2), leads(3)), header))}
		whole := traces.CheckFiles(t.Context(), paths, traces.Options{Jobs: 1, Settled: settled})
		var shards []string
		for shard := 1; shard <= 3; shard++ {
			one := traces.CheckFiles(t.Context(), paths, traces.Options{Shard: shard, Shards: 3, Jobs: shard, Settled: settled})
			shards = append(shards, save(t, folder, fmt.Sprint(shard, ".json"), written(t, one, report.JSON)))
		}
		merged := traces.CheckFiles(t.Context(), paths, traces.Options{Merge: true, Settled: settled})
		merged.Traces[0].Files = nil
		for name, other := range map[string]report.Report{
			"jobs": traces.CheckFiles(t.Context(), paths, traces.Options{Jobs: 5, Settled: settled}), "shards": traces.Join(shards), "merge": merged,
		} {
			if got, want := written(t, other, report.JSON), written(t, whole, report.JSON); got != want {
				t.Errorf("%s gives\n%s\nwant\n%s", name, got, want)
			}
		}
	}
}
