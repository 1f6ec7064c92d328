package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report/internal/layout"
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

// unexplained is true if the command went wrong in a way that no trace shows.
func (r Report) unexplained() bool {
	outcome := r.outcome()
	return r.Error != nil || !slices.ContainsFunc(r.Traces, func(t Trace) bool { return t.outcome() == outcome })
}

// needsSummary is false when the one trace's verdict says it all.
func (r Report) needsSummary() bool { return len(r.Traces) > 1 || r.unexplained() }

// outcomeOf is a level's verdict to show: in a trace that has no verdict or was
// not checked to its end, a level that has not failed has none either.
func (t Trace) outcomeOf(level Level) Verdict {
	if level.Verdict == Fail || level.Verdict == Pass && !t.Partial && t.outcome() != Error {
		return level.Verdict
	}
	return Error
}

// levelRow is a level's verdict, its first failing line, and what that means.
type levelRow struct{ verdict, where, meaning string }

func (t Trace) rowOf(level Level) levelRow {
	row := levelRow{verdict: "pass", meaning: level.Meaning}
	switch t.outcomeOf(level) {
	case Fail:
		row.verdict = "FAIL"
	case Error:
		row.verdict, row.meaning = "open", "no violation in what was checked"
	}
	if len(level.Broken) > 0 {
		row.where = t.where(level.Broken[0].First.Place)
	}
	if from := level.Unjudged; from != nil {
		row.meaning += fmt.Sprintf("; judged only up to %s, where %s", layout.Join(" of ", t.where(from.Place), groupName(from.Group)), from.Reason)
	}
	if !level.Counts {
		row.meaning += " (not counted)"
	}
	return row
}

// How each verdict is shown.
var (
	verdictColors = map[Verdict]layout.Color{Pass: layout.Green, Fail: layout.Red, Error: layout.Yellow}
	verdictLabels = map[Verdict]string{Pass: "PASS", Fail: "FAIL", Error: "NO VERDICT"}
)

// standardInput is the name that stands for it on the command line.
const standardInput = "-"

// title names the run, and tells one shard of it from another.
func (t Trace) title() string {
	title := t.File
	if title == standardInput {
		title = "standard input"
	}
	if t.Folder != "" {
		title = fmt.Sprintf("%s (%s merged)", t.Folder, layout.Count(len(t.Files), "log"))
	} else if len(t.Files) > 1 {
		title += " merged with " + layout.Count(len(t.Files)-1, "more log")
	}
	if t.Shard != nil {
		title += fmt.Sprintf(" (shard %d of %d only)", t.Shard.Index, t.Shard.Count)
	}
	return Printable(title)
}

// conclusion is a trace's verdict in one line.
func (t Trace) conclusion() string { return verdictLabels[t.outcome()] + ": " + t.result() }

// result is the conclusion without its label.
func (t Trace) result() string {
	var failed, held, uncounted []string
	for _, level := range t.Levels {
		switch {
		case level.Verdict == Fail && level.Counts:
			failed = append(failed, level.Spec)
		case level.Verdict == Fail:
			uncounted = append(uncounted, level.Spec)
		case level.Counts && level.Unjudged != nil:
			held = append(held, level.Spec+" (up to "+t.where(level.Unjudged.Place)+")")
		case level.Counts:
			held = append(held, level.Spec)
		}
	}
	line := t.title()
	switch {
	case t.outcome() == Fail && len(failed) > 0:
		line += " breaks " + layout.List(failed)
	case t.outcome() == Pass && len(held) > 0:
		line += " keeps to " + layout.List(held)
	}
	if len(uncounted) > 0 {
		line += "; failed but not counted: " + layout.List(uncounted)
	}
	if t.Partial {
		line += "; partial: the check stopped before the end"
	}
	return layout.Join("; ", line, layout.CountIfAny(len(t.warnings()), "warning"))
}

// conclusion is the verdict of the whole command in one line.
func (r Report) conclusion() string { return verdictLabels[r.outcome()] + ": " + r.result() }

func (r Report) result() string {
	if len(r.Traces) == 0 {
		return "nothing was checked"
	}
	counts, warnings := map[Verdict]int{}, 0
	for _, trace := range r.Traces {
		counts[trace.outcome()]++
		warnings += len(trace.warnings())
	}
	words := map[Verdict]string{Pass: "passed", Fail: "failed", Error: "with no verdict"}
	var parts []string
	for _, verdict := range []Verdict{Pass, Fail, Error} {
		if counts[verdict] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[verdict], words[verdict]))
		}
	}
	return layout.Join("; ", layout.Count(len(r.Traces), "trace")+": "+strings.Join(parts, ", "), layout.CountIfAny(warnings, "warning"))
}

// warnings has a line for each waived rule, and for each doubt about the input.
func (t Trace) warnings() []string {
	var lines []string
	for _, f := range t.findings(Level.waived) {
		lines = append(lines, Printable(fmt.Sprintf("warning: %s rule %s was waived for %s, first at %s: %s",
			f.level.Spec, f.Rule, layout.Count(f.Count, "step"), t.where(f.First.Place), f.First.Message)))
	}
	for _, warning := range t.Warnings {
		lines = append(lines, warningLine(warning))
	}
	return lines
}

func warningLine(warning Problem) string { return Printable("warning: " + warning.Error()) }

// reason is the message of a problem, or empty if there is none.
func reason(p *Problem) string {
	if p == nil {
		return ""
	}
	return Printable(p.Error())
}
