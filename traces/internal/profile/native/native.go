// Package native is what a built-in profile has to provide if it is written in Go. That is for
// a log in which only later lines tell whether an earlier one counts, or that needs other files.
package native

import (
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// Profile reads a log of JSON objects.
type Profile struct {
	Name, Summary string
	// Header has the header defaults, as one JSON object.
	Header string
	// Rules names the kinds of line that a report counts.
	Rules  []string
	NewLog func() Log
	// SelfContained is set if each log has every message that its node acted on. Skewed clocks then explain no violation.
	SelfContained bool
	// Companions is set if the logs need other files, such as one that lists the acceptors.
	Companions *Companions
}

// Companions are files that are given with the logs, and read before them.
type Companions struct {
	// Is reports whether a file is one of them, by its first JSON object.
	Is func(object string) bool
	// Read returns the profile for the logs that go with these objects. Its errors are *report.Problem.
	Read func(objects []Line) (Profile, error)
	// Missing says what to give if there are none, and no acceptors are given either.
	Missing string
}

// Line is a line of a log.
type Line struct {
	report.Place
	// FileNumber is the caller's own.
	FileNumber int32
	Text       string
}

// Emit takes the JSON of an event, which it may not keep, and the line at which to report it.
type Emit func(line *Line, event []byte)

// Log is what the lines so far have left. The rotated files of a log share one.
type Log interface {
	// NewChunk may be called from any goroutine.
	NewChunk() Chunk
	// End emits the events that still wait when the log has no more lines.
	End(Emit)
}

// Chunk holds a run of lines. Chunks are scanned side by side, and then applied in order.
type Chunk interface {
	// Scan adds a line that the scanner has just read, with KeepNested. It returns the
	// line's rule, or -1 for none, and may not touch the Log.
	Scan(line Line, group string, scanner *jsontext.Scanner) (rule int, err error)
	// Apply takes the lines through the Log. Their text is gone soon after.
	Apply(Emit)
	// Reset empties the chunk.
	Reset()
}
