package report

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// listed gives "a", "a and b" or "a, b and c".
func listed(names []string) string {
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " and " + names[last]
}

// tallyLimit bounds a list whose names come from a trace.
const tallyLimit = 12

// tallied gives "Phase1a 3, Phase1b 6", by name.
func tallied(counts map[string]int) string {
	var parts []string
	for i, name := range slices.Sorted(maps.Keys(counts)) {
		if i == tallyLimit {
			parts = append(parts, fmt.Sprintf("and %d more", len(counts)-i))
			break
		}
		parts = append(parts, fmt.Sprintf("%s %d", cut(name, nameWidth), counts[name]))
	}
	return strings.Join(parts, ", ")
}

// where gives "line 12" or "state 12", with the file if the run has several.
func (t Trace) where(p Place) string {
	switch {
	case len(t.Files) > 1 || p.File != t.File && p.File != "":
		return p.String()
	case p.State > 0:
		return fmt.Sprintf("state %d", p.State)
	case p.Line > 0:
		return fmt.Sprintf("line %d", p.Line)
	}
	return ""
}

// widestColumn keeps one long cell from pushing all its neighbours off screen.
const widestColumn = 72

// aligned lays rows of equal length out in columns, and drops the empty columns.
func aligned(indent string, rows [][]string) []string {
	if len(rows) == 0 {
		return nil
	}
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for column, cell := range row {
			widths[column] = max(widths[column], min(widestColumn, utf8.RuneCountInString(visible(cell))))
		}
	}
	lines := make([]string, len(rows))
	for i, row := range rows {
		line := indent
		for column, cell := range row {
			if widths[column] > 0 {
				line += fmt.Sprintf("%-*s  ", widths[column], visible(cell))
			}
		}
		lines[i] = strings.TrimRight(line, " ")
	}
	return lines
}
