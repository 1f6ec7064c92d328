// Package profile turns the lines of another program's log into events.
package profile

import "github.com/paxtrace/paxtrace/refine/report"

// Profile says how to read one program's log.
type Profile struct{}

// Load reads a built-in profile or a file.
func Load(nameOrPath string) (*Profile, error) { return Parse(nameOrPath, nil) }

// Parse reads a profile from its source.
func Parse(name string, _ []byte) (*Profile, error) {
	return nil, &report.Problem{Place: report.Place{File: name}, Message: "profiles are not implemented yet"}
}

// Names lists the built-in profiles.
func Names() []string { return nil }

// Source returns the text of a built-in profile.
func Source(string) ([]byte, bool) { return nil, false }

func (p *Profile) Summary() string          { return "" }
func (p *Profile) Header() string           { return "" }
func (p *Profile) HeaderLine() int          { return 0 }
func (p *Profile) Text() bool               { return false }
func (p *Profile) Rules() []string          { return nil }
func (p *Profile) RuleLine(int) int         { return 0 }
func (p *Profile) Sequential() bool         { return false }
func (p *Profile) NewMapper(string) *Mapper { return &Mapper{} }

// Mapper applies a profile to one file.
type Mapper struct{}

// Map appends the events of one record.
func (m *Mapper) Map(dst []byte, _ string) ([]byte, int, error) { return dst, -1, nil }
