// Package tendermint is the locking rules of Tendermint, from "The latest gossip on BFT consensus"
// (Buchman, Kwon and Milosevic). Proposals and timeouts bear only on progress, and are left out.
//
// A slot is a height, and a ballot a round. A prevote is a step of kind 2av, and a precommit one of
// kind 2b. A step with no value is a vote for nil.
package tendermint

import (
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/index"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

const (
	prevote   = vocab.Msg2av
	precommit = vocab.Msg2b
)

// isReceived reports whether a vote was logged where it arrived. It may then be late or out of
// order, and its sender's other votes may be missing.
func isReceived(vote *vocab.Step) bool { return vote.Primed }

// State is the votes of one height.
type State struct {
	config     *vocab.Config
	nilUnlocks bool
	validators index.ByAcceptor[validator]
	rounds     index.ByBallot[round]
	// polkas has those that can release a lock, lowest round first.
	polkas []vocab.Vote
	// highest is the highest round of any vote.
	highest     vocab.Ballot
	anyReceived bool
}

// validator is what a good validator's own votes show.
type validator struct {
	// round is the highest that it has voted in, and precommitted the highest of its precommits.
	round, precommitted vocab.Ballot
	// lock is its highest precommit that is not nil.
	lock vocab.Vote
	// firstRound is that of its first vote, which firstKind says the kind of. They matter only mid-run.
	firstRound vocab.Ballot
	firstKind  vocab.Kind
}

type round struct{ prevotes, precommits tally }

// tally is the votes of one kind in one round.
type tally struct {
	byValue index.Table[vocab.Value, senders]
	// voted has the senders of any of them, and twice those of more than one.
	voted, twice vocab.Set
}

// senders has all that have sent a vote, and those of them that logged it themselves.
type senders struct{ all, own vocab.Set }

func (r round) Clone() round {
	r.prevotes.byValue, r.precommits.byValue = r.prevotes.byValue.Clone(), r.precommits.byValue.Clone()
	return r
}

// Pack implements index.Packable.
func (r *round) Pack(p *index.Pack) {
	for _, t := range []*tally{&r.prevotes, &r.precommits} {
		index.PackTable(p, &t.byValue, func(p *index.Pack, v *vocab.Value, s *senders) {
			p.Value(v)
			p.Set(&s.all)
			p.Set(&s.own)
		})
		p.Set(&t.voted)
		p.Set(&t.twice)
	}
}

func (r *round) of(kind vocab.Kind) *tally {
	if kind == prevote {
		return &r.prevotes
	}
	return &r.precommits
}

// Spec returns the specification.
func Spec(config *vocab.Config) refine.Spec[*State, *vocab.Step] {
	type cases = []refine.Case[*State, *vocab.Step]
	spec := refine.Spec[*State, *vocab.Step]{
		Name: "tendermint", Holds: "follows the locking rules", Harm: "strays from the locking rules", Waives: true,
		Init:   func() *State { return &State{config: config, nilUnlocks: config.Settings[nilUnlocksKey] == "true"} },
		Action: (*State).action,
		Actions: []refine.Action[*State, *vocab.Step]{
			{Name: "Prevote", Guards: []guard{roundRises, onePrevote, keepsLock}, Cases: cases{
				{Name: "locked-prevote", Is: func(s *State, vote *vocab.Step) bool { return !s.lock(vote.Acc).Val.None() }},
				{Name: "unlock", Is: (*State).leavesLock},
			}},
			{Name: "Precommit", Guards: []guard{roundRises, onePrecommit, hasPolka}},
			{Name: "ReceivedPrevote", Guards: []guard{onePrevote}},
			{Name: "ReceivedPrecommit", Guards: []guard{onePrecommit}},
			{Name: "FaultyVote"},
			vocab.Reconfiguration(func(s *State) bool { return !s.highest.None() }),
		},
		Apply: (*State).apply,
		State: (*State).print,
		View:  (*State).view,
		Fork: func(s *State) *State {
			forked := *s
			forked.validators, forked.rounds, forked.polkas = slices.Clone(s.validators), s.rounds.Fork(), slices.Clone(s.polkas)
			return &forked
		},
	}
	if config.MidRun {
		spec.Trusts = (*State).trusts
	}
	return spec
}

var noVotes tally

func (s *State) votes(kind vocab.Kind, r vocab.Ballot) *tally {
	if sent := s.rounds.Get(r); sent != nil {
		return sent.of(kind)
	}
	return &noVotes
}

func (s *State) prevoters(v vocab.Vote) vocab.Set {
	return s.votes(prevote, v.Bal).byValue.At(v.Val).all
}

func (s *State) isPolka(v vocab.Vote) bool { return s.config.Phase2.Within(s.prevoters(v)) }

func (s *State) lock(a vocab.Acceptor) vocab.Vote { return s.validators.At(a).lock }

// Config returns the constants.
func (s *State) Config() *vocab.Config { return s.config }

// AnyReceived reports whether the log shows some good validator's vote where it arrived.
func (s *State) AnyReceived() bool { return s.anyReceived }

// Sent reports whether the vote has been sent before. A validator's own line is
// new even if another has logged the vote's arrival, since only the former is checked in full.
func (s *State) Sent(step *vocab.Step) bool {
	if step.Kind != prevote && step.Kind != precommit {
		return false
	}
	sent := s.votes(step.Kind, step.Bal).byValue.At(step.Val)
	return sent.own.Has(step.Acc) || isReceived(step) && sent.all.Has(step.Acc)
}

func (s *State) action(step *vocab.Step) string {
	switch {
	case step.Kind == vocab.Reconfigure && !step.More.Config.Equal(s.config):
		return "Reconfigure"
	case step.Kind != prevote && step.Kind != precommit || s.Sent(step):
		return refine.Stutter
	case step.Faulty:
		return "FaultyVote"
	case step.Kind == prevote && isReceived(step):
		return "ReceivedPrevote"
	case step.Kind == prevote:
		return "Prevote"
	case isReceived(step):
		return "ReceivedPrecommit"
	}
	return "Precommit"
}

func (s *State) apply(step *vocab.Step) {
	if step.Kind == vocab.Reconfigure {
		s.config = step.More.Config
		return
	}
	s.highest = s.highest.Max(step.Bal)
	if s.count(step); step.Kind == prevote && (s.nilUnlocks || !step.Val.None()) {
		s.notePolka(step.Vote())
	}
	if isReceived(step) || step.Faulty {
		s.anyReceived = s.anyReceived || !step.Faulty
		return
	}
	v := s.validators.Put(step.Acc, s.config.Members)
	if v.round.None() {
		v.firstRound, v.firstKind = step.Bal, step.Kind
	}
	if v.round = v.round.Max(step.Bal); step.Kind == precommit {
		if v.precommitted = v.precommitted.Max(step.Bal); !step.Val.None() && !step.Bal.Less(v.lock.Bal) {
			v.lock = step.Vote()
		}
	}
}

func (s *State) count(vote *vocab.Step) {
	t := s.rounds.Put(vote.Bal).of(vote.Kind)
	sent := t.byValue.Put(vote.Val)
	if !sent.all.Has(vote.Acc) {
		if t.voted.Has(vote.Acc) {
			t.twice = t.twice.With(vote.Acc)
		}
		t.voted, sent.all = t.voted.With(vote.Acc), sent.all.With(vote.Acc)
	}
	if !isReceived(vote) {
		sent.own = sent.own.With(vote.Acc)
	}
}

// polkasAbove returns the position of the first polka in a round above r.
func (s *State) polkasAbove(r vocab.Ballot) int {
	position, _ := slices.BinarySearchFunc(s.polkas, r, func(polka vocab.Vote, r vocab.Ballot) int {
		if r.Less(polka.Bal) {
			return 1
		}
		return -1
	})
	return position
}

// notePolka lists a vote among the polkas, if it has just become one.
func (s *State) notePolka(v vocab.Vote) {
	end := s.polkasAbove(v.Bal)
	for i := end - 1; i >= 0 && s.polkas[i].Bal == v.Bal; i-- {
		if s.polkas[i] == v {
			return
		}
	}
	if s.isPolka(v) {
		s.polkas = slices.Insert(s.polkas, end, v)
	}
}
