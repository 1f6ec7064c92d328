package traces_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

// perNode splits a trace into a log for each node, each with the header. Stamp gives
// the JSON of the ts for a line, or "".
func perNode(t *testing.T, trace string, stamp func(line int) string) (paths []string) {
	lines := slices.Collect(strings.Lines(trace))
	logs := map[string]string{}
	for i, line := range lines[1:] {
		fields := gjson.GetMany(line, "acc", "node", "bal", "round")
		node := fields[0].String()
		if node == "" {
			node = "leader" + fields[2].Raw + fields[3].Raw + fields[1].String()
		}
		if ts := stamp(i + 2); ts != "" {
			line = `{"ts":` + ts + "," + line[1:]
		}
		logs[node] += line
	}
	folder := t.TempDir()
	for i, node := range slices.Sorted(maps.Keys(logs)) {
		paths = append(paths, save(t, folder, fmt.Sprint(i), lines[0]+logs[node]))
	}
	return paths
}

func noClock(int) string { return "" }

func merged(t *testing.T, paths []string, o traces.Options) report.Trace {
	o.Merge = true
	return traces.CheckFiles(t.Context(), paths, o).Traces[0]
}

func TestLegalRunsMergeWithoutClocks(t *testing.T) {
	for _, spec := range specs {
		for seed := range uint64(15) {
			paths := perNode(t, simulated(t, traces.Simulation{Spec: spec, Seed: seed, Events: 300}), noClock)
			got := merged(t, paths, traces.Options{})
			expect(t, fmt.Sprint(spec, " ", seed), got, "pass")
			if slices.Reverse(paths); !cmp.Equal(got, merged(t, paths, traces.Options{})) {
				t.Errorf("%s %d: the order of the arguments matters", spec, seed)
			}
		}
	}
}

func TestStuckMergeGoesOn(t *testing.T) {
	paths := perNode(t, example(t, "last-reply-wins.jsonl"), noClock)
	got := merged(t, paths, traces.Options{})
	expect(t, "no clocks", got, "fail pcon:3:value-safe voting:5:safe-at consensus:6:one-value-chosen")
	if len(got.Stuck) != 3 || got.Stuck[2].Note != "would break value-safe" {
		t.Errorf("stuck at %+v", got.Stuck)
	}
	var converted strings.Builder
	if _, _, err := traces.Convert(t.Context(), &converted, paths, traces.Options{Merge: true}); err != nil {
		t.Fatal(err)
	}
	if again := checkText(t, converted.String(), traces.Options{}); again.Levels[2].Violations[0].Event != got.Levels[2].Violations[0].Event {
		t.Errorf("the converted merge gives %s", outcome(again))
	}
}

func TestClocksOrderAMerge(t *testing.T) {
	// The leader proposes before the second promise, which only a clock can show.
	const early = header + `{"type":"1a","bal":1}
{"type":"1b","acc":"A","bal":1,"mbal":-1}
{"type":"2a","bal":1,"val":"x"}
{"type":"1b","acc":"B","bal":1,"mbal":-1}
`
	const fails = "fail pcon:3:quorum-promised"
	for name, c := range map[string]struct {
		stamp func(int) string
		want  string
	}{
		"nanoseconds": {func(line int) string { return fmt.Sprint(1_800_000_000_000_000_000 + line) }, fails},
		"fractions":   {func(line int) string { return "1800000000.00000000" + fmt.Sprint(line) }, fails},
		"trimmed dates": {func(line int) string {
			return `"2026-01-02T` + []string{"03:00:00Z", "03:00:00.1Z", "03:00:00.15Z", "02:00:01-01:00"}[line-2] + `"`
		}, fails},
		"ties": {func(int) string { return "7" }, "pass"},
		"some": {func(line int) string { return []string{"1", "2", "3", ""}[line-2] }, "pass"},
		"none": {noClock, "pass"},
	} {
		paths := perNode(t, early, c.stamp)
		expect(t, name, merged(t, paths, traces.Options{}), c.want)
		expect(t, name+", ignored", merged(t, paths, traces.Options{IgnoreClocks: true}), "pass")
	}
	expectRefusal(t, "bad ts", merged(t, perNode(t, early, func(int) string { return `"noon"` }), traces.Options{}), 2, "--ignore-clocks")
}

func TestMergedHeadersMustAgree(t *testing.T) {
	folder := t.TempDir()
	const event = `{"type":"1a","bal":1}{"type":"1b","acc":"A","bal":1}`
	first := save(t, folder, "a", header+event)
	expect(t, "alike", merged(t, []string{first, save(t, folder, "b", `{"type":"1b","acc":"B","bal":1}`), save(t, folder, "c", `{"paxtrace":1,"acceptors":["C","B","A"]}`)}, traces.Options{}), "pass")
	expectRefusal(t, "unlike", merged(t, []string{first, save(t, folder, "d", `{"paxtrace":1,"acceptors":["A"]}`)}, traces.Options{}), 1, "differs")
}

// In slot 0, C's promise breaks only an allowed rule, as does the other log's head. But in slot 5 it reports a vote that nobody has proposed yet.
func TestMergeTriesEverySlotBeforeItTakesARisk(t *testing.T) {
	folder := t.TempDir()
	paths := []string{
		save(t, folder, "1", header+`{"type":"2b","acc":"C","bal":0,"slot":0,"val":"x"}
			{"type":"1b","acc":"C","bal":2,"fromSlot":0,"votes":[{"slot":0,"mbal":0,"mval":"x"},{"slot":5,"mbal":1,"mval":"y"}]}`),
		save(t, folder, "2", `{"type":"2a","bal":0,"slot":0,"val":"x"}
			{"type":"1b","acc":"A","bal":1,"slot":5,"mbal":-1}
			{"type":"1b","acc":"B","bal":1,"slot":5,"mbal":-1}
			{"type":"2a","bal":1,"slot":5,"val":"y"}`),
	}
	if got := merged(t, paths, traces.Options{Infer: []string{"own"}, Allow: []string{"promise-requested"}, InitialBallot: "0"}); got.Verdict != report.Pass {
		t.Error(outcome(got))
	}
}

func TestMergeIsTheSameIfItReadsAhead(t *testing.T) {
	// The padding spreads each log over many batches.
	padded := func(trace string) string {
		return strings.ReplaceAll(trace, `{"type"`, `{"pad":"`+strings.Repeat("x", 500)+`","type"`)
	}
	for _, spec := range specs {
		legal := padded(simulated(t, traces.Simulation{Spec: spec, Events: 600}))
		late := strings.LastIndex(legal[:len(legal)*3/4], `{"pad"`)
		for verdict, trace := range map[report.Verdict]string{
			report.Pass:  legal,
			report.Error: legal[:late] + `{"type":,` + legal[late+1:],
		} {
			paths := perNode(t, trace, noClock)
			want, got := merged(t, paths, traces.Options{Jobs: 1}), merged(t, paths, traces.Options{Jobs: 2})
			if diff := cmp.Diff(want, got); diff != "" || got.Verdict != verdict {
				t.Errorf("%s: got %s, want %s\n%.3000s", spec, got.Verdict, verdict, diff)
			}
		}
	}
}
