package report_test

import (
	"encoding/json"
	"errors"
	"flag"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/paxtrace/paxtrace/refine/report"
)

var update = flag.Bool("update", false, "rewrite the golden files")

// pageAssets are the same in every page, and the browser tests cover them.
var pageAssets = regexp.MustCompile(`(?s)(<style>|<script type="module">|<template id="player">|sha256-).*?(</style>|</script>|</template>|&#39;)`)

func checkGolden(t *testing.T, name, got string) {
	t.Helper()
	path := filepath.Join("testdata", name)
	if *update {
		if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(strings.ReplaceAll(string(want), "\r\n", "\n"), got); diff != "" {
		t.Errorf("%s (-want +got); if that is intended, run go test -update:\n%s", path, diff)
	}
}

func TestGolden(t *testing.T) {
	for name, r := range map[string]report.Report{
		"pass": report.New(passing("run.jsonl")), "fail": report.New(failing("run.jsonl")), "assorted": assorted(), "usage": badUsage(),
	} {
		for _, format := range report.Formats() {
			checkGolden(t, name+"."+string(format), pageAssets.ReplaceAllString(write(t, r, format), "$1...$2"))
		}
	}
}

func TestColourIsOnlyInTextAndOnlyOnRequest(t *testing.T) {
	r := report.New(failing("run.jsonl"))
	for _, format := range report.Formats() {
		var out strings.Builder
		if err := r.Write(&out, format, report.Style{Color: true, ToolVersion: "1.2.3"}); err != nil {
			t.Fatal(err)
		}
		got := out.String()
		if format == report.Text {
			checkGolden(t, "colour.text", strings.ReplaceAll(got, "\x1b", "<ESC>"))
			got = regexp.MustCompile("\x1b\\[[0-9]+m").ReplaceAllString(got, "")
		}
		if got != write(t, r, format) {
			t.Errorf("%s differs by more than colour", format)
		}
	}
}

func TestJSONReadsBackAsTheSameReport(t *testing.T) {
	written := write(t, assorted(), report.JSON)
	var read report.Report
	if err := json.Unmarshal([]byte(written), &read); err != nil {
		t.Fatal(err)
	}
	for _, format := range report.Formats() {
		if diff := cmp.Diff(write(t, assorted(), format), write(t, read, format)); diff != "" {
			t.Errorf("%s (-original +read back):\n%s", format, diff)
		}
	}
}

func TestStrings(t *testing.T) {
	trace := failing("run.jsonl")
	for _, c := range []struct{ got, want string }{
		{trace.String(), write(t, report.New(trace), report.Text)},
		{unreadable("x").String(), "NO VERDICT: x\nx:7: broken JSON: mend or remove the line\n"},
		{
			trace.Levels[1].Violations[0].String(),
			"run.jsonl:5: slot 0: VoteFor breaks rule safe-at\n  B votes for \"x\", though \"y\" may have been chosen.",
		},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

func TestWriteReturnsErrors(t *testing.T) {
	reader, closed := io.Pipe()
	reader.Close()
	for _, format := range report.Formats() {
		if err := assorted().Write(closed, format, report.Style{}); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%s to a closed pipe: got %v", format, err)
		}
	}
	if err := assorted().Write(io.Discard, "yaml", report.Style{}); err == nil || !strings.Contains(err.Error(), "junit") {
		t.Errorf("an unknown format should list the known ones: got %v", err)
	}
}
