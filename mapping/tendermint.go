package mapping

import (
	"github.com/paxtrace/paxtrace/abstract/consensus"
	"github.com/paxtrace/paxtrace/abstract/voting"
	"github.com/paxtrace/paxtrace/concrete/tendermint"
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

var tendermintProtocol = tendermint.Protocol(protocol.ChainOf(Tendermint))

// Tendermint returns the chain tendermint → voting → consensus.
func Tendermint(config *vocab.Config) refine.Chain[*tendermint.State, *vocab.Step] {
	votingLevel := votingInRounds(withReceivedVotes(voting.Spec(config.Good())))
	return refine.Refines(tendermint.Spec(config), new(precommits).lift,
		refine.Refines(votingLevel, chosenInRounds, refine.Top(consensusInRounds(consensus.Spec()))))
}

// precommits maps tendermint to voting, where only the good validators remain:
//
//	votes[a]  = a's precommits that are not nil
//	maxBal[a] = the highest round of a's prevotes and precommits
type precommits struct {
	// lifted is reused, since no level keeps a step.
	lifted vocab.Step
}

func (m *precommits) lift(below *tendermint.State, step *vocab.Step, above *voting.State) (*vocab.Step, bool) {
	switch {
	case step.Faulty:
		return nil, false
	case step.Kind == vocab.Decide:
		return step, true
	case step.Kind == vocab.Reconfigure:
		m.lifted = vocab.Step{Kind: vocab.Reconfigure, Acc: vocab.Nobody, More: &vocab.More{Config: below.Config().Good()}}
	case step.Kind == vocab.Msg2b && !step.Val.None():
		m.lifted = vocab.Step{Kind: vocab.Msg2b, Acc: step.Acc, Bal: step.Bal, Val: step.Val, Primed: below.AnyReceived()}
	default:
		m.lifted = vocab.Step{Kind: vocab.Msg1b, Acc: step.Acc, Bal: step.Bal, Marks: vocab.VoteUnlogged | vocab.M2avUnlogged}
		if !above.MaxBal(step.Acc).Less(step.Bal) {
			return nil, false
		}
	}
	// Mid-run, a vote that arrives in the log may have been sent before its start.
	if step.Primed && below.Config().MidRun {
		m.lifted.Marks |= vocab.Earlier
	}
	return &m.lifted, true
}

// isAmongReceived reports whether a lifted vote is in a height that has had a received vote.
// The order of that height's votes is then not known, and any validator may have got further than the log shows.
func isAmongReceived(vote *vocab.Step) bool { return vote.Primed }

// withReceivedVotes makes Voting refuse such a vote only if no order, and no missing vote, could make it legal.
func withReceivedVotes(spec refine.Spec[*voting.State, *vocab.Step]) refine.Spec[*voting.State, *vocab.Step] {
	keepsPromise, safeAt := guardOf(&spec, "keeps-promise"), guardOf(&spec, "safe-at")
	isInOrder, isSafe := keepsPromise.Holds, safeAt.Holds
	keepsPromise.Holds = func(s *voting.State, vote *vocab.Step) bool { return isAmongReceived(vote) || isInOrder(s, vote) }
	safeAt.Holds = func(s *voting.State, vote *vocab.Step) bool {
		if isAmongReceived(vote) {
			return conflictInAnyOrder(s, vote).Bal.None()
		}
		return isSafe(s, vote)
	}
	if trusts := spec.Trusts; trusts != nil {
		spec.Trusts = func(s *voting.State, vote *vocab.Step, rule string) bool {
			return !isAmongReceived(vote) && trusts(s, vote, rule)
		}
	}
	return spec
}

// conflictInAnyOrder returns the lowest vote for another value that can't be in one legal run with this one, or none.
// Of two such votes, the higher is safe only if some quorum has not cast the lower.
func conflictInAnyOrder(s *voting.State, vote *vocab.Step) (conflict vocab.Vote) {
	isAbandoned := func(voters vocab.Set) bool { return s.Config().Phase1.Within(s.Config().Members.Minus(voters)) }
	mayBeAbandoned := isAbandoned(s.Voters(vote.Vote()).With(vote.Acc))
	for other := range s.Votes() {
		conflicts := other.Val != vote.Val &&
			(other.Bal.Less(vote.Bal) && !isAbandoned(s.Voters(other)) || vote.Bal.Less(other.Bal) && !mayBeAbandoned)
		if conflicts && (conflict.Bal.None() || other.Bal.Less(conflict.Bal)) {
			conflict = other
		}
	}
	return conflict
}

// guardOf returns a spec's guard, for changing.
func guardOf[M, C any](spec *refine.Spec[M, C], rule string) *refine.Guard[M, C] {
	for _, action := range spec.Actions {
		for i := range action.Guards {
			if action.Guards[i].Rule == rule {
				return &action.Guards[i]
			}
		}
	}
	panic("no guard has the rule " + rule)
}
