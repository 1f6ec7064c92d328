// Package kinds sorts the lines of a log into kinds, and writes a profile's rule for each.
//
// Lines are of one kind if they differ only in what looks like a value. Drain and other
// template miners join lines that share most of their words, and so would take
// "send PREPARE slot=1" and "send ACCEPT slot=1" for one kind. Here it is better to
// split a kind in two than to join two messages.
package kinds

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/profile"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

const (
	// maxKinds bounds the memory for a log whose lines all differ.
	maxKinds = 5000
	// These leave a user room within the limits of a profile.
	maxRules, maxRuleBytes = 200, 96 << 10
)

// Key returns a text that lines of one kind share. The line is text or a JSON object.
func Key(line string) string {
	if line = strings.TrimSpace(line); strings.HasPrefix(line, "{") && jsontext.IsValid(line) {
		return keyOfTests(testsOf(line))
	}
	return keyOf(tokenize(withoutColours(line)))
}

// Kind is the lines that one rule matches.
type Kind struct {
	Lines int
	// Sample is the first of them, and Place is where that is.
	Sample string
	Place  report.Place
	// name and tests are the rule's. Each test is a line of YAML.
	name  string
	tests []string
}

// Survey is what was found in some logs.
type Survey struct {
	// Kinds has the commonest first, but a rule comes before any other that would take its sample.
	Kinds []Kind
	// Lines counts the lines that were read, and Unmatched those that the given profile has no rule for.
	Lines, Unmatched int
	// IsTrace is set if the logs have a header or events, and so need no profile.
	IsTrace bool
	// Notes say what was left out.
	Notes []string

	catalog setup.Catalog
	given   *profile.Profile
	text    bool
	prefix  prefix
	// start is the first lines, on which the built-in profiles are tried.
	start []line
}

// Survey sorts the lines into kinds. Given a profile, it takes only those that match no
// rule, and writes rules to go in that profile.
func (l *Logs) Survey(catalog setup.Catalog, given *profile.Profile) (*Survey, error) {
	s := &Survey{catalog: catalog, given: given, Notes: l.notes()}
	objects := l.objects()
	s.IsTrace = slices.ContainsFunc(objects.lines[:min(len(objects.lines), 100)], func(l line) bool { return isOfTrace(catalog, l.text) })
	if s.text = !objects.areTheLog(); given != nil {
		s.text = given.Text()
	}
	lines := objects.lines
	if !s.text {
		s.Notes = append(s.Notes, objects.notes()...)
	} else if text, err := l.lines(); err != nil {
		return nil, err
	} else {
		lines = text
	}
	s.Lines, s.start = len(lines), lines[:min(len(lines), 2000)]
	if given != nil {
		lines = unmatched(given, lines)
	}
	s.Unmatched = len(lines)
	var kinds []Kind
	if s.text {
		having, lacking := s.cutPrefix(lines)
		kinds = textKinds(having, s.prefix.groups)
		for _, kind := range textKinds(lacking, s.prefix.groups) {
			kind.tests = slices.Insert(kind.tests, 0, "prefix: false")
			kinds = append(kinds, kind)
		}
	} else {
		kinds = jsonKinds(lines)
	}
	left := len(lines)
	s.keep(kinds)
	for _, kind := range s.Kinds {
		left -= kind.Lines
	}
	if left > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("Rare kinds with %s in all are left out, since a profile has room for only so many rules.", plural(left, "line")))
	}
	return s, nil
}

// keep takes as many of the commonest kinds as a profile has room for. It tries each
// rule as a profile would, since a line goes to the first rule that matches it.
func (s *Survey) keep(kinds []Kind) {
	slices.SortStableFunc(kinds, commonestFirst)
	// A rare line that may be a message is kept before other lines.
	for i := len(kinds) - 1; i >= 0 && len(kinds) > maxRules; i-- {
		if !hasMessageStem(kinds[i].name) {
			kinds = slices.Delete(kinds, i, i+1)
		}
	}
	var names []string
	if s.given != nil {
		names = s.given.Rules()
	}
	var mappers []*profile.Mapper
	size := 0
	for _, kind := range kinds[:min(len(kinds), maxRules)] {
		kind.name = unique(kind.name, " ", &names)
		rule := kind.rule()
		if size += len(rule); size > maxRuleBytes {
			return
		}
		takesSample := func(m *profile.Mapper) bool {
			_, matched, err := m.Map(nil, kind.Sample)
			return matched >= 0 && err == nil
		}
		alone, err := profile.Parse(s.catalog, "", []byte("version: 1\n"+s.format()+"rules:\n"+rule))
		if err != nil || !takesSample(alone.NewMapper("")) {
			continue
		}
		at := slices.IndexFunc(mappers, takesSample)
		if at < 0 {
			at = len(mappers)
		}
		s.Kinds, mappers = slices.Insert(s.Kinds, at, kind), slices.Insert(mappers, at, alone.NewMapper(""))
	}
}

func commonestFirst(a, b Kind) int { return cmp.Compare(b.Lines, a.Lines) }

// unique returns the name, with a number after it if it is taken, and takes that.
func unique(name, separator string, taken *[]string) string {
	free := name
	for n := 2; slices.Contains(*taken, free); n++ {
		free = fmt.Sprintf("%s%s%d", name, separator, n)
	}
	*taken = append(*taken, free)
	return free
}

// apply gives visit what a profile makes of each line.
func apply(p *profile.Profile, lines []line, visit func(l line, matched, hasEvents bool, err error)) {
	var mapper *profile.Mapper
	for i, l := range lines {
		if i == 0 || l.place.File != lines[i-1].place.File {
			mapper = p.NewMapper(l.place.File)
		}
		events, rule, err := mapper.Map(nil, l.text)
		visit(l, rule >= 0, len(events) > 0, err)
	}
}

func unmatched(p *profile.Profile, lines []line) (left []line) {
	apply(p, lines, func(l line, matched, _ bool, _ error) {
		if !matched {
			left = append(left, l)
		}
	})
	return left
}

// BuiltIn names the built-in profiles that match most of the first lines, make events of some, and fail on none.
func (s *Survey) BuiltIn() (names []string) {
	for _, p := range profile.BuiltIn(s.catalog) {
		if p.Text() != s.text {
			continue
		}
		matches, emits, fails := 0, false, false
		apply(p, s.start, func(l line, matched, hasEvents bool, err error) {
			if err != nil && p.Companions() != nil && p.Companions().Is(l.text) {
				matches++
			} else if emits, fails = emits || hasEvents, fails || err != nil; matched {
				matches++
			}
		})
		if emits && !fails && 2*matches > len(s.start) {
			names = append(names, p.Name())
		}
	}
	return names
}

// programText returns what the program itself wrote of a line.
func programText(line string) string {
	if text, ok := input.ContainerText(line); ok {
		line = text
	}
	return strings.TrimRightFunc(line, unicode.IsSpace)
}
