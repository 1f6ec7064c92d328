package raft

import (
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// votingLevel is its position in the chain.
const votingLevel = 1

// chain returns raft → voting → consensus.
func chain(s *state, top *consensus) refine.Chain[*state, *step] {
	return refine.Refines(spec(s), votes, refine.Refines(votingSpec(s), chosen, refine.Top(consensusSpec(top))))
}

// change is what a step does at the levels above.
type change struct {
	*step
	// maxBal is the node's after the step. Its votes for the leader's entries reach votedUpTo.
	maxBal, votedUpTo uint64
}

// votes maps raft to voting, at each index i:
//
//	maxBal[a] = term[a]
//	votes[a]  = {(t, l's entry at i) : l leads t, and a has acked to l an index that is ≥ i and beyond l's base}
//
// So acking only old entries is no vote. That is why a leader may not commit an old entry by counting its copies (Figure 8).
func votes(below *state, c *step, _ *voting) (change, bool) {
	lifted := change{step: c, maxBal: below.node(c.node).term}
	// Voting knows only its acceptors. A learner's ack counts for no quorum, so it is no vote.
	counts := !below.acceptors.isGiven() || below.acceptors.current.Has(c.node)
	if l := c.leader; c.action == ackAction && counts && l != nil && l.acked.At(c.node).index > l.base.length {
		lifted.votedUpTo = l.acked.At(c.node).index
	}
	return lifted, c.action != refine.Stutter && c.node != vocab.Nobody
}

// chosen maps voting to consensus, at each index i:
//
//	chosen = {l's entry at i : a quorum of l's voters has voted for it in l's term}
//
// Only an ack or a change of voters can add to that.
func chosen(_ *voting, c change, above *consensus) (*step, bool) {
	mayChoose := c.leader != nil && (c.action == ackAction || c.action == changeAction)
	return c.step, c.action == decideAction || mayChoose && c.leader.chosen > above.chosenBy(c.leader)
}
