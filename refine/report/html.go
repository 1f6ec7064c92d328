package report

import (
	"cmp"
	"io"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report/internal/layout"
	"github.com/paxtrace/paxtrace/refine/report/internal/viewer"
)

func writeHTML(w io.Writer, r Report, s Style) error {
	document := viewer.Page{
		Banner:      banner(r.outcome(), r.result(), r.Error),
		Summary:     r.needsSummary(),
		ToolVersion: Printable(s.ToolVersion),
	}
	for _, t := range r.Traces {
		document.Traces = append(document.Traces, t.view())
	}
	if !document.Summary {
		document.Banner = document.Traces[0].Banner
	}
	return viewer.Write(w, document)
}

func banner(verdict Verdict, result string, problem *Problem) viewer.Banner {
	return viewer.Banner{Outcome: string(verdict), Label: verdictLabels[verdict], Result: Printable(result), Reason: reason(problem)}
}

func (t Trace) view() viewer.Trace {
	var text page
	text.findings(t)
	text.overview(t)
	view := viewer.Trace{Banner: banner(t.outcome(), t.result(), t.Error), Report: text.Lines}
	view.Stuck = t.stuck()
	for i, line := range view.Stuck {
		view.Stuck[i] = Printable(line)
	}
	view.Warnings, view.Figures = t.warnings(), t.figures()
	if t.Words != nil {
		view.Slot, view.Ballot, view.WholeRun = Printable(t.Words.Slot), Printable(t.Words.Ballot), t.WholeRun
	}
	for _, level := range t.Levels {
		row := t.rowOf(level)
		view.Levels = append(view.Levels, viewer.Level{
			Spec: Printable(level.Spec), Outcome: string(t.outcomeOf(level)),
			Verdict: row.verdict, Where: Printable(row.where), Meaning: Printable(row.meaning),
		})
	}
	for _, timeline := range t.Timelines {
		if len(timeline.Moments) > 0 {
			view.Timelines = append(view.Timelines, timeline.view(t))
		}
	}
	return view
}

func (line Timeline) view(t Trace) viewer.Timeline {
	view := viewer.Timeline{Slot: Printable(layout.Join(" of ", string(line.Slot), groupName(line.Group))), Omitted: line.Omitted}
	if line.WholeRun && len(line.Moments) > 0 {
		view.Slot = Printable(layout.Join(", ", groupName(line.Group), "from "+t.where(line.Moments[0].Place)))
	}
	for _, state := range line.Initial {
		view.Initial = append(view.Initial, state.view())
	}
	var ballots []string
	for _, m := range line.Moments {
		ballots = append(ballots, m.Ballot)
	}
	nodes, short := slices.Clone(line.Nodes), shortNumbers(ballots)
	for at, m := range line.Moments {
		if !slices.Contains(nodes, m.Node) {
			nodes = append(nodes, m.Node)
		}
		moment := viewer.Moment{
			Where: Printable(t.where(m.Place)), Tick: cmp.Or(m.State, m.Line), Lane: slices.Index(nodes, m.Node),
			Type: Printable(m.Type), Ballot: Printable(shorten(m.Ballot, short)), Value: Printable(m.Value),
			Text: Printable(m.Text), Inferred: m.Inferred, Answers: m.Answers,
		}
		for level, effect := range m.Effects {
			moment.Effects = append(moment.Effects, viewer.Effect{
				Action: Printable(effect.Action), Added: effect.Added.view(), Removed: effect.Removed.view(),
			})
			if effect.Rule != "" {
				view.Breaches = append(view.Breaches, line.breach(t, at, level))
			}
		}
		view.Moments = append(view.Moments, moment)
	}
	view.Lanes = printables(nodes)
	return view
}

// breach joins a moment's broken rule with the evidence of the report, if that
// lists this violation.
func (line Timeline) breach(t Trace, at, level int) viewer.Breach {
	moment := line.Moments[at]
	effect := moment.Effects[level]
	breach := viewer.Breach{At: at, Level: level, Rule: Printable(effect.Rule), Message: Printable(effect.Message), Waived: effect.Waived}
	for _, v := range t.Levels[level].shown() {
		if v.Group != line.Group || v.Slot != line.Slot && !line.WholeRun || v.Place != moment.Place || v.Rule != effect.Rule {
			continue
		}
		for _, step := range v.Evidence {
			breach.Evidence = append(breach.Evidence, viewer.Evidence{
				At: find(line.Moments[:at+1], step), Where: Printable(t.where(step.Place)),
				Text: Printable(step.Text), Note: Printable(step.Note),
			})
		}
		break
	}
	return breach
}

// shown is every violation that the level holds in full, some of them twice.
func (l Level) shown() []Violation {
	shown := slices.Clone(l.Violations)
	for _, rule := range slices.Concat(l.Broken, l.Waived) {
		shown = append(shown, rule.First)
	}
	return shown
}

// find gives the index of the moment that a piece of evidence cites, or -1. One
// line can hold several steps: the words tell them apart, or else the last wins.
func find(moments []Moment, step Evidence) int {
	found := -1
	for i, moment := range moments {
		if moment.Place == step.Place {
			if found = i; moment.Text == step.Text {
				break
			}
		}
	}
	return found
}

func (s State) view() viewer.State {
	view := viewer.State{}
	for variable, facts := range s {
		view[Printable(variable)] = printables(facts)
	}
	return view
}

func printables(texts []string) []string {
	safe := make([]string, len(texts))
	for i, text := range texts {
		safe[i] = Printable(text)
	}
	return safe
}
