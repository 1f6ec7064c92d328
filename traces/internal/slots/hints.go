package slots

import (
	"fmt"
	"math"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Hint is a change to a check that may explain a violation.
type Hint struct {
	// Text says when to follow the hint, and what that costs.
	Text  string
	Flags setup.Header
}

// HintText puts a hint in words.
func HintText(hint protocol.Hint) string {
	return fmt.Sprintf("If %s, add %s. The cost: %s.", hint.If, hint.Flag, hint.Cost)
}

// AddHint adds a hint to a list, unless its flag is on already.
func (o *Options) AddHint(hints []Hint, hint protocol.Hint) []Hint {
	if flags, err := o.Setup.Catalog.Flag(hint.Flag); err == nil && flags.Over(o.Setup.Header).String() != o.Setup.Header.String() {
		return append(hints, Hint{HintText(hint), flags})
	}
	return hints
}

// runFacts is what hints need to know of the whole run so far, in any share.
type runFacts struct {
	// lowestPrepared is the lowest ballot that has had a phase 1.
	lowestPrepared vocab.Ballot
	// hasFromSlot is set once an acceptor has had an event with fromSlot.
	hasFromSlot, leaderIsAcceptor bool
	// startsLate is set if the first message is not one that a ballot starts with.
	started, startsLate bool
}

func (f *runFacts) add(e *event.Event, run *setup.Setup) {
	f.hasFromSlot, f.leaderIsAcceptor = f.hasFromSlot || e.FromSlot && e.Acc != vocab.Nobody, f.leaderIsAcceptor || e.Leader != vocab.Nobody
	// The messages that may have fromSlot are those of phase 1.
	message := run.Message(e.Kind)
	isOfPhase1 := message.FromSlot && !message.Local && !e.Bal.None()
	if isOfPhase1 && f.isBelowPrepared(e.Bal) {
		f.lowestPrepared = e.Bal
	}
	if !f.started && e.Kind != vocab.Reconfigure && e.Kind != vocab.State {
		f.started, f.startsLate = true, !isOfPhase1 && (e.Bal.None() || e.Bal != run.Initial)
	}
}

func (f *runFacts) isBelowPrepared(b vocab.Ballot) bool {
	return f.lowestPrepared.None() || b.Less(f.lowestPrepared)
}

// MidRunHint suggests --mid-run.
var MidRunHint = protocol.Hint{
	Flag: "--mid-run", If: "the log starts in the middle of a run",
	Cost: "a step passes if steps from before the log's start could have made it legal",
}

// midRunHints has MidRunHint if the run does not start with a ballot, or the step tells of one below the first.
// A protocol may have a hint of its own in its place.
func (s *Store) midRunHints(v protocol.Violation) []protocol.Hint {
	isEarly := func(b vocab.Ballot) bool { return !b.None() && s.run.isBelowPrepared(b) }
	hasOwn := slices.ContainsFunc(s.Setup.Protocol.Hints, func(h protocol.Hint) bool { return h.Flag == MidRunHint.Flag })
	if s.Setup.Protocol.Unseen != nil && !hasOwn && (s.run.startsLate || isEarly(v.Step.Bal) && v.Step.Bal != s.Setup.Initial || isEarly(v.Step.MBal) && v.Step.MBal != s.Setup.Initial) {
		return []protocol.Hint{MidRunHint}
	}
	return nil
}

// hintKey names a violation. Its slot is empty if no line had named that yet.
type hintKey struct {
	level, event int
	slot         report.Slot
}

// Hints lists what may explain one of the store's violations. None has been tried yet.
func (s *Store) Hints(level int, v *report.Violation) []Hint {
	if hints, named := s.hints[hintKey{level, v.Event, v.Slot}]; named {
		return hints
	}
	return s.hints[hintKey{level: level, event: v.Event}]
}

// findHints keeps what may explain the violation that is being found, likeliest first.
func (s *Store) findHints(level int, found report.Violation) {
	now := &s.now
	if now.event == nil {
		return
	}
	v := protocol.Violation{Slot: &s.stepper, Step: &now.entry.Step, FromSlot: s.run.hasFromSlot, LeaderIsAcceptor: s.run.leaderIsAcceptor, History: func(yield func(*vocab.Step) bool) {
		for e := range s.history(now.slot, recentTemplates) {
			if !yield(&e.Step) {
				return
			}
		}
	}}
	hints := s.digitsInBallots(v)
	for _, hint := range slices.Concat(s.commonHints(v), s.Setup.Protocol.Hints, s.midRunHints(v)) {
		if s.now.skipped != nil || hint.Rules != nil && !slices.Contains(hint.Rules, found.Rule) || hint.Fits != nil && !hint.Fits(v) {
			continue
		}
		hints = s.AddHint(hints, hint)
	}
	key := hintKey{level, found.Event, found.Slot}
	if now.span != nil {
		// Any slot of the span may come to have this violation.
		key.slot, s.LastHinted = "", math.MaxInt
	}
	if s.hints[key] = hints; hints != nil {
		s.hinted[now.slot.key], s.LastHinted = true, max(s.LastHinted, now.number)
	}
}

// commonHints are those of the settings that are no protocol's own.
func (s *Store) commonHints(v protocol.Violation) (hints []protocol.Hint) {
	step := v.Step
	isFirstBallot := !step.Bal.None() && s.run.isBelowPrepared(step.Bal)
	if s.Setup.Protocol.InitialBallot != nil && s.Setup.Initial.None() && isFirstBallot &&
		!v.Seen(func(e *vocab.Step) bool { return !e.Bal.None() && e.Bal.Less(step.Bal) }) {
		ballot := step.Bal.String()
		if !step.Bal.IsInteger() {
			ballot = "'" + ballot + "'"
		}
		hints = append(hints, protocol.Hint{
			Flag: "--initial-ballot " + ballot, If: "this is the first ballot, and it skips phase 1 by design",
			Cost: "nothing checks that its leader waited, and every lower ballot fails",
		})
	}
	if s.now.event.FromSlot && s.Setup.Message(step.Kind).Parts.Has(protocol.LastBallot) && step.MBal.None() &&
		v.Seen(func(e *vocab.Step) bool { return e.Kind == vocab.Decide && e.Acc == step.Acc }) {
		hints = append(hints, protocol.Hint{
			Flag: "--prunes-decided", If: "promises leave out the slots that their sender has decided",
			Cost: "none in safety, since such a promise then counts for nothing in those slots",
		})
	}
	return hints
}

// digitsInBallots looks among the slot's latest ballots for two whose strings compare
// otherwise than the numbers in them.
func (s *Store) digitsInBallots(v protocol.Violation) []Hint {
	const mostRecent = 32
	var recent []vocab.Ballot
	for step := range v.History {
		if s.Setup.Header.DigitsAsNumbers || step.Bal.IsInteger() {
			return nil
		}
		if !step.Bal.None() && !slices.Contains(recent, step.Bal) {
			recent = append(recent[max(0, len(recent)-mostRecent):], step.Bal)
		}
	}
	slices.SortFunc(recent, vocab.Ballot.Compare)
	for i := 1; i < len(recent); i++ {
		if terms.OrderedAsText(recent[i-1], recent[i]) {
			return []Hint{{
				fmt.Sprintf(`Ballot %v is below %v, since strings compare as text, where "10" comes before "9". `+
					"If the implementation compares them as numbers, log them as numbers, without quotes.", recent[i-1], recent[i]),
				setup.Header{DigitsAsNumbers: true},
			}}
		}
	}
	return nil
}

// StartsLate reports whether the run's first message is not one that a ballot starts with.
func (s *Store) StartsLate() bool { return s.run.startsLate }
