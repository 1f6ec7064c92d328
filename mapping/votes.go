package mapping

import (
	"github.com/paxtrace/paxtrace/abstract/voting"
	"github.com/paxtrace/paxtrace/concrete/pcon"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// votes maps pcon to voting: votes[a] is a's 2b messages, and maxBal is itself.
// Voting reads just those off a step, so the step goes up as it is.
func votes(below *pcon.State, step *vocab.Step, above *voting.State) (*vocab.Step, bool) {
	switch step.Kind {
	case vocab.Msg1b, vocab.State:
		return step, below.Vars(step.Acc).MaxBal != above.MaxBal(step.Acc)
	case vocab.Msg2b, vocab.Decide, vocab.Reconfigure:
		return step, true
	}
	return nil, false
}
