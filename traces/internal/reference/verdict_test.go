package reference

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
)

// slots lists every slot that a line names, and the lowest of each run of slots between those,
// which all see the same events. Integer slots come first, in order.
func (t *trace) slots() []string {
	var numbers []int
	var others []string
	for _, l := range t.lines {
		if l.fromSlot != nil {
			numbers = with(numbers, *l.fromSlot)
		}
		for _, slot := range append(slices.Sorted(maps.Keys(l.listed)), l.slot) {
			if n, err := strconv.Atoi(slot); err == nil {
				numbers = with(with(numbers, n), n+1)
			} else if slot != "" {
				others = with(others, slot)
			}
		}
	}
	slices.Sort(numbers)
	return append(image(numbers, strconv.Itoa), others...)
}

func (t *trace) levels() []string { return image(chainOf(t.init()), state.level) }

// verdict is the outcome of every slot, in the order of trace.slots.
type verdict []*instance

func (t *trace) judge(observe func(*instance)) (verdict, error) {
	if err := t.malformed(); err != nil {
		return nil, err
	}
	var v verdict
	for _, slot := range t.slots() {
		in, err := t.run(slot, observe)
		if err != nil {
			return nil, err
		}
		v = append(v, in)
	}
	return v, nil
}

// earliest is a level's first finding in any slot. Its line is 0 if the level holds.
func (v verdict) earliest(level string) finding {
	var first finding
	for _, in := range v {
		if f, ok := in.first[level]; ok && (first.line == 0 || f.line < first.line) {
			first = f
		}
	}
	return first
}

// malformed finds the errors that dropping lines from a well-formed trace can cause.
func (t *trace) malformed() error {
	known := t.constants.members
	for _, l := range t.lines {
		known = slices.Concat(known, l.constants.members)
		if l.kind != "decide" && t.uses(l.kind) && !subset(minus(with(l.from, l.acc), []string{""}), known) {
			return fmt.Errorf("line %d: an unknown acceptor", l.number)
		}
	}
	if !exists(t.lines, func(l line) bool {
		return t.uses(l.kind) && l.kind != "reconfigure" && !slices.Contains(t.constants.faulty, l.acc)
	}) {
		return errors.New("no step to check")
	}
	return nil
}
