package slots

import (
	"cmp"
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// Trial is what an event would do.
type Trial struct {
	// Broken is the levels that would refuse it, and Rule the first rule that it breaks.
	Broken refine.Levels
	Rule   string
	// Waived is set if it breaks an allowed rule, and Guessed if it implies a step that more
	// messages of other nodes could make needless.
	Waived, Guessed bool
}

// Doubts reports whether the event would break a rule, allowed or not, or imply a guess.
func (t Trial) Doubts() bool { return t != Trial{} }

// Add notes a rule that the event would break.
func (t *Trial) Add(f *refine.Finding) {
	if t.Waived = t.Waived || f.Waived; !f.Waived {
		t.Broken, t.Rule = t.Broken|1<<f.Level, cmp.Or(t.Rule, f.Rule)
	}
}

// Try tells what an event would do, and leaves every slot's state as it is. An event that can't be
// taken yet breaks every level. A fromSlot event is tried up to the first slot where it breaks a rule.
func (s *Store) Try(e *event.Event) Trial {
	return s.tryUntil(e, func(t Trial) bool { return t.Broken != 0 })
}

// TryBriefly is like Try, but ends at the first slot that gives any doubt.
func (s *Store) TryBriefly(e *event.Event) Trial { return s.tryUntil(e, Trial.Doubts) }

func (s *Store) tryUntil(e *event.Event, isEnough func(Trial) bool) Trial {
	s.trial, s.now.trial, s.isEnough = Trial{}, &s.trial, isEnough
	if s.Take(e, 0) != nil {
		s.trial.Broken = ^refine.Levels(0)
	}
	s.now.trial = nil
	return s.trial
}

// hasTriedEnough reports whether a trial can skip the slots that are left.
func (s *Store) hasTriedEnough() bool { return s.now.trial != nil && s.isEnough(*s.now.trial) }

// try tries the current step, on a copy of the slot if it has to. While every rule
// has held, the levels above accept what the first does, since it refines them. Mid-run they
// may not, since the first may have trusted an earlier step.
func (s *Store) try() {
	now := &s.now
	if s.broken == 0 && !s.TriesEveryLevel && !s.Setup.MidRun && s.stepper.Judge(&now.slot.machine, &now.step) && !now.trial.Waived {
		return
	}
	s.tryOnCopy()
}

func (s *Store) tryOnCopy() {
	s.monitor.Mode = refine.Try
	s.stepper.Take(new(s.now.slot.machine.Fork()), &s.now.step, setup.Logged)
}

// isSureToBeLegal reports whether the most concrete level takes the current step with no
// rule waived. Nobody can tell that of an acceptor whose state is still unknown.
func (s *Store) isSureToBeLegal() bool {
	now, mode := &s.now, s.monitor.Mode
	if s.Setup.MidRun && s.Setup.Protocol.Unseen(now.slot.machine.State, now.step.Acc) {
		return false
	}
	var trial Trial
	step, outer := now.step, now.trial
	if now.trial = &trial; !s.stepper.Judge(&now.slot.machine, &now.step) {
		s.tryOnCopy()
	}
	now.trial, now.step, s.monitor.Mode = outer, step, mode
	// In a merge, the event waits while other logs may yet make its node's own step legal.
	if outer != nil && trial.Broken.Has(0) {
		outer.Guessed = outer.Guessed || !s.Setup.IsFinal(trial.Rule)
	}
	return !trial.Broken.Has(0) && !trial.Waived
}

// blameInference notes the latest event that implied a message of the node that breaks a
// rule now. That is of no use after a violation with no such event: the run fails anyway.
func (s *Store) blameInference() {
	now := &s.now
	if len(s.Files) == 1 || len(s.Setup.Header.Infer) == 0 || now.entry.Acc == vocab.Nobody || s.Failed != 0 && s.Mistaken == nil {
		return
	}
	var latest report.Place
	for e := range s.history(now.slot, 0) {
		if at, inference := s.place(e), s.Setup.Inference(e.Cause); inference != nil && inference.Guess && e.Acc == now.entry.Acc && !slices.Contains(s.Blameless, at) && at != s.place(&now.entry) {
			latest = at
		}
	}
	if latest.Line > 0 {
		s.Mistaken = append(s.Mistaken, latest)
	}
}
