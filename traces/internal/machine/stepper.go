package machine

import (
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Stepper takes steps, each after those that it implies. It is the protocol.Slot of the
// machine that it was last given.
type Stepper struct {
	Monitor *refine.Monitor
	// Record is told of each step that is no repeat, just before it is taken.
	Record func(*vocab.Step, setup.Cause)
	// Amended, if set, is told of each inference that changes a step.
	Amended func(setup.Cause)
	// FromSlot is set while the steps are those of an event with fromSlot.
	FromSlot bool

	machine *Machine
	// cause is that of the steps that are being implied.
	cause setup.Cause
	// implied holds the steps under way, which spares allocating them.
	implied []*vocab.Step
	depth   int
	// dry is set while steps are only judged, and implies once one would imply another.
	dry, implies bool
}

// Of returns the protocol.Slot of a machine.
func (p *Stepper) Of(m *Machine) protocol.Slot {
	p.machine = m
	return p
}

// State implements protocol.Slot.
func (p *Stepper) State() protocol.State { return p.machine.State }

// IsChosen implements protocol.Slot.
func (p *Stepper) IsChosen(v vocab.Value) bool {
	chosen := p.machine.Consensus()
	return chosen.Has(v) || v.None() && !chosen.First().None()
}

// HasDecided implements protocol.Slot.
func (p *Stepper) HasDecided(a vocab.Acceptor) bool { return p.machine.decided.Has(a) }

// IsFromSlot implements protocol.Slot.
func (p *Stepper) IsFromSlot() bool { return p.FromSlot }

// LentValue implements protocol.Slot.
func (p *Stepper) LentValue(b vocab.Ballot) vocab.Value {
	if values := p.machine.lent.Get(b); values != nil {
		return values.latest
	}
	return vocab.Value{}
}

// Imply implements protocol.Slot.
func (p *Stepper) Imply(step vocab.Step) {
	if p.depth == len(p.implied) {
		p.implied = append(p.implied, new(vocab.Step))
	}
	s, cause := p.implied[p.depth], p.cause
	if *s = step; p.machine.setup.MidRun && (cause == setup.Initial || p.machine.setup.Inference(cause).MidRun) {
		s.Marks |= vocab.Earlier
	}
	switch s.Faulty = p.machine.setup.IsFaulty(s.Acc); {
	case p.machine.Sent(s):
	case p.dry:
		p.implies = true
	default:
		p.depth++
		p.takeNew(s, cause)
		p.depth, p.cause = p.depth-1, cause
	}
}

// Complete fills in the parts of a step that its event left out. It returns false if
// there is no step to take.
func (p *Stepper) Complete(m *Machine, s *vocab.Step, missing protocol.Parts) (bool, error) {
	message := m.setup.Message(s.Kind)
	if missing != 0 || m.setup.MidRun {
		s.Marks |= marksOf(message, missing)
	}
	switch s.Faulty = m.setup.IsFaulty(s.Acc); {
	case s.Faulty && message.Local:
		return false, nil
	case missing == 0 && (!p.FromSlot || !message.Local) || message.Complete == nil:
		return true, nil
	}
	p.machine = m
	return message.Complete(p, s, missing)
}

// marksOf says which parts of its sender's state a promise or a state event does not show.
func marksOf(message *setup.Message, missing protocol.Parts) (marks vocab.Marks) {
	if message.Report == nil && message.Kind != vocab.State {
		return 0
	}
	if missing.Has(protocol.Ballot) {
		marks |= vocab.MaxBalUnlogged
	}
	if missing.Has(protocol.LastBallot) || !message.Parts.Has(protocol.LastBallot) {
		marks |= vocab.VoteUnlogged | vocab.M2avUnlogged
	}
	if missing.Has(protocol.Votes) {
		marks |= vocab.M2avUnlogged
	}
	return marks
}

// Take takes the step of an event.
func (p *Stepper) Take(m *Machine, s *vocab.Step, cause setup.Cause) {
	if p.machine = m; m.Sent(s) {
		m.Step(s)
		return
	}
	if p.takeNew(s, cause); s.Kind == vocab.Reconfigure {
		p.Initialize(m)
	}
}

// Judge judges a step, and changes nothing. It returns false if it can't, since the
// step implies others.
func (p *Stepper) Judge(m *Machine, s *vocab.Step) bool {
	p.machine, p.dry, p.implies, p.Monitor.Mode = m, true, s.Kind == vocab.Reconfigure, refine.Dry
	if !m.Sent(s) && !s.Faulty {
		if p.inferBefore(s); !p.implies {
			m.Run.Step(s)
		}
	}
	p.dry = false
	return !p.implies
}

// Initialize sends what initialBallot stands for, unjudged.
func (p *Stepper) Initialize(m *Machine) {
	if mode := p.Monitor.Mode; !m.setup.Initial.None() {
		p.machine, p.cause, p.Monitor.Mode = m, setup.Initial, refine.Replay
		m.setup.Protocol.InitialBallot(p, m.setup.Initial)
		p.Monitor.Mode = mode
	}
}

func (p *Stepper) takeNew(s *vocab.Step, cause setup.Cause) {
	if !s.Faulty && cause != setup.Initial {
		p.inferBefore(s)
	}
	p.Record(s, cause)
	p.machine.Step(s)
}

func (p *Stepper) inferBefore(s *vocab.Step) {
	run := p.machine.setup
	for _, cause := range run.Message(s.Kind).Inferences {
		inference, before := run.Inference(cause), *s
		if s.Is(vocab.Earlier) && !inference.MidRun {
			continue
		}
		p.cause = cause
		inference.Implies(p, s)
		if inference.MidRun && s.Report() != before.Report() && p.Monitor.Trusted != nil {
			p.Monitor.Trusted()
		}
		// To doubt what an event shows is to infer nothing.
		if before.Marks |= s.Marks & vocab.VoteUnlogged; *s != before && p.Amended != nil {
			p.Amended(cause)
		}
	}
	// A decide with no value is for the chosen one, which an inferred vote may just have chosen.
	if s.Kind == vocab.Decide && s.Val.None() {
		s.Val = p.machine.Consensus().First()
	}
}
