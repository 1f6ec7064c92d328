package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report/internal/layout"
)

// page is the text report. The other formats embed parts of it.
type page struct{ layout.Page }

// written gives what write puts on a fresh page, without the last line break.
func written(write func(*page)) string {
	var p page
	write(&p)
	return strings.TrimSuffix(p.Render(false), "\n")
}

func writeText(w io.Writer, r Report, s Style) error {
	var p page
	for _, trace := range r.Traces {
		p.Gap()
		if len(r.Traces) > 1 {
			p.Add(layout.Bold, "== "+trace.title())
		}
		p.trace(trace)
	}
	if r.needsSummary() {
		p.Gap()
		p.summary(r)
	}
	_, err := io.WriteString(w, p.Render(s.Color))
	return err
}

// String gives the text report of the trace without colour, and then its error.
func (t Trace) String() string {
	var p page
	p.trace(t)
	p.Add(layout.Plain, reason(t.Error))
	return p.Render(false)
}

func (p *page) summary(r Report) {
	if len(r.Traces) > 1 {
		p.Add(layout.Bold, "== summary")
		for _, trace := range r.Traces {
			if trace.outcome() != Pass || len(trace.warnings()) > 0 {
				p.verdict(trace)
			}
		}
	}
	p.Add(verdictColors[r.outcome()], r.conclusion())
}

func (p *page) trace(t Trace) {
	p.findings(t)
	p.overview(t)
	p.verdict(t)
}

// verdict puts the warnings where a reader who looks only at the end will see them.
func (p *page) verdict(t Trace) {
	p.Add(layout.Yellow, t.warnings()...)
	p.Add(verdictColors[t.outcome()], t.conclusion())
}

func (t Trace) overview() string {
	return written(func(p *page) { p.overview(t) })
}

// overview writes all that there is to say of a trace but its findings and warnings.
func (p *page) overview(t Trace) {
	for _, section := range []func(Trace){p.levels, p.remarks, p.progress, p.facts} {
		before := len(p.Lines)
		if section(t); len(p.Lines) > before {
			p.Gap()
		}
	}
}

// findings writes the broken rules, and each refused line once.
func (p *page) findings(t Trace) {
	for pending := t.findings(Level.broken); len(pending) > 0; {
		first := pending[0]
		p.entry(t, first)
		pending = slices.DeleteFunc(pending[1:], func(f finding) bool {
			sameLine := f.First.Place == first.First.Place && f.First.isInSlotOf(first.First)
			if sameLine {
				p.Gap()
				p.alsoBroken(t, f, first)
			}
			return sameLine
		})
		p.Gap()
	}
}

const indent = "  "

func (p *page) entry(t Trace, f finding) {
	v, legend := f.First.withShortBallots()
	p.Add(layout.Bold, f.headline(t))
	p.Add(layout.Plain, indent+v.Message, indent+v.origin())
	p.Gap()
	p.evidence(t, v.Evidence)
	p.Add(layout.Plain, indent+legend)
	p.Gap()
	p.logs(t, v.Logs)
	if v.Source != "" {
		p.Add(layout.Plain, layout.Broken(indent, t.where(v.Place)+" reads:", layout.Quote(v.Source))...)
	}
	p.Gap()
	caption := " state, allowed (-) against logged (+):"
	if v.State > 0 && f.level.Spec == t.Levels[0].Spec {
		caption = " state, before (-) and after (+):"
	}
	p.diff(f.level.Spec+caption, v.Diff)
	p.Gap()
	p.advice(v)
	p.Add(layout.Plain, layout.Broken(indent, strings.SplitAfter(f.repeats(t), "), ")...)...)
}

// alsoBroken adds a further level's refusal of the line that first has just shown,
// with only what is new.
func (p *page) alsoBroken(t Trace, f, first finding) {
	v, shown := f.First, first.First
	v.Evidence = slices.DeleteFunc(slices.Clone(v.Evidence), func(e Evidence) bool {
		return slices.ContainsFunc(shown.Evidence, func(old Evidence) bool { return old.Place == e.Place && old.Text == e.Text })
	})
	if v.Diff = nil; v.Message == shown.Message {
		v.Message = ""
	}
	v, legend := v.withShortBallots()
	p.Add(layout.Bold, indent+"Also here, "+v.breaks(f.ruleName()))
	p.Add(layout.Plain, indent+v.Message)
	p.Gap()
	p.evidence(t, v.Evidence)
	p.Add(layout.Plain, indent+legend)
	p.Gap()
	if shown.Logs == nil {
		p.logs(t, v.Logs)
	}
	if v.Hint != shown.Hint {
		p.advice(v)
	}
	if repeats := f.repeats(t); repeats != first.repeats(t) {
		p.Add(layout.Plain, layout.Broken(indent, strings.SplitAfter(repeats, "), ")...)...)
	}
}

// advice breaks a long hint between its sentences.
func (p *page) advice(v Violation) {
	p.Add(layout.Cyan, layout.Broken(indent, strings.SplitAfter(v.advice(), ". ")...)...)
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
	p.Add(layout.Plain, layout.Columns(indent, rows)...)
}

func (p *page) diff(caption string, lines []string) {
	if len(lines) > 0 {
		p.Add(layout.Plain, indent+caption)
	}
	for _, line := range lines {
		color := layout.Plain
		switch {
		case strings.HasPrefix(line, "-"):
			color = layout.Green
		case strings.HasPrefix(line, "+"):
			color = layout.Red
		}
		p.Add(color, indent+line)
	}
}

func (p *page) levels(t Trace) {
	rows := make([][]string, len(t.Levels))
	for i, level := range t.Levels {
		row := t.rowOf(level)
		meaning, _ := Violation{Message: row.meaning}.withShortBallots()
		rows[i] = []string{level.Spec, row.verdict, row.where, meaning.Message}
	}
	for i, line := range layout.Columns("", rows) {
		p.Add(verdictColors[t.outcomeOf(t.Levels[i])], line)
	}
}

// remarks writes what deserves a look besides the broken rules.
func (p *page) remarks(t Trace) {
	p.culprits(t)
	for _, level := range t.Levels {
		if stop := level.Stopped; stop != nil {
			p.Add(layout.Yellow, fmt.Sprintf("stopped: %s fails %s in every new slot from %s up, so it judges no later step there, and may miss other bugs",
				t.where(stop.Place), level.Spec, layout.Join(" of ", strconv.FormatUint(stop.FromSlot, 10), groupName(stop.Group))))
		}
	}
	if len(t.Stuck) > 0 {
		p.Add(layout.Yellow, "stuck: the merge came to a point where no log's next event was legal")
		stuck, legend := Violation{Evidence: t.Stuck}.withShortBallots()
		p.evidence(t, stuck.Evidence)
		p.Add(layout.Plain, indent+legend)
	}
}
