// Package profile turns the lines of another program's log into events, by the
// rules of a short YAML file. docs/profiles.md describes the language.
package profile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/profile/builtin"
	"github.com/paxtrace/paxtrace/traces/internal/profile/native"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
)

// maxSourceBytes is far above any profile written by a person, and low enough
// to refuse at once a log that was given as the profile by mistake.
const maxSourceBytes = 128 << 10

// Profile says how to read one program's log. It never changes once parsed, so
// any number of Mappers may share it.
type Profile struct {
	name        string
	schema      *schema
	source      string
	define      string // the shared jq functions, as written
	summary     string
	header      string
	headerLine  int
	text        bool
	prefix      *pattern  // cut from each text line before the rules see it
	memoryOwner *field    // names the node whose memory a line uses; nil if the profile keeps none
	root        *selector // the whole record
	rules       []*rule
	selectors   int // how many there are
	// holds is set if some rule continues another's event, and keepsPrefix if one reads a line without the prefix.
	holds, keepsPrefix bool
	// matchesColours is set if a regular expression has the start of a colour code in it.
	matchesColours bool
	// native is set if the profile is written in Go. Its rules then have only their names.
	native *native.Profile
}

// Names lists the built-in profiles in order.
func Names() []string {
	entries, _ := builtin.YAML.ReadDir(".") // embedded, so it is there
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), ".yaml")
	}
	for _, n := range builtin.Native() {
		names = append(names, n.Name)
	}
	slices.Sort(names)
	return names
}

// Source returns the text of a built-in profile in YAML.
func Source(name string) ([]byte, bool) {
	source, err := builtin.YAML.ReadFile(name + ".yaml")
	return source, err == nil
}

// Load returns the built-in profile of that name, or else reads the file.
// Spec, unless it is empty, wins over that of the profile's header. Its errors are *report.Problem.
func Load(catalog setup.Catalog, spec, nameOrPath string) (*Profile, error) {
	for _, n := range builtin.Native() {
		if n.Name == nameOrPath {
			return loadNative(catalog, spec, &n)
		}
	}
	if source, ok := Source(nameOrPath); ok {
		return parse(catalog, spec, nameOrPath, source)
	}
	source, err := readSource(nameOrPath)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, input.Problem(nameOrPath, 0, "no such profile file; %s", suggest.Unknown("built-in profile", nameOrPath, Names()))
	} else if err != nil {
		return nil, input.Problem(nameOrPath, 0, "cannot read the profile: %v; give a YAML file or one of %s", errors.Unwrap(err), strings.Join(Names(), ", "))
	}
	return parse(catalog, spec, nameOrPath, source)
}

func readSource(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, maxSourceBytes+1))
}

// Parse reads a profile from its source. Its errors are *report.Problem, with
// name as the file.
func Parse(catalog setup.Catalog, name string, source []byte) (*Profile, error) {
	return parse(catalog, "", name, source)
}

func parse(catalog setup.Catalog, spec, name string, source []byte) (*Profile, error) {
	c := compiler{catalog: catalog, spec: spec, profile: &Profile{name: name}, anchors: map[string]*node{}}
	if root := c.readYAML(source); root != nil {
		c.compile(root)
	}
	if c.problem != nil {
		return nil, c.problem
	}
	return c.profile, nil
}

// Source returns the profile's text in UTF-8, with no byte-order mark and with plain newlines.
func (p *Profile) Source() string { return p.source }

// Emits reports whether some rule can give events of a type. For a jq program it
// guesses so if the program or the shared functions have the type's name in quotes. A profile in Go gives every type.
func (p *Profile) Emits(eventType string) bool {
	quoted := `"` + eventType + `"`
	return p.native != nil || strings.Contains(p.define, quoted) || slices.ContainsFunc(p.rules, func(r *rule) bool {
		return strings.Contains(r.programText, quoted) ||
			slices.ContainsFunc(r.templates, func(t template) bool { return t.eventType == eventType })
	})
}

// Summary says in one line which logs the profile reads.
func (p *Profile) Summary() string { return p.summary }

// Header returns the header defaults as one JSON object, or "".
func (p *Profile) Header() string { return p.header }

// HeaderLine is the line of the profile where the header defaults are.
func (p *Profile) HeaderLine() int { return p.headerLine }

// Text reports whether Map wants whole lines of text, not JSON objects.
func (p *Profile) Text() bool { return p.text }

// Rules names the rules, in the order that Map counts them.
func (p *Profile) Rules() []string {
	names := make([]string, len(p.rules))
	for i, r := range p.rules {
		names[i] = r.name
	}
	return names
}

// RuleLine is the line of the profile where a rule starts, or 0 if there is no such rule.
func (p *Profile) RuleLine(rule int) int {
	if rule < 0 || rule >= len(p.rules) {
		return 0
	}
	return p.rules[rule].line
}

// DescribeRule names a rule in an error.
func (p *Profile) DescribeRule(rule int) string {
	if p.native != nil {
		return "the profile"
	}
	if rule >= 0 && p.rules[rule].name != defaultName(rule) {
		return fmt.Sprintf("the rule %q at line %d of the profile", p.rules[rule].name, p.RuleLine(rule))
	}
	return fmt.Sprintf("the rule at line %d of the profile", p.RuleLine(rule))
}

// Sequential reports whether the profile remembers earlier lines, so that one
// Mapper must see a whole file in order.
func (p *Profile) Sequential() bool { return p.memoryOwner != nil || p.holds || p.keepsPrefix }

// Name is the profile's name, or its file's.
func (p *Profile) Name() string { return p.name }

// BuiltIn lists the built-in profiles that make events of the catalog's protocols.
func BuiltIn(catalog setup.Catalog) (profiles []*Profile) {
	for _, name := range Names() {
		if p, err := Load(catalog, "", name); err == nil {
			profiles = append(profiles, p)
		}
	}
	return profiles
}

// Prefix returns the regular expression for the start of a text line, which may be empty.
func (p *Profile) Prefix() string {
	if p.prefix == nil {
		return ""
	}
	return p.prefix.regexp.String()
}

// MatchesColours reports whether its rules see a line's colour codes.
func (p *Profile) MatchesColours() bool { return p.matchesColours }
