package slots

import (
	"math"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Take checks an event in the store's slots. Number is the event's position in the run.
func (s *Store) Take(e *event.Event, number int) *report.Problem {
	s.now.event, s.now.number = e, number
	if len(s.hinted) > 0 && (e.FromSlot || s.hinted[e.Slot]) {
		s.LastHinted = max(s.LastHinted, number)
	}
	s.enter(e.Slot.Group)
	message := s.Setup.Message(e.Kind)
	if !message.OnlyImplies {
		if err := s.take(e); err != nil {
			return input.Problem(s.Files[e.File], e.Line, "%v", err)
		}
	}
	if message.Next != setup.Logged && e.Leader != vocab.Nobody && (s.now.trial == nil || message.LendsValue) && !s.Setup.IsFaulty(e.Leader) {
		s.takeLeadersOwn(e, message.Next)
	}
	return nil
}

func (s *Store) take(e *event.Event) error {
	switch s.stepper.FromSlot = e.FromSlot; {
	case e.FromSlot && e.Kind == vocab.Reconfigure:
		s.reconfigure(e)
		return nil
	case e.FromSlot:
		s.takeFrom(e, math.MaxUint64)
		return nil
	}
	sl := s.visit(&e.Slot, nil)
	s.mentioned(sl)
	err := s.takeNamed(sl, e)
	if s.Setup.PrunesDecided && e.Kind == vocab.Decide && e.Acc != vocab.Nobody && e.Slot.Name == "" && s.now.trial == nil && !s.Setup.IsFaulty(e.Acc) {
		s.undecidedBy(e.Acc).Delete(e.Slot.N)
	}
	return err
}

// takeLeadersOwn takes the message that an event's node would have sent to itself.
func (s *Store) takeLeadersOwn(e *event.Event, cause setup.Cause) {
	own, message := &s.now.inferred, s.Setup.Message(s.Setup.Inference(cause).Sends)
	*own = event.Event{
		Kind: message.Kind, Cause: cause, Acc: e.Leader, FromSlot: e.FromSlot, Slot: e.Slot, Hash: e.Hash,
		File: e.File, Line: e.Line, Bal: e.Bal, Val: e.Val, Source: e.Source,
	}
	if message.Report != nil && message.Report[0].Holds != protocol.Unused {
		own.Missing = 1 << message.Report[0].Holds
	}
	s.now.event = own
	_ = s.take(own) // it lacks no value
}

func (s *Store) takeNamed(sl *slot, e *event.Event) error {
	if s.now.trial == nil && s.now.skipped == nil && len(s.Files) == 1 && s.Setup.Protocol.Symmetry.Values {
		if followed, err := s.follow(sl, e); followed {
			return err
		}
	}
	return s.takeIn(sl, refine.Count, nil)
}

// takeIn takes the current event to one slot. Listed is the event's entry for that slot, or nil if it has none.
func (s *Store) takeIn(sl *slot, mode refine.Mode, listed *event.Report) error {
	now, e := &s.now, s.now.event
	if now.prefix == nil && sl.cached.prefix != nil {
		s.restore(sl)
		sl.cached.prefix = nil
	}
	now.slot = sl
	if s.mayBeEnabled(e.Kind) {
		s.giveEnabler(e)
	}
	s.monitor.Mode, s.monitor.Allow = mode, s.Allowed(e.Allow)
	now.entry.Line, now.entry.File, now.entry.Node, now.entry.Allow = e.Line, e.File, e.Node, e.Allow
	missing := e.Missing
	if listed == nil {
		s.makeStep(e.MBal, e.Val, e.M2av())
	} else {
		s.makeStep(listed.Bal, listed.Val, listed.M2av)
		missing = listed.Missing
	}
	isStep, err := s.stepper.Complete(&sl.machine, &now.step, missing)
	switch {
	case !isStep, e.Cause != setup.Logged && mode != refine.Replay && !s.isSureToBeLegal():
	case now.trial != nil:
		now.isNew = e.FromSlot && !sl.machine.Sent(&now.step)
		s.try()
	default:
		now.trusted = false
		if s.stepper.Take(&sl.machine, &now.step, e.Cause); now.trusted && mode == refine.Count {
			s.added[len(s.added)-1]++
		}
		if now.skipped != nil {
			s.refuseSkip()
		}
		if s.Failed.Has(len(s.findings) - 1) {
			s.watchAgreement()
		}
	}
	return err
}

// makeStep makes the current event's step in the current slot, given what the event says of that slot.
func (s *Store) makeStep(mbal vocab.Ballot, value string, m2av []event.Vote) {
	e, step, values := s.now.event, &s.now.step, &s.now.slot.journal
	*step = vocab.Step{} // and then field by field, since a literal would be built apart and copied
	step.Kind, step.Primed, step.Acc, step.Bal, step.MBal, step.Val = e.Kind, e.Primed, e.Acc, e.Bal, mbal, values.intern(value)
	if m2av != nil || e.Lists != nil && e.Lists.Reports == nil {
		step.More = &vocab.More{From: e.Lists.From, Config: e.Lists.Config, After: e.Lists.After}
		for _, v := range m2av {
			step.More.M2av = append(step.More.M2av, vocab.Vote{Bal: v.Bal, Val: values.intern(v.Val)})
		}
		step.More.M2av = vocab.SortVotes(step.More.M2av)
	}
	// The sender may have decided the slot before the log's start, and pruned its vote.
	if e.FromSlot && s.Setup.MidRun && s.Setup.PrunesDecided && mbal.None() {
		step.Marks = vocab.VoteUnlogged | vocab.M2avUnlogged
	}
}

// record is told of each new step just before it is taken.
func (s *Store) record(step *vocab.Step, cause setup.Cause) {
	now := &s.now
	if step.Is(vocab.Earlier) && cause != setup.Initial {
		s.trust()
	}
	if now.trial != nil {
		inference := s.Setup.Inference(cause)
		now.trial.Guessed = now.trial.Guessed || inference != nil && inference.Guess
		return
	}
	s.countInferred(cause)
	entry, node := &now.entry, now.entry.Node
	entry.Step, entry.Cause = *step, cause
	isEventItself := cause == setup.Logged && now.event != nil && step.Kind == now.event.Kind
	entry.Unlogged, entry.ListsVotes = isEventItself && now.event.IsUnlogged(s.Setup), isEventItself && now.event.Reports() != nil
	if entry.overtakesFrom = 0; step == &now.step && now.event != nil && step.Kind == now.event.Kind {
		now.isNew, entry.overtakesFrom = true, now.overtakesFrom
	}
	// The event's node sent the event. If it is a leader, it also sent what the event implies.
	if step.Acc != vocab.Nobody || cause != setup.Logged && (now.step.Acc != vocab.Nobody || now.step.Kind == vocab.Decide) {
		entry.Node = ""
	}
	if now.prefix == nil {
		s.journalFormat.write(&now.slot.journal, entry)
	} else {
		writer{&s.journalFormat, &now.prefixSteps}.entry(entry)
		now.prefix.steps = now.prefixSteps.open
	}
	entry.Node = node
}

func (s *Store) countInferred(cause setup.Cause) {
	if s.monitor.Mode == refine.Count {
		s.added[cause]++
	}
}

// trust is told that the current step needs steps from before the log's start. In a
// merge, another log may yet have those.
func (s *Store) trust() {
	if s.now.trusted = true; s.now.trial != nil {
		s.now.trial.Guessed = true
	}
}
