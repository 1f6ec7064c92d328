package traces_test

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

// damaged returns a long run with some events lost, and some sent again much later.
func damaged(t *testing.T, spec string, seed uint64) string {
	lines := slices.Collect(strings.Lines(simulated(t, traces.Simulation{Spec: spec, Seed: seed, Events: 6000})))
	random := rand.New(rand.NewPCG(seed, 0))
	for range 60 {
		i := 1 + random.IntN(len(lines)-1)
		if random.IntN(2) == 0 {
			lines = append(lines, lines[i])
		}
		if !strings.Contains(lines[i], `"2a"`) { // votes may need it for their value
			lines = slices.Delete(lines, i, i+1)
		}
	}
	return strings.Join(lines, "")
}

func TestReportIsTheSameForAnyJobsAndShards(t *testing.T) {
	for seed, spec := range specs {
		folder := t.TempDir()
		paths := []string{save(t, folder, "damaged", damaged(t, spec, uint64(seed))), save(t, folder, "legal", simulated(t, traces.Simulation{Spec: spec}))}
		o := traces.Options{Jobs: 1, Lenient: seed%2 == 0, MaxViolations: 7, Require: []string{"decide"}, Timelines: true}
		single := traces.CheckFiles(t.Context(), paths, o)
		if single.Verdict != report.Fail {
			t.Fatalf("%s: %s", spec, outcome(single.Traces[0]))
		}
		for _, o.Jobs = range []int{2, 5} {
			if got := traces.CheckFiles(t.Context(), paths, o); !reflect.DeepEqual(single, got) {
				t.Errorf("%s with %d jobs:\n%.3000s", spec, o.Jobs, cmp.Diff(single, got))
			}
		}
		if diff := cmp.Diff(written(t, single, report.JSON), written(t, traces.Join(shards(t, paths, o, 3)), report.JSON)); diff != "" {
			t.Errorf("%s in shards:\n%.3000s", spec, diff)
		}
	}
}

func shards(t *testing.T, paths []string, o traces.Options, count int) (reports []string) {
	folder := t.TempDir()
	for o.Shard, o.Shards = count, count; o.Shard > 0; o.Shard-- {
		reports = append(reports, save(t, folder, fmt.Sprint(o.Shard), written(t, traces.CheckFiles(t.Context(), paths, o), report.JSON)))
	}
	return reports
}

func TestShardsOfSpecialTracesJoin(t *testing.T) {
	for name, text := range map[string]string{
		"unnamed slots": header + `{"type":"1a","bal":2,"fromSlot":0}{"type":"1b","acc":"A","bal":2,"fromSlot":5,"votes":[]}
			{"type":"1b","acc":"A","bal":1,"fromSlot":3,"votes":[]}
			{"type":"1a","bal":3,"slot":3}`,
		"states":          example(t, "states.jsonl"),
		"error in a slot": header + `{"type":"2b","acc":"A","bal":1,"slot":4}`,
		"empty":           header,
		"unmet require":   header + `{"type":"1a","bal":1}`,
	} {
		paths, o := []string{save(t, t.TempDir(), "run", text)}, traces.Options{Require: []string{"VoteFor"}}
		want := written(t, traces.CheckFiles(t.Context(), paths, o), report.JSON)
		if diff := cmp.Diff(want, written(t, traces.Join(shards(t, paths, o, 4)), report.JSON)); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

func TestJoinRefusesWhatIsNotOneWholeRun(t *testing.T) {
	folder, legal := t.TempDir(), example(t, "legal.jsonl")
	run := []string{save(t, folder, "run", legal)}
	all := shards(t, run, traces.Options{}, 3)
	otherInput := shards(t, []string{save(t, folder, "run2", strings.ReplaceAll(legal, `"x"`, `"y"`))}, traces.Options{}, 3)
	for words, paths := range map[string][]string{
		"shard 1/3 is missing":    all[:2],
		"shard 3/3 is missing":    all[1:],
		"give each once":          {all[0], all[1], all[2], all[1]},
		"other input":             {all[0], all[1], otherInput[2]},
		"other input or flags":    {all[0], all[1], shards(t, run, traces.Options{Lenient: true}, 3)[2]},
		"not one whole report":    run,
		"no JSON report":          {save(t, folder, "text", "PASS")},
		"upgrade":                 {save(t, folder, "newer", `{"paxtrace":2}`)},
		"a file for each":         {save(t, folder, "hollow", `{"paxtrace":1,"verdict":"pass","traces":[{"verdict":"pass"}]}`)},
		"only the shards of one ": {all[0], save(t, folder, "whole", written(t, traces.CheckFiles(t.Context(), run, traces.Options{}), report.JSON))},
	} {
		if got := traces.Join(paths); got.Verdict != report.Error || !strings.Contains(got.Error.Message, words) {
			t.Errorf("got %s (%v), want %q", got.Verdict, got.Error, words)
		}
	}
}

// Over a thousand other slots between two events put a slot to sleep. They share a
// line with the next event, so that every line keeps its number.
func TestFinishedSlotsStayExact(t *testing.T) {
	const started, promised = `"type":"1a","bal":1`, `"type":"1b","acc":"a1","bal":1`
	ignoreEvent := cmp.FilterPath(func(p cmp.Path) bool { return p.Last().String() == ".Event" }, cmp.Ignore())
	for spec, c := range map[string]struct{ bug, filler string }{
		"paxos": {"value-safe", started}, "bpcon": {"known-safe", started}, "relational-paxos": {"value-safe", started},
		"voting": {"safe-at", promised}, "eager-voting": {"safe-at", promised},
		"spire": {"round-rises", `"type":"offer","round":0,"val":1,"primed":false`},
	} {
		lines := slices.Collect(strings.Lines(simulated(t, traces.Simulation{Spec: spec, Bug: c.bug, Events: 150})))
		want := checkText(t, strings.Join(lines, ""), traces.Options{})
		for _, gaps := range []int{2, 9} {
			padded := slices.Clone(lines)
			for gap := range gaps {
				var filler strings.Builder
				for i := range 1200 {
					fmt.Fprintf(&filler, `{%s,"slot":"%d/%d"}`, c.filler, gap, i)
				}
				at := (gap + 1) * len(lines) / (gaps + 1)
				padded[at] = filler.String() + padded[at]
			}
			got := checkText(t, strings.Join(padded, ""), traces.Options{Jobs: 1})
			if got.Verdict != report.Fail {
				t.Fatal(spec, outcome(got))
			}
			for i, level := range want.Levels {
				if diff := cmp.Diff(level.Violations, got.Levels[i].Violations, ignoreEvent); diff != "" {
					t.Errorf("%s, %d gaps:\n%s", spec, gaps, diff)
				}
			}
		}
	}
}

func TestLiveInput(t *testing.T) {
	bug := example(t, "last-reply-wins.jsonl")
	// Each pipe stays open, so only stopping can end the check.
	open := func(text string) io.Reader {
		r, w := io.Pipe()
		t.Cleanup(func() { w.Close() })
		go fmt.Fprint(w, text)
		return r
	}
	got := traces.Check(t.Context(), "run", open(bug), traces.Options{FailFast: true, Against: []string{"voting"}})
	if expect(t, "fail fast", got, "fail pcon:16:value-safe voting:17:safe-at"); !got.Partial {
		t.Error("a check that stopped early is not partial")
	}

	ctx, cancel := context.WithCancel(t.Context())
	got = traces.Check(ctx, "run", open(bug), traces.Options{OnViolation: func(level string, _ report.Violation) {
		if level == "consensus" {
			cancel()
		}
	}})
	if expect(t, "interrupted", got, "fail pcon:16:value-safe voting:17:safe-at consensus:18:one-value-chosen"); !got.Partial {
		t.Error("an interrupted check is not partial")
	}

	ctx, cancel = context.WithCancel(t.Context())
	got = traces.Check(ctx, "run", open(example(t, "legal.jsonl")), traces.Options{OnProgress: func(string, int, float64) { cancel() }})
	if got.Verdict != report.Error || !got.Partial || got.Input.Events != 7 {
		t.Errorf("a legal run that was interrupted: %s", outcome(got))
	}
}

// A chunk may be parsed before the reconfiguration in an earlier one that makes a decider an acceptor.
func TestNewAcceptorIsKnownInEveryLaterChunk(t *testing.T) {
	var text strings.Builder
	text.WriteString(`{"paxtrace":1,"acceptors":["A"],"initialBallot":0}` + strings.Repeat(" \n", 100_000))
	text.WriteString(`{"type":"reconfigure","fromSlot":0,"acceptors":["B"]}` + strings.Repeat(" \n", 100_000))
	for slot := range 5000 {
		fmt.Fprintf(&text, `{"type":"2a","bal":0,"slot":%d,"val":1}{"type":"decide","node":"B","slot":%[1]d,"val":1}`+"\n", slot)
	}
	for range 5 {
		expect(t, "own votes", checkText(t, text.String(), traces.Options{Lenient: true, Jobs: 8}), "pass")
	}
}

// Hundreds of later ballots get the first ones packed, where they have to count as before.
func TestOldBallotsStayExact(t *testing.T) {
	const paxos = header + `{"type":"1a","bal":1}{"type":"1b","acc":"A","bal":1,"mbal":-1}{"type":"1b","acc":"B","bal":1,"mbal":-1}` +
		`{"type":"2a","bal":1,"val":"x"}{"type":"2b","acc":"A","bal":1,"val":"x"}`
	const spire = `{"paxtrace":1,"spec":"spire","acceptors":["A","B","C"]}` + "\n" + `{"type":"offer","round":0,"val":"x","primed":false}` +
		`{"type":"answer","acc":"A","round":0,"val":"x","primed":false}{"type":"answer","acc":"B","round":0,"val":"x","primed":false}` +
		`{"type":"offer","round":1,"val":"x","primed":true}{"type":"answer","acc":"A","round":1,"val":"x","primed":true}`
	var laterBallots, laterRounds string
	for b := 2; b < 400; b++ {
		laterBallots += fmt.Sprintf(`{"type":"1a","bal":%[1]d}{"type":"1b","acc":"A","bal":%[1]d}{"type":"1b","acc":"B","bal":%[1]d}`+
			`{"type":"2a","bal":%[1]d,"val":"x"}{"type":"2b","acc":"A","bal":%[1]d}`, b)
		laterRounds += fmt.Sprintf(`{"type":"offer","round":%d,"val":"z","primed":false}`, b)
	}
	for _, c := range [][2]string{
		{paxos + laterBallots + "\n" + paxos[len(header):], "pass"},
		{paxos + laterBallots + "\n" + `{"type":"2b","acc":"C","bal":1}{"type":"decide","val":"x"}`, "pass"},
		{paxos + laterBallots + "\n" + `{"type":"decide","val":"x"}`, "fail consensus:3:decided-is-chosen"},
		{paxos + laterBallots + "\n" + `{"type":"2a","bal":1,"val":"y"}`, "fail pcon:3:one-proposal"},
		{paxos + laterBallots + "\n" + `{"type":"2b","acc":"C","bal":1,"val":"y"}`, "fail pcon:3:value-proposed voting:3:one-value-per-ballot"},
		{paxos + laterBallots + "\n" + `{"type":"1b","acc":"A","bal":5,"mbal":3,"mval":"x"}`, "fail pcon:3:promise-not-lower"},
		{spire + laterRounds + "\n" + `{"type":"answer","acc":"C","round":1,"val":"x","primed":true}{"type":"decide","val":"x"}`, "pass"},
		{spire + laterRounds + "\n" + `{"type":"answer","acc":"C","round":1,"val":"x","primed":false}`, "fail spire:3:value-offered"},
	} {
		expect(t, c[0][strings.LastIndex(c[0], "\n"):], checkText(t, c[0], traces.Options{Allow: []string{"offer-justified"}}), c[1])
	}
}

func TestAnInitialLogCountsOnceForAnyJobs(t *testing.T) {
	const run = `{"paxtrace":1,"spec":"raft","acceptors":["A"],"initialLog":{"index":2,"term":1}}
		{"type":"campaign","node":"A","term":2,"lastIndex":2,"lastTerm":1}`
	for _, jobs := range []int{1, 3} {
		if got := checkText(t, run, traces.Options{Jobs: jobs}).Coverage; got.Slots != 2 || got.SlotsChosen != 2 {
			t.Errorf("%d jobs: got %+v", jobs, got)
		}
	}
}
