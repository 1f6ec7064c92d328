// Package checks has the helpers of the tests that check whole traces.
package checks

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

// Header starts a Paxos trace with three acceptors.
const Header = `{"paxtrace":1,"spec":"paxos","acceptors":["A","B","C"]}` + "\n"

// Text checks a trace, which the report calls run.
func Text(t testing.TB, text string, o traces.Options) report.Trace {
	return traces.Check(t.Context(), "run", strings.NewReader(text), o)
}

// Outcome gives a trace's verdict, and the first violation of each level that has one.
func Outcome(trace report.Trace) string {
	text := string(trace.Verdict)
	for _, level := range trace.Levels {
		for _, v := range level.Violations[:min(1, len(level.Violations))] {
			text += fmt.Sprintf(" %s:%d:%s", level.Spec, v.Line+v.State, v.Rule)
		}
	}
	if trace.Error != nil {
		text += " " + trace.Error.Error()
	}
	return text
}

// Expect compares the Outcome of a trace with what is wanted.
func Expect(t *testing.T, name string, trace report.Trace, want string) {
	t.Helper()
	if got := Outcome(trace); got != want {
		t.Errorf("%s:\n got %s\nwant %s", name, got, want)
	}
}

// ExpectRefusal wants an error at a line or state, with some words in it.
func ExpectRefusal(t *testing.T, name string, got report.Trace, line int, words string) {
	t.Helper()
	if got.Verdict != report.Error || got.Error.Line+got.Error.State != line || !strings.Contains(got.Error.Message, words) {
		t.Errorf("%.100s:\n got %.300s\nwant an error at %d with %q", name, Outcome(got), line, words)
	}
}

// Simulated returns a made-up run.
func Simulated(t testing.TB, s traces.Simulation) string {
	var text strings.Builder
	if err := traces.Simulate(&text, s); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// Example returns a file of testdata/examples.
func Example(t testing.TB, name string) string {
	_, here, _, _ := runtime.Caller(0)
	data, err := os.ReadFile(filepath.Join(here, "../../examples", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// Save writes a file, and returns its path.
func Save(t testing.TB, folder, name, text string) string {
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// Written returns a report in a format.
func Written(t testing.TB, r report.Report, format report.Format) string {
	var text bytes.Buffer
	if err := r.Write(&text, format, report.Style{}); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// WantRule fails a test unless the rule is the first that some level finds broken.
func WantRule(t testing.TB, trace report.Trace, rule string) {
	t.Helper()
	for _, level := range trace.Levels {
		if len(level.Violations) > 0 && level.Violations[0].Rule == rule {
			return
		}
	}
	t.Errorf("want %s, got\n%v", rule, trace)
}
