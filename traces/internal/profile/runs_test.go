package profile

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/itchyny/gojq"

	"github.com/paxtrace/paxtrace/mapping"
)

const sharedLogs = "../../../../shared/logs"

// namePrefixes are the letters that the runs' event traces put before a node's number.
var namePrefixes = map[string]string{"fabric": "r", "mypaxos": "n", "paxoskv": "a"}

type event = map[string]any

// Each run has its native log, the same run as events, and the native line behind each event.
func TestBuiltinProfilesAgreeWithRecordedRuns(t *testing.T) {
	runs, _ := filepath.Glob(sharedLogs + "/*/*/origin.txt")
	if len(runs) == 0 {
		t.Skip("no recorded runs in " + sharedLogs)
	}
	for _, origin := range runs {
		run := filepath.Dir(origin)
		name := filepath.Base(filepath.Dir(run))
		t.Run(name+"/"+filepath.Base(run), func(t *testing.T) {
			p, err := Load(mapping.Protocols(), "", name)
			if err != nil {
				t.Fatal(err)
			}
			for file, want := range recordedEvents(t, run) {
				compareRun(t, p, filepath.Join(run, "native", file), want)
			}
		})
	}
}

func readLines(t testing.TB, path string) []string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSuffix(string(text), "\n"), "\n")
}

func parseEvent(t *testing.T, line string) (e event) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(line))
	decoder.UseNumber()
	if err := decoder.Decode(&e); err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return e
}

// recordedEvents returns a run's events by native file and line.
func recordedEvents(t *testing.T, run string) map[string]map[string][]event {
	byFile := map[string]map[string][]event{}
	origins := readLines(t, filepath.Join(run, "origin.txt"))
	for i, line := range readLines(t, filepath.Join(run, "events.jsonl")) {
		if file, number, ok := strings.Cut(origins[i], ":"); ok {
			if byFile[file] == nil {
				byFile[file] = map[string][]event{}
			}
			byFile[file][number] = append(byFile[file][number], parseEvent(t, line))
		}
	}
	return byFile
}

func compareRun(t *testing.T, p *Profile, path string, recorded map[string][]event) {
	m := p.NewMapper(path)
	sent := map[string]bool{}
	for i, line := range readLines(t, path) {
		text, rule, err := m.Map(nil, line)
		if err != nil || rule < 0 {
			t.Fatalf("%s:%d: rule %d, error %v", path, i+1, rule, err)
		}
		var got []event
		for eventLine := range strings.Lines(string(text)) {
			got = append(got, parseEvent(t, eventLine))
		}
		want := recorded[fmt.Sprint(i+1)]
		for _, e := range slices.Concat(got, want) {
			normalize(e, p.name, p.Rules()[rule])
		}
		// The recorded events leave out some repeats, such as a broadcast's second recipient.
		isRepeat := func(e event) bool { return sent[fmt.Sprint(e)] }
		got, want = slices.DeleteFunc(got, isRepeat), slices.DeleteFunc(want, isRepeat)
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
			t.Fatalf("%s:%d (-recorded +got):\n%s", path, i+1, diff)
		}
		for _, e := range got {
			sent[fmt.Sprint(e)] = true
		}
	}
}

// normalize removes the differences that the trace format gives no meaning, and
// what only the profile emits.
func normalize(e event, profile, rule string) {
	delete(e, "ts")
	if e["type"] != "decide" {
		delete(e, "node")
	}
	for _, key := range []string{"acc", "node"} {
		if name, ok := e[key]; ok {
			e[key] = strings.TrimPrefix(fmt.Sprint(name), namePrefixes[profile])
		}
	}
	// paxi's recorded events spell out what the profile leaves to the checker: where
	// a promise starts once decided slots are pruned, and the leader's own report.
	if profile == "paxi" && rule == "P1b" {
		delete(e, "fromSlot")
	} else if profile == "paxi" && rule == "P1a" {
		delete(e, "votes")
	}
	if e["mval"] == nil {
		delete(e, "mval")
	}
	if votes, ok := e["votes"].([]any); ok {
		e["votes"] = highestBySlot(votes)
	}
}

func highestBySlot(votes []any) map[string]event {
	highest := map[string]event{}
	for _, entry := range votes {
		vote := entry.(event)
		m2av, _ := vote["m2av"].([]any)
		slices.SortFunc(m2av, gojq.Compare)
		if slot := fmt.Sprint(vote["slot"]); gojq.Compare(vote["mbal"], highest[slot]["mbal"]) > 0 {
			highest[slot] = vote
		}
	}
	return highest
}
