package slots

import (
	"cmp"
	"iter"
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// LongestQuote bounds a line of a log in a report.
const LongestQuote = 400

const longestNode = 100

// found is told of each broken rule. It explains only those that the report may show.
func (s *Store) found(f *refine.Finding) {
	now := &s.now
	if now.trial != nil {
		now.trial.Add(f)
		return
	}
	s.broken++
	if !f.Waived {
		s.blameInference()
	}
	if f.Level == len(s.findings)-1 {
		s.noteChosen()
	}
	key, exists := now.slot.key, true
	if s.Only != nil && (now.span != nil || !s.Only[key]) {
		if !f.Waived {
			s.Failed |= 1 << f.Level
		}
		return
	}
	if now.span != nil {
		if first := &s.findings[f.Level].Stopped; now.span == s.group.unnamed.top && !f.Waived && *first == nil {
			*first = &report.Stop{Place: s.place(&now.entry), Event: now.number, Group: key.Group, FromSlot: now.span.first}
		}
		key, exists = s.lowestUnnamed(now.span)
	}
	if !exists {
		return
	}
	v := report.Violation{Place: s.place(&now.entry), Event: now.number, Group: key.Group, Slot: key.Report(), Action: f.Action, Rule: f.Rule}
	findings := &s.findings[f.Level]
	shown := findings.Shows(v, f.Waived, s.Limit)
	if now.span != nil {
		shown = !f.Waived || len(findings.UnnamedWaived) < report.DefaultLimit
	}
	if shown {
		s.showOnceApplied(f, v)
	} else {
		s.keep(f.Level, v, f.Waived)
	}
}

// showOnceApplied explains a violation, and shows it when the level has the diff.
func (s *Store) showOnceApplied(f *refine.Finding, v report.Violation) {
	s.now.slot.journal.abbreviate()
	if s.explain(&v, f.Explain(), f.Level); !f.Waived {
		s.findHints(f.Level, v)
	}
	level, waived := f.Level, f.Waived
	f.Diff = func(diff []string) {
		v.Diff = diff
		s.show(level, v, waived)
	}
}

func (s *Store) show(level int, v report.Violation, waived bool) {
	if level == 0 && s.StateDiff != nil {
		v.Diff = s.StateDiff()
	}
	if s.keep(level, v, waived); !waived && s.OnViolation != nil {
		s.OnViolation(s.Levels()[level].Spec, v)
	}
}

func (s *Store) keep(level int, v report.Violation, waived bool) {
	if !waived {
		s.Failed |= 1 << level
	}
	switch findings, sp := &s.findings[level], s.now.span; {
	case sp == nil:
		findings.Add(v, waived, s.Limit)
	case waived:
		findings.UnnamedWaived = append(findings.UnnamedWaived, v)
	default:
		t := s.templates.get(sp.template)
		t.failures = append(slices.Clip(t.failures), failure{level, v})
	}
}

func (s *Store) place(e *Entry) report.Place {
	if s.States {
		return report.Place{File: s.Files[e.File], State: e.Line}
	}
	return report.Place{File: s.Files[e.File], Line: e.Line}
}

func (s *Store) explain(v *report.Violation, why refine.Why, level int) {
	now := &s.now
	v.Message, v.Harm, v.Node, v.Words = why.Message, why.Harm, s.sender(&now.entry), s.Setup.Protocol.Words
	if inference := s.Setup.Inference(now.entry.Cause); inference != nil && !inference.Always {
		v.Inferred = inference.Name
	}
	v.Evidence = s.notes.Among(s.withLastDecide(s.evidence(why.Clues, level), v), now.slot.key.Group, v.Node)
	if now.event != nil {
		v.Source = jsontext.Excerpt(now.event.Source, LongestQuote)
	}
}

// sender names the node that took a step, or returns "".
func (s *Store) sender(e *Entry) string {
	if e.Acc != vocab.Nobody {
		return s.Setup.Config.Name(e.Acc)
	}
	return jsontext.Excerpt(s.nodeName(vocab.Nobody, e.Node), longestNode)
}

// recentTemplates bounds how far back among fromSlot events a search for evidence goes.
const recentTemplates = 1000

// history yields a slot's steps, after those of up to depth templates before it.
func (s *Store) history(sl *slot, depth int) iter.Seq[*Entry] {
	line := []*slot{sl}
	for ; sl.origin != nil && len(line) <= depth; sl = line[len(line)-1] {
		line = append(line, s.templates.asSlot(sl.origin))
	}
	return func(yield func(*Entry) bool) {
		for _, sl := range slices.Backward(line) {
			for e := range s.journalFormat.read(&sl.journal) {
				if !s.overtakenBy(sl, e, yield) || !yield(e) {
					return
				}
			}
		}
	}
}

// citation is an entry that a clue matched, and its position in the history.
type citation struct {
	Entry
	position int
	note     string
}

// evidence finds the steps that the clues point at, and puts the current one last.
func (s *Store) evidence(given []refine.Clue, level int) []report.Evidence {
	var clues []vocab.Clue
	for _, clue := range given {
		if clue, ok := clue.(vocab.Clue); ok {
			clues = append(clues, clue)
		}
	}
	matches, count := make([][]citation, len(clues)), 0
	for e := range s.history(s.now.slot, recentTemplates) {
		count++
		for i, clue := range clues {
			if e.Cause != setup.Initial && clue.Match(&e.Step) {
				// One more than is shown, since the last may be the current step.
				matches[i] = append(matches[i][max(0, len(matches[i])-clue.Most):], citation{*e, count, s.noteOn(e, clue, level)})
			}
		}
	}
	var cited []citation
	for i, found := range matches {
		found = slices.DeleteFunc(found, func(c citation) bool { return c.position == count })
		cited = append(cited, found[max(0, len(found)-clues[i].Most):]...)
	}
	slices.SortStableFunc(cited, func(c, d citation) int { return cmp.Compare(c.position, d.position) })
	cited = slices.CompactFunc(cited, func(c, d citation) bool { return c.position == d.position })
	var evidence []report.Evidence
	for _, c := range append(cited, citation{s.now.entry, count, "here"}) {
		evidence = append(evidence, report.Evidence{Place: s.place(&c.Entry), Text: s.describe(&c.Entry), Note: c.note})
	}
	return evidence
}

// noteOn says why a step matters, which for a step that a quorum can't have is that it does not count.
func (s *Store) noteOn(e *Entry, clue vocab.Clue, level int) string {
	switch {
	case !clue.OfQuorum && clue.Why != vocab.TooFew || e.Acc == vocab.Nobody:
	case !s.now.slot.machine.State.Config().Members.Has(e.Acc):
		return "does not count: no acceptor in this slot"
	case e.Faulty && level > 0:
		return "does not count: this level has only good acceptors"
	}
	return clue.Why
}
