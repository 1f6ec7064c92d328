package protocol

import (
	"fmt"
	"iter"

	"github.com/paxtrace/paxtrace/concrete/bpcon"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

const ownCost = "a decision that lacks just the decider's own vote passes."

// Hint names the flag that would explain a step's breaking a rule, and what that
// costs, or returns "". The history is the slot's, and ends with the step. No ballot
// below lowestPrepared has had a phase 1 in any slot.
func (m *Machine) Hint(rule string, s *vocab.Step, fromSlot bool, lowestPrepared vocab.Ballot, history iter.Seq[*vocab.Step]) string {
	seen := func(match func(*vocab.Step) bool) bool {
		for earlier := range history {
			if match(earlier) {
				return true
			}
		}
		return false
	}
	inBallot := func(kind vocab.Kind) bool {
		return seen(func(e *vocab.Step) bool { return e.Kind == kind && e.Bal == s.Bal })
	}
	canInferOwn := !m.setup.Infers[setup.InferOwn] && (m.setup.Spec == setup.Paxos || m.setup.Spec == setup.PCon || m.setup.Spec == setup.BPCon)
	switch rule {
	case "promise-once":
		return "If acceptors may promise their current ballot again, add --lenient. The cost: two leaders that share a ballot are caught only once both propose."
	case "promise-requested":
		return "If the log has no line for the start of a ballot, add --infer 1a. The cost: a promise that nobody asked for passes."
	case "promise-reports-vote":
		if canInferOwn && m.Vars(s.Acc).MaxVBal.Less(s.MBal) {
			return "If an acceptor can report a vote before it logs it, add --lenient. The cost: a legal vote that was never cast is believed, and " + ownCost
		}
		if fromSlot && s.MBal.None() && !m.setup.PrunesDecided && seen(func(e *vocab.Step) bool { return e.Kind == vocab.Decide && e.Acc == s.Acc }) {
			return "If promises leave out the slots that their sender has decided, add --prunes-decided. The cost: none in safety, since such a promise then counts for nothing in those slots."
		}
	case "value-proposed":
		if m.setup.Spec != setup.BPCon && !inBallot(vocab.Msg2a) {
			return "If the log has no line for proposals, add --infer 2a. The cost: a vote for a safe value that no leader proposed passes."
		}
	case "value-announced":
		if !inBallot(vocab.Msg1c) {
			return "If the implementation has no separate announcement, add --infer 1c. The cost: a safe value that no leader announced passes."
		}
	case "quorum-promised", "safe-at", "known-safe":
		if m.setup.Initial.None() && (lowestPrepared.None() || s.Bal.Less(lowestPrepared)) && !seen(func(e *vocab.Step) bool { return !e.Bal.None() && e.Bal.Less(s.Bal) }) {
			return fmt.Sprintf("If this is the first ballot, and it skips phase 1 by design, add --initial-ballot %s. The cost: nothing checks that its leader waited, and every lower ballot fails.", shellWord(s.Bal))
		}
		if rule == "known-safe" && !m.setup.Infers[setup.InferKnows] && !seen(func(e *vocab.Step) bool { return e.Kind == vocab.Knows }) {
			return "If the log does not say which promises an acceptor has received, add --infer knows. The cost: it is credited with every promise sent so far."
		}
		if rule == "known-safe" && m.faultyWouldComplete(m.State.(Ledger).Promised(s.Bal)) {
			return faultyHint
		}
	case "quorum-vouched":
		if canInferOwn && m.lacksOwn2av(s) {
			return "If a replica counts its own prepare before it logs it, add --lenient. The cost: a commit that lacks just its sender's prepare passes, and " + ownCost
		}
		if m.faultyWouldComplete(m.State.(*bpcon.State).Vouchers(s.Vote())) {
			return faultyHint
		}
	case "decided-is-chosen":
		if canInferOwn && !m.decidingVote(s, votesIn(history)).Bal.None() {
			return "If a node counts its own vote before it logs it, add --lenient. The cost: " + ownCost
		}
	}
	return ""
}

const faultyHint = "If the faulty acceptors' messages are not in the log, add --infer faulty. The cost: each is taken to have backed whatever a good acceptor needed."

func (m *Machine) faultyWouldComplete(senders vocab.Set) bool {
	config := m.State.Config()
	return !m.setup.Infers[setup.InferFaulty] && !config.Phase2.Within(senders) && config.Phase2.Within(senders.Union(config.Faulty))
}

func votesIn(history iter.Seq[*vocab.Step]) (cast []vocab.Vote) {
	for s := range history {
		if s.Kind == vocab.Msg2b {
			cast = append(cast, s.Vote())
		}
	}
	return cast
}

func shellWord(b vocab.Ballot) string {
	if b.IsInteger() {
		return b.String()
	}
	return "'" + b.String() + "'"
}
