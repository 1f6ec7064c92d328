package bpcon_test

import (
	"slices"

	pcon "github.com/paxtrace/paxtrace/concrete/pcon/testdata/literal"
	. "github.com/paxtrace/paxtrace/testdata/reference" //nolint:revive,staticcheck // so that formulas read as in TLA+
)

var reference = &Spec{
	Name: "bpcon", Byzantine: true, LendsProposals: true, Waiving: []string{"bpcon", "pcon"},
	Types: []string{"1a", "1b", "1c", "2av", "2b", "knows", "state"},
	Init:  func(c Constants) Machine { return literal{Constants: c, Variables: pcon.InitVariables(c)} },
	// A faulty acceptor's variables never change, so it reports nothing.
	TrueReport: func(s State, a string, _ Ballot) (Vote, []Vote) {
		return s.(literal).MaxVote[a], s.(literal).sent2av[a]
	},
	MaxBal:     func(s State, a string) Ballot { return s.(literal).MaxBal[a] },
	Inferences: literalInferences, HasSelf: true,
}

// literal is a state of BPConProof. Its ByzQuorum is phase1, which is also phase2.
type literal struct {
	Constants
	pcon.Variables
	sent2av   map[string][]Vote
	knowsSent map[string]Messages
	bmsgs     Messages
}

func (literal) Level() string { return "bpcon" }

func (s literal) After(e Event) Machine {
	a := e.Acc
	switch e.Kind {
	case "1a", "1b", "1c", "2av", "2b":
		s.bmsgs = s.bmsgs.With(e.Message)
	case "knows":
		s.knowsSent = Except(s.knowsSent, a, s.knowsSent[a].With(s.bmsgs.Sent("1b", e.Bal).From(e.From...)...))
	case "reconfigure":
		s.Constants = e.Constants
	}
	if slices.Contains(s.Faulty, a) {
		return s
	}
	if e.Kind == "2av" {
		s.sent2av = Except(s.sent2av, a, With(Where(s.sent2av[a], func(r Vote) bool { return r.Val != e.Val }), e.Vote))
	}
	s.Variables = s.Variables.After(e)
	return s
}

func (s literal) Guards(next State, e Event) []Guard {
	a, b := e.Acc, e.Bal
	if slices.Contains(s.Faulty, a) {
		return nil // FakingAcceptor
	}
	switch e.Kind {
	case "reconfigure":
		return Reconfigure(s.Same(e.Constants), len(s.bmsgs.OfKind("1c", "2av", "2b")) > 0)
	case "1b":
		return append(pcon.Phase1b(s.Variables, s.bmsgs, e), Guard{"promise-reports-2av", SameSet(e.M2av, s.sent2av[a])})
	case "knows":
		return []Guard{{"learns-sent", ForAll(e.From, func(x string) bool { return len(s.bmsgs.Sent("1b", b).From(x)) > 0 })}}
	case "2av":
		return []Guard{
			{"keeps-promise", s.MaxBal[a] <= b},
			{"one-2av", ForAll(s.sent2av[a], func(r Vote) bool { return r.Bal < b })},
			{"value-announced", s.bmsgs.Has(Message{Kind: "1c", Vote: e.Vote})},
			{"known-safe", s.knowsSafeAt(a, b, e.Val)},
		}
	case "2b":
		return []Guard{
			{"keeps-promise", s.MaxBal[a] <= b},
			{"quorum-vouched", s.bmsgs.SentByAll(s.Phase1, "2av", e.Vote)},
		}
	}
	return []Guard{{"state-kept", s.Equal(next.(literal).Variables)}}
}

func (s literal) knowsSafeAt(ac string, b Ballot, v Value) bool {
	known := s.knowsSent[ac].Sent("1b", b)
	reported := func(quorums [][]string, holds func(m Message) bool) bool {
		return SomeQuorum(quorums, func(a string) bool {
			return Exists(known, func(m Message) bool { return m.Acc == a && holds(m) })
		})
	}
	return reported(s.Phase1, func(m Message) bool { return m.Last.Bal == -1 }) ||
		Exists(Span(0, b-1), func(c Ballot) bool {
			return reported(s.Phase1, func(m Message) bool { return m.Last.Bal <= c && Implies(m.Last.Bal == c, m.Last.Val == v) }) &&
				reported(s.Weak, func(m Message) bool {
					return Exists(m.M2av, func(r Vote) bool { return r.Bal >= c && r.Val == v })
				})
		})
}

func (s literal) Mapped() State {
	c := Constants{Everyone: s.Good(), Members: Minus(s.Members, s.Faulty)}
	for _, q := range s.Phase1 {
		c.Phase1 = append(c.Phase1, Minus(q, s.Faulty))
	}
	c.Phase2 = c.Phase1

	acceptors := s.Good()
	acceptorMsgs := s.bmsgs.From(acceptors...)
	msgs := s.bmsgs.OfKind("1a").With(acceptorMsgs.OfKind("2b")...)
	for _, m := range acceptorMsgs.OfKind("1b") { // 1bmsgs
		m.M2av = nil
		msgs = msgs.With(m)
	}
	for _, m := range s.bmsgs.OfKind("1c") { // 1cmsgs
		if Exists(acceptors, func(a string) bool { return s.knowsSafeAt(a, m.Bal, m.Val) }) {
			msgs = msgs.With(m)
		}
	}
	vouched := acceptorMsgs.OfKind("2av")
	for _, v := range vouched.Votes() { // 2amsgs
		if vouched.SentByAll(c.Phase1, "2av", v) {
			msgs = msgs.With(Message{Kind: "2a", Vote: v})
		}
	}
	pmaxBal := Constant(s.Everyone, NoBallot)
	for _, m := range acceptorMsgs.OfKind("1b", "2b") {
		pmaxBal[m.Acc] = max(pmaxBal[m.Acc], m.Bal)
	}
	return pcon.PCon{Constants: c, Variables: pcon.Variables{MaxBal: pmaxBal, MaxVote: s.MaxVote}, Msgs: msgs}
}

func (s literal) Invariants() []Guard {
	legal := s.Mapped().(pcon.PCon).Msgs
	announced := func(v Vote) bool { return legal.Has(Message{Kind: "1c", Vote: v}) }
	good := s.bmsgs.From(s.Good()...)
	onePerBallot := func(kind string) bool {
		return ForAll(good.OfKind(kind), func(m Message) bool { return len(good.Sent(kind, m.Bal).From(m.Acc)) == 1 })
	}
	return []Guard{
		{"1bInv1", ForAll(good.OfKind("1b"), func(m Message) bool { return ForAll(m.M2av, announced) })},
		{"1bInv2", onePerBallot("1b")},
		{"maxBalInv", ForAll(good, func(m Message) bool { return m.Bal <= s.MaxBal[m.Acc] })},
		{"2avInv1", onePerBallot("2av")},
		{"2avInv2", ForAll(good.OfKind("2av"), func(m Message) bool {
			return Exists(s.sent2av[m.Acc], func(r Vote) bool { return r.Val == m.Val && r.Bal >= m.Bal })
		})},
		{"2avInv3", ForAll(good.OfKind("2av").Votes(), announced)},
		{"accInv", ForAll(s.Good(), func(a string) bool {
			return ForAll(s.sent2av[a], func(r Vote) bool { return r.Bal <= s.MaxBal[a] && announced(r) })
		})},
		{"knowsSentInv", ForAll(s.Good(), func(a string) bool { return ForAll(s.knowsSent[a], s.bmsgs.OfKind("1b").Has) })},
	}
}
