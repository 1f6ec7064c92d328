// Package reference is a second, literal implementation of the event format and of
// refinement, which tests hold the checker to. Each specification's folder has its
// [Spec], its states and its mapping.
//
// It keeps whole states as plain sets, lists every quorum and every ballot, and
// runs each slot on its own from the first line to the last. It is slow, so that
// it can be read beside the TLA+. It shares no code with the checker.
package reference

import "github.com/tidwall/gjson"

// Spec is what the reference needs to know of one value of a header's "spec".
type Spec struct {
	Name string
	Init func(Constants) Machine
	// Types are the types of event that it has a use for, besides decide and reconfigure.
	Types []string
	// Read reads an event of one of its Types that is not among Paxos's.
	Read func(event gjson.Result, vote func(bal, val gjson.Result) Vote) Message
	// Waiving names the levels whose rules a header may allow.
	Waiving []string
	// Byzantine is set if its default quorums are Byzantine ones, and its promises have m2av.
	Byzantine bool
	// TwoThirds is set if its default quorum is over two thirds, with weights or without.
	TwoThirds bool

	// TrueReport is what an acceptor should report in a promise for a ballot. Without it, promises report nothing.
	TrueReport func(s State, a string, b Ballot) (last Vote, m2av []Vote)
	// MaxBal is maxBal[a], if it has state events.
	MaxBal func(s State, a string) Ballot
	// LowestBallot is the lowest that a promise can report. One below it means no vote.
	LowestBallot Ballot

	// Inferences go in the order of the format's table. Those named in Always are on in every run.
	Inferences []Inference
	Always     []string
	// LendsProposals is set if it reads a 2a for its value, though that is no step.
	LendsProposals bool
	// Stage names the step that a ballot with these messages lacks, and the type of message that is owed. The default is Paxos's.
	Stage func(in *Instance, sent Messages) (stage, owed string)
	// MayLackVotes reports whether a later slot's decide is all that may show a value to be chosen.
	MayLackVotes func(State) bool
	// HasSelf is set if --infer self applies to it.
	HasSelf bool
}

// State is a whole state of one specification.
type State interface {
	Level() string
	// Guards are those of the action that leads to next, in the order of the rules. A stutter has none.
	Guards(next State, e Event) []Guard
	// Mapped is the next level's state under the refinement mapping, or nil.
	Mapped() State
	// Invariants are the source's, which hold in every state of a legal run.
	Invariants() []Guard
}

// Machine is a state that events act on.
type Machine interface {
	State
	// After is the effect of an event, legal or not.
	After(e Event) Machine
}

// Guard is one conjunct of an action, under the name of its rule. It is an alias, as Vote is.
type Guard = struct {
	Rule  string
	Holds bool
}

// Reconfigure has the guard of a reconfigure event: it changes nothing at the level, or no value has come up.
func Reconfigure(stutters, proposed bool) []Guard {
	return []Guard{{"config-before-proposal", stutters || !proposed}}
}
