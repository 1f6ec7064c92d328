package vocab

import (
	"fmt"
	"unicode"
	"unicode/utf8"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
)

// But explains a violation with the sentence "<does>, but <reason>." and the steps that prove it.
// Does is the step in words. A protocol with kinds of its own passes what its Message.Says returns.
func But(s *Step, does, reason string, clues ...refine.Clue) refine.Why {
	// An acceptor's step starts with its name, whose case must stay.
	if first, size := utf8.DecodeRuneInString(does); s.Acc == Nobody && size > 0 {
		does = string(unicode.ToUpper(first)) + does[size:]
	}
	return refine.Why{Message: does + ", but " + reason + ".", Clues: clues}
}

// Because is [But] with the words of [Config.Describe].
func (c *Config) Because(s *Step, reason string, clues ...refine.Clue) refine.Why {
	if s.Kind == Msg1b {
		// What the promise reports would only distract from the reason.
		return But(s, fmt.Sprintf("%s promises ballot %v", c.Who(s.Acc), s.Bal), reason, clues...)
	}
	return But(s, c.Describe(s), reason, clues...)
}

// Overtaken explains a step in a ballot below the one that its sender has reached.
func (c *Config) Overtaken(s *Step, reached Ballot) refine.Why {
	return c.Because(s, fmt.Sprintf("it had already moved on to ballot %v", reached), CiteMaxBal(s.Acc, reached))
}

// Short says that too few acceptors did something. What is a verb phrase, such as "promised it".
func (c *Config) Short(did Set, what string, quorums *Quorums) string {
	members := did.Where(quorums.Members.Has)
	if members.Empty() && !did.Empty() {
		words := quorums.Words.OrUsual()
		return fmt.Sprintf("no %s of this %s has %s, and a quorum takes %v", words.Acceptor, words.Slot, what, quorums)
	}
	return fmt.Sprintf("%s %s, and a quorum takes %v", c.only(members, quorums.PowerNote(members)), what, quorums)
}

// Reconfiguration returns the action that changes a slot's constants. No source has it.
// It is legal until the level has seen a proposal in the slot, as proposed reports.
func Reconfiguration[M any](proposed func(M) bool) refine.Action[M, *Step] {
	return refine.Action[M, *Step]{Name: "Reconfigure", Guards: []refine.Guard[M, *Step]{{
		Rule: "config-before-proposal", Firm: true,
		Holds: func(state M, _ *Step) bool { return !proposed(state) },
		Explain: func(_ M, s *Step) refine.Why {
			proposal := func(s *Step) bool { return s.Kind >= Msg1c && s.Kind != State && s.Kind != Decide && !s.Val.None() }
			words := s.More.Config.Phase2.Words.OrUsual()
			return s.More.Config.Because(s, "this "+words.Slot+" has already seen a proposal under the old ones",
				Clue{Match: proposal, Most: 2, Why: "under the old " + words.Acceptor + "s"})
		},
		Doc: `The guard: a reconfigure event changes the acceptors and quorums of a slot only
  before the slot's first proposal.
Why it matters: a quorum of the old acceptors need not meet one of the new, so each
  can choose a value of its own.
Usual causes:
  - the leader has more slots in flight than the delay of a change allows
  - the change takes effect when it is proposed, or one slot too early`,
	}}}
}

// Fact prints one acceptor's entry of a variable, for a report.State.
func (c *Config) Fact(a Acceptor, value fmt.Stringer) string {
	return c.Name(a) + ": " + value.String()
}

// View prints the constants, for the diff of a reconfiguration.
func (c *Config) View() report.State { return report.State{"acceptors": {c.String()}} }

// VoteFact prints one element of an acceptor's set of votes, for a report.State.
func (c *Config) VoteFact(a Acceptor, v Vote) string {
	return fmt.Sprintf("%s: {bal: %v, val: %v}", c.Name(a), v.Bal, v.Val)
}
