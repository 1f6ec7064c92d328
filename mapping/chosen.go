package mapping

import (
	"cmp"
	"fmt"
	"iter"

	"github.com/paxtrace/paxtrace/abstract/consensus"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// voted is a level that has every vote ever cast.
type voted interface {
	Config() *vocab.Config
	Voters(vocab.Vote) vocab.Set
	Votes() iter.Seq[vocab.Vote]
}

// startedMidRun is a level that may lack the votes from before the log's start.
type startedMidRun interface {
	MayBeChosen(vocab.Value) bool
	RulesOut(vocab.Value) bool
}

// chosen maps a level to consensus:
//
//	chosen = {v : ∃ ballot b, quorum Q: ∀ a ∈ Q: a voted for v in b}
//
// A vote can add only its own value. New quorums can change the whole set. A vote whose value is not known adds none.
func chosen[M voted](below M, step *vocab.Step, above *consensus.State) (consensus.Change, bool) {
	switch step.Kind {
	case vocab.Msg2b:
		if !above.Has(step.Val) && !step.Val.None() && below.Config().Phase2.Within(below.Voters(step.Vote())) {
			return consensus.Change{Vote: step.Vote()}, true
		}
		fallthrough
	case vocab.Msg1b, vocab.State:
		if below.Config().MidRun {
			return earlierDecide(below, step, above)
		}
	case vocab.Reconfigure:
		whole := []vocab.Vote{}
		for vote := range below.Votes() {
			if !vote.Val.None() && below.Config().Phase2.Within(below.Voters(vote)) {
				whole = append(whole, vote)
			}
		}
		return consensus.Change{Whole: vocab.SortVotes(whole)}, true
	case vocab.Decide:
		change := consensus.Change{Decide: true, Vote: vocab.Vote{Val: step.Val}}
		if !above.Has(step.Val) {
			if level, ok := voted(below).(startedMidRun); ok {
				change.MayBeChosen = level.MayBeChosen(step.Val)
			}
			change.Shortfall = func() string { return shortfall(below, step.Val) }
			change.Nearest = func() vocab.Ballot { return bestBallot(below, step.Val).Bal }
		}
		return change, true
	}
	return consensus.Change{}, false
}

// earlierDecide returns the decide that an acceptor's step has a bearing on, in a log that starts mid-run. The step
// may rule out the votes that a trusted decide needed, or report a value that its sender is trusted to have decided.
func earlierDecide(below voted, step *vocab.Step, above *consensus.State) (consensus.Change, bool) {
	level, ok := below.(startedMidRun)
	switch chosen := above.Chosen(); {
	case !ok:
	case len(chosen) == 1 && chosen[0].Bal.None():
		// A merge may have trusted the decide before it came to the votes for it.
		return consensus.Change{Decide: true, Vote: chosen[0], RuledOut: true}, !below.Config().Merged && level.RulesOut(chosen[0].Val)
	case len(chosen) == 0 && step.Is(vocab.Learnt):
		return consensus.Change{Decide: true, Vote: vocab.Vote{Val: step.Val}, MayBeChosen: true}, true
	}
	return consensus.Change{}, false
}

// bestBallot returns the vote for a value, or given none for any, that has the most power.
func bestBallot(below voted, v vocab.Value) (best vocab.Vote) {
	power := func(vote vocab.Vote) int64 { return below.Config().Phase2.PowerOf(below.Voters(vote)) }
	for vote := range below.Votes() {
		if (vote.Val == v || v.None()) && !below.Voters(vote).Empty() && cmp.Or(cmp.Compare(power(vote), power(best)), vote.Bal.Compare(best.Bal), cmp.Compare(best.Val.JSON(), vote.Val.JSON())) > 0 {
			best = vote
		}
	}
	return best
}

// shortfall says how near a value came to being chosen.
func shortfall(below voted, v vocab.Value) string {
	best := bestBallot(below, v)
	switch {
	case best.Bal.None() && v.None():
		return "nobody has voted"
	case best.Bal.None():
		return "nobody has voted for it"
	case v.None():
		return below.Config().Short(below.Voters(best), fmt.Sprintf("voted for %v", best), &below.Config().Phase2)
	}
	return below.Config().Short(below.Voters(best), fmt.Sprintf("voted for it in its best ballot (%v)", best.Bal), &below.Config().Phase2)
}
