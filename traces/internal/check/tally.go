package check

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// tally counts the events of a run, in every slot.
type tally struct {
	events, unlogged int
	// stutters counts the pairs of equal states of a state trace.
	stutters int
	// checked is set once there has been a step that a rule could refuse.
	checked bool
	ignored map[string]int
}

const mostIgnoredTypes = 50

func (t *tally) add(e *event.Event, s *setup.Setup) {
	t.events++
	switch {
	case e.Kind == vocab.Unknown:
		t.ignore(e.Val)
	case e.Has(event.Aside):
		t.ignore(`"2a"`)
	case e.Has(event.Unlogged):
		t.unlogged++
		fallthrough
	default:
		t.checked = t.checked || e.Kind != vocab.Reconfigure && !s.IsFaulty(e.Acc)
	}
}

func (t *tally) ignore(rawType string) {
	name := rawType
	if jsontext.IsString(name) {
		name = jsontext.Unquote(name)
	}
	if kind := event.KindNamed(name); kind != vocab.Unknown {
		name = kind.String()
	} else {
		name = jsontext.Excerpt(name, 60)
	}
	if t.ignored == nil {
		t.ignored = map[string]int{}
	}
	if t.ignored[name] == 0 && len(t.ignored) >= mostIgnoredTypes {
		name = "(others)"
	}
	t.ignored[name]++
}

// countLines adds up what became of the lines of the files.
func (r *Run) countLines(readers []*event.Reader) {
	in := &r.Trace.Input
	for _, reader := range readers {
		in.Lines, in.Skipped = in.Lines+reader.Lines, in.Skipped+reader.Skipped
		if reader.Torn != nil {
			r.Trace.Warnings = append(r.Trace.Warnings, *reader.Torn)
		}
		if reader.Unterminated {
			r.mayBeTorn = append(r.mayBeTorn, report.Place{File: reader.Name, Line: reader.Lines})
		}
		if in.Profile == nil {
			in.Profile = reader.Profile
		} else {
			event.AddMatches(in.Profile, *reader.Profile)
		}
	}
	in.Events, in.Ignored = r.tally.events, r.tally.ignored
}

// nothingChecked says why a run has no verdict, and what to try.
func nothingChecked(trace *report.Trace) *report.Problem {
	var why string
	switch in := trace.Input; {
	case in.States > 0:
		why = "the state never changes: give a trace with steps in it"
	case len(in.Ignored) > 0:
		why = fmt.Sprintf("%s has no use for events of type %s: name another spec with --spec, or read another program's log with --profile",
			trace.Spec, strings.Join(slices.Sorted(maps.Keys(in.Ignored)), ", "))
	case in.Events > 0:
		why = "no event is a step of a good node: give the logs of those too"
	case in.Profile != nil && in.Lines > 0:
		why = "the profile made no event of any line: see what it matches with paxtrace convert"
	case in.Skipped > 0:
		why = "no line has JSON in it: read a text log with --profile"
	default:
		why = "there are no events: see that the run wrote its log here"
	}
	return &report.Problem{Place: report.Place{File: trace.File}, Message: "no step was checked, since " + why}
}

// idleSettings warns of settings that can have no effect.
func idleSettings(s *setup.Setup, file string) (warnings []report.Problem) {
	warn := func(message string) {
		warnings = append(warnings, report.Problem{Place: report.Place{File: file}, Message: message})
	}
	firm := []string{
		"promise-kept", "one-value-per-ballot", "safe-at", "one-value-chosen", "decided-is-chosen",
		"config-before-proposal", "starts-at-init", "one-action",
	}
	for _, rule := range s.Header.Allow {
		if slices.Contains(firm, rule) {
			warn("allowing " + rule + " has no effect, since no level waives it: --against leaves out a whole level")
		}
	}
	if !s.Header.WeakQuorums.IsZero() && s.Spec != setup.BPCon {
		warn("weak quorums have no effect, since only bpcon has them")
	}
	return warnings
}
