// Package machine takes the steps of one slot through a protocol's chain, with the
// steps that they imply.
package machine

import (
	"cmp"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/index"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/chain"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Machine is the state of one slot at every level. The zero value has none.
type Machine struct {
	chain.Run
	// State is the most concrete level's.
	State protocol.State
	setup *setup.Setup
	// lent has the messages that only lend their value.
	lent index.ByBallot[lentValues]
	// decided has the acceptors that have logged a decide.
	decided vocab.Set
	// hasDecided is set by any node's. HadChosen is set if a value was chosen before a reconfiguration, which may take it back.
	hasDecided, hadChosen bool
	Ballots               Ballots
}

// Ballots is how the ballots of a slot's messages have risen.
type Ballots struct {
	Highest vocab.Ballot
	// Count counts the ballots of good nodes, from First to Last, that were each the highest so far.
	// It leaves out those that the machine had when it was forked.
	First, Last vocab.Ballot
	Count       int
}

func (b *Ballots) see(s *vocab.Step) {
	if b.Highest = b.Highest.Max(s.Bal); !s.Faulty && b.Last.Less(s.Bal) {
		b.First, b.Last, b.Count = cmp.Or(b.First, s.Bal), s.Bal, b.Count+1
	}
}

type lentValues struct {
	sent   index.Table[vocab.Value, struct{}]
	latest vocab.Value
}

func (l lentValues) Clone() lentValues { return lentValues{l.sent.Clone(), l.latest} }

// Start returns a machine in the initial state of the specification.
func Start(s *setup.Setup, monitor *refine.Monitor) Machine {
	run := s.Protocol.Chain(s.Config, monitor)
	return Machine{Run: run, State: run.State(), setup: s}
}

// Fork returns a copy. The origin must not change while the copy is in use.
func (m *Machine) Fork() Machine {
	run := m.Run.Fork()
	return Machine{run, run.State(), m.setup, m.lent.Fork(), m.decided, m.hasDecided, m.hadChosen, Ballots{Highest: m.Ballots.Highest}}
}

// Step takes one step, with none that it implies.
func (m *Machine) Step(s *vocab.Step) {
	if m.hasDecided = m.hasDecided || s.Kind == vocab.Decide; s.Kind == vocab.Decide && s.Acc != vocab.Nobody {
		m.decided = m.decided.With(s.Acc)
	}
	message := m.setup.Message(s.Kind)
	if s.Kind == vocab.Reconfigure {
		m.hadChosen = m.HasChosen()
	} else if s.Bal != m.Ballots.Last && !message.Local {
		m.Ballots.see(s)
	}
	if !message.LendsValue {
		m.Run.Step(s)
	} else if !m.Sent(s) {
		values := m.lent.Put(s.Bal)
		values.sent.Put(s.Val)
		values.latest = s.Val
	}
}

// HasChosen reports whether a value has ever been chosen. Mid-run, a decide may be all that shows it.
func (m *Machine) HasChosen() bool {
	return m.hadChosen || m.hasDecided && m.setup.MidRun || !m.Consensus().First().None()
}

// Sent reports whether the step is a message that has been sent before.
func (m *Machine) Sent(s *vocab.Step) bool {
	if !m.setup.Message(s.Kind).LendsValue {
		return m.State.Sent(s)
	}
	values := m.lent.Get(s.Bal)
	return values != nil && values.sent.Get(s.Val) != nil
}
