package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

func writeText(w io.Writer, r Report, s Style) error {
	p := page{color: s.Color}
	for _, trace := range r.Traces {
		p.gap()
		if len(r.Traces) > 1 {
			p.add(bold, "== "+trace.title())
		}
		p.trace(trace)
	}
	if len(r.Traces) != 1 || r.Traces[0].outcome() != r.outcome() {
		p.gap()
		p.summary(r)
	}
	_, err := io.WriteString(w, p.String())
	return err
}

// String gives the text report of the trace, without colour.
func (t Trace) String() string {
	var p page
	p.trace(t)
	return p.String()
}

func (p *page) summary(r Report) {
	if len(r.Traces) > 1 {
		p.add(bold, "== summary")
		for _, trace := range r.Traces {
			if trace.outcome() != Pass {
				p.add(trace.outcome().ink(), trace.conclusion())
			}
		}
	}
	p.add(bold+";"+r.outcome().ink(), r.conclusion())
}

func (p *page) trace(t Trace) {
	if p.findings(t) {
		p.gap()
	}
	p.levels(t)
	if len(t.Levels) > 0 {
		p.gap()
	}
	p.remarks(t)
	p.add(plain, factLines(t.facts())...)
	if len(t.Levels) > 0 {
		p.gap()
	}
	p.add(bold+";"+t.outcome().ink(), t.conclusion())
}

// findings writes the broken rules, each refused line once, and tells if any was.
func (p *page) findings(t Trace) bool {
	pending := t.findings(Level.broken)
	found := len(pending) > 0
	for len(pending) > 0 {
		first := pending[0]
		p.add(bold, first.headline())
		p.details(t, first)
		pending = slices.DeleteFunc(pending[1:], func(f finding) bool {
			sameLine := f.First.Place == first.First.Place && f.First.Slot == first.First.Slot
			if sameLine {
				p.gap()
				p.echo(t, f, first)
			}
			return sameLine
		})
		p.gap()
	}
	return found
}

func (p *page) levels(t Trace) {
	for i, line := range aligned("", t.levelRows()) {
		p.add(t.outcomeOf(t.Levels[i]).ink(), line)
	}
}

// levelRows has each level's name, verdict, first failing line and meaning.
func (t Trace) levelRows() [][]string {
	rows := make([][]string, len(t.Levels))
	for i, level := range t.Levels {
		verdict, where, meaning := "pass", "", level.Meaning
		switch t.outcomeOf(level) {
		case Fail:
			verdict = "FAIL"
		case Error:
			verdict, meaning = "open", "no violation in the part that was checked"
		}
		if len(level.Broken) > 0 {
			where = t.where(level.Broken[0].First.Place)
		}
		if !level.Counts {
			meaning += " (not counted)"
		}
		rows[i] = []string{level.Spec, verdict, where, meaning}
	}
	return rows
}

// remarks writes what deserves a look but changes no verdict.
func (p *page) remarks(t Trace) {
	before := p.text.Len()
	for _, f := range t.findings(Level.waived) {
		p.add(yellow, fmt.Sprintf("waived: %s rule %s, broken by %s, first at %s",
			f.level.Spec, f.Rule, plural(f.Count, "step"), t.where(f.First.Place)))
		p.add(plain, "  "+f.First.Message)
	}
	for _, warning := range t.Warnings {
		p.add(yellow, "warning: "+warning.Error())
	}
	for _, culprit := range t.Faulty {
		p.add(yellow, "faulty: "+culprit.sentence(t))
	}
	if len(t.Stuck) > 0 {
		p.add(yellow, stuckHeading)
		p.evidence(t, t.Stuck)
	}
	if p.text.Len() > before {
		p.gap()
	}
}

const stuckHeading = "stuck: the merge came to a point where no log's next event was legal"

func (c Culprit) sentence(t Trace) string {
	return strings.TrimSuffix(fmt.Sprintf("acceptor %s first broke rule %s at %s",
		cut(c.Acceptor, nameWidth), c.Rule, t.where(c.Place)), " at ")
}
