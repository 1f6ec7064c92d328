package vocab

import "iter"

// Kind is the type of an event.
type Kind uint8

// The kinds, in the order in which a ballot goes through them.
const (
	Unknown Kind = iota
	Reconfigure
	Msg1a
	Msg1b
	Knows
	Msg1c
	Msg2a
	Offer
	Msg2av
	Msg2b
	Answer
	State
	Decide
)

var kindNames = [...]string{"", "reconfigure", "1a", "1b", "knows", "1c", "2a", "offer", "2av", "2b", "answer", "state", "decide"}

// String gives the kind as a trace spells it.
func (k Kind) String() string { return kindNames[k] }

// Step is one change to the state of a concrete level in one slot: mostly, a
// message sent. A level must not keep the pointer that it is given.
type Step struct {
	Kind Kind
	// Faulty is set if Acc is a Byzantine acceptor.
	Faulty bool
	Primed bool
	Acc    Acceptor
	// Bal is the ballot, the round, or a state's maxBal.
	Bal Ballot
	// MBal is a promise's mbal, a state's maxVBal, or an eager vote's maxBal.
	MBal Ballot
	// Val is the value, a promise's mval, or a state's maxVVal.
	Val Value
	// More is nil for most steps.
	More *More
}

// More holds the fields that few steps have. It is immutable.
type More struct {
	// M2av belongs to a bpcon promise, and has no entry twice.
	M2av []Vote
	// From is whose promises a knows step learns.
	From Set
	// Learnt names the very promises instead, as a state trace does.
	Learnt []Step
	// Vals are the values after Val of a 1c step that announces several.
	Vals []Value
	// Config is what a reconfiguration installs.
	Config *Config
}

// Vote is a value in a ballot.
type Vote struct {
	Bal Ballot
	Val Value
}

// M2av returns the 2av messages that a promise reports.
func (s *Step) M2av() []Vote {
	if s.More == nil {
		return nil
	}
	return s.More.M2av
}

// Values yields every value of a 1c step.
func (s *Step) Values() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		if !yield(s.Val) || s.More == nil {
			return
		}
		for _, v := range s.More.Vals {
			if !yield(v) {
				return
			}
		}
	}
}

// Vars is the variables of one Paxos acceptor.
type Vars struct {
	MaxBal, MaxVBal Ballot
	MaxVVal         Value
}

// LastVote returns maxVBal and maxVVal.
func (v *Vars) LastVote() Vote { return Vote{v.MaxVBal, v.MaxVVal} }

// Take gives the variables the effect of the acceptor's own step, legal or not.
func (v *Vars) Take(s *Step) {
	if s.Kind == State {
		*v = Vars{s.Bal, s.MBal, s.Val}
		return
	}
	v.MaxBal = v.MaxBal.Max(s.Bal)
	if s.Kind == Msg2b && !s.Bal.Less(v.MaxVBal) {
		v.MaxVBal, v.MaxVVal = s.Bal, s.Val
	}
}
