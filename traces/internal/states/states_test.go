package states_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/traces"
)

func TestStateTraceInEveryFormat(t *testing.T) {
	lines := example(t, "states.jsonl")
	var tlc, itf []string
	for i, state := range slices.Collect(strings.Lines(lines)) {
		tlc = append(tlc, fmt.Sprintf("[%d,%s]", i+1, state))
		for _, rewrite := range []func(string) string{
			replacing(`\[\[(\d),("\w")\]\]`, `[{"#tup":<$1,{"tag":"Some","value":$2}>}]`),
			replacing(`:(\[.*?\])([,}])`, `:{"#set":$1}$2`),
			replacing(`"([ABC])":(-?\d|\{"#set".*?\]\})`, `["$1",$2]`),
			replacing(`"(maxBal|votes)":\{(.*?\])\}(,"v|\}\n)`, `"m::$1":{"#map":[$2]}$3`),
			replacing(`,"votes":\{(.*\])\}\}`, `,"m::votes":{"#map":[$1]},"mbt::maxBal":0,"other":1}`),
			replacing(`,(-?\d)\]`, `,{"#bigint":"$1"}]`),
			strings.NewReplacer("<", "[", ">", "]").Replace,
		} {
			state = rewrite(state)
		}
		itf = append(itf, state)
	}
	for name, text := range map[string]string{
		"lines":       lines,
		"with header": `{"paxtrace":1,"quorums":2}` + "\n" + lines,
		"array":       asArray(lines),
		"pretty":      "\ufeff" + indented(lines),
		"TLC":         gzipped(`{"counterexample":{"action":[[1,{"name":"A"},2]],"state":[` + strings.Join(tlc, ",") + `]},"vars":["maxBal"]}`),
		"ITF":         `{"#meta":{"format":"ITF"},"vars":[],"states":[` + strings.Join(itf, ",") + `],"loop":5}`,
	} {
		got := checkText(t, text, traces.Options{})
		if expect(t, name, got, "fail voting:6:safe-at"); got.Error == nil && !slices.Contains(got.Levels[0].Violations[0].Diff, `+   C: {bal: 1, val: "y"},`) {
			t.Errorf("%s: the diff is %q", name, got.Levels[0].Violations[0].Diff)
		}
	}
}

// pconState spells a state in which only A's variables and the messages vary.
func pconState(maxBal, maxVBal int, messages ...string) string {
	value := `"None"`
	if maxVBal >= 0 {
		value = `"x"`
	}
	return fmt.Sprintf(`{"maxBal":{"A":%d},"maxVBal":{"A":%d},"maxVVal":{"A":%s},"msgs":[%s]}`+"\n", maxBal, maxVBal, value, strings.Join(messages, ","))
}

func TestIrregularStepsFailOnlyTheLevelsThatSeeThem(t *testing.T) {
	const (
		m1a, m1b = `{"type":"1a","bal":1}`, `{"type":"1b","acc":"A","bal":1,"mbal":-1,"mval":"None"}`
		m1c, m1y = `{"type":"1c","bal":1,"val":"x"}`, `{"type":"1c","bal":1,"val":"y"}`
		m2a, m2b = `{"type":"2a","bal":1,"val":"x"}`, `{"type":"2b","acc":"A","bal":1,"val":"x"}`
	)
	started := pconState(-1, -1) + pconState(-1, -1, m1a)
	promised := started + pconState(1, -1, m1a, m1b)
	proposed := promised + pconState(1, -1, m1a, m1b, m1c, m1y) + pconState(1, -1, m1a, m1b, m1c, m1y, m2a)
	voted := proposed + pconState(1, 1, m1a, m1b, m1c, m1y, m2a, m2b)
	for name, c := range map[string][2]string{
		"legal":                 {voted, "pass"},
		"1a disappears":         {voted + pconState(1, 1, m1b, m1c, m1y, m2a, m2b), "fail pcon:7:one-action"},
		"vote disappears":       {voted + pconState(1, 1, m1a, m1b, m1c, m1y, m2a), "fail pcon:7:one-action voting:7:one-action consensus:7:one-value-chosen"},
		"maxBal falls":          {promised + pconState(-1, -1, m1a, m1b), "fail pcon:4:state-kept voting:4:promise-kept"},
		"promise has no effect": {started + pconState(-1, -1, m1a, m1b), "fail pcon:3:one-action"},
		"vote is not kept":      {proposed + pconState(1, -1, m1a, m1b, m1c, m1y, m2a, m2b), "fail pcon:6:one-action"},
		"vote raises too far":   {proposed + pconState(2, 1, m1a, m1b, m1c, m1y, m2a, m2b), "fail pcon:6:one-action voting:6:one-action"},
		"three actions":         {promised + pconState(1, 1, m1a, m1b, m1c, m2a, m2b), "fail pcon:4:one-action"},
		"starts started":        {pconState(-1, -1, m1a) + pconState(1, -1, m1a, m1b), "fail pcon:1:starts-at-init"},
		"starts chosen":         {pconState(1, 1, m2b), "fail pcon:1:starts-at-init voting:1:starts-at-init consensus:1:starts-at-init"},
		"paxos has no 1c":       {strings.ReplaceAll(promised+pconState(1, -1, m1a, m1b, m2a), "maxVVal", "maxVal"), "pass"},
	} {
		expect(t, name, checkText(t, c[0], traces.Options{}), c[1])
	}
}

func TestUnchangedTextIsReadInItsNewState(t *testing.T) {
	state := func(maxVBal int, maxVVal string, messages ...string) string {
		return fmt.Sprintf(`{"maxBal":{"A":%d},"maxVBal":{"A":%[1]d},"maxVVal":{"A":%q},"msgs":[%s]}`+"\n", maxVBal, maxVVal, strings.Join(messages, ","))
	}
	// With a ballot beside it, "None" is a value.
	got := checkText(t, state(-1, "None")+state(0, "None"), traces.Options{})
	if expect(t, "ballot", got, "fail pcon:2:state-kept"); !strings.Contains(got.Levels[0].Violations[0].Message, `last vote "None" in ballot 0`) {
		t.Errorf("the message is %q", got.Levels[0].Violations[0].Message)
	}
	// So is "nil", once it has been proposed.
	proposed := state(-1, "nil", `{"type":"1c","bal":0,"val":"nil"}`)
	got = checkText(t, state(-1, "None")+state(-1, "nil")+proposed+proposed, traces.Options{Allow: []string{"quorum-promised", "value-safe"}})
	expect(t, "proposal", got, "fail pcon:4:state-kept")
}

func TestVariablesThatMirrorMessagesAreChecked(t *testing.T) {
	spire := func(round int, messages string) string {
		return fmt.Sprintf(`{"lastRound":[%d],"lastVal":[%s],"lastPrimed":[false],"msgs":[%s]}`, round, []string{"null", "7"}[round+1], messages)
	}
	const offer, answer = `{"type":"Offer","round":0,"val":7,"primed":false}`, `,{"type":"Answer","cons":1,"lastRound":0,"lastVal":7,"lastPrimed":false}`
	relational := func(started bool, prepared string, left, joined bool) string {
		return fmt.Sprintf(`{"ballotStart":[false,%t],"prepareMsg":{"A":[[],%s]},"proposeMsg":["None","None"],"voteMsg":{"A":["None","None"]},`+
			`"leftBallot":{"A":[%t,false]},"joinedBallot":{"A":[false,%t]}}`, started, prepared, left, joined)
	}
	bpcon := func(maxBal int, sent2av, messages string) string {
		return fmt.Sprintf(`{"maxBal":[%d],"maxVBal":[-1],"maxVVal":[null],"2avSent":[[%s]],"knowsSent":[[]],"bmsgs":[%s]}`, maxBal, sent2av, messages)
	}
	offered, begun := spire(-1, "")+spire(-1, offer), relational(false, "[]", false, false)+relational(true, "[]", false, false)
	const vouch = `{"type":"2av","acc":1,"bal":0,"val":7}`
	for _, c := range [][2]string{
		{offered + spire(0, offer+answer), "pass"},
		{offered + spire(-1, offer+answer), "fail spire:3:one-action"},
		{offered + spire(0, offer), "fail spire:3:one-action"},
		{begun + relational(true, `[0,"None"]`, true, true), "pass"},
		{begun + relational(true, `[0,"None"]`, false, true), "fail relational-paxos:3:one-action"},
		{begun + relational(true, `[]`, false, true), "fail relational-paxos:3:one-action"},
		{bpcon(-1, "", "") + bpcon(0, `{"bal":0,"val":7}`, vouch), "pass"},
		{bpcon(-1, "", "") + bpcon(0, "", vouch), "fail bpcon:2:one-action"},
	} {
		expect(t, c[0], checkText(t, c[0], traces.Options{Allow: []string{"value-announced", "known-safe"}}), c[1])
	}
}

func TestBadStatesAreRefused(t *testing.T) {
	initial := pconState(-1, -1)
	for _, c := range []struct {
		text  string
		at    int
		words string
	}{
		{strings.Replace(initial, "maxVBal", "other", 1), 1, "maxVBal is missing"},
		{initial + strings.Replace(initial, "msgs", "other", 1), 2, "msgs is missing"},
		{initial + pconState(-1, -1, `{"type":"2b","acc":"Z","bal":1,"val":1}`), 2, "--faulty"},
		{initial + pconState(-1, -1, `{"type":"ping"}`), 2, "no message of pcon"},
		{initial + pconState(-1, -1, `{"type":"1a"}`), 2, "no field bal"},
		{initial + pconState(-2, -1), 2, "no ballot"},
		{initial + initial, 0, "never changes"},
		{`{"vars":[],"states":[]}`, 0, "no states"},
		{`{"vars":[],"states":[` + initial, 2, "cut short"},
		{`{"vars":[],"states":[` + initial + initial + "]}", 2, "broken JSON"},
		{`{"counterexample":{"state":[[2,{}]]}}`, 1, "not numbered"},
	} {
		expectRefusal(t, c.text, checkText(t, c.text, traces.Options{}), c.at, c.words)
	}
}
