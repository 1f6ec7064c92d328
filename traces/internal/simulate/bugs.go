package simulate

import (
	"cmp"
	"maps"
	"slices"
)

// Bugs lists, sorted, the rules that a trace of this specification can break at
// some level of its chain. It is empty for an unknown specification.
func Bugs(spec string) []string {
	return slices.Sorted(maps.Keys(scripts(cmp.Or(spec, Paxos))))
}

type scriptsByRule = map[string]func(*script)

func scripts(spec string) scriptsByRule {
	all := scriptsByRule{}
	add := func(more scriptsByRule, specs ...string) {
		if slices.Contains(specs, spec) {
			maps.Copy(all, more)
		}
	}
	add(scriptsByRule{
		"one-value-chosen":       ignoreReportedVote,
		"decided-is-chosen":      decideOnMinority,
		"keeps-promise":          voteAfterHigherPromise,
		"config-before-proposal": func(s *script) { s.choose(s.first, s.left); s.grow() },
	}, Paxos, PCon, BPCon, Voting, EagerVoting, Relational)
	add(scriptsByRule{
		"one-value-per-ballot": voteForBoth,
		"safe-at":              ignoreReportedVote,
	}, Paxos, PCon, BPCon, Voting, EagerVoting)
	add(scriptsByRule{
		"promise-requested":    func(s *script) { s.promise(s.pivot, s.first.Bal, s.truth(s.pivot)) },
		"promise-reports-vote": misreport(func(r *Report) { r.MBal, r.MVal = noBallot, "" }),
		"one-proposal":         proposeBoth,
		"value-safe":           ignoreReportedVote,
		"value-proposed":       voteUnasked,
	}, Paxos, PCon, BPCon, Relational)
	add(scriptsByRule{
		"promise-not-lower": promiseLower,
		"promise-once":      func(s *script) { s.choose(s.first, s.left); s.promise(s.pivot, s.first.Bal, s.truth(s.pivot)) },
		"state-kept":        loseState,
	}, Paxos, PCon, BPCon)
	// Under bpcon, PmaxBal never falls, and a 1c reaches pcon only with a quorum of promises.
	add(scriptsByRule{"promise-kept": loseState}, Paxos, PCon, Voting, EagerVoting)
	add(scriptsByRule{"quorum-promised": proposeEarly}, Paxos, PCon, Relational)
	// Under paxos, every 2a implies its 1c.
	add(scriptsByRule{"value-announced": skipAnnouncement}, PCon, BPCon)
	add(scriptsByRule{
		"promise-reports-2av": misreport(func(r *Report) { r.M2av = nil }),
		"learns-sent":         learnUnsentPromise,
		"one-2av":             proposeBoth,
		"known-safe":          ignoreReportedVote,
		"quorum-vouched":      voteUnasked,
		"value-safe":          forgeCertificate,
	}, BPCon)
	add(scriptsByRule{"no-vote-in-zero": func(s *script) { s.choose(Vote{Val: s.first.Val}, s.left) }}, Relational)
	add(spireScripts, Spire)
	return all
}

func ignoreReportedVote(s *script) {
	s.choose(s.first, s.left)
	s.choose(s.second, s.right)
}

func decideOnMinority(s *script) {
	s.prepare(s.first.Bal, s.left...)
	s.propose(s.first, s.left)
	s.vote(s.first, s.few...)
	s.logDecision(s.few[0], s.slot, s.first.Val)
}

func voteAfterHigherPromise(s *script) {
	s.prepare(s.first.Bal, s.left...)
	s.propose(s.first, s.left)
	s.prepare(s.second.Bal, s.pivot)
	s.vote(s.first, s.pivot)
}

func proposeBoth(s *script) {
	s.prepare(s.first.Bal, s.left...)
	s.propose(s.first, s.left)
	s.propose(Vote{Bal: s.first.Bal, Val: s.second.Val}, s.right)
}

func voteForBoth(s *script) {
	proposeBoth(s)
	s.vote(s.first, s.few...)
	s.vote(Vote{Bal: s.first.Bal, Val: s.second.Val}, s.pivot)
}

func misreport(distort func(*Report)) func(*script) {
	return func(s *script) {
		s.choose(s.first, s.left)
		s.prepare(s.second.Bal)
		report := s.truth(s.pivot)
		distort(&report)
		s.promise(s.pivot, s.second.Bal, report)
	}
}

func voteUnasked(s *script) {
	s.prepare(s.first.Bal, s.left...)
	s.vote(s.first, s.pivot)
}

func promiseLower(s *script) {
	s.prepare(s.first.Bal, s.few...)
	s.prepare(s.second.Bal, s.pivot)
	s.promise(s.pivot, s.first.Bal, s.truth(s.pivot))
}

func loseState(s *script) {
	s.choose(s.first, s.left)
	delete(s.slot.acceptors, s.pivot)
	s.logState(s.pivot, s.slot)
}

func proposeEarly(s *script) {
	s.prepare(s.first.Bal, s.few...)
	s.logProposal(s.slot, s.first)
}

func skipAnnouncement(s *script) {
	s.prepare(s.first.Bal, s.left...)
	if s.spec == PCon {
		s.logValue("2a", s.slot, s.first)
	}
	s.vouch(s.first, s.left)
}

func learnUnsentPromise(s *script) {
	s.prepare(s.first.Bal, s.few...)
	s.logKnows(s.few[0], scope{s.slot}, s.first.Bal, s.left)
}

// forgeCertificate has one good acceptor back the faulty ones' claim that another
// value was vouched for. That value then looks safe under bpcon, and reaches pcon.
func forgeCertificate(s *script) {
	s.choose(s.first, s.left)
	s.prepare(s.second.Bal, s.right[1:]...)
	for _, a := range slices.Concat(s.cluster.Faulty, []string{s.pivot}) {
		report := s.truth(a)
		report.M2av = []Vote{{Bal: s.first.Bal + 1, Val: s.second.Val}}
		s.promise(a, s.second.Bal, report)
	}
	s.propose(s.second, s.right)
}

var spireScripts = scriptsByRule{
	"round-rises": func(s *script) {
		s.exchange(offer{val: s.first.Val}, s.left...)
		s.exchange(offer{val: s.second.Val}, s.pivot)
	},
	"value-offered": func(s *script) {
		s.exchange(offer{val: s.first.Val}, s.few...)
		s.logAnswer(s.pivot, s.slot, offer{val: s.second.Val})
	},
	"offer-justified": func(s *script) {
		s.exchange(offer{val: s.first.Val}, s.few...)
		s.exchange(offer{round: 1, val: s.first.Val, primed: true})
	},
	"one-value-chosen": func(s *script) {
		s.exchange(offer{val: s.first.Val}, s.left...)
		s.exchange(offer{round: 1, val: s.first.Val, primed: true}, s.left...)
		s.exchange(offer{round: 2, val: s.second.Val, primed: true}, s.right...)
	},
	"decided-is-chosen": func(s *script) {
		s.exchange(offer{val: s.first.Val}, s.left...)
		s.logDecision(s.pivot, s.slot, s.first.Val)
	},
	"config-before-proposal": func(s *script) {
		s.exchange(offer{val: s.first.Val}, s.left...)
		s.grow()
	},
}
