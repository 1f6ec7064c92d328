package reference

import (
	"slices"

	"github.com/tidwall/gjson"
)

// Stall is why nothing is chosen in a slot.
type Stall struct {
	Stage      string
	WaitingFor []string
	// Line is the slot's last, and BallotLine one that has a message of its highest ballot, or 0.
	Line, BallotLine int
}

// Stall returns why nothing is chosen in the slot, or false if something is, or no line names it.
func (in *Instance) Stall() (_ Stall, isStalled bool) {
	isRead := func(kind string) bool { return in.Uses(kind) || kind == "2a" && in.spec.LendsProposals }
	messages, highest := Where(in.Sent, func(m Message) bool { return isRead(m.Kind) }), NoBallot
	for _, m := range messages {
		highest = max(highest, m.Bal)
	}
	// Where promises report nothing, to have reached a ballot is to have promised it.
	if in.spec.MaxBal != nil && in.spec.TrueReport == nil {
		messages = Where(messages, func(m Message) bool { return m.Kind != "1b" })
		for _, a := range in.Current.Members {
			if highest != NoBallot && in.spec.MaxBal(in.Chain[0], a) >= highest {
				messages = messages.With(Message{Kind: "1b", Acc: a, Vote: Vote{Bal: highest}})
			}
		}
	}
	var stall Stall
	isNamed := false
	for _, l := range in.Lines {
		startsBallot := l.Kind == "1a" && in.Infers("self") && in.spec.HasSelf
		names := l.Names(in.Slot) && (isRead(l.Kind) || startsBallot && l.nodeIsAcceptor && !in.IsFaulty(l.node))
		if isNamed = isNamed || names; names || l.fromSlot != nil && l.covers(in.Slot) && l.isMessage() && (isRead(l.Kind) || startsBallot) {
			stall.Line = l.Number
		}
		if l.isMessage() && l.Bal == highest {
			stall.BallotLine = l.Number
		}
	}
	stages := in.spec.Stage
	if stages == nil {
		stages = (*Instance).paxosStage
	}
	var owed string
	if stall.Stage, owed = stages(in, Where(messages, func(m Message) bool { return m.Bal == highest })); owed != "" {
		stall.WaitingFor = Where(Minus(in.Current.Members, in.Current.Faulty), func(a string) bool { return len(messages.Sent(owed, highest).From(a)) == 0 })
	}
	slices.Sort(stall.WaitingFor)
	isPassed := in.spec.MayLackVotes != nil && in.spec.MayLackVotes(in.Chain[0]) && Exists(in.Lines, func(l Line) bool {
		return l.Kind == "decide" && !in.IsFaulty(l.Acc) && gjson.Parse(l.Slot).Int() > gjson.Parse(in.Slot).Int()
	})
	return stall, isNamed && !in.hasChosen && !isPassed
}

// QuorumSent reports whether each member of some quorum has sent one of the messages.
func QuorumSent(quorums [][]string, sent Messages) bool {
	return SomeQuorum(quorums, func(a string) bool { return len(sent.From(a)) > 0 })
}

// paxosStage follows the premises of PConProof's theorem Liveness.
func (in *Instance) paxosStage(sent Messages) (stage, owed string) {
	isProposed := len(sent.OfKind("2a")) > 0 || !in.Uses("2a") && len(sent.OfKind("2b")) > 0
	if in.spec.Byzantine {
		isProposed = Exists(sent.Votes(), func(v Vote) bool { return sent.SentByAll(in.Current.Phase2, "2av", v) })
	}
	switch {
	case isProposed:
		return "votes", "2b"
	case in.spec.Byzantine && len(sent.OfKind("1c")) > 0:
		return "vouching", "2av"
	case QuorumSent(in.Current.Phase1, sent.OfKind("1b")):
		return "proposal", ""
	}
	return "promises", "1b"
}

// HasLostTrack reports whether a specification that keeps no promises has failed. A maxBal may then
// have fallen, and it can't tell a repeated promise from a new one.
func (in *Instance) HasLostTrack() bool {
	return in.spec.MaxBal != nil && in.spec.TrueReport == nil && len(in.First[in.Chain[0].Level()].Rules) > 0
}
