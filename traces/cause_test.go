package traces_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

func firstViolation(trace report.Trace) (first report.Violation) {
	for _, level := range trace.Levels {
		if len(level.Violations) > 0 && (first.Rule == "" || level.Violations[0].Event < first.Event) {
			first = level.Violations[0]
		}
	}
	return first
}

func shrunk(t *testing.T, text string) (path string, lines []string) {
	var small strings.Builder
	path = save(t, t.TempDir(), "run", text)
	if err := traces.Shrink(t.Context(), &small, []string{path}, traces.Options{}); err != nil {
		t.Fatal(err)
	}
	return path, slices.Collect(strings.Lines(small.String()))
}

func TestEveryRuleIsExplainedAndShrinks(t *testing.T) {
	for _, spec := range specs {
		for _, bug := range simulatedBugs(t, spec) {
			text := simulated(t, traces.Simulation{Spec: spec, Bug: bug})
			want := firstViolation(checkText(t, text, traces.Options{}))
			isStall := bug == "eventually-chosen" // no step is at fault
			if len(want.Diff) == 0 && want.Logs == nil && !isStall || len(want.Evidence) == 0 || want.Evidence[len(want.Evidence)-1].Line != want.Line || !strings.HasSuffix(want.Message, ".") {
				t.Errorf("%s %s: poorly explained: %+v", spec, bug, want)
			}
			if explanation, err := traces.Explain(bug); err != nil || !strings.Contains(explanation, "Usual causes") {
				t.Errorf("explain %s: %v", bug, err)
			}
			if isStall {
				if err := traces.Shrink(t.Context(), new(strings.Builder), []string{"-"}, traces.Options{Stdin: strings.NewReader(text)}); !strings.Contains(fmt.Sprint(err), "never came") {
					t.Errorf("%s: shrink says %v", spec, err)
				}
				continue
			}
			path, lines := shrunk(t, text)
			got := firstViolation(checkText(t, strings.Join(lines, ""), traces.Options{}))
			origin := gjson.Get(lines[len(lines)-1], "origin").Str
			if got.Rule != want.Rule || got.Line != len(lines) || origin != fmt.Sprint(path, ":", want.Line) || len(lines) > 25 {
				t.Errorf("%s %s: %s at line %d shrinks to\n%s", spec, bug, want.Rule, want.Line, strings.Join(lines, ""))
			}
		}
	}
}

// Each promise reports the vote of the ballot before, so no ballot can simply be dropped.
func TestShrinkRewritesAChainOfPromises(t *testing.T) {
	const ballots = 2000
	text := header
	for b := 1; b <= ballots; b++ {
		mbal, value := b-1, "x"
		switch b {
		case 1:
			mbal = -1
		case ballots:
			value = "y"
		}
		text += fmt.Sprintf(`{"type":"1a","bal":%[1]d}
{"type":"1b","acc":"A","bal":%[1]d,"mbal":%[2]d,"mval":"x"}
{"type":"1b","acc":"B","bal":%[1]d,"mbal":-1}
{"type":"2a","bal":%[1]d,"val":%[3]q}
{"type":"2b","acc":"A","bal":%[1]d,"val":%[3]q}
`, b, mbal, value)
	}
	_, lines := shrunk(t, text)
	small := strings.Join(lines, "")
	if expect(t, "shrunk", checkText(t, small, traces.Options{}), "fail pcon:10:value-safe"); strings.Count(small, `"edited":true`) != 1 {
		t.Errorf("got\n%s", small)
	}
}

func TestHintsNameTheFlagThatExplainsAFailure(t *testing.T) {
	const (
		pbft     = `{"paxtrace":1,"spec":"bpcon","acceptors":["A","B","C","D"],"faulty":["D"],"initialBallot":0`
		prepared = header + `{"type":"1a","bal":1}{"type":"1b","acc":"A","bal":1}{"type":"1b","acc":"B","bal":1}`
		proposed = prepared + `{"type":"2a","bal":1,"val":1}`
		voted    = proposed + `{"type":"2b","acc":"A","bal":1}`
		vouched  = `{"type":"1c","bal":0,"val":1}{"type":"2av","acc":"A","bal":0,"val":1}{"type":"2av","acc":"B","bal":0,"val":1}`
	)
	lenient, infer := traces.Options{Lenient: true}, func(kind string) traces.Options { return traces.Options{Infer: []string{kind}} }
	for _, c := range []struct {
		text, flag string
		with       traces.Options
	}{
		{voted + `{"type":"1b","acc":"A","bal":1,"mbal":1,"mval":1}`, "--lenient", lenient},
		{voted + `{"type":"decide","node":"B","val":1}`, "--lenient", lenient},
		{proposed + `{"type":"1a","bal":2}{"type":"1b","acc":"A","bal":2,"mbal":1,"mval":1}`, "--lenient", lenient},
		{pbft + `,"infer":["knows"]}` + vouched + `{"type":"2b","acc":"C","bal":0,"val":1}`, "--lenient", lenient},
		{pbft + `,"infer":["knows"]}` + vouched + `{"type":"2b","acc":"A","bal":0,"val":1}`, "--infer faulty", infer("faulty")},
		{pbft + `}` + vouched, "--infer knows", infer("knows")},
		{pbft + `,"infer":["knows"]}{"type":"2av","acc":"A","bal":0,"val":1}`, "--infer 1c", infer("1c")},
		{header + `{"type":"1b","acc":"A","bal":1}`, "--infer 1a", infer("1a")},
		{prepared + `{"type":"2b","acc":"A","bal":1,"val":1}`, "--infer 2a", infer("2a")},
		{header + `{"type":"2a","bal":[0,"p"],"val":1}`, `--initial-ballot '[0,"p"]'`, traces.Options{InitialBallot: `[0,"p"]`}},
		{
			voted + `{"type":"2b","acc":"B","bal":1}{"type":"decide","node":"A","val":1}{"type":"1a","bal":2,"fromSlot":0}{"type":"1b","acc":"A","bal":2,"fromSlot":0,"votes":[]}`,
			"--prunes-decided", traces.Options{PrunesDecided: new(true)},
		},
	} {
		if hint := firstViolation(checkText(t, c.text, traces.Options{})).Hint; !strings.Contains(hint, "add "+c.flag+". The cost") {
			t.Errorf("%s\nhas the hint %q, want %s", c.text, hint, c.flag)
		}
		expect(t, c.flag, checkText(t, c.text, c.with), "pass")
	}
	if hint := firstViolation(checkText(t, prepared+`{"type":"2a","bal":1,"slot":9,"val":1}`, traces.Options{})).Hint; hint != "" {
		t.Errorf("a ballot that has a phase 1 elsewhere gets the hint %q", hint)
	}
}

func TestFaultyAuto(t *testing.T) {
	const start = `{"paxtrace":1,"spec":"bpcon","acceptors":["A","B","C","D"],"faulty":["C"],"initialBallot":0,"infer":["knows"]}
{"type":"1c","bal":0,"val":1}
{"type":"2av","acc":"A","bal":0,"val":1}
`
	const b, d = `{"type":"2av","acc":"B","bal":0,"val":2}` + "\n", `{"type":"2b","acc":"D","bal":0,"val":1}` + "\n"
	for text, want := range map[string]string{
		start:         "pass []",
		start + d + d: "pass [{D run:4 quorum-vouched}]",
		start + d + b: "fail [{D run:4 quorum-vouched} {B run:5 value-announced}]",
	} {
		got := checkText(t, text, traces.Options{FindFaulty: true, Against: []string{"consensus"}})
		var found []string
		for _, c := range got.Faulty {
			found = append(found, fmt.Sprintf("{%s %v %s}", c.Acceptor, c.Place, c.Rule))
		}
		if got := fmt.Sprint(got.Verdict, " ", found); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTimelineShowsTheMappingsAtWork(t *testing.T) {
	got := checkText(t, example(t, "last-reply-wins.jsonl"), traces.Options{Timelines: true})
	moments := got.Timelines[0].Moments
	last := moments[len(moments)-1]
	if answered := moments[last.Answers[0]]; len(last.Answers) != 1 || answered.Type != "2a" || answered.Ballot != last.Ballot {
		t.Errorf("the last vote answers the moments %v", last.Answers)
	}
	if len(moments) != 20 || last.Node != "B" || fmt.Sprint(last.Effects[0].Action, last.Effects[1].Added["votes"], last.Effects[2].Rule) != `Phase2b[B: {bal: 3, val: "x"}]one-value-chosen` {
		t.Errorf("%d moments, the last %+v", len(moments), last)
	}
}
