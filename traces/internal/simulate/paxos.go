package simulate

import "slices"

// leader is the owner of one ballot. Every specification but Spire runs this
// protocol, and logs the part of it that it has events for.
type leader struct {
	ballot   int
	scope    scope
	promised []string
	// reports has each slot's reports, by sender. A missing one is no vote.
	reports map[int]map[string]Report
	// proposed holds the slots that are past phase 1.
	proposed []int
}

func (l *leader) report(s *slot, from string) Report {
	if r, ok := l.reports[s.number][from]; ok {
		return r
	}
	return Report{MBal: noBallot}
}

// campaign starts a new ballot, in one open slot or from one up.
func (w *world) campaign() {
	w.lastBallot += 1 + w.rng.IntN(2)
	l := &leader{ballot: w.lastBallot, reports: map[int]map[string]Report{}}
	if w.oneIn(3) {
		l.scope = scope{pick(w.rng, w.open)}
	} else {
		first := w.rng.IntN(len(w.open)) * w.rng.IntN(2)
		l.scope = append(slices.Clone(w.open[first:]), w.unopened)
	}
	for _, s := range l.scope {
		if s != w.unopened {
			l.reports[s.number] = map[string]Report{}
		}
	}
	w.logStart(l.scope, l.ballot)
	w.broadcast(func(a string) { w.onPrepare(a, l) })
}

func (w *world) onPrepare(a string, l *leader) {
	reports := l.scope.reports(a, l.ballot)
	if w.isFaulty(a) {
		w.falsify(reports[:len(l.reports)], l.ballot)
	} else if slices.ContainsFunc(l.scope, func(s *slot) bool { return s.acceptor(a).maxBal >= l.ballot }) {
		return
	}
	w.logPromise(a, l.scope, l.ballot, reports)
	w.send(func() { w.onPromise(l, a, reports[:len(l.reports)]) })
}

func (w *world) onPromise(l *leader, from string, reports []Report) {
	if slices.Contains(l.promised, from) {
		return
	}
	l.promised = append(l.promised, from)
	for _, r := range reports {
		l.reports[r.Slot][from] = r
	}
	if !w.cluster.Phase1.within(l.promised) {
		return
	}
	for _, s := range l.scope {
		if s == w.unopened {
			w.incumbent = l
		} else if !slices.Contains(l.proposed, s.number) && w.lead(l, s) {
			l.proposed = append(l.proposed, s.number)
		}
	}
}

// lead starts phase 2 in a slot. It reports false if the promises so far show no value to be safe.
func (w *world) lead(l *leader, s *slot) bool {
	if w.spec == BPCon {
		return w.announce(l, s)
	}
	highest := Report{MBal: noBallot, MVal: pick(w.rng, values)}
	for _, a := range l.promised {
		if r := l.report(s, a); r.MBal > highest.MBal {
			highest = r
		}
	}
	if w.spec == PCon && highest.MBal == noBallot && w.oneIn(3) {
		w.logValue("1c", s, Vote{Bal: l.ballot, Val: pick(w.rng, values)}) // safe too, but never proposed
	}
	p := &proposal{slot: s, Vote: Vote{Bal: l.ballot, Val: highest.MVal}, learner: pick(w.rng, w.cluster.Acceptors)}
	w.logProposal(s, p.Vote)
	w.broadcast(func(a string) { w.onAccept(a, p) })
	return true
}

// proposal is a value on its way to being chosen in a ballot.
type proposal struct {
	Vote
	slot    *slot
	learner string
	// voters is those whose vote reached the learner.
	voters tally
}

func (w *world) onAccept(a string, p *proposal) {
	if p.slot.acceptor(a).maxBal > p.Bal && !w.isFaulty(a) {
		return
	}
	w.logVote(a, p.slot, p.Vote)
	w.send(func() {
		if p.voters.completes(w.cluster.Phase2, a) {
			w.logDecision(p.learner, p.slot, p.Val)
		}
	})
}
