package states

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// The specifications ask only that None is no value, so each model has its own. This file
// learns it from the first state, and checks that no later state uses it as a value.

// noneName matches the usual names in plain JSON: bare, as Apalache writes a model
// value, and as the tag of a variant.
var noneName = regexp.MustCompile(`(?i)^(?:\{"tag":)?"(?:ModelValue_)?(?:none|nil|null|nothing|bot(?:tom)?|undef(?:ined)?|no_?(?:val(?:ue)?|bal(?:lot)?))(?:_OF_\w+)?"`)

func looksLikeNone(json string) bool {
	if jsontext.IsNumber(json) {
		return json == "-1"
	}
	return noneName.MatchString(json)
}

// learnNone returns the plain JSON that the first state has where Init has None, or
// null. One with an unusual name counts only if it is in every such place.
func (p *parser) learnNone() string {
	var found []string
	p.each(func(_ *variableText, part part) {
		switch v, value := *p.variable, gjson.Parse(part.json); {
		case !startsAsNone(v):
		case !hasBallots(v):
			found = append(found, plain(value))
		default:
			for _, inner := range pairs(value) {
				// A model may have <<>> in place of a pair, since TLC can't compare a pair with a string.
				if json := plain(inner); json != "[]" || v.Holds != protocol.LastBallot {
					found = append(found, json)
				}
			}
		}
	})
	if found = slices.Compact(found); len(found) == 1 {
		return found[0]
	}
	if i := slices.IndexFunc(found, looksLikeNone); i >= 0 {
		return found[i]
	}
	return "null"
}

func startsAsNone(v protocol.Variable) bool {
	return v.Holds == protocol.Value || v.Holds == protocol.LastValue || v.Holds == protocol.LastBallot && hasBallots(v)
}

func (p *parser) isNone(json string) bool { return json == "null" || json == p.none }

// valueIn reads the value that goes with a ballot, which may be none.
func (p *parser) valueIn(b vocab.Ballot, value gjson.Result) vocab.Value {
	if json := p.plain(value); json == "null" || b.None() && (p.isNone(json) || looksLikeNone(json) && !p.proposed[json]) {
		return vocab.Value{}
	}
	return p.value(value)
}

// checkValues notes the values that this state proposes or votes for, and refuses
// the one that was taken for None.
func (c *Checker) checkValues() {
	for _, e := range c.now.added {
		if e.step.Val.None() || e.step.Faulty || c.Message(e.step.Kind).Parts.Has(protocol.LastValue) {
			continue
		}
		json := e.step.Val.JSON()
		switch c.proposed[json] = true; {
		case json != c.none:
		case looksLikeNone(json):
			c.slot.Refuse(0, oneAction(fmt.Sprintf("%s gains %s, but %v stands for no value in the first state.", e.variable.Name, c.printEntry(e), e.step.Val)))
		default:
			c.refuseFirstState(e.step.Val)
		}
	}
}

// refuseFirstState fails the first state, now that what it had for None has turned out to be a value.
func (c *Checker) refuseFirstState(value vocab.Value) {
	violation := notInit(fmt.Sprintf("The first state is not the initial one: it has %v in place of no value, and state %d uses that as a value.", value, c.state))
	diff := c.slot.StateDiff
	c.slot.StateDiff = nil // it would show the current step
	c.slot.At(1)
	for level, state := range c.slot.Machine.States() {
		// A level above fails too if it has the same variable.
		if level == 0 || slices.ContainsFunc(c.variables, func(v protocol.Variable) bool { return startsAsNone(v) && state[v.Name] != nil }) {
			c.slot.Refuse(level, violation)
		}
	}
	c.slot.At(c.state)
	c.slot.StateDiff = diff
}

// UnusualNone returns what was taken for None, if that could also be a value which the
// trace never proposes.
func (c *Checker) UnusualNone() (json string, ok bool) {
	return c.none, c.none != "null" && !looksLikeNone(c.none) && !c.proposed[c.none]
}
