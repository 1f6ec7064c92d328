package report

import (
	"encoding/json"
	"io"
	"strings"
	"unicode"
)

// writeJSON escapes more than JSON demands, since the document may be printed
// on a terminal or in a CI log. It decodes to the same strings.
func writeJSON[Document any](w io.Writer, document Document) error {
	encoded, err := json.MarshalIndent(document, "", "  ")
	if err != nil {
		return err
	}
	var out strings.Builder
	for _, r := range string(encoded) {
		if r == '\n' || unicode.IsGraphic(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(unicodeEscape(r))
		}
	}
	_, err = io.WriteString(w, defuseMarkers(out.String())+"\n")
	return err
}

// withoutNulls copies the report so that a script can loop over every list.
func (r Report) withoutNulls() Report {
	r.Traces = append([]Trace{}, r.Traces...)
	for i := range r.Traces {
		trace := &r.Traces[i]
		trace.Levels = append([]Level{}, trace.Levels...)
		for j := range trace.Levels {
			level := &trace.Levels[j]
			if level.Violations == nil {
				level.Violations = []Violation{}
			}
			if level.Steps == nil {
				level.Steps = map[string]int{}
			}
		}
	}
	return r
}
