package simulate

import "slices"

// slot is one instance of the protocol.
type slot struct {
	number int
	// initial is where each maxBal starts.
	initial   int
	acceptors map[string]*acceptor
	decided   bool
}

// acceptor is what one acceptor remembers of one slot.
type acceptor struct {
	maxBal int
	votes  []Vote
	// vouched is bpcon's 2avSent.
	vouched []Vote
	// answer is a Spire consenter's last, or nil.
	answer *offer
}

func (s *slot) acceptor(name string) *acceptor {
	if s.acceptors[name] == nil {
		s.acceptors[name] = &acceptor{maxBal: s.initial}
	}
	return s.acceptors[name]
}

// split opens the lowest of the unopened slots, which have seen nothing but promises.
func (s *slot) split() *slot {
	opened := &slot{number: s.number, initial: s.initial, acceptors: map[string]*acceptor{}}
	for name, a := range s.acceptors {
		opened.acceptors[name] = &acceptor{maxBal: a.maxBal}
	}
	s.number++
	return opened
}

// lastVoteBelow is the acceptor's highest vote below a ballot.
func (a *acceptor) lastVoteBelow(ballot int) Vote {
	last := Vote{Bal: noBallot}
	for _, v := range a.votes {
		if last.Bal < v.Bal && v.Bal < ballot {
			last = v
		}
	}
	return last
}

// scope is the slots of a phase 1: a single one, or the first and every slot above it.
type scope []*slot

func (sc scope) ranged() bool { return len(sc) > 1 }

func (sc scope) place(e Event) Event {
	if sc.ranged() {
		e.FromSlot = new(sc[0].number)
	} else {
		e.Slot = new(sc[0].number)
	}
	return e
}

// The methods below log a step and take its effect. Their callers check its guards, or break them.

func (w *world) emitIn(s *slot, e Event) { w.emit(scope{s}.place(e)) }

func (w *world) logStart(sc scope, ballot int) {
	if !w.onlyVotes() {
		w.emit(sc.place(Event{Type: "1a", Bal: &ballot}))
	}
}

// reports is what an honest acceptor tells a ballot's leader about each slot.
func (sc scope) reports(name string, ballot int) []Report {
	var all []Report
	for _, s := range sc {
		a := s.acceptor(name)
		last := a.lastVoteBelow(ballot)
		all = append(all, Report{Slot: s.number, MBal: last.Bal, MVal: last.Val, M2av: a.vouched})
	}
	return all
}

func (w *world) logPromise(name string, sc scope, ballot int, reports []Report) {
	for _, s := range sc {
		s.acceptor(name).maxBal = max(s.acceptor(name).maxBal, ballot)
	}
	e := Event{Type: "1b", Acc: name, Bal: &ballot}
	switch {
	case w.onlyVotes():
	case sc.ranged():
		e.Votes = slices.DeleteFunc(slices.Clone(reports), func(r Report) bool { return r.MBal == noBallot && len(r.M2av) == 0 })
	default:
		e.MBal, e.MVal, e.M2av = new(reports[0].MBal), reports[0].MVal, reports[0].M2av
	}
	w.emit(sc.place(e))
}

// logValue logs a leader's 1c or 2a.
func (w *world) logValue(kind string, s *slot, v Vote) {
	w.emitIn(s, Event{Type: kind, Bal: &v.Bal, Val: v.Val})
}

// logProposal logs whichever of the 1c and the 2a the specification has.
func (w *world) logProposal(s *slot, v Vote) {
	if w.spec == PCon || w.spec == BPCon {
		w.logValue("1c", s, v)
	}
	if w.spec != BPCon && !w.onlyVotes() {
		w.logValue("2a", s, v)
	}
}

func (w *world) logVote(name string, s *slot, v Vote) {
	e := Event{Type: "2b", Acc: name, Bal: &v.Bal, Val: v.Val}
	if a := s.acceptor(name); !slices.Contains(a.votes, v) {
		a.votes = append(a.votes, v)
		if w.spec != Relational {
			a.maxBal = max(a.maxBal, v.Bal)
		}
		if w.spec == EagerVoting && w.oneIn(3) {
			a.maxBal += w.rng.IntN(3)
			e.MaxBal = new(a.maxBal)
		}
	}
	w.emitIn(s, e)
}

func (w *world) logDecision(node string, s *slot, val string) {
	s.decided = true
	w.emitIn(s, Event{Type: "decide", Node: node, Val: val})
}

// logState logs an acceptor's variables, as after a restart.
func (w *world) logState(name string, s *slot) {
	if w.spec == Relational || w.spec == Spire {
		return
	}
	a := s.acceptor(name)
	e := Event{Type: "state", Acc: name, MaxBal: new(a.maxBal)}
	if !w.onlyVotes() {
		last := a.lastVoteBelow(a.maxBal + 1)
		e.MaxVBal, e.MaxVVal = &last.Bal, new(Nullable(last.Val))
	}
	w.emitIn(s, e)
}
