package reference

import "slices"

// pcon is a state of PConProof.
type pcon struct {
	constants
	variables
	msgs messages
}

func (pcon) level() string    { return "pcon" }
func (s pcon) proposed() bool { return len(s.msgs.ofKind("1c", "2a", "2b")) > 0 }

func (s pcon) mapped() state {
	return voting{constants: s.constants, votes: s.msgs.ofKind("2b"), maxBal: s.maxBal}
}

func (s pcon) after(e event) machine {
	switch e.kind {
	case "1a", "1b", "1c", "2a", "2b":
		s.msgs = s.msgs.with(e.message)
	case "reconfigure":
		s.constants = e.constants
	}
	s.variables = s.variables.after(e)
	return s
}

func (s pcon) guards(next state, _ event) []guard {
	t := next.(pcon)
	sent := t.msgs.minus(s.msgs)
	if len(sent) == 0 {
		return []guard{{"state-kept", s.equal(t.variables)}}
	}
	switch m := sent[0]; m.kind {
	case "1b":
		return phase1b(s.variables, s.msgs, m)
	case "1c":
		return s.phase1c(m.bal, sent)
	case "2a":
		return []guard{
			{"one-proposal", len(s.msgs.sent("2a", m.bal)) == 0},
			{"value-announced", s.msgs.has(message{kind: "1c", vote: m.vote})},
		}
	case "2b":
		return []guard{
			{"keeps-promise", m.bal >= s.maxBal[m.acc]},
			{"value-proposed", s.msgs.has(message{kind: "2a", vote: m.vote})},
		}
	}
	return nil
}

func phase1b(s variables, msgs messages, m message) []guard {
	return []guard{
		{"promise-not-lower", m.bal >= s.maxBal[m.acc]},
		{"promise-once", m.bal != s.maxBal[m.acc]},
		{"promise-requested", len(msgs.sent("1a", m.bal)) > 0},
		{"promise-reports-vote", m.last == s.maxVote[m.acc]},
	}
}

func (s pcon) phase1c(b ballot, announced messages) []guard {
	return []guard{
		{"quorum-promised", exists(s.phase1, func(q []string) bool { return s.allPromised(q, b) })},
		{"value-safe", forAll(announced, func(m message) bool {
			return exists(s.phase1, func(q []string) bool { return s.showsSafeAt(q, b, m.val) })
		})},
	}
}

func (s pcon) allPromised(q []string, b ballot) bool {
	return forAll(q, func(a string) bool { return len(s.msgs.sent("1b", b).from(a)) > 0 })
}

func (s pcon) showsSafeAt(q []string, b ballot, v value) bool {
	q1b := s.msgs.sent("1b", b).from(q...)
	return s.allPromised(q, b) &&
		(forAll(q1b, func(m message) bool { return m.last.bal == -1 }) ||
			exists(s.msgs.ofKind("1c"), func(m1c message) bool {
				return m1c.val == v && forAll(q1b, func(m message) bool {
					return m1c.bal >= m.last.bal && implies(m1c.bal == m.last.bal, m.last.val == v)
				})
			}))
}

func (s pcon) invariants() []guard {
	v := s.mapped().(voting)
	return []guard{
		{"PAccInv", forAll(s.good(), func(a string) bool {
			last := s.maxVote[a]
			return s.maxBal[a] >= last.bal && v.didNotVoteIn(last.bal+1, s.maxBal[a]-1, a) &&
				implies(last.bal != -1, v.votedFor(a, last.bal, last.val))
		})},
		{"P1bInv", forAll(s.msgs.ofKind("1b"), func(m message) bool {
			return s.maxBal[m.acc] >= m.bal && m.bal > m.last.bal && v.didNotVoteIn(m.last.bal+1, m.bal-1, m.acc)
		})},
		{"P1cInv", forAll(s.msgs.ofKind("1c"), func(m message) bool { return v.safeAt(m.bal, m.val) })},
		{"P2aInv", forAll(s.msgs.ofKind("2a"), func(m message) bool {
			return slices.Contains(s.msgs.ofKind("1c").votes(), m.vote)
		})},
	}
}
