// Package mapping has the refinement mappings, under the names that their sources
// give them, and the chains that they link.
//
// A mapping keeps no state. It sets what its level now implies against what the
// level above already has, so it stays exact after its own level has failed.
package mapping

import (
	"github.com/paxtrace/paxtrace/abstract/consensus"
	"github.com/paxtrace/paxtrace/abstract/eagervoting"
	"github.com/paxtrace/paxtrace/abstract/voting"
	"github.com/paxtrace/paxtrace/concrete/bpcon"
	"github.com/paxtrace/paxtrace/concrete/pcon"
	"github.com/paxtrace/paxtrace/concrete/relational"
	"github.com/paxtrace/paxtrace/concrete/spire"
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// BPCon returns the chain bpcon → pcon → voting → consensus.
func BPCon(config *vocab.Config) refine.Chain[*bpcon.State, *vocab.Step] {
	return refine.Refines(bpcon.Spec(config), new(goodPart).lift, PCon(config.Good()))
}

// PCon returns the chain pcon → voting → consensus.
func PCon(config *vocab.Config) refine.Chain[*pcon.State, *vocab.Step] {
	return refine.Refines(pcon.Spec(config), votes, Voting(config))
}

// Voting returns the chain voting → consensus.
func Voting(config *vocab.Config) refine.Chain[*voting.State, *vocab.Step] {
	return refine.Refines(voting.Spec(config), chosen[*voting.State], refine.Top(consensus.Spec()))
}

// EagerVoting returns the chain eager-voting → consensus.
func EagerVoting(config *vocab.Config) refine.Chain[*eagervoting.State, *vocab.Step] {
	return refine.Refines(eagervoting.Spec(config), chosen[*eagervoting.State], refine.Top(consensus.Spec()))
}

// Relational returns the chain relational-paxos → consensus.
func Relational(config *vocab.Config) refine.Chain[*relational.State, *vocab.Step] {
	return refine.Refines(relational.Spec(config), chosen[*relational.State], refine.Top(consensus.Spec()))
}

// Spire returns the chain spire → consensus.
func Spire(config *vocab.Config) refine.Chain[*spire.State, *vocab.Step] {
	return refine.Refines(spire.Spec(config), chosenByPrimed, refine.Top(consensus.Spec()))
}
