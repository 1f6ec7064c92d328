// Package shrink cuts a failing trace down to the few events that its first
// violation needs.
package shrink

import (
	"io"
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/check"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/rules"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/slots"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/internal/wholerun"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

const (
	// budget bounds the search, in events checked, so that the result is the same on any machine.
	budget = 1_500_000
	// A trace longer than this is worth rewriting promises for.
	shortEnough = 24
)

// shrinker searches among the logged steps of the failing slot, the violation last.
type shrinker struct {
	setup    *setup.Setup
	counting refine.Levels
	level    int
	target   report.Violation
	key      terms.Slot
	files    []string
	history  []slots.Entry
	// cited has the steps of the history that the report gave as evidence, which have to stay.
	cited map[int]bool
	store *slots.Store
	spent int
}

// pick is one step of the history. If it is corrected, it is a promise that reports
// the true state of its sender in the shorter trace.
type pick struct {
	index     int
	corrected bool
}

// Write writes the smallest trace that it can find in which the run's first
// violation is still the first.
func Write(w io.Writer, run *check.Run) error {
	trace := run.Trace
	s := shrinker{setup: run.Setup, counting: run.Counting, files: trace.Files}
	for i, level := range trace.Levels {
		if level.Counts && len(level.Violations) > 0 && (s.target.Rule == "" || level.Violations[0].Event < s.target.Event) {
			s.level, s.target = i, level.Violations[0]
		}
	}
	switch {
	case trace.Error != nil:
		return trace.Error
	case s.target.Rule == "":
		return input.Problem(trace.File, 0, "the trace passes, so there is nothing to shrink: give the flags with which check fails")
	case s.target.State > 0:
		return input.Problem(trace.File, 0, "this is a state trace, and shrink takes events: its first %d states show the violation", s.target.State)
	case s.target.Rule == rules.AppliedInOrder.Name:
		return input.Problem(s.target.File, s.target.Line, "this violation spans two slots, and shrink keeps one: the two decides in the report of check are all that it takes")
	case s.target.Rule == rules.EventuallyChosen.Name:
		return input.Problem(s.target.File, s.target.Line, "this violation is a message that never came, so any shorter trace has it too: read the report of check")
	case s.files == nil:
		s.files = []string{trace.File}
	}
	s.key = terms.SlotOf(s.target.Group, s.target.Slot)
	if whole, ok := run.Store(s.key).(*wholerun.Store); ok {
		return writeWhole(w, &s, whole)
	}
	s.store = run.Store(s.key).(*slots.Store)
	s.readHistory()
	picks, ok := s.narrow()
	if !ok {
		return input.Problem(s.target.File, s.target.Line, "the violation does not recur in its slot alone, so it can't be shrunk: read the report of check")
	}
	if picks = s.reduce(picks, false); len(picks) > shortEnough {
		picks = s.reduce(picks, true)
	}
	return s.write(w, picks)
}

func (s *shrinker) placeOf(e *slots.Entry) report.Place {
	return report.Place{File: s.files[e.File], Line: e.Line}
}

// readHistory takes the logged steps of a run that stopped at the violation.
func (s *shrinker) readHistory() {
	s.cited = map[int]bool{}
	for e := range s.store.History(s.key) {
		// What a leader sends to itself becomes an event, since the one that implied it may be no step here.
		if e.Cause == setup.Logged || s.isLeadersOwn(e) {
			s.cited[len(s.history)] = slices.ContainsFunc(s.target.Evidence, func(c report.Evidence) bool {
				return c.Line == e.Line && c.Place == s.placeOf(e)
			})
			s.history = append(s.history, *e)
		}
	}
	// Such a step may have come after the violation, at the same line.
	if last := len(s.history) - 1; last > 0 && s.isLeadersOwn(&s.history[last]) && s.target.Inferred != s.setup.Inference(s.history[last].Cause).Name {
		s.history = s.history[:last]
	}
}

func (s *shrinker) isLeadersOwn(e *slots.Entry) bool {
	inference := s.setup.Inference(e.Cause)
	return inference != nil && inference.After != vocab.Unknown
}

// narrow returns a first candidate that is short if it can be: the ballots of the
// evidence, with ever more of the latest steps.
func (s *shrinker) narrow() ([]pick, bool) {
	const smallHistory = 400
	cited := map[vocab.Ballot]bool{{}: false}
	for i := range s.history {
		if e := &s.history[i]; s.cited[i] {
			cited[e.Bal], cited[e.MBal], cited[vocab.Ballot{}] = true, true, false
		}
	}
	for latest := smallHistory; ; latest *= 4 {
		var picks []pick
		for i := range s.history {
			if e := &s.history[i]; i >= len(s.history)-latest || s.cited[i] || cited[e.Bal] || e.Kind == vocab.Reconfigure {
				picks = append(picks, pick{index: i})
			}
		}
		for _, correct := range []bool{false, true} {
			if kept, ok := s.try(picks, correct); ok {
				return kept, true
			}
		}
		if latest >= len(s.history) {
			return nil, false
		}
	}
}

// reduce drops ever smaller runs of steps, then whole ballots and acceptors, until
// nothing more can go.
func (s *shrinker) reduce(picks []pick, correct bool) []pick {
	s.spent = 0
	drop := func(unwanted func(position int, e *slots.Entry) bool) bool {
		var rest []pick
		for position, p := range picks {
			if position == len(picks)-1 || s.cited[p.index] || !unwanted(position, &s.history[p.index]) {
				rest = append(rest, p)
			}
		}
		if len(rest) == len(picks) {
			return false
		}
		kept, ok := s.try(rest, correct)
		if ok {
			picks = kept
		}
		return ok
	}
	for size := 0; size != len(picks) && s.spent < budget; {
		size = len(picks)
		for run := max(1, size/2); run > 0; run /= 2 {
			for start := 0; start < len(picks) && s.spent < budget; {
				if !drop(func(position int, _ *slots.Entry) bool { return position >= start && position < start+run }) {
					start += run
				}
			}
		}
		for i := 0; i < len(picks) && s.spent < budget; i++ {
			model := &s.history[picks[i].index]
			drop(func(_ int, e *slots.Entry) bool { return e.Bal == model.Bal })
			drop(func(_ int, e *slots.Entry) bool { return e.Acc == model.Acc })
		}
	}
	return picks
}

func (s *shrinker) newStore() *slots.Store {
	return slots.New(slots.Options{Setup: s.setup, Share: terms.Share{Count: 1}, Files: s.files, Limit: 1, TriesEveryLevel: s.counting&1 == 0})
}

// take can meet no error, since each vote in a history has its value.
func take(store *slots.Store, e *event.Event) { _ = store.Take(e, 1) }

// try drops or corrects the steps that have become illegal, and reports whether the
// last is then the same violation.
func (s *shrinker) try(picks []pick, correct bool) (kept []pick, ok bool) {
	store := s.newStore()
	s.spent += len(picks) * (1 + s.setup.Config.Members.Len()/16)
	legal := func(p pick) bool { return store.Try(s.event(p)).Broken&s.counting == 0 }
	last := picks[len(picks)-1]
	for _, p := range picks[:len(picks)-1] {
		if !legal(p) {
			if s.cited[p.index] {
				return nil, false
			}
			if p.corrected = true; !correct || !s.reports(s.history[p.index].Kind) || !legal(p) {
				continue
			}
		}
		take(store, s.event(p))
		kept = append(kept, p)
	}
	take(store, s.event(last))
	found := store.Finish().Findings[s.level].First
	below := refine.Levels(1)<<s.level - 1
	return append(kept, last), len(found) > 0 && found[0].Rule == s.target.Rule && found[0].Harm == s.target.Harm && store.Failed&s.counting&below == 0
}

// reports tells whether a kind of step reports its sender's last vote.
func (s *shrinker) reports(kind vocab.Kind) bool {
	report := s.setup.Message(kind).Report
	return report != nil && report[0].Holds != protocol.Unused
}

// event returns a step as the event that it was, in its one slot.
func (s *shrinker) event(p pick) *event.Event {
	step := &s.history[p.index]
	e := &event.Event{Kind: step.Kind, Primed: step.Primed, Acc: step.Acc, Slot: s.key, Hash: s.key.Hash(), File: step.File, Line: step.Line, Bal: step.Bal, Node: step.Node}
	e.Allow, e.Leader = step.Allow, vocab.Nobody
	if p.corrected || step.Unlogged {
		e.Missing = 1 << s.setup.Message(step.Kind).Report[0].Holds
		return e
	}
	if e.MBal, e.Missing = step.MBal, s.unknownParts(step); !step.Val.None() {
		e.Val = step.Val.JSON()
	}
	more := step.More
	if more == nil {
		return e
	}
	e.Lists = &event.Lists{From: more.From, Config: more.Config, After: more.After}
	for _, v := range more.M2av {
		e.Lists.M2av = append(e.Lists.M2av, event.Vote{Bal: v.Bal, Val: v.Val.JSON()})
	}
	return e
}

// unknownParts returns the parts that the log did not show, and that nothing could stand in for.
func (s *shrinker) unknownParts(step *slots.Entry) (parts protocol.Parts) {
	if message := s.setup.Message(step.Kind); step.Val.None() && message.Vote && !message.HasNilValue {
		parts |= 1 << protocol.Value
	}
	if s.setup.MidRun && step.Is(vocab.MaxBalUnlogged) {
		parts |= 1 << protocol.Ballot
	}
	if s.setup.MidRun && step.Is(vocab.VoteUnlogged) {
		parts |= 1<<protocol.LastBallot | 1<<protocol.LastValue | 1<<protocol.Value | 1<<protocol.Votes
	}
	return parts
}
