package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report/internal/layout"
)

// facts writes what was read, and how much of the protocol it exercised.
func (p *page) facts(t Trace) {
	var rows [][]string
	add := func(topic string, lines []string) {
		for _, line := range lines {
			rows = append(rows, []string{topic, line})
			topic = ""
		}
	}
	add("input", t.Input.lines())
	if profile := t.Input.Profile; profile != nil {
		add("profile", profile.lines(t))
	}
	if len(t.Levels) > 0 {
		add("steps", t.stepLines())
		add("coverage", t.Coverage.lines())
	}
	p.Add(layout.Plain, layout.Columns("", rows)...)
}

func (in Input) lines() []string {
	if in.States > 0 {
		return []string{layout.Count(in.States, "state")}
	}
	if in.Lines == 0 && in.Events == 0 {
		return nil
	}
	read := layout.Count(in.Events, "event")
	if in.Lines > 0 {
		read += " in " + layout.Count(in.Lines, "line")
	}
	if in.Skipped > 0 {
		read += "; skipped " + layout.Count(in.Skipped, "line") + " with no JSON"
	}
	if len(in.Ignored) > 0 {
		return []string{read, "ignored types: " + layout.Tally(in.Ignored)}
	}
	return []string{read}
}

func (p Profile) lines(t Trace) []string {
	matches := make([]string, len(p.Rules))
	for i, rule := range p.Rules {
		matches[i] = fmt.Sprintf("%s %d", layout.Name(rule.Rule), rule.Lines)
	}
	lines := []string{p.Name + ", lines by rule: " + strings.Join(matches, ", ")}
	if p.Unmatched > 0 {
		lines = append(lines, layout.Count(p.Unmatched, "line")+" matched no rule")
	}
	for _, sample := range p.Sample {
		lines = append(lines, "  "+t.where(sample.Place)+": "+layout.Quote(sample.Text))
	}
	return lines
}

func (t Trace) stepLines() []string {
	lines := make([]string, len(t.Levels))
	for i, level := range t.Levels {
		lines[i] = level.Spec + ": " + layout.Join("; ", layout.Tally(level.Steps), layout.Count(level.Stutters, "stutter"))
	}
	return lines
}

// neverCameUp says what a run has left untested, by hard case.
var neverCameUp = map[string]string{
	"reported-vote": "no promise reported a vote",
	"carried-value": "no value was carried into a later ballot",
}

func (c Coverage) lines() []string {
	size := fmt.Sprintf("%d of %s chosen, %s", c.SlotsChosen, layout.Count(c.Slots, "slot"), layout.Count(c.Ballots, "ballot"))
	if len(c.Inferred) > 0 {
		size += "; inferred steps: " + layout.Tally(c.Inferred)
	}
	lines := []string{size}
	if c.UnloggedPromises > 0 {
		lines = append(lines, layout.Count(c.UnloggedPromises, "promise")+" logged no report, and the sender's true state was assumed")
	}
	seen := maps.Clone(c.Cases)
	maps.DeleteFunc(seen, func(_ string, count int) bool { return count == 0 })
	if len(seen) > 0 {
		lines = append(lines, "hard cases: "+layout.Tally(seen))
	}
	for _, name := range slices.Sorted(maps.Keys(c.Cases)) {
		if c.Cases[name] == 0 {
			lines = append(lines, layout.Join(": ", name+" never came up", neverCameUp[name]))
		}
	}
	return lines
}
