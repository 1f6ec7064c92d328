package simulate

import (
	"math/rand/v2"
	"slices"
)

// Script acts out a bug in slot 0, whatever the guards say.
type Script struct {
	*World
	Slot *Slot
	// Left and Right are quorums of good acceptors that share only Pivot. Few is Left without it.
	Left, Right, Few []string
	Pivot            string
	// First and Second differ in value, and have a ballot between them.
	First, Second Vote
}

// bugEvents gives the events of a bug, with parts, ballots and values drawn at random.
func (spec *Spec) bugEvents(h Header, bug func(*Script), rng *rand.Rand) []Event {
	w := spec.newWorld(Setup{Header: h}, rng)
	good := slices.DeleteFunc(slices.Clone(h.Acceptors), w.IsFaulty)
	rng.Shuffle(len(good), func(i, j int) { good[i], good[j] = good[j], good[i] })
	half, order, ballot := len(good)/2, rng.Perm(len(Values)), 1+rng.IntN(3)
	s := &Script{
		World: w, Slot: w.unopened.split(),
		Left: good[:half+1], Right: good[half:], Few: good[:half], Pivot: good[half],
		First:  Vote{Bal: ballot, Val: Values[order[0]]},
		Second: Vote{Bal: ballot + 2 + rng.IntN(2), Val: Values[order[1]]},
	}
	bug(s)
	return w.Log
}

// Prepare runs phase 1. The faulty acceptors join in, and report nothing.
func (s *Script) Prepare(ballot int, who ...string) {
	s.logStart(Scope{s.Slot}, ballot)
	for _, a := range s.Cluster.Faulty {
		s.Promise(a, ballot, Report{MBal: NoBallot})
	}
	for _, a := range who {
		s.Promise(a, ballot, s.Truth(a))
	}
}

// Truth reports an acceptor's last vote and its 2av messages.
func (s *Script) Truth(a string) Report {
	return Scope{s.Slot}.reports(a, s.Slot.Acceptor(a).MaxBal+1)[0]
}

// Promise logs a 1b with this report, true or not.
func (s *Script) Promise(a string, ballot int, r Report) {
	s.logPromise(a, Scope{s.Slot}, ballot, []Report{r})
}

// Propose makes a value the ballot's proposal, with the quorum's help if the protocol needs it.
func (s *Script) Propose(v Vote, quorum []string) {
	s.LogProposal(s.Slot, v)
	if s.spec.Vouch != nil {
		s.spec.Vouch(s, v, quorum)
	}
}

func (s *Script) vote(v Vote, who ...string) {
	for _, a := range who {
		s.LogVote(a, s.Slot, v)
	}
}

// Choose runs a whole ballot with one quorum.
func (s *Script) Choose(v Vote, quorum []string) {
	s.Prepare(v.Bal, quorum...)
	s.Propose(v, quorum)
	s.vote(v, quorum...)
}

// Grow adds an acceptor to every slot.
func (s *Script) Grow() {
	larger := Cluster{Acceptors: Names(len(s.Cluster.Acceptors) + 1), Faulty: s.Cluster.Faulty}
	s.emit(Event{Type: "reconfigure", FromSlot: new(0), Cluster: larger})
}
