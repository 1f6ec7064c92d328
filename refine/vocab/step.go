package vocab

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
)

// Kind is the type of an event.
type Kind uint8

// The kinds, in the order in which a ballot goes through them. A protocol's own kinds come after Decide.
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

// String gives the kind as a trace spells it. For a protocol's own kind, it gives the number.
func (k Kind) String() string {
	if k > Decide {
		return fmt.Sprint("kind ", uint8(k))
	}
	return kindNames[k]
}

// IsMessage reports whether this is one of the kinds above, and is a message. A message
// counts once, however often it is sent.
func (k Kind) IsMessage() bool { return k >= Msg1a && k <= Answer && k != Knows }

// FromAcceptor reports whether this is one of the kinds above, and is an acceptor's message.
func (k Kind) FromAcceptor() bool { return k == Msg1b || k >= Msg2av && k <= Answer }

// Step is one change to the state of a concrete level in one slot. Most steps send
// a message. A level must not keep the pointer that it is given.
type Step struct {
	Kind Kind
	// Faulty is set if Acc is a Byzantine acceptor.
	Faulty bool
	// Primed is the flag of a message that has one.
	Primed bool
	// Marks is zero for a step that the log shows in full.
	Marks Marks
	// Acc is the acceptor that takes the step, or Nobody.
	Acc Acceptor
	// Bal is the ballot, the round, or a state's maxBal.
	Bal Ballot
	// MBal is a promise's mbal, or a state's maxVBal.
	MBal Ballot
	// Val is the value, a promise's mval, or a state's maxVVal.
	Val Value
	// More is nil for most steps.
	More *More
}

// Marks say how far a step differs from what the log shows.
type Marks uint8

// The marks.
const (
	// Earlier marks a step that is believed to have come before the log's first line.
	Earlier Marks = 1 << iota
	// MaxBalUnlogged, VoteUnlogged and M2avUnlogged mark a promise or a state event that does
	// not show that part of its sender's state. The step has what the sender's other steps left.
	MaxBalUnlogged
	VoteUnlogged
	M2avUnlogged
	// Learnt marks a promise that reports, as its vote, a chosen value that its sender has decided.
	Learnt
)

// Is reports whether the step has a mark.
func (s *Step) Is(mark Marks) bool { return s.Marks&mark != 0 }

// More holds the fields that few steps have. It is immutable.
type More struct {
	// M2av is the 2av messages that a promise reports, in the order of SortVotes.
	M2av []Vote
	// From has the acceptors whose promises a knows step learns. With no More, it learns everyone's.
	From Set
	// Learnt lists the promises themselves in place of From, as a state trace does. In a
	// reconfiguration, a mapping uses it for the 1c and 2a messages that the new quorums imply.
	Learnt []Step
	// Vals has the further values of a 1c step that announces more than Val.
	Vals []Value
	// Config is what a reconfiguration installs.
	Config *Config
	// After is the sender's variables after the step, where the trace shows them.
	After *Vars
}

// Vote is a value in a ballot.
type Vote struct {
	Bal Ballot
	Val Value
}

// SortVotes sorts votes and drops repeats, so that equal sets give equal slices.
func SortVotes(votes []Vote) []Vote {
	slices.SortFunc(votes, func(v, w Vote) int { return cmp.Or(v.Bal.Compare(w.Bal), cmp.Compare(v.Val.JSON(), w.Val.JSON())) })
	return slices.Compact(votes)
}

// Vote returns the step's ballot and value.
func (s *Step) Vote() Vote { return Vote{s.Bal, s.Val} }

// Report returns the vote that a promise reports.
func (s *Step) Report() Vote { return Vote{s.MBal, s.Val} }

// After returns the sender's variables as the trace shows them, or nil.
func (s *Step) After() *Vars {
	if s.More == nil {
		return nil
	}
	return s.More.After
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
func (v Vars) LastVote() Vote { return Vote{v.MaxVBal, v.MaxVVal} }

// Take changes the variables as the acceptor's own step does, whether or not it is legal.
func (v *Vars) Take(s *Step) {
	if after := s.After(); after != nil {
		*v = *after
		return
	}
	v.takeUsual(s)
}

// Usual returns what the specifications say that the variables are after the step.
func (v Vars) Usual(s *Step) Vars {
	v.takeUsual(s)
	return v
}

func (v *Vars) takeUsual(s *Step) {
	if s.Kind == State {
		*v = Vars{s.Bal, s.MBal, s.Val}
		return
	}
	v.MaxBal = v.MaxBal.Max(s.Bal)
	if s.Kind == Msg2b && !s.Bal.Less(v.MaxVBal) {
		v.MaxVBal, v.MaxVVal = s.Bal, s.Val
	}
}
