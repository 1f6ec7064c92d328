package simulate

import "slices"

// falsify turns some of a faulty acceptor's reports into lies.
func (w *world) falsify(reports []Report, ballot int) {
	for i, r := range reports {
		lie := Vote{Bal: max(0, ballot-w.rng.IntN(4)), Val: pick(w.rng, values)}
		switch w.rng.IntN(4) {
		case 0:
			reports[i] = Report{Slot: r.Slot, MBal: noBallot}
		case 1:
			reports[i] = Report{Slot: r.Slot, MBal: lie.Bal, MVal: lie.Val, M2av: []Vote{lie}}
		}
	}
}

// announce sends a 1c for a safe value. Now and then the leader equivocates, and adds one for any value.
func (w *world) announce(l *leader, s *slot) bool {
	safe := slices.DeleteFunc(slices.Clone(values), func(v string) bool { return !w.showsSafe(l, l.promised, s, v) })
	if len(safe) == 0 {
		return false
	}
	val := pick(w.rng, safe)
	w.prePrepare(l, s, val)
	if other := pick(w.rng, values); other != val && w.oneIn(4) {
		w.prePrepare(l, s, other)
	}
	return true
}

// showsSafe is KnowsSafeAt, for one who has learnt these acceptors' promises.
func (w *world) showsSafe(l *leader, from []string, s *slot, val string) bool {
	those := func(holds func(Report) bool) []string {
		return slices.DeleteFunc(slices.Clone(from), func(a string) bool { return !holds(l.report(s, a)) })
	}
	safeSince := func(c Vote) bool {
		noneAbove := those(func(r Report) bool { return r.MBal < c.Bal || r.MBal == c.Bal && r.MVal == val })
		vouching := those(func(r Report) bool {
			return slices.ContainsFunc(r.M2av, func(v Vote) bool { return v.Val == val && v.Bal >= c.Bal })
		})
		return c.Bal < l.ballot && w.cluster.Quorums.within(noneAbove) && w.cluster.Weak.within(vouching)
	}
	return w.cluster.Quorums.within(those(func(r Report) bool { return r.MBal == noBallot })) ||
		len(those(func(r Report) bool { return slices.ContainsFunc(r.M2av, safeSince) })) > 0
}

// prePrepare sends a 1c along with the promises that the leader holds.
func (w *world) prePrepare(l *leader, s *slot, val string) {
	p := &proposal{slot: s, Vote: Vote{Bal: l.ballot, Val: val}, learner: pick(w.rng, w.cluster.Acceptors)}
	proof := slices.Clone(l.promised)
	heard := map[string]*tally{}
	for _, a := range w.cluster.Acceptors {
		heard[a] = &tally{}
	}
	w.logProposal(s, p.Vote)
	w.broadcast(func(a string) {
		if !w.isFaulty(a) && !w.mayVouch(a, l, proof, p) {
			return
		}
		w.logVouch(a, s, p.Vote)
		w.broadcast(func(to string) {
			if heard[to].completes(w.cluster.Quorums, a) {
				w.onAccept(to, p)
			}
		})
		if w.isFaulty(a) && w.oneIn(3) {
			w.logVote(a, s, Vote{Bal: p.Bal, Val: pick(w.rng, values)})
		}
	})
}

// mayVouch has a good acceptor learn the leader's proof, and checks the guards of its 2av.
func (w *world) mayVouch(name string, l *leader, proof []string, p *proposal) bool {
	a := p.slot.acceptor(name)
	if a.maxBal > p.Bal || slices.ContainsFunc(a.vouched, func(v Vote) bool { return v.Bal >= p.Bal }) {
		return false
	}
	where := scope{p.slot}
	if l.scope.ranged() && slices.Contains(l.scope, p.slot) && w.oneIn(2) {
		where = l.scope
	}
	w.logKnows(name, where, p.Bal, proof)
	return w.showsSafe(l, proof, p.slot, p.Val)
}

func (w *world) logKnows(name string, sc scope, ballot int, from []string) {
	w.emit(sc.place(Event{Type: "knows", Acc: name, Bal: &ballot, From: from}))
}

func (w *world) logVouch(name string, s *slot, v Vote) {
	a := s.acceptor(name)
	a.maxBal = max(a.maxBal, v.Bal)
	// A copy, since promises in the log share the old list.
	others := slices.DeleteFunc(slices.Clone(a.vouched), func(old Vote) bool { return old.Val == v.Val })
	a.vouched = slices.Concat(others, []Vote{v})
	w.emitIn(s, Event{Type: "2av", Acc: name, Bal: &v.Bal, Val: v.Val})
}
