package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// fact is one topic of what was read and what it exercised, in words.
type fact struct {
	Topic string   `json:"topic"`
	Lines []string `json:"lines"`
}

// facts is the coverage section that every format but JSON carries.
func (t Trace) facts() []fact {
	facts := []fact{{"input", t.Input.lines()}}
	if profile := t.Input.Profile; profile != nil {
		facts = append(facts, fact{"profile", profile.lines(t)})
	}
	if len(t.Levels) > 0 {
		facts = append(facts, fact{"steps", t.stepLines()}, fact{"coverage", t.Coverage.lines()})
	}
	return slices.DeleteFunc(facts, func(f fact) bool { return len(f.Lines) == 0 })
}

func factLines(facts []fact) []string {
	var rows [][]string
	for _, f := range facts {
		topic := f.Topic
		for _, line := range f.Lines {
			rows = append(rows, []string{topic, line})
			topic = ""
		}
	}
	return aligned("", rows)
}

func (in Input) lines() []string {
	if in.States > 0 {
		return []string{plural(in.States, "state")}
	}
	if in.Lines == 0 && in.Events == 0 {
		return nil
	}
	read := plural(in.Events, "event")
	if in.Lines > 0 {
		read += " in " + plural(in.Lines, "line")
	}
	if in.Skipped > 0 {
		read += "; skipped " + plural(in.Skipped, "line") + " with no JSON"
	}
	if len(in.Ignored) > 0 {
		return []string{read, "ignored types: " + tallied(in.Ignored)}
	}
	return []string{read}
}

func (p Profile) lines(t Trace) []string {
	matches := make([]string, len(p.Rules))
	for i, rule := range p.Rules {
		matches[i] = fmt.Sprintf("%s %d", cut(rule.Rule, nameWidth), rule.Lines)
	}
	lines := []string{p.Name + ", lines by rule: " + strings.Join(matches, ", ")}
	if p.Unmatched > 0 {
		lines = append(lines, plural(p.Unmatched, "line")+" matched no rule")
	}
	for _, sample := range p.Sample {
		lines = append(lines, "  "+t.where(sample.Place)+": "+cut(sample.Text, quoteWidth/2))
	}
	return lines
}

func (t Trace) stepLines() []string {
	lines := make([]string, len(t.Levels))
	for i, level := range t.Levels {
		lines[i] = level.Spec + ": " + strings.TrimPrefix(tallied(level.Steps)+"; "+plural(level.Stutters, "stutter"), "; ")
	}
	return lines
}

// neverCameUp says what a run has left untested, by hard case.
var neverCameUp = map[string]string{
	"reported-vote": "no promise reported a vote",
	"carried-value": "no value was carried into a later ballot",
}

func (c Coverage) lines() []string {
	size := fmt.Sprintf("%d of %s chosen, %s", c.SlotsChosen, plural(c.Slots, "slot"), plural(c.Ballots, "ballot"))
	if len(c.Inferred) > 0 {
		size += "; inferred steps: " + tallied(c.Inferred)
	}
	lines := []string{size}
	if c.UnloggedPromises > 0 {
		lines = append(lines, plural(c.UnloggedPromises, "promise")+" logged no report, and the sender's true state was assumed")
	}
	seen := maps.Clone(c.Cases)
	maps.DeleteFunc(seen, func(_ string, count int) bool { return count == 0 })
	if len(seen) > 0 {
		lines = append(lines, "hard cases: "+tallied(seen))
	}
	for _, name := range slices.Sorted(maps.Keys(c.Cases)) {
		if c.Cases[name] == 0 {
			lines = append(lines, strings.TrimSuffix(name+" never came up: "+neverCameUp[name], ": "))
		}
	}
	return lines
}
