package bpcon

import (
	"fmt"
	"slices"

	"github.com/paxtrace/paxtrace/concrete/internal/paxos"
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

type guard = refine.Guard[*State, *vocab.Step]

// In the comments, acceptor a takes a step in ballot b, with value v.

// Phase1b: the 1b has m2av = 2avSent[a].
var promiseReports2av = guard{
	Rule: "promise-reports-2av", Final: true,
	Holds: func(s *State, step *vocab.Step) bool { return slices.Equal(step.M2av(), s.Sent2av(step.Acc)) },
	Explain: func(s *State, step *vocab.Step) refine.Why {
		honest := *step
		honest.More = &vocab.More{M2av: s.Sent2av(step.Acc)}
		return refine.Why{
			Message: fmt.Sprintf("%s promises ballot %v and says that it vouched for %s, but it vouched for %s.",
				s.Config().Who(step.Acc), step.Bal, vocab.ListVotes(step.M2av()), vocab.ListVotes(honest.M2av())),
			Instead: report.State{"bmsgs": {s.Config().Message(&honest)}},
			Clues:   []refine.Clue{vocab.Cite(vocab.Msg2av, step.Acc, vocab.Ballot{}, vocab.Value{}, "what it vouched for")},
		}
	},
	Doc: `The guard: a promise's m2av lists each value that the acceptor has vouched for,
  with the latest ballot in which it did (PBFT: the Q set of a view change).
Why it matters: a new leader believes a reported vote only if a weak quorum
  vouched for it. With entries missing, it can't tell a true vote from a lie.
Usual causes:
  - the set is cleared on a view change or a restart
  - only the latest value is kept`,
}

// LearnsSent: what a learns is a subset of sentMsgs("1b", b).
var learnsSent = guard{
	Rule:  "learns-sent",
	Holds: func(s *State, step *vocab.Step) bool { return s.unsent(step).Empty() },
	Explain: func(s *State, step *vocab.Step) refine.Why {
		return s.Config().Because(step, s.Config().Names(s.unsent(step))+" never sent such a promise",
			vocab.CiteBallot(vocab.Msg1b, step.Bal, "what was sent"))
	},
	Doc: `The guard: in a knows event, an acceptor learns only promises that were sent.
Why it matters: an acceptor that believes forged promises can be led to vouch for
  any value.
Usual causes:
  - the view changes inside a new-view message are not authenticated
  - a promise for another ballot is counted
  - a faulty node's promises are not in the log`,
}

// unsent returns the acceptors from which a knows step claims a promise that they never sent.
func (s *State) unsent(step *vocab.Step) vocab.Set {
	if step.More == nil {
		return vocab.Set{}
	}
	unsent := step.More.From.Minus(s.Promised(step.Bal))
	for i := range step.More.Learnt {
		if promise := &step.More.Learnt[i]; !s.Sent(promise) {
			unsent = unsent.With(promise.Acc)
		}
	}
	return unsent
}

// Phase2av: ∀ r ∈ 2avSent[a]: r.bal < b.
var one2av = guard{
	Rule: "one-2av", Final: true,
	Holds: func(s *State, step *vocab.Step) bool { return s.sent2av.At(step.Acc).highest.Less(step.Bal) },
	Explain: func(s *State, step *vocab.Step) refine.Why {
		sent := s.Sent2av(step.Acc)
		last := sent[len(sent)-1]
		return s.Config().Because(step, fmt.Sprintf("it has already vouched for %v", last),
			vocab.Cite(vocab.Msg2av, step.Acc, last.Bal, last.Val, "vouched before"))
	},
	Doc: `The guard: a good acceptor vouches once in a ballot, and in rising ballots.
Why it matters: it is what stops a lying leader from getting two values prepared.
Usual causes:
  - a second pre-prepare for the same view and slot is accepted
  - what was vouched for is lost in a restart
  - the acceptor is Byzantine: name it with --faulty, or try --faulty auto`,
}

// Phase2av: KnowsSafeAt(a, b, v).
var knownSafe = guard{
	Rule:  "known-safe",
	Holds: func(s *State, step *vocab.Step) bool { return s.knowsSafeAt(step.Acc, step.Vote()) },
	Explain: func(s *State, step *vocab.Step) refine.Why {
		config, k := s.Config(), s.knowledge(step.Acc, step.Bal)
		from := k.senders()
		promises := vocab.Clue{Most: 5, Match: func(e *vocab.Step) bool {
			return e.Kind == vocab.Msg1b && e.Bal == step.Bal && from.Has(e.Acc)
		}}
		if !config.Phase1.Within(from) {
			promises.Why = vocab.TooFew
			return config.Because(step, fmt.Sprintf("it has learnt the promises for that ballot of %s%s, and a quorum takes %v",
				config.Names(from.Where(config.Members.Has)), config.Phase1.PowerNote(from), &config.Phase1), promises)
		}
		var highest vocab.Vote
		for reported := range k.reports.votes.All() {
			if highest.Bal.Less(reported.vote.Bal) && config.Members.Has(reported.sender) {
				highest = reported.vote
			}
		}
		vote := vocab.Clue{Why: "the highest vote", Most: 1, Match: func(e *vocab.Step) bool {
			return promises.Match(e) && e.Report() == highest
		}}
		if highest.Val == step.Val {
			return config.Because(step, fmt.Sprintf("the promises that it has learnt don't back the vote for %v: %v must have vouched for it in a ballot that no quorum's votes overrule",
				highest, &config.Weak), vote, promises)
		}
		why := config.Because(step, fmt.Sprintf("the promises that it has learnt report a vote for %v", highest), vote, promises)
		if s.knowsSafeAt(step.Acc, vocab.Vote{Bal: step.Bal, Val: highest.Val}) {
			why.Instead = paxos.WithValue(&s.Variables, step, highest.Val)
			why.Instead["2avSent"] = []string{config.VoteFact(step.Acc, vocab.Vote{Bal: step.Bal, Val: highest.Val})}
		}
		return why
	},
	Doc: `The guard: the promises that the acceptor has learnt show the value to be safe.
  Either a quorum reports no vote, or a quorum reports no vote that overrules it
  and a weak quorum reports having vouched for it.
Why it matters: the leader may lie, so each acceptor has to check its choice.
Usual causes:
  - a new-view message is trusted and not checked
  - a prepared certificate is dropped in a view change
  - the log does not say which promises were learnt: --infer knows
  - the first view has no view change: --initial-ballot`,
}

// Phase2b: ∃ quorum Q: ∀ q ∈ Q: q has sent a 2av for (b, v).
var quorumVouched = guard{
	Rule:  "quorum-vouched",
	Holds: func(s *State, step *vocab.Step) bool { return s.Config().Phase2.Within(s.Vouchers(step.Vote())) },
	Explain: func(s *State, step *vocab.Step) refine.Why {
		config := s.Config()
		return config.Because(step, config.Short(s.Vouchers(step.Vote()), "vouched for it there", &config.Phase2),
			vocab.Cite(vocab.Msg2av, vocab.Nobody, step.Bal, step.Val, vocab.TooFew))
	},
	Doc: `The guard: a quorum has vouched for the value in this ballot (PBFT: prepared).
Why it matters: two such quorums share a good acceptor, so a ballot has one value.
Usual causes:
  - a repeated prepare, or one for another digest, is counted
  - the quorum is 2f+1 where there are more than 3f+1 replicas
  - the replica counts its own prepare before it logs it: see --lenient`,
}
