package etcdraft_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

func TestMalformedLinesAreNamed(t *testing.T) {
	good := strings.TrimSpace(expand("1 Send MsgApp term=2 log=4 role=Leader to=2 index=3 logTerm=1 entries=1"))
	edit := func(from, to string) string { return strings.Replace(good, from, to, 1) }
	for line, want := range map[string]string{
		`{"tag":"trace"}`:                            `no "event"`,
		`{"tag":"trace","event":"Ready"}`:            `"event" is "Ready", and not an object`,
		`{"tag":"trace","event":{}}`:                 `"name" is missing`,
		`{"log":` + strconv.Quote(good) + `}`:        "inside it",
		`{"fields":` + good + `}`:                    "inside it",
		edit("EntriesRequest", "EntriesRequests"):    "did you mean SendAppendEntriesRequest",
		edit("StateLeader", "Boss"):                  `in "role"`,
		edit(`"MsgApp"`, `"MsgVote"`):                "carries no MsgVote",
		edit(`"nid":"1"`, `"nid":"a1"`):              `"nid" is "a1"`,
		edit(`"log":4`, `"log":-4`):                  `"log" is -4`,
		edit(`"log":4`, `"log":4,"log":5`):           `"log" twice`,
		edit(`"index":3`, `"index":1e19`):            `"msg.index" is 1e19`,
		edit(`"entries":1,`, ""):                     `"msg.entries" is missing`,
		edit(`"reject":false`, `"reject":null`):      `"msg.reject" is null`,
		edit(`"msg"`, `"message"`):                   `"msg" is missing`,
		edit(`"state":{`, `"state":null,"other":{`):  `"state" is null`,
		edit(`[["1","2","3"],[]]`, `["1","2"]`):      `"conf" is ["1","2"]`,
		edit(`[["1","2","3"],[]]`, `[["1","1"],[]]`): "twice",
		edit(`"conf"`, `"voters"`):                   `"conf" is missing`,
	} {
		for _, jobs := range []int{1, 2} {
			got := check(t, expand(elected)+line+"\n"+good+"\n", traces.Options{Jobs: jobs})
			if got.Error == nil || got.Error.Line != electedLines+1 || !strings.Contains(got.Error.Message, want) {
				t.Errorf("%s\ngives %s\nwant %s", line, outcome(got), want)
			}
		}
	}
}

func TestLoggersMayDiffer(t *testing.T) {
	for name, rewrite := range map[string]func(event string) string{
		"no tag":       func(event string) string { return `{"time":"2026-03-14T09:00:00Z","event":` + event + "}" },
		"a bare event": func(event string) string { return event },
		"a console": func(event string) string {
			return "09:00:00\tDEBUG\ttrace\t" + `{"tag": "trace", "event": ` + event + "}"
		},
		"other lines": func(event string) string { return `{"event":{"name":"compacted"}}` + "\nstarted\n" + event },
	} {
		for run, want := range map[string]report.Verdict{"no crash": report.Pass, "a lost vote": report.Fail} {
			var trace strings.Builder
			for line := range strings.Lines(expand(runs[run].trace)) {
				trace.WriteString(rewrite(strings.TrimSuffix(strings.TrimPrefix(line, `{"tag":"trace","event":`), "}\n")) + "\n")
			}
			if got := check(t, trace.String(), traces.Options{}); got.Verdict != want {
				t.Errorf("%s, %s: got %s", name, run, outcome(got))
			}
		}
	}
}

func TestAnotherSpecIsRefused(t *testing.T) {
	if got := outcome(check(t, expand(elected), traces.Options{Spec: "pcon"})); !strings.Contains(got, "leave out --spec") {
		t.Error(got)
	}
}

func FuzzTrace(f *testing.F) {
	for _, run := range runs {
		f.Add(expand(run.trace))
	}
	f.Fuzz(func(t *testing.T, trace string) {
		if one, two := outcome(check(t, trace, traces.Options{Jobs: 1})), outcome(check(t, trace, traces.Options{Jobs: 2})); one != two {
			t.Errorf("one job gives %s, and two give %s", one, two)
		}
	})
}
