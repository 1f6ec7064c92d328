package profile

import (
	"fmt"
	"hash/crc32"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/profile/native"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// nativeSource is what a profile in Go has in place of its YAML.
const nativeSource = `# %s reads %s.
# It is written in Go, so there are no rules to copy. Its page is docs/%[1]s.md.
#   paxtrace check --profile %[1]s LOG
# Its header defaults are %[3]s.
`

func loadNative(catalog setup.Catalog, spec string, n *native.Profile) (*Profile, error) {
	own := gjson.Get(n.Header, "spec").Str
	if _, err := catalog.Find(own); err != nil {
		return nil, input.Problem(n.Name, 0, "%v", err)
	}
	if spec != "" && spec != own {
		return nil, input.Problem(n.Name, 0, "this profile makes events of the spec %s: leave out --spec", own)
	}
	p := &Profile{name: n.Name, summary: n.Summary, header: n.Header, source: fmt.Sprintf(nativeSource, n.Name, n.Summary, n.Header), native: n}
	for _, name := range n.Rules {
		p.rules = append(p.rules, &rule{name: name})
	}
	return p, nil
}

// SelfContained reports whether each log has every message that its node acted on. The profile may be nil.
func (p *Profile) SelfContained() bool { return p != nil && p.native != nil && p.native.SelfContained }

// Companions describes the other files that the logs need, or is nil.
func (p *Profile) Companions() *native.Companions {
	if p.native == nil {
		return nil
	}
	return p.native.Companions
}

// WithCompanions returns the profile for the logs that go with the objects of those files.
func (p *Profile) WithCompanions(objects []native.Line) (*Profile, error) {
	n, err := p.native.Companions.Read(objects)
	read := *p
	read.native, read.header = &n, n.Header
	// Shards are of one run only if their profiles have the same source.
	digest := crc32.NewIEEE()
	for _, object := range objects {
		digest.Write([]byte(object.Text))
	}
	read.source += fmt.Sprintf("# Its companion files have the checksum %08x.\n", digest.Sum32())
	return &read, err
}

// Native returns what the log's lines have left, or nil unless the profile is written in Go.
// A caller can then scan chunks side by side, in place of Map.
func (m *Mapper) Native() native.Log { return m.log }

// mapNative is Map for a profile in Go. Its events may be those of earlier lines.
func (m *Mapper) mapNative(dst []byte, record string, scanner *jsontext.Scanner) (events []byte, rule int, err error) {
	chunk := m.log.NewChunk()
	rule, err = chunk.Scan(native.Line{Text: record}, "", scanner)
	chunk.Apply(func(_ *native.Line, event []byte) { dst = append(append(dst, event...), '\n') })
	return dst, rule, err
}

// readsNatively reports whether a profile in Go takes an object for one of its lines, well formed or not.
func (m *Mapper) readsNatively(object string) bool {
	scanner := jsontext.Scanner{KeepNested: true}
	scanner.Scan(object, 0)
	rule, err := m.log.NewChunk().Scan(native.Line{Text: object}, "", &scanner)
	return rule >= 0 || err != nil
}
