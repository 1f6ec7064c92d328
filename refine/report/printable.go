package report

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Printable makes text from a trace safe for one line of a terminal or a CI log.
//
// Line breaks, terminal escapes and other invisible characters are spelt as in
// JSON (\n, \u001b, \u202e), and bytes that are not UTF-8 as \xff. One character
// of whatever a CI runner would obey, a leading "::" or a "##[" anywhere, is
// spelt out in the same way. Printing the result again changes nothing.
func Printable(s string) string {
	s = defuseMarkers(visible(s))
	if rest := strings.TrimLeftFunc(s, unicode.IsSpace); strings.HasPrefix(rest, "::") {
		return strings.Replace(s, ":", unicodeEscape(':'), 1)
	}
	return s
}

// visible spells out every character that has no glyph of its own.
func visible(s string) string {
	var out strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&out, `\x%02x`, s[0])
		case r == '\n':
			out.WriteString(`\n`)
		case r == '\r':
			out.WriteString(`\r`)
		case r == '\t':
			out.WriteString(`\t`)
		case unicode.IsGraphic(r):
			out.WriteRune(r)
		default:
			out.WriteString(unicodeEscape(r))
		}
		s = s[size:]
	}
	return out.String()
}

func unicodeEscape(r rune) string {
	var out strings.Builder
	for _, unit := range utf16.AppendRune(nil, r) {
		fmt.Fprintf(&out, `\u%04x`, unit)
	}
	return out.String()
}

// runnerMarker starts a command anywhere in a line: "##[" for GitHub Actions,
// "##vso[" for Azure Pipelines and "##teamcity[" for TeamCity.
var runnerMarker = regexp.MustCompile(`(?i)##(vso|teamcity)?\[`)

// defuseMarkers uses a JSON escape, so that inside JSON the text stays the same.
func defuseMarkers(s string) string {
	if !strings.Contains(s, "##") {
		return s
	}
	return runnerMarker.ReplaceAllString(s, `#\u0023${1}[`)
}

// How many characters of a trace's own text are shown.
const (
	nameWidth  = 40
	quoteWidth = 200
)

// cut makes s visible, and keeps at most its first width characters.
func cut(s string, width int) string {
	kept := 0
	for offset := range s {
		if kept == width {
			return visible(s[:offset]) + "..."
		}
		kept++
	}
	return visible(s)
}
