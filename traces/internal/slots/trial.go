package slots

import (
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/traces/internal/event"
)

// Trial is what an event would do.
type Trial struct {
	// Broken is the levels that would refuse it, and Rule the first rule that it breaks.
	Broken refine.Levels
	Rule   string
	// Doubtful is set if it needs an allowed rule, or a message of its sender's to be inferred.
	Doubtful bool
}

// Try tells what an event would do, and leaves every slot's state as it is. An
// event that can't be taken yet breaks every level.
func (s *Store) Try(e *event.Event) (trial Trial) {
	s.now.trial = &trial
	if s.Take(e, 0) != nil {
		trial.Broken = ^refine.Levels(0)
	}
	s.now.trial = nil
	return trial
}

// try tries the current step, on a copy of the slot if it has to. While every rule
// has held, the levels above accept what the first does, since it refines them.
func (s *Store) try() {
	now := &s.now
	if s.broken == 0 && !s.TriesEveryLevel && s.stepper.Judge(&now.slot.machine, &now.step) && !now.trial.Doubtful {
		return
	}
	s.monitor.Mode = refine.Try
	s.stepper.Take(new(now.slot.machine.Fork()), &now.step)
}
