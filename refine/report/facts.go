package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report/internal/escape"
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
		add("coverage", t.Coverage.lines(t.words()))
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
	read := cmp.Or(layout.CountIfAny(in.Events, "event"), "no events")
	if in.Lines > 0 {
		read += " in " + layout.Count(in.Lines, "line")
	}
	if in.Skipped > 0 {
		read += "; skipped " + layout.Count(in.Skipped, "line") + " with no JSON"
	}
	if ignored := layout.CountsByName(in.Ignored); ignored != "" {
		return []string{read, "ignored types: " + ignored}
	}
	return []string{read}
}

const longestSample = 130

func (p Profile) lines(t Trace) []string {
	var matches, idle []string
	for _, rule := range p.Rules {
		if rule.Lines == 0 {
			idle = append(idle, layout.Name(rule.Rule))
		} else {
			matches = append(matches, fmt.Sprintf("%s %d", layout.Name(rule.Rule), rule.Lines))
		}
	}
	lines := []string{p.Name}
	if matches != nil {
		lines = layout.Broken("", strings.SplitAfter(p.Name+", lines by rule: "+strings.Join(matches, ", "), ", ")...)
	}
	if len(idle) > 0 {
		lines = append(lines, layout.Count(len(idle), "rule")+" matched no line: "+layout.List(idle))
	}
	if p.Unmatched > 0 {
		lines = append(lines, layout.Count(p.Unmatched, "line")+" matched no rule")
	}
	for _, sample := range p.Sample {
		lines = append(lines, "  "+t.where(sample.Place)+": "+escape.Cut(sample.Text, longestSample))
	}
	return lines
}

func (t Trace) stepLines() []string {
	lines := make([]string, len(t.Levels))
	for i, level := range t.Levels {
		lines[i] = level.Spec + ": " + cmp.Or(layout.Join("; ", layout.CountsByName(level.Steps), layout.CountIfAny(level.Stutters, "stutter")), "none")
	}
	return lines
}

// neverCameUp says what a run has left untested, by hard case.
var neverCameUp = map[string]string{
	"reported-vote": "no promise reported a vote",
	"carried-value": "no value was carried into a later ballot",
}

func (c Coverage) lines(words Words) []string {
	slots := counted(c.Slots, words.Slot, words.Slots)
	size := fmt.Sprintf("%d of %s chosen", c.SlotsChosen, slots)
	if c.SlotsChosen == 0 {
		size = layout.Join(", ", slots, "nothing chosen")
	}
	size = layout.Join(", ", layout.CountIfAny(c.Groups, "group"), size, c.ballots(words))
	if inferred := layout.CountsByName(c.Inferred); inferred != "" {
		size += "; inferred steps: " + inferred
	}
	lines := []string{size}
	if c.UnloggedPromises > 0 {
		lines = append(lines, layout.Count(c.UnloggedPromises, "promise")+" logged no report, and the sender's true state was assumed")
	}
	if c.UnloggedValues > 0 {
		lines = append(lines, layout.Count(c.UnloggedValues, "value")+" of decides and promises went unlogged, and the right one was assumed")
	}
	if c.Trusted > 0 {
		lines = append(lines, layout.Count(c.Trusted, "step")+" taken on trust, since the log starts in the middle of a run")
	}
	if seen := layout.CountsByName(c.Cases); seen != "" {
		lines = append(lines, "hard cases: "+seen)
	}
	for _, name := range slices.Sorted(maps.Keys(c.Cases)) {
		if c.Cases[name] == 0 {
			lines = append(lines, layout.Join(": ", name+" never came up", strings.ReplaceAll(neverCameUp[name], "ballot", words.Ballot)))
		}
	}
	return lines
}

func (c Coverage) ballots(words Words) string {
	if c.DistinctBallots == MostBallots {
		return fmt.Sprint(MostBallots, " or more ", words.Ballots)
	}
	return counted(cmp.Or(c.DistinctBallots, c.Ballots), words.Ballot, words.Ballots)
}
