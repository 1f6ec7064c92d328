package states

import (
	"cmp"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// This file finds the states and the loop in a document. Its keys may come in any order:
//
//	TLC: {"counterexample": {"state": [[1, s1], ...], "action": [[[1, s1], action, [2, s2]], ...]}}
//	ITF: {"states": [s1, ...], "loop": 0}

const (
	asWritten = ": give the trace as TLC, Quint or Apalache wrote it"
	keyTwice  = "%s is there twice as a key, and one could hide the other: remove one"
)

// layout is what has been read of a document.
type layout struct {
	hasStates bool
	states    uint64
	// furthest is the highest state that an action names.
	furthest uint64
	// The step from loopFrom to loopTo closes a loop. They count from 1, and are 0 if not given.
	loopFrom, loopTo uint64
}

func (d *document) read() {
	line := d.findObject()
	others := d.members(true)
	if !d.hasStates && d.err == nil && d.isHeader(others) {
		d.err = d.readHeader(others, line)
		d.findObject()
		others = d.members(true)
	}
	if setup.IsHeader(others, true) {
		d.fail(headerAmongStates)
	}
	if d.hasStates && (max(d.furthest, d.loopTo) > d.states || cmp.Or(d.loopFrom, d.states) != d.states) {
		d.fail("the actions or the loop don't fit the list of states, which has %d"+asWritten, d.states)
	}
	d.LoopsTo = int(d.loopTo)
	for d.space(); d.err == nil && d.pos < len(d.text); d.space() {
		if d.pos++; strings.IndexByte("{}", d.text[d.pos-1]) >= 0 {
			d.fail("there is more JSON after the end of the state trace: give each trace a file of its own")
		}
	}
}

// findObject skips what a tool prints before its JSON, and returns the line.
func (d *document) findObject() int {
	for c := d.peek(); c != '{' && d.err == nil; c = d.peek() {
		if c == '}' {
			d.failBroken()
		}
		d.pos++
	}
	return d.newlines + 1
}

// members reads the object that starts here. It returns the members that it has no
// use for, which may be a header's.
func (d *document) members(outermost bool) (others []jsontext.Member) {
	if d.err != nil {
		return nil
	}
	seen := map[string]bool{}
	d.each('}', func() {
		quoted := strings.Clone(d.value())
		if !jsontext.IsString(quoted) || d.peek() != ':' {
			d.failBroken()
			return
		}
		d.pos++
		key := strings.ToLower(jsontext.Unquote(quoted))
		if seen[key] {
			d.fail(keyTwice, jsontext.Excerpt(quoted, 60))
		}
		seen[key] = true
		switch opening := d.peek(); {
		case opening == '{' && key == "counterexample" && outermost:
			d.members(false)
		case opening == '[' && (key == "states" || key == "state"):
			if d.hasStates {
				d.fail("there is a second list of states: give each trace a file of its own")
			}
			d.hasStates = true
			d.each(']', d.state)
		case opening == '[' && key == "action":
			d.each(']', d.action)
		case key == "loop":
			d.loop()
		default:
			others = append(others, jsontext.Member{Key: quoted[1 : len(quoted)-1], Raw: strings.Clone(d.value())})
		}
	})
	return others
}

func (d *document) state() {
	state := d.value()
	if d.states++; d.err != nil {
		return
	}
	// TLC pairs each state with its number.
	if pair := gjson.Parse(state); pair.IsArray() {
		both := pair.Array()
		if len(both) != 2 || stateNumber(both[0]) != d.states {
			d.fail("the states are not numbered 1, 2, 3 and so on: give the trace as TLC wrote it")
			return
		}
		state = both[1].Raw
		d.scanner.Scan(state, 0) // for its members
	}
	if !strings.HasPrefix(state, "{") {
		d.fail("a state is no JSON object of variables" + asWritten)
	} else if !d.yield(d.scanner.Members) {
		d.err = errStopped
	}
}

// stateNumber reads a number, alone or paired with its state. It returns 0 for anything else.
func stateNumber(value gjson.Result) uint64 {
	if value.IsArray() {
		value = value.Get("0")
	}
	number, _ := jsontext.Uint(cmp.Or(value.Raw, "0"))
	return number
}

// action reads one of TLC's steps. Each leads to the next state, but for the one that closes a loop.
func (d *document) action() {
	var from, to uint64
	if edge := gjson.Parse(d.value()).Array(); len(edge) == 3 {
		from, to = stateNumber(edge[0]), stateNumber(edge[2])
	}
	switch d.furthest = max(d.furthest, from, to); {
	case from == 0 || to == 0 || to-1 > from:
		d.fail("an action leads neither to the next state nor back to an earlier one" + asWritten)
	case to <= from:
		d.closeLoop(from, to)
	}
}

// loop reads ITF's index, from 0, of the state that follows the last.
func (d *document) loop() {
	json := plain(gjson.Parse(d.value()))
	if index, ok := jsontext.Uint(json); ok && index+1 > 0 {
		d.closeLoop(0, index+1)
	} else if json != "null" {
		d.fail(`"loop" is no index of a state` + asWritten)
	}
}

func (d *document) closeLoop(from, to uint64) {
	if d.loopTo != 0 {
		d.fail("the trace loops back twice" + asWritten)
	}
	d.loopFrom, d.loopTo = from, to
}
