package mapping_test

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/mapping"
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// machinery lists the folders whose source knows no protocol. One that ends in a slash has all under it.
var machinery = []string{"refine", "refine/index", "refine/report/", "traces/cli", "traces/internal/"}

// builtInProfiles is among them, but each profile there is for one implementation of one protocol.
const builtInProfiles = "traces/internal/profile/builtin/"

// The words come from the list of protocols, so a new one is covered too. A protocol's name may
// not stand anywhere, and its rules, actions and messages not in the code.
func TestMachineryNamesNoProtocol(t *testing.T) {
	var names, terms []string
	for _, p := range mapping.Protocols() {
		names = append(names, strings.ReplaceAll(p.Name, "-", ".?"))
		for _, rule := range p.Rules() {
			if rule.Level != "consensus" && rule.Action != "Reconfigure" && rule.Name != refine.OneAction {
				terms = append(terms, `"`+rule.Name+`"`)
			}
		}
		for _, m := range p.Messages {
			// State traces have a word "state" of their own, and turn what they see into such steps.
			// And a vote is Lamport's word for any protocol's.
			if m.Kind != vocab.State && m.Type != (*report.Words)(nil).OrUsual().Vote {
				terms = append(terms, `"`+m.Type+`"`)
			}
			if m.Kind != vocab.State && m.Kind.String() == m.Type {
				terms = append(terms, `vocab\.(Msg)?`+m.Type+`\b`)
			}
		}
	}
	name, term := regexp.MustCompile(`(?i)\b(`+strings.Join(names, "|")+`)\b`), regexp.MustCompile(`(?i)`+strings.Join(terms, "|"))
	files := 0
	err := filepath.WalkDir("..", func(path string, _ fs.DirEntry, err error) error {
		folder := strings.TrimPrefix(filepath.ToSlash(filepath.Dir(path)), "..")
		isSource := filepath.Ext(path) == ".js" || filepath.Ext(path) == ".go" && !strings.HasSuffix(path, "_test.go")
		if err != nil || !isSource || strings.HasPrefix(folder+"/", "/"+builtInProfiles) || !slices.ContainsFunc(machinery, func(m string) bool {
			return folder == "/"+m || strings.HasSuffix(m, "/") && strings.HasPrefix(folder+"/", "/"+m)
		}) {
			return err
		}
		source, err := os.ReadFile(path)
		files++
		for i, line := range strings.Split(string(source), "\n") {
			code, _, _ := strings.Cut(line, "// ")
			if found := cmp.Or(name.FindString(line), term.FindString(code)); found != "" {
				t.Errorf("%s:%d names %s: ask the protocol's description instead", path, i+1, found)
			}
		}
		return err
	})
	if err != nil || files < 50 {
		t.Errorf("read %d files: %v", files, err)
	}
}
