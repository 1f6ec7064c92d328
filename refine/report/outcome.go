package report

import (
	"fmt"
	"slices"
	"strings"
)

// outcome is the verdict to show. Whatever is in doubt is no pass.
func (t Trace) outcome() Verdict {
	switch {
	case t.Error == nil && t.Verdict == Fail:
		return Fail
	case t.Error == nil && t.Verdict == Pass && !t.Partial:
		return Pass
	}
	return Error
}

func (r Report) outcome() Verdict {
	verdicts := []Verdict{r.Verdict}
	for _, trace := range r.Traces {
		verdicts = append(verdicts, trace.outcome())
	}
	switch {
	case r.Error != nil || len(r.Traces) == 0 || slices.Contains(verdicts, Error):
		return Error
	case slices.Contains(verdicts, Fail):
		return Fail
	case r.Verdict == Pass:
		return Pass
	}
	return Error
}

// outcomeOf is a level's verdict to show: in a trace that was not checked to
// its end, a level that has not failed yet has none.
func (t Trace) outcomeOf(level Level) Verdict {
	if level.Verdict == Fail || level.Verdict == Pass && !t.Partial {
		return level.Verdict
	}
	return Error
}

func (v Verdict) label() string {
	switch v {
	case Pass:
		return "PASS"
	case Fail:
		return "FAIL"
	}
	return "NO VERDICT"
}

// title names the run, and tells one shard of it from another.
func (t Trace) title() string {
	title := t.File
	if len(t.Files) > 1 {
		title += " and " + plural(len(t.Files)-1, "more log")
	}
	if t.Shard != nil {
		title += fmt.Sprintf(" (shard %d of %d only)", t.Shard.Index, t.Shard.Count)
	}
	return visible(title)
}

// conclusion is a trace's verdict in one line.
func (t Trace) conclusion() string {
	var failed, held, uncounted []string
	for _, level := range t.Levels {
		switch {
		case level.Verdict == Fail && level.Counts:
			failed = append(failed, level.Spec)
		case level.Verdict == Fail:
			uncounted = append(uncounted, level.Spec)
		case level.Counts:
			held = append(held, level.Spec)
		}
	}
	line := t.outcome().label() + ": " + t.title()
	switch {
	case t.outcome() == Fail && len(failed) > 0:
		line += " breaks " + listed(failed)
	case t.outcome() == Pass && len(held) > 0:
		line += " keeps to " + listed(held)
	}
	if len(uncounted) > 0 {
		line += "; failed but not counted: " + listed(uncounted)
	}
	if t.Partial {
		line += "; partial: the check stopped before the end"
	}
	return line
}

// conclusion is the verdict of the whole command in one line.
func (r Report) conclusion() string {
	if len(r.Traces) == 0 {
		return Error.label() + ": nothing was checked"
	}
	tally := map[Verdict]int{}
	for _, trace := range r.Traces {
		tally[trace.outcome()]++
	}
	parts := []string{fmt.Sprintf("%d passed", tally[Pass]), fmt.Sprintf("%d failed", tally[Fail])}
	if tally[Error] > 0 {
		parts = append(parts, fmt.Sprintf("%d with no verdict", tally[Error]))
	}
	return fmt.Sprintf("%s: %s: %s", r.outcome().label(), plural(len(r.Traces), "trace"), strings.Join(parts, ", "))
}
