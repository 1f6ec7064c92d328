package tendermint_test

import (
	"github.com/tidwall/gjson"

	voting "github.com/paxtrace/paxtrace/abstract/voting/testdata/literal"
	. "github.com/paxtrace/paxtrace/testdata/reference" //nolint:revive,staticcheck // so that formulas read as in TLA+
)

var reference = &Spec{
	Name: "tendermint", Types: []string{"prevote", "precommit"}, Waiving: []string{"tendermint"}, TwoThirds: true,
	Init: func(c Constants) Machine { return literal{Constants: c, nilUnlocks: c.Header.Get("nilUnlocks").Bool()} },
	Stage: func(in *Instance, sent Messages) (stage, owed string) {
		if Exists(Where(sent, isForValue).Votes(), in.Chain[0].(literal).isPolka) {
			return "precommits", "precommit"
		}
		return "prevotes", "prevote"
	},
	MayLackVotes: func(s State) bool { return s.(literal).anyReceived },
	Read: func(e gjson.Result, vote func(bal, val gjson.Result) Vote) Message {
		return Message{Kind: e.Get("type").Str, Acc: e.Get("acc").String(), Vote: vote(e.Get("round"), e.Get("val")), Primed: e.Get("received").Bool()}
	},
}

// literal is a state of Tendermint.
type literal struct {
	Constants
	nilUnlocks bool
	// msgs has every vote, and own those that their senders have logged.
	msgs, own   Messages
	anyReceived bool
}

func (literal) Level() string { return "tendermint" }

// signed returns an event's vote, and whether it was logged where it arrived.
func signed(e Event) (_ Message, received bool) {
	return Message{Kind: e.Kind, Acc: e.Acc, Vote: e.Vote}, e.Primed
}

func (s literal) After(e Event) Machine {
	switch m, received := signed(e); {
	case e.Kind == "reconfigure":
		s.Constants = e.Constants
	case e.Kind == "decide":
	case received:
		s.anyReceived = s.anyReceived || !s.msgs.Has(m) && !s.isFaulty(m.Acc)
		s.msgs = s.msgs.With(m)
	default:
		s.msgs, s.own = s.msgs.With(m), s.own.With(m)
	}
	return s
}

func (s literal) isFaulty(a string) bool { return Subset([]string{a}, s.Faulty) }

func (s literal) Guards(_ State, e Event) []Guard {
	m, received := signed(e)
	mine := s.own.From(m.Acc)
	onlyOne := Guard{"one-" + m.Kind, ForAll(s.msgs.Sent(m.Kind, m.Bal).From(m.Acc), m.Equal)}
	nothingLater := ForAll(mine, func(sent Message) bool { return sent.Bal <= m.Bal })
	switch {
	case e.Kind == "reconfigure":
		return Reconfigure(s.Same(e.Constants), len(s.msgs) > 0)
	case e.Kind == "decide" || s.isFaulty(m.Acc) || received && s.msgs.Has(m):
		return nil
	case received:
		return []Guard{onlyOne}
	case m.Kind == "prevote":
		return []Guard{{"round-rises", nothingLater && len(mine.Sent("precommit", m.Bal)) == 0}, onlyOne, {"keeps-lock", s.keepsLock(m)}}
	}
	return []Guard{{"round-rises", nothingLater}, onlyOne, {"has-polka", m.Val == None || s.isPolka(m.Vote)}}
}

func (s literal) isPolka(v Vote) bool { return s.msgs.SentByAll(s.Phase2, "prevote", v) }

func isForValue(m Message) bool { return m.Val != None }

func (s literal) keepsLock(m Message) bool {
	lock := NoVote
	for _, precommit := range Where(s.own.OfKind("precommit").From(m.Acc), isForValue) {
		lock = Highest([]Vote{lock, precommit.Vote})
	}
	return lock == NoVote || m.Val == lock.Val || m.Val == None && !s.nilUnlocks ||
		Exists(s.msgs.Votes(), func(v Vote) bool {
			return lock.Bal < v.Bal && v.Bal <= m.Bal && s.isPolka(v) && v.Val != lock.Val && (v.Val != None || s.nilUnlocks)
		})
}

func (s literal) Mapped() State {
	c := Constants{Everyone: s.Good(), Members: Minus(s.Members, s.Faulty), Weighted: s.Weighted}
	for _, q := range s.Phase2 {
		c.Phase1 = append(c.Phase1, Minus(q, s.Faulty))
	}
	c.Phase2 = c.Phase1
	mapped := voting.Voting{Constants: c, MaxBal: Constant(c.Everyone, NoBallot)}
	for _, m := range s.msgs.From(s.Good()...) {
		if mapped.MaxBal[m.Acc] = max(mapped.MaxBal[m.Acc], m.Bal); m.Kind == "precommit" && isForValue(m) {
			mapped.Votes = mapped.Votes.With(Message{Kind: "2b", Acc: m.Acc, Vote: m.Vote})
		}
	}
	return partlyKnown{mapped, s.anyReceived}
}

func (s literal) Invariants() []Guard {
	precommits := Where(s.own.OfKind("precommit").From(s.Good()...), isForValue)
	return []Guard{{"PrecommitsHavePolkas", ForAll(precommits.Votes(), s.isPolka)}}
}

// partlyKnown is Voting, in a height whose log may have votes out of order, and lack others.
type partlyKnown struct {
	voting.Voting
	anyReceived bool
}

func (s partlyKnown) Guards(after State, e Event) []Guard {
	next := after.(partlyKnown)
	guards := s.Voting.Guards(next.Voting, e)
	if !next.anyReceived || len(next.Votes) == len(s.Votes) {
		return guards
	}
	// Every validator may have gone on to any round without voting, so this is what remains of VotesSafe.
	cast := next.Votes.Votes()
	votesSafe := ForAll(cast, func(lower Vote) bool {
		return Implies(Exists(cast, func(v Vote) bool { return v.Bal > lower.Bal && v.Val != lower.Val }),
			SomeQuorum(s.Phase1, func(a string) bool { return !next.VotedFor(a, lower.Bal, lower.Val) }))
	})
	return append(Where(guards, func(g Guard) bool { return g.Rule == "one-value-per-ballot" }), Guard{"safe-at", votesSafe})
}
