package reference

import (
	"fmt"
	"slices"
)

// Finding is the first step that a level refuses in a slot.
type Finding struct {
	Line int
	// Rules are all that the step breaks and allow does not waive, in order.
	Rules []string
}

// Instance is one slot, run through the whole trace.
type Instance struct {
	*Trace
	Slot    string
	Current Constants
	// Chain is every level's state, most concrete first. The first is a Machine.
	Chain []State
	// Sent has every message in the order first sent, those of no use to the specification too.
	Sent     Messages
	Deciders []string
	Line     int
	// allowed has the rules that the header allows, and those that the line does.
	allowed []string
	First   map[string]Finding
	// Unsettled is set once a leader's own vote hangs on a level that has failed and can't waive
	// rules. The guards of such a level mean nothing after an illegal step.
	Unsettled bool
	hasChosen bool
	// observe, if set, sees the chain after each step.
	observe func(*Instance)
}

// Uses reports whether the specification has a use for a type of event.
func (t *Trace) Uses(kind string) bool {
	return kind == "decide" || kind == "reconfigure" || slices.Contains(t.spec.Types, kind)
}

func chainOf(s State) []State {
	if s == nil {
		return nil
	}
	return append([]State{s}, chainOf(s.Mapped())...)
}

// Run takes one slot through the whole trace.
func (t *Trace) Run(slot string, observe func(*Instance)) (*Instance, error) {
	in := &Instance{Trace: t, Slot: slot, Current: t.Constants, First: map[string]Finding{}, observe: observe}
	in.Chain = chainOf(in.welcome(t.spec.Init(t.Constants), t.Constants.Members))
	for _, l := range t.Lines {
		if !l.covers(slot) || t.isOutdated(l, slot) {
			continue
		}
		in.Line, in.allowed = l.Number, Union(t.Allow, l.allow)
		if err := in.read(l); err != nil {
			return nil, err
		}
		in.inferSelf(l)
	}
	return in, nil
}

// welcome counts the initial ballot's 1a, and these acceptors' empty 1b, as sent.
func (in *Instance) welcome(m Machine, acceptors []string) Machine {
	if in.initialBallot == NoBallot {
		return m
	}
	initial := Messages{{Kind: "1a", Vote: Vote{Bal: in.initialBallot}}}
	for _, a := range acceptors {
		initial = initial.With(Message{Kind: "1b", Acc: a, Vote: Vote{Bal: in.initialBallot}, Last: NoVote})
	}
	for _, sent := range initial.Minus(in.Sent) {
		in.Sent, m = in.Sent.With(sent), m.After(Event{Message: sent})
	}
	return m
}

// read works out what a line is in this slot.
func (in *Instance) read(l Line) error {
	e := l.Event
	switch {
	case l.Kind == "reconfigure":
		in.reconfigure(e)
		return nil
	case l.Kind == "1b":
		report, listed := l.listed[in.Slot]
		earlier := in.Sent.Sent("1b", l.Bal).From(l.Acc)
		if in.isPruned(l) || l.unlogged && len(earlier) > 0 {
			return nil
		}
		if listed {
			e.Last, e.M2av, e.NoM2av = report.Last, report.M2av, report.NoM2av
		} else if l.unlogged && in.spec.TrueReport != nil {
			e.Last, e.M2av = in.spec.TrueReport(in.Chain[0], l.Acc, l.Bal)
		}
		e.Last = in.withValue(l.Acc, e.Last)
		if e.NoM2av && in.Infers("m2av") && !in.IsFaulty(l.Acc) && len(earlier) > 0 && earlier[len(earlier)-1].Last == e.Last {
			return nil
		}
	case l.Kind == "state" && l.fromSlot != nil:
		if in.isPruned(l) {
			return nil
		}
		e = in.stateInSlot(l)
	case l.Kind == "2b" && l.Val == None:
		proposals := in.Sent.Sent("2a", l.Bal)
		if len(proposals) == 0 {
			return fmt.Errorf("line %d: a 2b with no value and no 2a", l.Number)
		}
		e.Val = proposals[len(proposals)-1].Val
	}
	in.Happen(e)
	return nil
}

// isPruned reports whether a line with fromSlot leaves out this slot, since its sender has decided it.
func (in *Instance) isPruned(l Line) bool {
	_, listed := l.listed[in.Slot]
	return l.fromSlot != nil && !listed && in.prunesDecided && slices.Contains(in.Deciders, l.Acc)
}

// stateInSlot is what a state event with fromSlot shows of this slot.
func (in *Instance) stateInSlot(l Line) Event {
	e := l.Event
	if e.MaxBal != nil && in.Uses("state") {
		e.MaxBal = new(min(*e.MaxBal, in.spec.MaxBal(in.Chain[0], l.Acc)))
	}
	if !l.unlogged {
		last := NoVote
		if report, listed := l.listed[in.Slot]; listed {
			last = in.withValue(l.Acc, report.Last)
		}
		e.MaxVBal, e.MaxVVal = &last.Bal, &last.Val
	}
	return e
}

// withValue gives a reported vote that has no value the value of its ballot, if that has one.
func (in *Instance) withValue(a string, reported Vote) Vote {
	b := reported.Bal
	if b == NoBallot || reported.Val != None {
		return reported
	}
	if own, _ := in.spec.TrueReport(in.Chain[0], a, in.aboveAll); own.Bal == b {
		return own
	}
	if proposals := in.Sent.Sent("2a", b); len(proposals) > 0 {
		return proposals[len(proposals)-1].Vote
	}
	if votes := in.Sent.Sent("2b", b).From(in.Current.Good()...); len(votes) > 0 {
		return votes[0].Vote
	}
	others := Where(in.Sent.OfKind("1c", "2av", "2b"), func(m Message) bool { return m.Bal == b && in.Uses(m.Kind) }).Votes()
	if len(others) == 1 {
		return others[0]
	}
	return reported
}

// IsFaulty reports whether an acceptor is faulty.
func (in *Instance) IsFaulty(a string) bool { return slices.Contains(in.Current.Faulty, a) }

// Happen takes a logged or inferred event, after the steps that it implies.
func (in *Instance) Happen(e Event) {
	isMessage := e.isMessage()
	if isMessage && in.Sent.Has(e.Message) || !isMessage && in.IsFaulty(e.Acc) {
		return
	}
	if in.Uses(e.Kind) && !in.IsFaulty(e.Acc) {
		in.inferBefore(&e)
	}
	if isMessage {
		in.Sent = in.Sent.With(e.Message)
	} else if e.Kind == "decide" {
		in.Deciders = With(in.Deciders, e.Acc)
	}
	if in.Uses(e.Kind) {
		in.step(in.Chain[0].(Machine).After(e), e)
	}
}

func (in *Instance) reconfigure(e Event) {
	if e.Constants.Same(in.Current) {
		return
	}
	next := in.welcome(in.Chain[0].(Machine).After(e), Minus(e.Constants.Members, in.Current.Members))
	in.Current = e.Constants
	in.step(next, e)
}

// step moves every level on, and has each judge its own change until it first refuses one.
func (in *Instance) step(next Machine, e Event) {
	chain := chainOf(next)
	for i, s := range in.Chain {
		if _, failed := in.First[s.Level()]; failed {
			continue
		}
		broken := Where(s.Guards(chain[i], e), func(g Guard) bool { return !g.Holds && !in.waives(s.Level(), g.Rule) })
		if len(broken) > 0 {
			in.First[s.Level()] = Finding{in.Line, Image(broken, func(g Guard) string { return g.Rule })}
		}
	}
	in.Chain, in.hasChosen = chain, in.hasChosen || chain[len(chain)-1].(interface{ HasChosen() bool }).HasChosen()
	if in.observe != nil {
		in.observe(in)
	}
}

func (in *Instance) waives(level, rule string) bool {
	return slices.Contains(in.allowed, rule) && rule != "config-before-proposal" && slices.Contains(in.spec.Waiving, level)
}

// isOutdated reports whether a reconfigure leaves a slot as it is: it repeats an earlier
// line, or an earlier line has reconfigured the slot from a higher one on.
func (t *Trace) isOutdated(l Line, slot string) bool {
	return l.Kind == "reconfigure" && Exists(t.Lines, func(earlier Line) bool {
		return earlier.Kind == "reconfigure" && earlier.Number < l.Number && earlier.covers(slot) &&
			(*earlier.fromSlot > *l.fromSlot || *earlier.fromSlot == *l.fromSlot && earlier.Constants.Same(l.Constants))
	})
}
