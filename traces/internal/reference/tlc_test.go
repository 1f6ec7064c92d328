package reference

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const shared = "../../../../shared"

// The expected lines are those at which TLC refused a step of the sources' own specifications.
func TestReferenceAgreesWithTLC(t *testing.T) {
	for _, folder := range []string{"corpus", "bugs", "logs"} {
		t.Run(folder, func(t *testing.T) {
			t.Parallel()
			labels, err := os.ReadFile(filepath.Join(shared, folder, "expected.json"))
			if errors.Is(err, fs.ErrNotExist) {
				t.Skip("TLC's verdicts are not beside the checkout")
			}
			var cases map[string]map[string]int
			if err := errors.Join(err, json.Unmarshal(labels, &cases)); err != nil {
				t.Fatal(err)
			}
			compared := 0
			for arguments, want := range cases {
				file, flags, _ := strings.Cut(arguments, " ")
				if strings.Contains(file, "/native/") {
					continue // only a profile can read it
				}
				got := judgeFile(t, filepath.Join(shared, folder, file), flags)
				for level, line := range want {
					if first := got.earliest(level); first.line != line {
						t.Errorf("%s: %s first fails at %v, but for TLC at line %d", arguments, level, first, line)
					}
				}
				compared++
			}
			if compared == 0 {
				t.Error("no trace was compared")
			}
			t.Logf("%d traces", compared)
		})
	}
}

func judgeFile(t *testing.T, path, flags string) verdict {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	tr := parse(string(text))
	if flags == "--lenient" {
		tr.infer, tr.allow = with(tr.infer, "own"), with(tr.allow, "promise-once")
	} else if flags != "" {
		t.Fatalf("%s: unknown flags %q", path, flags)
	}
	v, err := tr.judge(nil)
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return v
}
