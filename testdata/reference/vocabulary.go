package reference

import (
	"slices"

	"github.com/tidwall/gjson"
)

// Ballot is a ballot or round, renumbered to be small: see rankBallots.
type Ballot int

// Value is a JSON value in one spelling.
type Value string

// NoBallot is below every ballot, and None is no value.
const (
	NoBallot Ballot = -1
	None     Value  = ""
)

// Vote is a value in a ballot. It is an alias so that go vet lets other packages write Vote{b, v}.
type Vote = struct {
	Bal Ballot
	Val Value
}

// NoVote is what an acceptor reports before it has voted.
var NoVote = Vote{NoBallot, None}

// Highest is the vote with the highest ballot, and of several, the last.
func Highest(votes []Vote) Vote {
	top := NoVote
	for _, v := range votes {
		if v.Bal >= top.Bal {
			top = v
		}
	}
	return top
}

// Message is a record of any type. The fields that its type lacks are zero.
type Message struct {
	Kind, Acc string
	// Vote is bal and val. A round is a ballot too.
	Vote
	// Last is a 1b's mbal and mval.
	Last   Vote
	M2av   []Vote
	Primed bool
}

// Equal reports whether two records are the same.
func (m Message) Equal(n Message) bool {
	return m.Kind == n.Kind && m.Acc == n.Acc && m.Vote == n.Vote && m.Last == n.Last &&
		m.Primed == n.Primed && SameSet(m.M2av, n.M2av)
}

// Messages is a set of messages.
type Messages []Message

// Has is m \in ms.
func (ms Messages) Has(m Message) bool { return Exists(ms, m.Equal) }

// With is ms \cup more.
func (ms Messages) With(more ...Message) Messages {
	for _, m := range more {
		if !ms.Has(m) {
			ms = append(slices.Clip(ms), m)
		}
	}
	return ms
}

// Minus is ms \ other.
func (ms Messages) Minus(other Messages) Messages {
	return Where(ms, func(m Message) bool { return !other.Has(m) })
}

// OfKind keeps those of these types.
func (ms Messages) OfKind(kinds ...string) Messages {
	return Where(ms, func(m Message) bool { return slices.Contains(kinds, m.Kind) })
}

// Sent is sentMsgs(kind, b).
func (ms Messages) Sent(kind string, b Ballot) Messages {
	return Where(ms, func(m Message) bool { return m.Kind == kind && m.Bal == b })
}

// From keeps those that these acceptors sent.
func (ms Messages) From(acceptors ...string) Messages {
	return Where(ms, func(m Message) bool { return slices.Contains(acceptors, m.Acc) })
}

// Votes is the set of their ballots and values.
func (ms Messages) Votes() []Vote { return Image(ms, func(m Message) Vote { return m.Vote }) }

// SentByAll reports whether every member of some quorum sent this kind of message for v.
func (ms Messages) SentByAll(quorums [][]string, kind string, v Vote) bool {
	return SomeQuorum(quorums, func(a string) bool { return ms.Has(Message{Kind: kind, Acc: a, Vote: v}) })
}

// SomeQuorum is \E Q \in quorums : \A a \in Q : holds(a).
func SomeQuorum(quorums [][]string, holds func(a string) bool) bool {
	return Exists(quorums, func(q []string) bool { return ForAll(q, holds) })
}

// Constants are a slot's CONSTANTS. Each kind of quorum is listed in full, supersets too.
type Constants struct {
	// Everyone is the domain of the variables: each acceptor of the trace, member here or not.
	Everyone []string
	// Faulty is the same in every slot: an acceptor is good or faulty for the whole run.
	Faulty  []string
	Members []string
	// Learners are known names, and no more than that.
	Learners []string
	// Phase1 and Phase2 differ only under Flexible Paxos.
	Phase1, Phase2, Weak [][]string
	// Header is the line that gave them, for a specification's own keys.
	Header gjson.Result
	// Weighted spells the weights and the quorums, unless each acceptor has 1. A change of those counts even if the same sets are quorums.
	Weighted string
}

// Good is the acceptors that are not faulty.
func (c Constants) Good() []string { return Minus(c.Everyone, c.Faulty) }

// FaultyMembers is the members that are faulty.
func (c Constants) FaultyMembers() []string { return Minus(c.Members, c.Good()) }

// Same reports whether both have the same members and quorums.
func (c Constants) Same(d Constants) bool {
	within := func(a, b [][]string) bool {
		return ForAll(a, func(q []string) bool { return Exists(b, func(r []string) bool { return SameSet(q, r) }) })
	}
	same := func(a, b [][]string) bool { return within(a, b) && within(b, a) }
	return c.Weighted == d.Weighted && SameSet(c.Members, d.Members) && same(c.Phase1, d.Phase1) && same(c.Phase2, d.Phase2) && same(c.Weak, d.Weak)
}

// Event is one step in one slot: a message, or a knows, state, decide or reconfigure.
type Event struct {
	Message
	From []string
	// The variables that the event sets. A decide's node is Acc.
	MaxBal, MaxVBal *Ballot
	MaxVVal         *Value
	Constants       Constants
	// Learnt marks a promise that --infer learnt excuses, and NoM2av one that leaves out its m2av.
	Learnt, NoM2av bool
	// OutOfOrder marks a decide that --in-order refuses.
	OutOfOrder bool
}

func (e Event) isMessage() bool {
	return !slices.Contains([]string{"knows", "state", "decide", "reconfigure"}, e.Kind)
}

// Or is the value that is given, if one is.
func Or[T any](given *T, otherwise T) T {
	if given != nil {
		return *given
	}
	return otherwise
}
