package raft_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

const electsA = `{"paxtrace":1,"spec":"raft","acceptors":["A","B","C"]}
{"type":"campaign","node":"A","term":1,"lastIndex":0,"lastTerm":0}
{"type":"vote","node":"B","term":1,"for":"A"}
`

func checkAfterElection(t *testing.T, lines string) report.Trace {
	return traces.Check(t.Context(), "run", strings.NewReader(electsA+lines), traces.Options{})
}

func TestMalformedEventIsAnErrorAtItsLine(t *testing.T) {
	for line, want := range map[string]string{
		`{"type":"vote","node":"C","term":1}`:                            `"for"`,
		`{"type":"ack","node":"B","term":1,"index":-1}`:                  `"index" is -1`,
		`{"type":"ack","node":"B","term":1,"index":9223372036854775808}`: "2^63-1",
		`{"type":"ack","node":"B","term":1.5,"index":1}`:                 `"term" is 1.5`,
		`{"type":"append","node":"A","term":1,"entries":["x"]}`:          "give a count, or a list of objects",
		`{"type":"lead","node":"A","term":1,"voters":[]}`:                `"voters" is empty`,
		`{"type":"lead","node":"A","term":1,"voters":["A","A"]}`:         "twice",
		`{"type":"state","node":"A"}`:                                    "no variable",
	} {
		if trace := checkAfterElection(t, line); trace.Error == nil || trace.Error.Line != 4 || !strings.Contains(trace.Error.Message, want) {
			t.Errorf("%s: want an error with %s, got\n%v", line, want, trace)
		}
	}
}

// Any work for each entry would never end.
func TestHugeLogIsJudgedAsARange(t *testing.T) {
	const huge = 1 << 60
	chosen := fmt.Sprintf(`{"type":"append","node":"A","term":1,"entries":%d}
{"type":"ack","node":"B","term":1,"index":%[1]d}
{"type":"append","node":"A","term":1,"commit":%[1]d}
`, huge)
	if trace := checkAfterElection(t, chosen); trace.Verdict != report.Pass || trace.Coverage.SlotsChosen != huge {
		t.Error(trace)
	}
	trace := checkAfterElection(t, chosen+fmt.Sprintf(`{"type":"campaign","node":"C","term":2,"lastIndex":0,"lastTerm":0}
{"type":"vote","node":"B","term":2,"for":"C"}
{"type":"append","node":"C","term":2,"entries":%d}
{"type":"ack","node":"B","term":2,"index":%[1]d}
`, huge))
	for i, rule := range []string{"up-to-date", "safe-at", "one-value-chosen"} {
		if found := trace.Levels[i].Violations; len(found) == 0 || found[0].Rule != rule {
			t.Errorf("want %s, got\n%v", rule, trace)
		}
	}
}
