package states

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/slots"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Checker takes the states of one trace through a chain.
type Checker struct {
	// Changes and Stutters count the pairs of states that differ and those that don't.
	Changes, Stutters int
	// Guarded is set once there has been a step that a guard could refuse.
	Guarded bool

	parser
	slot slots.Direct
	// last is the state before. The next is read into spare.
	last, spare *snapshot
	// gone has the entries of the last state that this one lacks, and moved the acceptors
	// whose ByAcceptor variables differ in the two.
	gone  []*entry
	moved []vocab.Acceptor
	// stepBuffer and silentBuffer are the memory that steps uses for each state.
	stepBuffer   []vocab.Step
	silentBuffer []vocab.Acceptor
	// acceptorStep is the message for the Kind of the ByAcceptor variables.
	acceptorStep *setup.Message
	// history is kept only if the trace may loop.
	history []change
	mayLoop bool
}

// NewChecker returns a checker that reports to the store. The first state tells it what the
// variables are called, and has still to be taken.
func NewChecker(store *slots.Store, format Format, first State) *Checker {
	s := store.Setup
	c := &Checker{slot: store.Direct(), mayLoop: format == Document}
	size := s.Config.Members.Len()
	c.last, c.spare = &snapshot{acceptors: make([]vocab.Step, size)}, &snapshot{acceptors: make([]vocab.Step, size)}
	c.parser = parser{
		Setup: s, variables: variablesIn(first, s.Protocol), intern: c.slot.Value, names: spellingsOf(s.Roster.All()),
		byMeaning: map[meaningKey]*entry{}, byJSON: map[jsonKey]*entry{}, proposed: map[string]bool{},
	}
	c.values, c.texts = make([]string, len(c.variables)), make([]variableText, len(c.variables))
	for i := range c.texts {
		c.texts[i].readings = make([]reading, 1+size)
	}
	c.acceptorStep = s.Message(vocab.Unknown)
	if i := slices.IndexFunc(c.variables, func(v protocol.Variable) bool { return v.Shape == protocol.ByAcceptor }); i >= 0 {
		c.acceptorStep = s.Message(c.variables[i].Kind)
	}
	store.StateDiff = func() []string { return refine.Diff(c.print(c.last), c.print(c.now)) }
	return c
}

// Take checks the next state.
func (c *Checker) Take(state State) error {
	if err := c.parse(state, c.spare); err != nil {
		return err
	}
	c.check()
	if c.checkValues(); c.mayLoop {
		c.remember()
	}
	c.last, c.spare = c.now, c.last
	return nil
}

// check judges the step from c.last to c.now. Before the first state, c.last is the initial one.
func (c *Checker) check() {
	c.slot.At(c.state)
	c.gone, c.moved = c.gone[:0], c.moved[:0]
	for _, e := range c.last.entries {
		if e.seen != c.state {
			c.gone = append(c.gone, e)
		}
	}
	for a, now := range c.now.acceptors {
		if now != c.last.acceptors[a] {
			c.moved = append(c.moved, vocab.Acceptor(a))
		}
	}
	switch changed := len(c.now.added)+len(c.gone)+len(c.moved) > 0; {
	case changed && c.state == 1:
		c.Changes++
		v := notInit("The first state is not the initial one, in which nothing has been sent, promised or voted.")
		c.slot.Refuse(0, v)
		c.rebuild(v)
	case changed:
		c.Changes++
		c.checkNext()
	case c.state > 1:
		c.Stutters++
	}
}

func (c *Checker) checkNext() {
	steps, lost := c.steps(), slices.IndexFunc(c.gone, c.isLost)
	if lost >= 0 {
		c.slot.Refuse(0, oneAction(fmt.Sprintf("%s no longer has %s, and no action takes anything back.", c.gone[lost].variable.Name, c.printEntry(c.gone[lost]))))
	}
	if len(steps) > 1 {
		c.refuseSeveral(steps)
	}
	for i := range steps {
		c.Guarded = c.Guarded || c.HasGuard(steps[i].Kind, steps[i].Acc)
		c.slot.Step(&steps[i])
	}
	if wrong := cmp.Or(c.wrongDerived(), c.wrongLatest()); wrong != "" {
		c.slot.Refuse(0, oneAction(wrong+" is not what the messages that were sent make it."))
	}
	// A function of the ballots forgets what was overwritten, so the slot can't be rebuilt from it.
	if lost >= 0 && !slices.ContainsFunc(c.variables, hasBallots) {
		c.rebuild(oneAction("Something that was sent or recorded is gone from this state, and no action takes anything back."))
	}
}

// isLost reports whether an entry that is gone takes back a step. One that is overwritten does not.
func (c *Checker) isLost(gone *entry) bool {
	overwrites := func(e *entry) bool {
		return hasBallots(*e.variable) && e.variable == gone.variable && e.step.Acc == gone.step.Acc && e.step.Bal == gone.step.Bal
	}
	return gone.variable.Derived == nil && !slices.ContainsFunc(c.now.added, overwrites)
}

func notInit(message string) report.Violation {
	return report.Violation{Action: "Init", Rule: "starts-at-init", Message: message}
}

func oneAction(message string) report.Violation {
	return report.Violation{Action: "Next", Rule: refine.OneAction, Message: message}
}

// refuseSeveral fails each level at which the steps are more than one action.
func (c *Checker) refuseSeveral(steps []vocab.Step) {
	for level, actions := range c.slot.Actions(steps) {
		actions = slices.DeleteFunc(actions, func(name string) bool { return name == "decide" })
		// At the top, a second Choose breaks one-value-chosen instead.
		if len(actions) > 1 && c.slot.Levels()[level].Spec != "consensus" {
			names := strings.Join(actions[:min(len(actions), 5)], ", ")
			c.slot.Refuse(level, oneAction(fmt.Sprintf("This step makes %d changes (%s), and no single action makes them all.", len(actions), names)))
		}
	}
}

// rebuild moves the slot to the current state, and fails each level that this changes.
func (c *Checker) rebuild(v report.Violation) {
	var steps []vocab.Step
	for _, e := range c.now.entries {
		if e.variable.Derived == nil && e.step.Kind != vocab.Decide {
			steps = append(steps, e.step)
		}
	}
	steps = c.appendLocalSteps(steps, slices.Collect(c.Config.Good().Members.All()))
	for level, diff := range c.slot.Rebuild(steps) {
		if v.Diff = diff; v.Rule == refine.OneAction && c.slot.Levels()[level].Spec == "consensus" {
			v.Action, v.Rule, v.Message = "Choose", "one-value-chosen", "A value was chosen, and is not any more."
		}
		if len(diff) > 0 {
			c.slot.Refuse(level, v)
		}
	}
}

// appendLocalSteps appends steps that give acceptors their current variables, if the protocol has such steps.
func (c *Checker) appendLocalSteps(steps []vocab.Step, acceptors []vocab.Acceptor) []vocab.Step {
	for _, a := range acceptors {
		if step := c.now.acceptors[a]; c.acceptorStep.Local {
			step.Kind, step.Acc = c.acceptorStep.Kind, a
			steps = append(steps, step)
		}
	}
	return steps
}

// steps splits what this state adds into as few steps as can make it. They are valid until the next call.
func (c *Checker) steps() []vocab.Step {
	steps, silent := c.stepBuffer[:0], c.silentBuffer[:0]
	silent = append(silent, c.moved...) // those that have moved without sending anything
	for _, e := range c.now.added {
		step := e.step
		if e.variable.Derived != nil || c.join(steps, e) {
			continue
		}
		if c.acceptorStep.Local && step.Acc != vocab.Nobody && !step.Faulty && !c.Message(step.Kind).Local {
			after, more := c.now.acceptors[step.Acc], *cmp.Or(step.More, &vocab.More{})
			more.After, step.More = &vocab.Vars{MaxBal: after.Bal, MaxVBal: after.MBal, MaxVVal: after.Val}, &more
			silent = slices.DeleteFunc(silent, func(a vocab.Acceptor) bool { return a == step.Acc })
		}
		steps = append(steps, step)
	}
	steps = c.appendLocalSteps(steps, silent)
	c.stepBuffer, c.silentBuffer = steps, silent
	// Votes go first, since one action may both vote and change the voter's variables.
	// That can't happen if those variables only copy the vote.
	order := func(s vocab.Step) vocab.Kind {
		if c.Message(s.Kind).Vote && s.Kind != c.acceptorStep.Kind {
			return vocab.Unknown
		}
		return s.Kind
	}
	slices.SortStableFunc(steps, func(s, t vocab.Step) int { return cmp.Compare(order(s), order(t)) })
	return steps
}

// join makes an entry part of an earlier step, if one action can add both. It reports whether it did.
func (c *Checker) join(steps []vocab.Step, e *entry) bool {
	isLearnt := e.variable.Shape == protocol.MessagesByAcceptor
	if !isLearnt && !slices.Contains(c.Protocol.Variables.Together, e.step.Kind) {
		return false
	}
	i := slices.IndexFunc(steps, func(s vocab.Step) bool {
		return s.Kind == e.step.Kind && s.Acc == e.step.Acc && s.Bal == e.step.Bal && s.MBal == e.step.MBal && s.Primed == e.step.Primed
	})
	if i < 0 {
		return false
	}
	joined := *cmp.Or(steps[i].More, &vocab.More{})
	if isLearnt {
		joined.Learnt = append(joined.Learnt, e.step.More.Learnt...)
	} else {
		joined.Vals = append(joined.Vals, e.step.Val)
	}
	steps[i].More = &joined
	return true
}
