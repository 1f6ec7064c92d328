// Package states checks state traces: TLC's JSON, ITF, and JSON Lines of states.
package states

import (
	"bufio"
	"regexp"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// Format is the kind of a trace.
type Format uint8

// The formats.
const (
	Events   Format = iota
	Document        // one JSON document that holds every state
	Lines           // one object of variables after another
)

// Detect tells the format from the first JSON object after any header. It consumes
// nothing, and waits for no more than it needs.
func Detect(text *bufio.Reader) Format {
	for want := 1; ; {
		_, err := text.Peek(want)
		head, _ := text.Peek(text.Buffered())
		if format, sure := classify(string(head)); sure || err != nil {
			return format
		}
		want = len(head) + 1
	}
}

var objectStart = regexp.MustCompile(`\{\s*"`)

func classify(head string) (format Format, sure bool) {
	start := objectStart.FindStringIndex(head)
	if start == nil {
		return Events, false
	}
	end, status := new(jsontext.Scanner).Scan(head, start[0])
	if status == jsontext.Cut {
		end = len(head)
	}
	var isHeader, isEvent bool
	gjson.Parse(head[start[0]:end]).ForEach(func(key, value gjson.Result) bool {
		switch name := strings.ToLower(key.Str); {
		case name == "paxtrace":
			isHeader = true
		case name == "type" || name == "acc":
			isEvent = true
		case name == "counterexample", (name == "states" || name == "state" || name == "action" || name == "vars") && value.IsArray():
			format = Document
		case format == Events && isVariable(key.Str):
			format = Lines
		}
		return true
	})
	switch {
	case isEvent:
		return Events, true
	case isHeader && status == jsontext.Valid:
		format, sure = classify(head[end:])
		return format, sure
	}
	return format, status != jsontext.Cut
}
