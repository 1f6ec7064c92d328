package reference

import "slices"

// bpcon is a state of BPConProof. Its ByzQuorum is phase1, which is also phase2.
type bpcon struct {
	constants
	variables
	sent2av   map[string][]vote
	knowsSent map[string]messages
	bmsgs     messages
}

func (bpcon) level() string    { return "bpcon" }
func (s bpcon) proposed() bool { return len(s.bmsgs.ofKind("1c", "2av", "2b")) > 0 }

func (s bpcon) after(e event) machine {
	a := e.acc
	switch e.kind {
	case "1a", "1b", "1c", "2av", "2b":
		s.bmsgs = s.bmsgs.with(e.message)
	case "knows":
		s.knowsSent = except(s.knowsSent, a, s.knowsSent[a].with(s.bmsgs.sent("1b", e.bal).from(e.from...)...))
	case "reconfigure":
		s.constants = e.constants
	}
	if slices.Contains(s.faulty, a) {
		return s
	}
	if e.kind == "2av" {
		s.sent2av = except(s.sent2av, a, with(where(s.sent2av[a], func(r vote) bool { return r.val != e.val }), e.vote))
	}
	s.variables = s.variables.after(e)
	return s
}

func (s bpcon) guards(next state, e event) []guard {
	a, b := e.acc, e.bal
	if slices.Contains(s.faulty, a) {
		return nil // FakingAcceptor
	}
	switch e.kind {
	case "1b":
		return append(phase1b(s.variables, s.bmsgs, e.message), guard{"promise-reports-2av", sameSet(e.m2av, s.sent2av[a])})
	case "knows":
		return []guard{{"learns-sent", forAll(e.from, func(x string) bool { return len(s.bmsgs.sent("1b", b).from(x)) > 0 })}}
	case "2av":
		return []guard{
			{"keeps-promise", s.maxBal[a] <= b},
			{"one-2av", forAll(s.sent2av[a], func(r vote) bool { return r.bal < b })},
			{"value-announced", s.bmsgs.has(message{kind: "1c", vote: e.vote})},
			{"known-safe", s.knowsSafeAt(a, b, e.val)},
		}
	case "2b":
		return []guard{
			{"keeps-promise", s.maxBal[a] <= b},
			{"quorum-vouched", s.bmsgs.sentByAll(s.phase1, "2av", e.vote)},
		}
	}
	return []guard{{"state-kept", s.equal(next.(bpcon).variables)}}
}

func (s bpcon) knowsSafeAt(ac string, b ballot, v value) bool {
	known := s.knowsSent[ac].sent("1b", b)
	reported := func(quorums [][]string, holds func(m message) bool) bool {
		return someQuorum(quorums, func(a string) bool {
			return exists(known, func(m message) bool { return m.acc == a && holds(m) })
		})
	}
	return reported(s.phase1, func(m message) bool { return m.last.bal == -1 }) ||
		exists(span(0, b-1), func(c ballot) bool {
			return reported(s.phase1, func(m message) bool { return m.last.bal <= c && implies(m.last.bal == c, m.last.val == v) }) &&
				reported(s.weak, func(m message) bool {
					return exists(m.m2av, func(r vote) bool { return r.bal >= c && r.val == v })
				})
		})
}

func (s bpcon) mapped() state {
	c := constants{everyone: s.good(), members: minus(s.members, s.faulty)}
	for _, q := range s.phase1 {
		c.phase1 = append(c.phase1, minus(q, s.faulty))
	}
	c.phase2 = c.phase1

	acceptors := s.good()
	acceptorMsgs := s.bmsgs.from(acceptors...)
	msgs := s.bmsgs.ofKind("1a").with(acceptorMsgs.ofKind("2b")...)
	for _, m := range acceptorMsgs.ofKind("1b") { // 1bmsgs
		m.m2av = nil
		msgs = msgs.with(m)
	}
	for _, m := range s.bmsgs.ofKind("1c") { // 1cmsgs
		if exists(acceptors, func(a string) bool { return s.knowsSafeAt(a, m.bal, m.val) }) {
			msgs = msgs.with(m)
		}
	}
	vouched := acceptorMsgs.ofKind("2av")
	for _, v := range vouched.votes() { // 2amsgs
		if vouched.sentByAll(c.phase1, "2av", v) {
			msgs = msgs.with(message{kind: "2a", vote: v})
		}
	}
	pmaxBal := constant(s.everyone, noBallot)
	for _, m := range acceptorMsgs.ofKind("1b", "2b") {
		pmaxBal[m.acc] = max(pmaxBal[m.acc], m.bal)
	}
	return pcon{constants: c, variables: variables{pmaxBal, s.maxVote}, msgs: msgs}
}

func (s bpcon) invariants() []guard {
	legal := s.mapped().(pcon).msgs
	announced := func(v vote) bool { return legal.has(message{kind: "1c", vote: v}) }
	good := s.bmsgs.from(s.good()...)
	onePerBallot := func(kind string) bool {
		return forAll(good.ofKind(kind), func(m message) bool { return len(good.sent(kind, m.bal).from(m.acc)) == 1 })
	}
	return []guard{
		{"1bInv1", forAll(good.ofKind("1b"), func(m message) bool { return forAll(m.m2av, announced) })},
		{"1bInv2", onePerBallot("1b")},
		{"maxBalInv", forAll(good, func(m message) bool { return m.bal <= s.maxBal[m.acc] })},
		{"2avInv1", onePerBallot("2av")},
		{"2avInv2", forAll(good.ofKind("2av"), func(m message) bool {
			return exists(s.sent2av[m.acc], func(r vote) bool { return r.val == m.val && r.bal >= m.bal })
		})},
		{"2avInv3", forAll(good.ofKind("2av").votes(), announced)},
		{"accInv", forAll(s.good(), func(a string) bool {
			return forAll(s.sent2av[a], func(r vote) bool { return r.bal <= s.maxBal[a] && announced(r) })
		})},
		{"knowsSentInv", forAll(s.good(), func(a string) bool { return forAll(s.knowsSent[a], s.bmsgs.ofKind("1b").has) })},
	}
}
