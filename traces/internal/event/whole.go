package event

import (
	"math"
	"regexp"
	"strings"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// This file decodes the events of a protocol with a WholeRun.

// wholeEvents is the memory of a batch's events.
type wholeEvents struct {
	events  []protocol.Event
	sets    []vocab.Set
	entries []protocol.Entry
}

type wholeDecoder struct {
	*wholeEvents
	scanner jsontext.Scanner
	entry   object
	// lastList and lastSet spare reading the same list of nodes again.
	lastList string
	lastSet  vocab.Set
}

func (w *wholeDecoder) fill(memory *wholeEvents) {
	*memory = wholeEvents{memory.events[:0], memory.sets[:0], memory.entries[:0]}
	w.wholeEvents = memory
}

func (d *decoder) decodeWhole(o *object, form *form, e *Event) {
	memory := d.whole.wholeEvents
	memory.events = append(memory.events, protocol.Event{Kind: form.Kind})
	e.Whole = &memory.events[len(memory.events)-1]
	if d.groupKey != otherKey {
		e.Slot.Group = d.group(o)
		e.Hash = e.Slot.Hash()
	}
	for i := range form.fields {
		f := &form.fields[i]
		switch raw := o.raw(f.key); {
		case raw != "" && f.MayBeNone && terms.IsNone(raw):
			e.Whole.Given |= 1 << f.At
		case raw != "" && raw != "null":
			d.decodeWholePart(form, f, raw, e)
		case !f.Optional:
			d.need(o, f.key)
		}
	}
	if form.oneOf != 0 && e.Whole.Given == 0 {
		d.fail("this %s has no variable: add one of %s", form.Type, o.names(form.oneOf))
	}
	if o.given(allowKey) {
		d.decodeAllow(o.raw(allowKey), e)
	}
}

func (d *decoder) decodeWholePart(form *form, f *field, raw string, e *Event) {
	var n uint64
	switch w := e.Whole; f.Holds {
	case protocol.Sender:
		e.Acc = d.acceptor(raw)
		w.Sender = e.Acc
		return
	case protocol.Value:
		w.Val = d.speller.Canonical(raw)
		return
	case protocol.Round:
		n = d.number(f.Name, raw)
		e.Bal = vocab.Integer(n)
	case protocol.Number:
		n = d.number(f.Name, raw)
	case protocol.Flag:
		if on, err := terms.ReadBool(raw); err != nil {
			d.fail("%q: %w", f.Name, err)
		} else if on {
			n = 1
		}
	case protocol.Node:
		n = uint64(d.acceptor(raw) + 1)
	case protocol.Nodes:
		d.whole.sets = append(d.whole.sets, d.nodes(f.Name, raw))
		n = uint64(len(w.Sets))
		w.Sets = d.whole.sets[len(d.whole.sets)-len(w.Sets)-1:]
	case protocol.Entries:
		n = d.decodeLog(form, f, raw, e)
	}
	e.Whole.Given, e.Whole.Numbers[f.At] = e.Whole.Given|1<<f.At, n
}

// number leaves room to add two.
func (d *decoder) number(name, raw string) uint64 {
	n, ok := jsontext.Uint(raw)
	if !ok || n > math.MaxInt64 {
		d.fail("%q is %s: use an integer from 0 to 2^63-1", name, jsontext.Excerpt(raw, 60))
	}
	return n
}

func (d *decoder) nodes(name, raw string) (set vocab.Set) {
	if raw == d.whole.lastList {
		return d.whole.lastSet
	}
	for element := range d.elements(name, raw) {
		if a := d.acceptor(element); d.err == nil && set.Has(a) {
			d.fail("%q lists %s twice: list each node once", name, jsontext.Excerpt(element, 60))
		} else if d.err == nil {
			set = set.With(a)
		}
	}
	if d.err == nil && !set.Empty() {
		d.whole.lastList, d.whole.lastSet = strings.Clone(raw), set
	}
	return set
}

// decodeLog reads a count of entries or a list of them, and returns their count.
func (d *decoder) decodeLog(form *form, f *field, raw string, e *Event) uint64 {
	if jsontext.IsNumber(raw) {
		return d.number(f.Name, raw)
	}
	round := otherKey
	for i := range form.fields {
		if form.fields[i].Holds == protocol.Round {
			round = form.fields[i].key
		}
	}
	w, read := &d.whole, setOf(round, valKey)
	first := len(w.entries)
	w.entry.keys = d.object.keys
	for rest := raw; d.err == nil; {
		// The JSON is valid, so a sign comes between any two elements.
		if rest = strings.TrimLeft(rest[1:], jsonSpace); raw[0] == '[' && (rest == "" || rest[0] == ']') {
			break
		}
		if raw[0] != '[' || rest[0] != '{' {
			d.fail(`%q is %s: give a count, or a list of objects such as {%q:1,"val":"x"}`, f.Name, jsontext.Excerpt(raw, 60), d.object.name(round))
			break
		}
		end, _ := w.scanner.Scan(rest, 0)
		rest = strings.TrimLeft(rest[end:], jsonSpace)
		if w.entry.fill(w.scanner.Members); w.entry.repeated != 0 || w.entry.present&^read != 0 || w.entry.present.has(otherKey) {
			d.checkKeys(&w.entry, form, read&^setOf(otherKey), e)
		}
		var entry protocol.Entry
		if entry.HasRound = round != otherKey && w.entry.given(round); entry.HasRound {
			entry.Round = d.number(w.entry.name(round), w.entry.raw(round))
		}
		if w.entry.given(valKey) {
			entry.Val = d.speller.Canonical(w.entry.raw(valKey))
		}
		w.entries = append(w.entries, entry)
	}
	e.Whole.Entries = w.entries[first:]
	return uint64(len(e.Whole.Entries))
}

const jsonSpace = " \t\r\n"

// numberKeys finds, in any text, the key of a number in one of the messages.
func numberKeys(messages []protocol.Message) *regexp.Regexp {
	keys := []string{"val"}
	for _, m := range messages {
		for _, f := range m.Fields {
			if f.Holds == protocol.Round || f.Holds == protocol.Number {
				keys = append(keys, regexp.QuoteMeta(f.Name))
			}
		}
	}
	return regexp.MustCompile(`(?i)\b(?:` + strings.Join(keys, "|") + `)["']?\s*[:=]`)
}
