package profile

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"
	"golang.org/x/text/encoding/unicode"

	"github.com/paxtrace/paxtrace/mapping"
	"github.com/paxtrace/paxtrace/refine/report"
)

// savedForms are the ways in which editors save one text.
var savedForms = map[string]func(text []byte) []byte{
	"as written":        bytes.Clone,
	"byte-order mark":   func(text []byte) []byte { return append([]byte("\uFEFF"), text...) },
	"CRLF":              func(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n")) },
	"CR":                func(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\n"), []byte("\r")) },
	"no last newline":   func(text []byte) []byte { return bytes.TrimSuffix(text, []byte("\n")) },
	"trailing spaces":   func(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\n"), []byte("  \n")) },
	"UTF-16LE":          utf16(unicode.LittleEndian, unicode.UseBOM),
	"UTF-16BE":          utf16(unicode.BigEndian, unicode.UseBOM),
	"UTF-16LE unmarked": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
	"UTF-16BE unmarked": utf16(unicode.BigEndian, unicode.IgnoreBOM),
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy) func([]byte) []byte {
	return func(text []byte) []byte {
		encoded, _ := unicode.UTF16(order, mark).NewEncoder().Bytes(text)
		return encoded
	}
}

func mistakes(t testing.TB) []txtar.File {
	t.Helper()
	archive, err := txtar.ParseFile("testdata/mistakes.txt")
	if err != nil {
		t.Fatal(err)
	}
	return archive.Files
}

func wantProblem(t *testing.T, err error, place report.Place, message string) {
	t.Helper()
	problem, ok := errors.AsType[*report.Problem](err)
	if !ok || problem.Place != place || !strings.Contains(problem.Message, message) {
		t.Errorf("got %v\nwant %v: ...%s...", err, place, message)
	}
}

func TestMistakesNameTheirLine(t *testing.T) {
	for _, mistake := range mistakes(t) {
		before, _, _ := bytes.Cut(mistake.Data, []byte("# here"))
		place := report.Place{File: "p.yaml", Line: 1 + bytes.Count(before, []byte("\n"))}
		for form, save := range savedForms {
			t.Run(mistake.Name+"/"+form, func(t *testing.T) {
				_, err := Parse(mapping.Protocols(), "p.yaml", save(mistake.Data))
				wantProblem(t, err, place, mistake.Name)
			})
		}
	}
}

func TestSavedFormsReadTheSame(t *testing.T) {
	for _, s := range scenarios(t, "*/*.txt") {
		for form, save := range savedForms {
			t.Run(s.name()+"/"+form, func(t *testing.T) {
				if diff := cmp.Diff(string(s.log.Data), s.play(mustParse(t, save(s.source)))); diff != "" {
					t.Error(diff)
				}
			})
		}
	}
}

func TestSpacesAtTheEndOfALineDoNotCount(t *testing.T) {
	for _, s := range scenarios(t, "*/*.txt") {
		p := mustParse(t, s.source)
		clean, padded := p.NewMapper("log"), p.NewMapper("log")
		for _, record := range s.records() {
			want, wantRule, _ := clean.Map(nil, record)
			if got, rule, _ := padded.Map(nil, record+" \t\r"); rule != wantRule || !bytes.Equal(got, want) {
				t.Errorf("%s: got %s by rule %d, want %s by rule %d", record, got, rule, want, wantRule)
			}
		}
	}
}

func TestLegacyEncodingIsRefusedOnlyWhereItMatters(t *testing.T) {
	mustParse(t, []byte("version: 1 # caf\xe9\nrules: [{ignore: true}]"))
	_, err := Parse(mapping.Protocols(), "p.yaml", []byte("version: 1\nrules: [{when: {a: caf\xe9}, ignore: true}]"))
	wantProblem(t, err, report.Place{File: "p.yaml", Line: 2}, "save the profile as UTF-8")
}

func TestOversizedProfilesAreRefused(t *testing.T) {
	const start = "version: 1\nrules:\n"
	_, err := Parse(mapping.Protocols(), "p.yaml", []byte(start+strings.Repeat("- {when: {a: 1}, ignore: true}\n", maxRules+1)))
	wantProblem(t, err, report.Place{File: "p.yaml", Line: 3 + maxRules}, "at most 256 rules")
	_, err = Parse(mapping.Protocols(), "p.yaml", []byte(start+"- jq: "+strings.Repeat(".a", maxProgramBytes)))
	wantProblem(t, err, report.Place{File: "p.yaml", Line: 3}, "at most 8 KiB")
}

func TestProfileDescribesItself(t *testing.T) {
	p := mustParse(t, []byte(`version: 1
summary: >
  two
  lines
format: text
header: {acceptors: [1.1, 1.10, 3, "x"], initialBallot: 18446744073709551615, prunesDecided: true}
rules:
  - {name: named, match: a, ignore: true}

  - ignore: true
`))
	got := []any{p.Summary(), p.Text(), p.Header(), p.HeaderLine(), p.Rules(), p.RuleLine(1), p.RuleLine(-1), p.Sequential()}
	want := []any{
		"two lines", true, `{"acceptors":["1.1","1.10",3,"x"],"initialBallot":18446744073709551615,"prunesDecided":true}`, 6,
		[]string{"named", "rule 2"}, 10, 0, false,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestLoad(t *testing.T) {
	for _, name := range Names() {
		p, err := Load(mapping.Protocols(), "", name)
		if err != nil || p.Summary() == "" || p.Sequential() != slices.Contains([]string{"ceph", "mit-raft", "mypaxos", "phxpaxos"}, name) {
			t.Errorf("%s has no summary, or is wrong about its memory: %v", name, err)
		}
	}
	folder := t.TempDir()
	write := func(name, text string) string {
		path := filepath.Join(folder, name)
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		return path
	}
	p, err := Load(mapping.Protocols(), "", write("mine.yaml", "version: 1\nrules: [{name: mine, ignore: true}]"))
	if err != nil || !slices.Equal(p.Rules(), []string{"mine"}) {
		t.Errorf("a file: %+v, %v", p, err)
	}
	for path, message := range map[string]string{
		"fabirc":       `no such profile file; unknown built-in profile "fabirc": did you mean fabric?`,
		"no/such.yaml": "try one of ceph, cocagne, cometbft, etcd-raft, fabric,",
		folder:         "cannot read the profile",
		write("run.log", strings.Repeat("a line\n", maxSourceBytes)): "is this the log",
	} {
		_, err := Load(mapping.Protocols(), "", path)
		wantProblem(t, err, report.Place{File: path}, message)
	}
}

func TestFileNameAsNode(t *testing.T) {
	p := mustParse(t, []byte("version: 1\nrules: [{emit: {type: state, acc: $file}}]"))
	for file, node := range map[string]string{
		"n1": "n1", "logs/n1.log": "n1", "n1.jsonl.GZ": "n1", "n1.zst": "n1", ".hidden": ".hidden",
		"replica.a.log": "replica.a", "10.0.0.1": "10.0.0.1", "1.10.log.gz": "1.10",
	} {
		got, _, err := p.NewMapper(file).Map(nil, "{}")
		if want := `{"type":"state","acc":"` + node + "\"}\n"; string(got) != want {
			t.Errorf("%s: got %s, %v; want %s", file, got, err, want)
		}
	}
}

func TestMappersShareAProfile(t *testing.T) {
	for _, s := range scenarios(t, "*/*.txt") {
		p := mustParse(t, s.source)
		var mappers sync.WaitGroup
		for range 4 {
			mappers.Go(func() {
				if diff := cmp.Diff(string(s.log.Data), s.play(p)); diff != "" {
					t.Errorf("%s: %s", s.path, diff)
				}
			})
		}
		mappers.Wait()
	}
}
