package slots

import (
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// Notes has each node's latest notes, which go among the evidence of its violations. A test
// can log what it did to a node, as in {"type":"crash","node":"B","note":"killed"}.
type Notes map[nodeKey][]report.Evidence

const mostNotes, longestNote = 2, 200

// Keep looks at an event of an unknown type, given the name of each file.
func (n Notes) Keep(e *event.Event, files []string) {
	if e.Lists == nil {
		return
	}
	inWords := func(json string) string {
		if jsontext.IsString(json) {
			json = jsontext.Unquote(json)
		}
		return strings.Clone(jsontext.Excerpt(json, longestNote))
	}
	if name, ok := terms.ReadName(e.Node); ok && name != "" {
		key := nodeKey{e.Slot.Group, jsontext.Excerpt(name, longestNode)}
		earlier, text := n[key], vocab.InProse(key.name)+": "+inWords(e.Lists.Note)
		n[key.clone()] = append(earlier[max(0, len(earlier)+1-mostNotes):],
			report.Evidence{Place: report.Place{File: files[e.File], Line: e.Line}, Text: text, Note: inWords(e.Val)})
	}
}

// Among returns the evidence with a node's notes in their places.
func (n Notes) Among(evidence []report.Evidence, group, node string) []report.Evidence {
	for _, group := range slices.Compact([]string{"", group}) {
		for _, note := range n[nodeKey{group, node}] {
			evidence = insertByLine(evidence, note)
		}
	}
	return evidence
}

// insertByLine adds to the evidence, and keeps its last step last.
func insertByLine(evidence []report.Evidence, other report.Evidence) []report.Evidence {
	at := slices.IndexFunc(evidence, func(e report.Evidence) bool { return e.File == other.File && e.Line > other.Line })
	if at < 0 {
		at = len(evidence) - 1
	}
	return slices.Insert(evidence, at, other)
}
