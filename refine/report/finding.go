package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// finding is one rule that one level saw broken: the unit of every format.
type finding struct {
	RuleCount
	level  Level
	waived bool
}

func (l Level) broken() []finding {
	var found []finding
	for _, rule := range l.Broken {
		found = append(found, finding{RuleCount: rule, level: l})
	}
	return found
}

func (l Level) waived() []finding {
	var found []finding
	for _, rule := range l.Waived {
		found = append(found, finding{RuleCount: rule, level: l, waived: true})
	}
	return found
}

// findings gathers those of every level: earliest first, then most concrete.
func (t Trace) findings(of func(Level) []finding) []finding {
	var found []finding
	for _, level := range t.Levels {
		found = append(found, of(level)...)
	}
	slices.SortStableFunc(found, func(a, b finding) int { return cmp.Compare(a.First.Event, b.First.Event) })
	return found
}

// String gives the headline and, on a second line, the sentence.
func (v Violation) String() string {
	return written(func(p *page) { p.add(plain, v.headline("rule "+v.Rule), "  "+v.Message) })
}

func (v Violation) headline(rule string) string {
	return fmt.Sprintf("%s: slot %s: %s", v.Place, cut(string(v.Slot), nameWidth), v.breach(rule))
}

func (v Violation) breach(rule string) string {
	return cmp.Or(v.Action, "this step") + " breaks " + rule
}

func (f finding) ruleName() string {
	name := f.level.Spec + " rule " + f.Rule
	switch {
	case f.waived:
		name += " (waived)"
	case !f.level.Counts:
		name += " (not counted)"
	}
	return name
}

func (f finding) headline() string { return f.First.headline(f.ruleName()) }

// otherSlotsShown is how many of a rule's further slots are named.
const otherSlotsShown = 3

// repeats says how often the rule was broken again, or is empty.
func (f finding) repeats(t Trace) string {
	more := f.Count - 1
	if more < 1 {
		return ""
	}
	if f.waived {
		return "and " + plural(more, "more step")
	}
	var others []string
	for _, v := range f.level.Violations {
		if v.Rule == f.Rule && v.Slot != f.First.Slot && len(others) < otherSlotsShown {
			others = append(others, fmt.Sprintf("%s (%s)", cut(string(v.Slot), nameWidth), t.where(v.Place)))
		}
	}
	line := "and " + plural(more, "more slot")
	if len(others) == 0 {
		return line
	}
	if len(others) < more {
		others = append(others, "...")
	}
	return line + ": " + strings.Join(others, ", ")
}

// details is all that is known of a finding but its headline, as plain text.
func (f finding) details(t Trace) string {
	return strings.ReplaceAll(strings.TrimPrefix(written(func(p *page) { p.details(t, f) }), "  "), "\n  ", "\n")
}

func (p *page) details(t Trace, f finding) {
	v := f.First
	p.add(plain, "  "+v.Message)
	if v.Inferred != "" {
		p.add(plain, fmt.Sprintf("  This step is not in the log: the %q inference added it before this line.", v.Inferred))
	}
	if v.Source != "" {
		p.gap()
		p.add(plain, "  > "+cut(v.Source, quoteWidth))
	}
	p.gap()
	p.evidence(t, v.Evidence)
	p.gap()
	p.diff(f.level.Spec, v.Diff)
	p.gap()
	p.hint(v.Hint)
	p.repeats(t, f)
}

// echo adds a further level's refusal of the step that first has just shown,
// with only what is new.
func (p *page) echo(t Trace, f, first finding) {
	v := f.First
	p.add(bold, "  At the same line, "+v.breach(f.ruleName()))
	if v.Message != first.First.Message {
		p.add(plain, "  "+v.Message)
	}
	p.evidence(t, slices.DeleteFunc(slices.Clone(v.Evidence), func(e Evidence) bool {
		return slices.ContainsFunc(first.First.Evidence, func(shown Evidence) bool { return shown.Place == e.Place })
	}))
	if v.Hint != first.First.Hint {
		p.hint(v.Hint)
	}
	p.repeats(t, f)
}

func (p *page) repeats(t Trace, f finding) {
	if line := f.repeats(t); line != "" {
		p.add(plain, "  "+line)
	}
}

func (p *page) hint(hint string) {
	if hint != "" {
		p.add(cyan, "  hint: "+hint)
	}
}

func (p *page) evidence(t Trace, steps []Evidence) {
	digits := 0
	for _, step := range steps {
		digits = max(digits, len(strconv.Itoa(step.Line)))
	}
	rows := make([][]string, len(steps))
	for i, step := range steps {
		rows[i] = []string{t.where(step.Place), step.Text, ""}
		if number, isLine := strings.CutPrefix(rows[i][0], "line "); isLine {
			rows[i][0] = fmt.Sprintf("%*s", digits, number)
		}
		if step.Note != "" {
			rows[i][2] = "<- " + step.Note
		}
	}
	p.add(plain, aligned("  ", rows)...)
}

func (p *page) diff(spec string, lines []string) {
	if len(lines) > 0 {
		p.add(plain, "  "+spec+" state, allowed (-) against logged (+):")
	}
	for _, line := range lines {
		with := plain
		switch {
		case strings.HasPrefix(line, "-"):
			with = green
		case strings.HasPrefix(line, "+"):
			with = red
		}
		p.add(with, "  "+line)
	}
}
