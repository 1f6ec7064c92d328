package profile

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/paxtrace/paxtrace/mapping"
	"github.com/paxtrace/paxtrace/refine/report"
)

var update = flag.Bool("update", false, "rewrite the indented results in testdata")

// resultIndent marks what a scenario expects of the log line above it.
const resultIndent = "    "

// scenario is a txtar file with a log section and, unless the file is named
// after a built-in profile, a profile section. In the log, each line is followed
// by the rule that matches it and by its events or error. Comments start with #.
type scenario struct {
	path    string
	archive *txtar.Archive
	source  []byte
	log     *txtar.File
}

func scenarios(t testing.TB, glob string) []scenario {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join("testdata", glob))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no scenario matches %s: %v", glob, err)
	}
	var all []scenario
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		s := scenario{path: path, archive: archive, source: archive.Files[0].Data, log: &archive.Files[len(archive.Files)-1]}
		if len(archive.Files) == 1 {
			s.source, _ = Source(s.name())
		}
		all = append(all, s)
	}
	return all
}

func (s scenario) name() string { return strings.TrimSuffix(filepath.Base(s.path), ".txt") }

func isRecord(line string) bool {
	return line != "\n" && !strings.HasPrefix(line, "#") && !strings.HasPrefix(line, resultIndent)
}

func (s scenario) records() []string {
	var records []string
	for line := range strings.Lines(string(s.log.Data)) {
		if isRecord(line) {
			records = append(records, strings.TrimSuffix(line, "\n"))
		}
	}
	return records
}

// play returns the scenario's log with the results that a profile gives.
// An event of several lines is shown under the first.
func (s scenario) play(p *Profile) string {
	var lines, results []string
	m := p.NewMapper(s.log.Name)
	for line := range strings.Lines(string(s.log.Data)) {
		if strings.HasPrefix(line, resultIndent) {
			continue
		}
		if lines, results = append(lines, line), append(results, ""); isRecord(line) {
			results[len(lines)-1] = playLine(m, strings.TrimSuffix(line, "\n"), len(lines)-1)
		}
	}
	m.End()
	for held := range m.Ready() {
		results[held.Line] += describeResult(held.Events, held.Err)
	}
	var out strings.Builder
	for i, line := range lines {
		out.WriteString(line)
		for resultLine := range strings.Lines(results[i]) {
			out.WriteString(resultIndent + resultLine)
		}
	}
	return out.String()
}

func playLine(m *Mapper, record string, number int) string {
	events, rule, err := m.Map(nil, record)
	if rule < 0 {
		return "no rule\n" + describeResult("", err)
	}
	if err == nil && m.profile.Holds() {
		events, err = nil, m.Hold(Line{Place: report.Place{Line: number}, Rule: rule, Events: string(events)})
	}
	return "[" + m.profile.Rules()[rule] + "]\n" + describeResult(string(events), err)
}

func describeResult(events string, err error) string {
	if err != nil {
		return fmt.Sprintf("error: %v\n", err)
	}
	return events
}

func mustParse(t testing.TB, source []byte) *Profile {
	t.Helper()
	p, err := Parse(mapping.Protocols(), "test.yaml", source)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestScenarios(t *testing.T) {
	for _, s := range scenarios(t, "*/*.txt") {
		t.Run(s.name(), func(t *testing.T) {
			got := s.play(mustParse(t, s.source))
			if *update {
				s.log.Data = []byte(got)
				if err := os.WriteFile(s.path, txtar.Format(s.archive), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			if diff := cmp.Diff(string(s.log.Data), got); diff != "" {
				t.Errorf("%s (-want +got; -update rewrites it):\n%s", s.path, diff)
			}
		})
	}
}

func TestEveryBuiltinRuleHasAnExample(t *testing.T) {
	var tested []string
	for _, s := range scenarios(t, "builtin/*.txt") {
		tested = append(tested, s.name())
		for _, rule := range mustParse(t, s.source).Rules() {
			if !strings.Contains(string(s.log.Data), resultIndent+"["+rule+"]\n") {
				t.Errorf("%s has no line for the rule %q", s.path, rule)
			}
		}
	}
	// A profile in Go has its tests in its own folder.
	inYAML := slices.DeleteFunc(Names(), func(name string) bool { _, ok := Source(name); return !ok })
	if !slices.Equal(tested, inYAML) {
		t.Errorf("the scenarios are for %v, but the profiles are %v", tested, inYAML)
	}
}
