package simulate

import (
	"math/rand/v2"
	"slices"
)

// script acts out a bug in slot 0, whatever the guards say.
type script struct {
	*world
	slot *slot
	// left and right are quorums of good acceptors that share only pivot. few is left without it.
	left, right, few []string
	pivot            string
	// first and second differ in value, and have a ballot between them.
	first, second Vote
}

// stage gives the events of a bug, with parts, ballots and values drawn at random.
func stage(h Header, rule string, rng *rand.Rand) []Event {
	w := newWorld(Setup{Header: h}, rng)
	good := slices.DeleteFunc(slices.Clone(h.Acceptors), w.isFaulty)
	rng.Shuffle(len(good), func(i, j int) { good[i], good[j] = good[j], good[i] })
	half, order, ballot := len(good)/2, rng.Perm(len(values)), 1+rng.IntN(3)
	s := &script{
		world: w, slot: w.unopened.split(),
		left: good[:half+1], right: good[half:], few: good[:half], pivot: good[half],
		first:  Vote{Bal: ballot, Val: values[order[0]]},
		second: Vote{Bal: ballot + 2 + rng.IntN(2), Val: values[order[1]]},
	}
	scripts(h.Spec)[rule](s)
	return w.log
}

// prepare runs phase 1. The faulty acceptors join in, and report nothing.
func (s *script) prepare(ballot int, who ...string) {
	s.logStart(scope{s.slot}, ballot)
	for _, a := range s.cluster.Faulty {
		s.promise(a, ballot, Report{MBal: noBallot})
	}
	for _, a := range who {
		s.promise(a, ballot, s.truth(a))
	}
}

// truth reports an acceptor's last vote and its 2av messages.
func (s *script) truth(a string) Report {
	return scope{s.slot}.reports(a, s.slot.acceptor(a).maxBal+1)[0]
}

func (s *script) promise(a string, ballot int, r Report) {
	s.logPromise(a, scope{s.slot}, ballot, []Report{r})
}

// propose makes a value the ballot's proposal. Under bpcon that takes a quorum's 2av.
func (s *script) propose(v Vote, quorum []string) {
	s.logProposal(s.slot, v)
	s.vouch(v, quorum)
}

func (s *script) vouch(v Vote, quorum []string) {
	if s.spec != BPCon {
		return
	}
	var promised []string
	for _, e := range s.log {
		if e.Type == "1b" && *e.Bal == v.Bal && !slices.Contains(promised, e.Acc) {
			promised = append(promised, e.Acc)
		}
	}
	for _, a := range s.cluster.Faulty {
		s.logVouch(a, s.slot, v)
	}
	for _, a := range quorum {
		s.logKnows(a, scope{s.slot}, v.Bal, promised)
		s.logVouch(a, s.slot, v)
	}
}

func (s *script) vote(v Vote, who ...string) {
	for _, a := range who {
		s.logVote(a, s.slot, v)
	}
}

// choose runs a whole ballot with one quorum.
func (s *script) choose(v Vote, quorum []string) {
	s.prepare(v.Bal, quorum...)
	s.propose(v, quorum)
	s.vote(v, quorum...)
}

// exchange sends a Spire offer, which these consenters answer.
func (s *script) exchange(o offer, who ...string) {
	s.logOffer(s.slot, o)
	for _, a := range who {
		s.logAnswer(a, s.slot, o)
	}
}

// grow adds an acceptor to every slot.
func (s *script) grow() {
	larger := Cluster{Acceptors: Names(len(s.cluster.Acceptors) + 1), Faulty: s.cluster.Faulty}
	s.emit(Event{Type: "reconfigure", FromSlot: new(0), Cluster: larger})
}
