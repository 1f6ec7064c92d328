package report

import (
	"fmt"
	"io"
)

// Format names a way to write a report.
type Format string

// The formats.
const (
	Text   Format = "text"   // for people
	JSON   Format = "json"   // one indented object
	HTML   Format = "html"   // one self-contained page
	JUnit  Format = "junit"  // JUnit XML
	SARIF  Format = "sarif"  // SARIF 2.1.0
	GitHub Format = "github" // GitHub Actions workflow commands
)

// Formats lists every format, Text first.
func Formats() []Format {
	return []Format{Text, JSON, HTML, JUnit, SARIF, GitHub}
}

// Style holds what a writer needs beside the report.
type Style struct {
	// Color turns on terminal colours. Only Text has any.
	Color bool
	// ToolVersion is the version of the checker, for the formats that record it.
	ToolVersion string
}

// Write writes the report in the given format.
//
// Text says of an error only that there is no verdict, and leaves its message
// for the caller to print on standard error. The other formats hold it.
func (r Report) Write(w io.Writer, f Format, s Style) error {
	switch f {
	case Text:
		return writeText(w, r, s)
	case JSON:
		return writeJSON(w, r.withoutNulls())
	}
	return fmt.Errorf("unknown report format %q: try one of %v", f, Formats())
}
