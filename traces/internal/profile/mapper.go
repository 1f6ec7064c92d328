package profile

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/profile/native"
)

// Mapper applies a profile to the lines of one file. It is not safe for concurrent use.
type Mapper struct {
	profile    *Profile
	file       string // what filePath stands for
	lines      uint64 // counts the lines so far
	escapes    bool   // whether the current record has a backslash
	cache      []cacheEntry
	jq         jqState
	history    *history
	scanner    *jsontext.Scanner // has read the current record
	ownScanner jsontext.Scanner
	members    []jsontext.Member // a buffer
	speller    jsontext.Speller
	ambiguity  error      // set once a rule has read something in the current line that could mean two things
	probe      *Mapper    // for FindsEvent, which must not change this Mapper's memory
	log        native.Log // nil unless the profile is written in Go
}

// NewMapper returns a Mapper for the log with that file name.
func (p *Profile) NewMapper(file string) *Mapper {
	if p.native != nil {
		return &Mapper{profile: p, log: p.native.NewLog()}
	}
	jq := jqState{baseTime: baseTime, memories: map[string]map[string]any{}}
	return &Mapper{profile: p, file: stem(file), cache: make([]cacheEntry, p.selectors), jq: jq, history: &history{open: map[string]*heldLine{}}}
}

// Continue makes this Mapper share the memory and the held lines of the one for an earlier part of
// the same log. That part must be mapped to its end before this one starts.
func (m *Mapper) Continue(earlier *Mapper) {
	m.jq.memories, m.history, m.log = earlier.jq.memories, earlier.history, earlier.log
}

// rotated finds the number or date that rotation puts after a log's extension. Only
// the usual extensions count, since app.node.1 and app.node.2 are two nodes.
var rotated = regexp.MustCompile(`(?i)^(.+\.(?:log|txt|out|err|stdout|stderr|trace|json|jsonl|ndjson))[-._]\d[-._:\dTZ]*$`)

// stem drops a file's folder and its extension, and what a compressor and rotation add.
// An extension starts with a letter, so that 10.0.0.1 keeps its name.
func stem(file string) string {
	name := filepath.Base(file)
	if slices.Contains([]string{".gz", ".zst", ".zstd"}, strings.ToLower(filepath.Ext(name))) {
		name = dropExtension(name)
	}
	return dropExtension(rotated.ReplaceAllString(name, "$1"))
}

func dropExtension(name string) string {
	extension := filepath.Ext(name)
	if len(extension) < 2 || extension == name || !unicode.IsLetter(rune(extension[1])) {
		return name
	}
	return strings.TrimSuffix(name, extension)
}

// Map appends the events of one record to dst, as compact JSON that ends in a
// newline each, and returns the first rule that matched, or -1. The record is a
// line of text or a valid JSON object, as Profile.Text says, and is not kept.
// After an error, dst is as it was and rule is the one that failed.
func (m *Mapper) Map(dst []byte, record string) (events []byte, rule int, err error) {
	m.ownScanner.KeepNested = true
	if !m.profile.text {
		m.ownScanner.Scan(strings.TrimSpace(record), 0)
	}
	return m.MapScanned(dst, record, &m.ownScanner)
}

// MapScanned is Map for a caller whose scanner has just read the record, if that is JSON.
func (m *Mapper) MapScanned(dst []byte, record string, scanner *jsontext.Scanner) (events []byte, rule int, err error) {
	if m.log != nil {
		return m.mapNative(dst, record, scanner)
	}
	m.scanner = scanner
	events, rule, err = m.apply(dst, record)
	// A profile may be written for a container's whole lines, or for the program's own text in them.
	if m.profile.text && err == nil && len(events) == len(dst) && m.profile.isLeftOver(rule) {
		if text, ok := input.ContainerText(record); ok {
			return m.apply(dst, text)
		}
	}
	return events, rule, err
}

func (m *Mapper) apply(dst []byte, record string) (events []byte, rule int, err error) {
	found, err := m.findAsPasted(record)
	if err != nil || found.rule < 0 {
		return dst, found.rule, err
	}
	if events, err = m.profile.rules[found.rule].append(m, dst); m.ambiguity != nil || err != nil {
		return dst, found.rule, cmp.Or(m.ambiguity, err)
	}
	return events, found.rule, nil
}

// fit says which rule a line belongs to: -1 for none.
type fit struct {
	rule        int
	lacksPrefix bool
}

// find makes a record the current line, and returns the first rule that it passes or that fails on it.
func (m *Mapper) find(record string) (found fit, err error) {
	m.lines, m.ambiguity = m.lines+1, nil
	m.jq.recordBytes = len(record)
	// Editors add and remove spaces at the end of a line, where they would defeat a regexp's $.
	if record = strings.TrimRightFunc(record, unicode.IsSpace); record == "" {
		return fit{-1, m.profile.prefix != nil}, nil
	}
	if !m.profile.text {
		record = strings.TrimSpace(record)
		m.escapes = strings.IndexByte(record, '\\') >= 0
	} else if m.profile.prefix != nil {
		record, found.lacksPrefix = m.cutPrefix(record)
	}
	if m.store(m.profile.root, value{jsonValue, record}); !m.profile.text {
		m.storeMembers(m.profile.root, m.scanner.Members)
	}
	for i, r := range m.profile.rules {
		if r.lacksPrefix != found.lacksPrefix {
			continue
		}
		if matched, err := r.matches(m, record); matched || m.ambiguity != nil || err != nil {
			return fit{i, found.lacksPrefix}, cmp.Or(m.ambiguity, err)
		}
	}
	return fit{-1, found.lacksPrefix}, nil
}

// cutPrefix stores the prefix's groups. A line without it takes those of the latest line with it.
func (m *Mapper) cutPrefix(line string) (rest string, lacksPrefix bool) {
	rest, ok := m.capture(m.profile.prefix, line)
	switch {
	case ok && m.profile.keepsPrefix:
		m.history.prefixed = strings.Clone(line)
	case !ok && m.history.prefixed != "":
		m.capture(m.profile.prefix, m.history.prefixed)
	}
	if !ok {
		return line, true
	}
	return rest, false
}

func (r *rule) matches(m *Mapper, record string) (bool, error) {
	if r.pattern != nil {
		if _, ok := m.capture(r.pattern, record); !ok {
			return false, nil
		}
	}
	if r.at.parent != nil && !m.lookup(r.at).isGiven() {
		return false, nil
	}
	for i := range r.conditions {
		if !r.conditions[i].holds(m) {
			return false, nil
		}
	}
	if r.continues >= 0 {
		if open, err := m.isOpen(r.continues); !open || err != nil {
			return false, err
		}
	}
	if r.guard != nil {
		passes, err := m.test(r)
		return passes, m.withGroups(r, err)
	}
	return true, nil
}

func (r *rule) append(m *Mapper, dst []byte) (events []byte, err error) {
	if r.program != nil {
		if events, ok := m.copyEvents(r, dst); ok {
			return events, nil
		}
		events, err = m.compute(r, dst)
		return events, m.withGroups(r, err)
	}
	for i := 0; i < len(r.templates) && err == nil; i++ {
		dst, err = r.templates[i].append(m, dst)
	}
	return dst, err
}
