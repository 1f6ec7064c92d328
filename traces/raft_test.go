package traces_test

import (
	"bytes"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

var raftA, raftB = traces.RaftNode{Name: "A"}, traces.RaftNode{Name: "B"}

func TestRaftEventsAreWrittenAsTheFormatHasThem(t *testing.T) {
	var written bytes.Buffer
	rec := traces.NewRecorder(&written, traces.Options{Spec: "raft", Settings: map[string]string{"parallelWrites": "true", "initialLog": `{"index":2,"term":1}`}})
	want := `{"paxtrace":1,"spec":"raft","initialLog":{"index":2,"term":1},"parallelWrites":true}` + "\n"
	for _, test := range []struct {
		event traces.Event
		line  string
	}{
		{raftA.Campaign(1, 0, 0), `{"type":"campaign","node":"A","term":1,"lastIndex":0,"lastTerm":0}`},
		{traces.RaftNode{Name: "B", Group: "g"}.Vote(1, "A"), `{"type":"vote","node":"B","group":"g","term":1,"for":"A"}`},
		{raftA.Lead(1, nil, nil), `{"type":"lead","node":"A","term":1}`},
		{raftA.Lead(1, []string{"A", "B"}, []string{"A"}), `{"type":"lead","node":"A","term":1,"voters":["A","B"],"oldVoters":["A"]}`},
		{raftA.Append(1, 0, 0, nil, 0), `{"type":"append","node":"A","term":1}`},
		{raftA.Append(1, 2, 0, []traces.RaftEntry{{Term: 1, Val: ""}, {}}, 2), `{"type":"append","node":"A","term":1,"prevIndex":2,"prevTerm":0,"entries":[{"term":1,"val":""},{}],"commit":2}`},
		{raftB.Ack(1, "", 0), `{"type":"ack","node":"B","term":1,"index":0}`},
		{raftB.AckCovered(1, "A", 3, 0), `{"type":"ack","node":"B","term":1,"index":3,"to":"A","covered":0}`},
		{raftB.Commit(3, traces.RaftEntry{}), `{"type":"commit","node":"B","index":3}`},
		{raftB.Commit(3, traces.RaftEntry{Term: 1, Val: 0}), `{"type":"commit","node":"B","val":0,"index":3,"entryTerm":1}`},
		{raftB.State(0, "", 0, 0), `{"type":"state","node":"B","term":0,"votedFor":null,"lastIndex":0,"lastTerm":0}`},
		{raftB.State(1, "A", 3, 1), `{"type":"state","node":"B","term":1,"votedFor":"A","lastIndex":3,"lastTerm":1}`},
	} {
		rec.Record(test.event)
		want += test.line + "\n"
	}
	if rec.Err() != nil || written.String() != want {
		t.Errorf("%v: got\n%swant\n%s", rec.Err(), &written, want)
	}
}

// checkRaft checks a run in which A has its first entry chosen, and then one more event.
func checkRaft(t *testing.T, value any, last traces.Event) report.Trace {
	return traces.CheckEvents(t.Context(), "run", []traces.Event{
		raftA.Campaign(1, 0, 0),
		raftB.Vote(1, "A"),
		raftA.Lead(1, []string{"A", "B", "C"}, nil),
		raftA.Append(1, 0, 0, []traces.RaftEntry{{Term: 1, Val: value}}, 0),
		raftB.AckCovered(1, "A", 1, 1),
		last,
	}, traces.Options{Spec: "raft"})
}

func TestRaftEventsAreChecked(t *testing.T) {
	type get struct{ Key string }
	type remove struct{ Key string }
	type hidden struct{ key string }
	commit := func(value any) traces.Event { return raftB.Commit(1, traces.RaftEntry{Term: 1, Val: value}) }
	for name, test := range map[string]struct {
		value any
		last  traces.Event
		rule  string
	}{
		"the same value":         {hidden{"k"}, commit(hidden{"k"}), ""},
		"a kept state":           {"x", raftB.State(1, "A", 1, 1), ""},
		"another hidden field":   {hidden{"k"}, commit(hidden{"l"}), "decided-is-chosen"},
		"another type":           {get{"k"}, commit(remove{"k"}), "decided-is-chosen"},
		"other bytes, not UTF-8": {"\xfe", commit("\xff"), "decided-is-chosen"},
		"a lost term":            {"x", raftB.State(0, "", 1, 1), "term-kept"},
		"a lost vote":            {"x", raftB.State(1, "", 1, 1), "vote-kept"},
		"a lost log":             {"x", raftB.State(1, "A", 0, 0), "log-kept"},
		"an ack beyond covered":  {"x", traces.RaftNode{Name: "C"}.AckCovered(1, "A", 1, 0), "entries-sent"},
	} {
		trace := checkRaft(t, test.value, test.last)
		breaks := slices.ContainsFunc(trace.Levels, func(level report.Level) bool {
			return len(level.Violations) > 0 && level.Violations[0].Rule == test.rule
		})
		if test.rule == "" && trace.Verdict != report.Pass || test.rule != "" && !breaks {
			t.Errorf("%s: want %q, got\n%v", name, test.rule, trace)
		}
	}
}

func TestRaftEventsThatJSONWouldConfuseAreRefused(t *testing.T) {
	for want, event := range map[string]traces.Event{
		"entry 1 is a nil []uint8": raftB.Commit(1, traces.RaftEntry{Val: []byte(nil)}),
		"entry 3 is a nil *int":    raftA.Append(1, 1, 1, []traces.RaftEntry{{}, {Val: (*int)(nil)}}, 0),
		"a node's name":            raftB.Vote(2, "\xff"),
		"a group's name":           traces.RaftNode{Name: "A", Group: "\xff"}.Campaign(2, 1, 1),
	} {
		if trace := checkRaft(t, "x", event); trace.Error == nil || trace.Error.Line != 6 || !strings.Contains(trace.Error.Message, want) {
			t.Errorf("want %q, got\n%v", want, trace)
		}
	}
}

func TestOnlyTheAdaptersImportRaftLibraries(t *testing.T) {
	imports := func(library string, packages ...string) bool {
		listing, err := exec.Command("go", append([]string{"list", "-deps"}, packages...)...).Output()
		if err != nil {
			t.Fatal(err)
		}
		return strings.Contains(string(listing), library)
	}
	const etcd, hashicorp = "go.etcd.io/raft", "github.com/hashicorp/raft"
	if !imports(etcd, "./etcdraft") || imports(etcd, ".", "../cmd/paxtrace", "./hashicorpraft") {
		t.Errorf("etcdraft alone should import %s", etcd)
	}
	if !imports(hashicorp, "./hashicorpraft") || imports(hashicorp, ".", "../cmd/paxtrace", "./etcdraft") {
		t.Errorf("hashicorpraft alone should import %s", hashicorp)
	}
}

func TestRaftLogsGetNoAdviceThatIsMeantForOthers(t *testing.T) {
	ask := func(id, from int) string {
		return fmt.Sprintf(`{"id":%d,"rpc":"Raft.RequestVote","from":%d,"to":1,"args":{"Term":1,"LastLogIndex":0,"LastLogTerm":0}}
{"id":%[1]d,"rpc":"Raft.RequestVote","from":1,"to":%[2]d,"reply":{"Term":1,"VoteGranted":true}}
`, id, from)
	}
	o := traces.Options{Profile: "mit-raft", Acceptors: []string{"0", "1", "2"}}
	if text := checkText(t, ask(1, 0), o).String(); !strings.Contains(text, "no ack was checked") {
		t.Errorf("an election alone gives\n%s", text)
	}
	if text := checkText(t, ask(1, 0)+ask(2, 2), o).String(); !strings.Contains(text, "one-vote-per-term") || strings.Contains(text, "--group-by") {
		t.Errorf("two votes give\n%s", text)
	}
}
