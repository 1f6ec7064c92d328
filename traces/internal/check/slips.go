package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// slips gathers what keeps to the format, but looks like a mistake that could hide a bug.
type slips struct {
	found []slip
	// first is the first event with a value. While no other value has come, slots lists some of the slots.
	first  slip
	slots  []uint32
	varied bool
}

type slip struct {
	file, line int
	text       string
}

// A report has up to mostSlips. One value in as many as manySlots, and no other, is one.
const mostSlips, manySlots = 10, 8

func (s *slips) add(e *event.Event, text string) {
	if len(s.found) < mostSlips && !slices.ContainsFunc(s.found, func(known slip) bool { return known.text == text }) {
		s.found = append(s.found, slip{int(e.File), e.Line, text})
	}
}

// note looks at an event that the spec has a use for.
func (s *slips) note(e *event.Event) {
	if s.varied || e.Val == "" {
		return
	}
	if s.slots == nil {
		s.first = slip{int(e.File), e.Line, strings.Clone(e.Val)}
	}
	if s.varied = e.Val != s.first.text; len(s.slots) < manySlots && !slices.Contains(s.slots, e.Hash) {
		s.slots = append(s.slots, e.Hash)
	}
}

// noteUnknownType looks at the first event of a type that no protocol has.
func (s *slips) noteUnknownType(e *event.Event, name string, run *setup.Setup) {
	steps := slices.DeleteFunc(setup.Catalog{run.Protocol}.Messages(), func(m protocol.Message) bool { return !run.Message(m.Kind).IsStep() })
	if meant := event.TypeMeantBy(name, steps); meant != "" {
		s.add(e, fmt.Sprintf("events of type %q are not checked, since there is no such type: rename it if it is meant as %q", name, meant))
	}
}

func (s *slips) warnings(sources []Source) (warnings []report.Problem) {
	found := s.found
	if !s.varied && len(s.slots) == manySlots {
		found = append(slices.Clip(found), slip{s.first.file, s.first.line, fmt.Sprintf(
			"every slot has the same value, %v, so a disagreement could not show: see that \"val\" holds the command, or a hash of it", vocab.NewValue(s.first.text))})
	}
	for _, one := range found {
		warnings = append(warnings, *input.Problem(sources[one.file].Name, one.line, "%s", one.text))
	}
	return warnings
}

// checkVotesWereRead acts on a run through a profile that found no vote, without which no value is chosen.
func (r *Run) checkVotesWereRead() {
	if r.Profile == nil || r.seen.voted || r.Trace.Verdict == report.Error || r.Trace.Partial {
		return
	}
	words := r.Trace.Words.OrUsual()
	problem := input.Problem(r.Trace.File, 0, "no %s was checked, since the profile has no rule for %[1]ss", words.Vote)
	if slices.ContainsFunc(slices.Concat(r.Catalog.Messages(), r.Setup.Protocol.Messages), func(m protocol.Message) bool { return m.Vote && r.Profile.Emits(m.Type) }) {
		problem.Message = fmt.Sprintf("no %s was checked, since the profile's rule for %[1]ss made no event of any line: see what it matches with paxtrace convert, and that the log level is high enough", words.Vote)
		withhold(&r.Trace, problem)
	}
	if r.Trace.Error == nil {
		r.Trace.Warnings = append(r.Trace.Warnings, *problem)
	}
}
