// Package protocol describes a consensus protocol to paxtrace.
//
// Reading, profiles, merging, slots, shrinking, hints and reports know no protocol by
// name. All that they need, they ask of a [Protocol]. The built-in ones are such values,
// and so is yours: give it to cli.Main for a command, or to traces.Options for a check.
//
// A protocol needs a name, its messages and its chain. The rest is optional.
package protocol

import (
	"io"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/chain"
)

// Protocol is all that paxtrace knows of one spec. It must not change once it is in use.
type Protocol struct {
	// Name is the word for it in --spec and in a header.
	Name string
	// Messages are its types of event. Every protocol also has decide and reconfigure.
	Messages []Message
	// Chain judges the steps of one slot. Make it with [ChainOf].
	Chain Chain
	// WholeRun takes the place of Chain if one step may concern every slot.
	WholeRun *WholeRun
	// Words, if set, take the place of Lamport's in what reports say around its own explanations.
	Words *report.Words

	// QuorumSize gives the default size of a quorum. Without it, that is a majority.
	QuorumSize func(acceptors int) int
	// QuorumPower gives the default power of a quorum, if the acceptors have weights. Without it, the protocol
	// takes no weights. Set it only if no guard reads Quorums.Size, or counts acceptors by itself.
	QuorumPower func(total int64) int64
	// Quorums are its kinds of quorum, beside the usual one, which is in Config.Phase1 and Config.Phase2.
	Quorums []Quorums
	// Settings are its other header keys.
	Settings []Setting
	// Byzantine is set if acceptors may be faulty. Their steps have Step.Faulty set.
	Byzantine bool
	// Abstract is set if it is meant for the logs of other protocols, so that their
	// other messages are no sign of a mistake.
	Abstract bool

	// InitialBallot implies the messages that count as sent where a ballot needs no
	// phase 1. Without it, the protocol takes no initialBallot.
	InitialBallot func(slot Slot, b vocab.Ballot)
	// Unseen reports whether an acceptor's state is still unknown, in a log that starts mid-run. Without it,
	// the protocol takes no --mid-run. Its levels read Config.MidRun, and have Spec.Trusts.
	Unseen func(State, vocab.Acceptor) bool
	// Inferences add the steps that a log leaves out. They go in this order.
	Inferences []Inference
	// Shorthands are flags that stand for several others.
	Shorthands []Shorthand
	// Hints name the flags that may explain a violation, likeliest first.
	Hints []Hint

	// Stall says why nothing is chosen in a slot, given the highest ballot of any message there.
	// Without it, reports say only who has not voted in that ballot.
	Stall func(slot Slot, highest vocab.Ballot) Stall

	// Symmetry says which slots are bound to get the same verdict. By default, none are.
	Symmetry Symmetry
	// Variables says how to read its state traces.
	Variables *Variables
	// Simulate writes the event trace of a made-up run.
	Simulate func(io.Writer, Simulation) error
	// Bugs are the names that Simulation.Bug may have, beside those of rules.
	Bugs []string
}

// Rules lists the guards of its levels, the most concrete first.
func (p *Protocol) Rules() []refine.Rule {
	var monitor refine.Monitor
	if config := (&vocab.Config{Roster: new(vocab.Roster)}); p.WholeRun != nil {
		p.WholeRun.Start(config, &monitor)
	} else {
		p.Chain(config, &monitor)
	}
	return monitor.Rules()
}

// State is the state of a protocol's most concrete level in one slot.
type State interface {
	// Config returns the acceptors and quorums, as the latest reconfiguration left them.
	Config() *vocab.Config
	// Sent reports whether the step is a message that has been sent before. Such a step
	// implies no other, and is never cited as evidence.
	Sent(*vocab.Step) bool
}

// Chain starts a protocol's levels in their initial state. To list the rules, it is also
// called with a Config that has no acceptors.
type Chain func(*vocab.Config, *refine.Monitor) chain.Run

// ChainOf makes a Chain of levels that end in consensus.Spec. Each needs Spec.Fork.
func ChainOf[M State](levels func(*vocab.Config) refine.Chain[M, *vocab.Step]) Chain {
	return func(config *vocab.Config, monitor *refine.Monitor) chain.Run {
		return chain.Start(levels(config), monitor)
	}
}

// Symmetry lets a check skip a slot whose events are those of a slot that was legal, but for
// their values or their ballot. A symmetry that the guards lack gives wrong passes.
type Symmetry struct {
	// Values is set if guards and mappings only ever ask whether two values are equal.
	Values bool
	// Ballots reports whether a ballot is an ordinary one. A slot in which only one
	// ordinary ballot comes up must get the same verdict with any other. So if a guard tells two
	// classes of ballot apart, only one of them may be ordinary. It needs Values.
	Ballots func(vocab.Ballot) bool
}

// AboveZero is Symmetry.Ballots for a protocol in which only ballot 0 is special.
func AboveZero(b vocab.Ballot) bool { return b != vocab.Integer(0) }

// Simulation says what run to make up. The same one must give the same bytes.
type Simulation struct {
	Seed uint64
	// Bug names a rule for the run to break. Without it, the run is legal.
	Bug string
	// Events is about how long the run is, or 0 for a short one.
	Events int
}
