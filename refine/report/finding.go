package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report/internal/layout"
)

// finding is one rule that one level saw broken: the unit of every format.
type finding struct {
	RuleCount
	level  Level
	waived bool
}

func (l Level) broken() []finding {
	found := l.findingsOf(l.Broken, false)
	if lost := l.Disagreement; lost != nil {
		found = append(found, finding{RuleCount: RuleCount{Rule: lost.Rule, Count: 1, First: *lost}, level: l})
	}
	return found
}

func (l Level) waived() []finding { return l.findingsOf(l.Waived, true) }

func (l Level) findingsOf(rules []RuleCount, waived bool) (found []finding) {
	for _, rule := range rules {
		found = append(found, finding{RuleCount: rule, level: l, waived: waived})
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

func (t Trace) allFindings() []finding {
	return slices.Concat(t.findings(Level.broken), t.findings(Level.waived))
}

// String gives the headline and, on a second line, the sentence.
func (v Violation) String() string {
	return written(func(p *page) {
		p.Add(layout.Plain, v.headline(Trace{Words: v.Words}, v.breaks("rule "+v.Rule)), "  "+v.Message)
	})
}

func (v Violation) headline(t Trace, what string) string {
	slot := t.words().Slot + " " + layout.Name(string(v.Slot))
	if v.WholeRun {
		slot = ""
	}
	return layout.Join(": ", v.Place.String(), layout.Join(", ", groupName(v.Group), slot), what)
}

// groupName is empty for a run that is not grouped.
func groupName(group string) string {
	if group == "" {
		return ""
	}
	return "group " + layout.Name(group)
}

func (v Violation) isInSlotOf(w Violation) bool { return v.Group == w.Group && v.Slot == w.Slot }

func (v Violation) breaks(rule string) string {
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

func (f finding) headline(t Trace) string {
	if lost := f.level.Disagreement; lost != nil && earlier(*lost, f.First) == 0 {
		return lost.headline(t, "agreement is lost, under "+f.ruleName())
	}
	return f.First.headline(t, f.First.breaks(f.ruleName()))
}

// otherSlotsShown is how many of a rule's further slots are named.
const otherSlotsShown = 3

// repeats says how often the rule was broken again, or is empty.
func (f finding) repeats(t Trace) string {
	more := f.Count - 1
	if more < 1 {
		return ""
	}
	if f.waived {
		return "The same rule is broken by " + layout.Count(more, "more step") + "."
	}
	var others []string
	for _, v := range f.level.Violations {
		if v.Rule == f.Rule && !v.isInSlotOf(f.First) && len(others) < otherSlotsShown {
			slot := layout.Name(string(v.Slot))
			if t.WholeRun && !v.WholeRun {
				slot = t.words().Slot + " " + slot
			}
			others = append(others, fmt.Sprintf("%s (%s)", layout.Join(" of ", slot, groupName(v.Group)), t.where(v.Place)))
		}
	}
	line := "The same rule is broken in " + counted(more, "more "+t.words().Slot, "more "+t.words().Slots)
	if t.WholeRun { // one of its steps may break a rule in many slots, and counts once
		line = "The same rule is broken by " + layout.Count(more, "more step")
	}
	if len(others) == 0 {
		return line + "."
	}
	if len(others) < more {
		others = append(others, "...")
	}
	return line + ": " + strings.Join(others, ", ")
}

// entry is the finding as the text report would show it alone.
func (f finding) entry(t Trace) string {
	return written(func(p *page) { p.entry(t, f) })
}

// severity is "error" if the finding fails the trace, and "warning" if not.
// SARIF and GitHub Actions agree on both words.
func (f finding) severity() string {
	if f.waived || !f.level.Counts {
		return "warning"
	}
	return "error"
}

// origin says where a step that the log lacks came from, or is empty.
func (v Violation) origin() string {
	if v.Inferred == "" {
		return ""
	}
	return fmt.Sprintf("This step is not in the log: the line implies it (inference %q).", v.Inferred)
}

func (v Violation) advice() string {
	if v.Hint == "" {
		return ""
	}
	return "hint: " + v.Hint
}

// where gives "line 12" or "state 12", with the file if the run has several.
func (t Trace) where(p Place) string {
	switch {
	case len(t.Files) > 1 || p.File != t.File && p.File != "":
		return p.String()
	case p.State > 0:
		return fmt.Sprintf("state %d", p.State)
	case p.Line > 0:
		return fmt.Sprintf("line %d", p.Line)
	}
	return ""
}
