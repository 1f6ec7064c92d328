package wholerun

import (
	"cmp"
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/slots"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// found is told of each broken rule. It explains only those that the report may show.
func (s *Store) found(f *refine.Finding) {
	if s.trial != nil {
		s.trial.Add(f)
		return
	}
	v := report.Violation{Place: s.place(&s.entry), Event: s.entry.Number, Group: s.group.name, Action: f.Action, Rule: f.Rule}
	findings, level, waived := &s.findings[f.Level], f.Level, f.Waived
	if !waived {
		s.failed |= 1 << level
	}
	if !findings.Shows(v, waived, s.Limit) {
		findings.Add(v, waived, s.Limit)
		return
	}
	s.explain(&v, f.Explain(), &s.entry)
	v.Source = jsontext.Excerpt(s.source, slots.LongestQuote)
	f.Diff = func(diff []string) {
		if v.Logs == nil { // the logs tell more
			v.Diff = diff
		}
		if findings.Add(v, waived, s.Limit); !waived && s.OnViolation != nil {
			s.OnViolation(s.Levels()[level].Spec, v)
		}
	}
}

func (s *Store) place(e *Entry) report.Place {
	return report.Place{File: s.Files[e.File], Line: e.Line}
}

func (s *Store) says(e *protocol.Event) string {
	return s.Setup.Protocol.WholeRun.Says(s.Setup.Config, e)
}

// explain gives the violation of an event its words, and the events that the clues point at.
func (s *Store) explain(v *report.Violation, why refine.Why, here *Entry) {
	v.Slot, v.WholeRun, v.Node = why.Slot, why.Slot == "", s.Setup.Config.Name(here.Sender)
	v.Message, v.Harm, v.Logs, v.Words = why.Message, why.Harm, why.Logs, s.Setup.Protocol.Words
	var cited []protocol.Cite
	for _, clue := range why.Clues {
		if cite, ok := clue.(protocol.Cite); ok && cite.ID != 0 && cite.ID != here.ID {
			cited = append(cited, cite)
		}
	}
	slices.SortStableFunc(cited, func(c, d protocol.Cite) int { return cmp.Compare(c.ID, d.ID) })
	cited = slices.CompactFunc(cited, func(c, d protocol.Cite) bool { return c.ID == d.ID })
	for _, cite := range append(cited, protocol.Cite{ID: here.ID, Why: "here"}) {
		e := s.journal.get(cite.ID)
		v.Evidence = append(v.Evidence, report.Evidence{Place: s.place(e), Text: s.says(&e.Event), Note: cite.Why})
	}
	if here == &s.entry { // the notes are the latest, and so too late for an earlier event
		v.Evidence = s.notes.Among(v.Evidence, v.Group, v.Node)
	}
}

// addSummary adds to the findings what a group's run knows beyond its violations.
func (s *Store) addSummary(findings []report.Findings, g *group, summary *protocol.Summary) {
	for level := range findings {
		var more report.Findings
		if summary.Unjudged.Has(level) {
			e := s.journal.get(summary.UnjudgedFrom)
			more.Unjudged = &report.Unjudged{Place: s.place(e), Event: e.Number, Group: g.name, Reason: summary.Reason}
		}
		if summary.DisagreementAt != 0 && level == len(findings)-1 {
			e := s.journal.get(summary.DisagreementAt)
			more.Disagreement = &report.Violation{Place: s.place(e), Event: e.Number, Group: g.name, Action: "decide", Rule: "decided-is-chosen"}
			s.explain(more.Disagreement, summary.Disagreement, e)
		}
		if more.Unjudged != nil || more.Disagreement != nil {
			findings[level].Merge(more, s.Limit)
		}
	}
}

// Describe puts an event in words, without taking it.
func (s *Store) Describe(e *event.Event) string {
	if e.Slot.Group == "" {
		return s.says(e.Whole)
	}
	return "group " + jsontext.Excerpt(e.Slot.Group, 60) + ": " + s.says(e.Whole)
}

// Hints lists what may explain a violation. None has been tried yet.
func (s *Store) Hints(_ int, v *report.Violation) (hints []slots.Hint) {
	all := s.Setup.Protocol.Hints
	if g := s.byName[v.Group]; g != nil && s.Setup.Protocol.WholeRun.MidRun && g.run.Summary().StartsLate {
		all = append(slices.Clip(all), slots.MidRunHint)
	}
	for _, hint := range all {
		if hint.Rules == nil || slices.Contains(hint.Rules, v.Rule) {
			hints = s.AddHint(hints, hint)
		}
	}
	return hints
}
