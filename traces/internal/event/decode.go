package event

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// errOutOfTurn stops a decoder that runs ahead where it would have to change the scope.
var errOutOfTurn = errors.New("out of turn")

// decoder makes events of JSON objects. It keeps its first error.
type decoder struct {
	*Scope
	// ahead is set if earlier parts of the file may not have been read yet.
	ahead       bool
	ballots     terms.Ballots
	speller     jsontext.Speller
	object      object
	typeNumbers *wordList
	// acceptors goes by the JSON of a name.
	acceptors *cache[vocab.Acceptor]
	// meant remembers what keysMeantBy found.
	meant map[string]keySet
	whole wholeDecoder
	// allowances goes by the JSON of "allow".
	allowances map[string]allowance
	err        error
}

func (d *decoder) fail(format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf(format, args...)
	}
}

// decode fills in a zero event.
func (d *decoder) decode(members []jsontext.Member, e *Event) error {
	o := &d.object
	if o.keys == nil {
		*o, d.typeNumbers, d.acceptors = d.newObject(), newWordList(d.types), new(cache[vocab.Acceptor])
	}
	o.fill(members)
	d.err, e.Acc, e.Leader, e.Node, e.HasOtherKeys = nil, vocab.Nobody, vocab.Nobody, o.raw(nodeKey), o.present.has(otherKey)
	e.Untimed = !o.present.has(tsKey)
	form := d.formNamed(o.raw(typeKey))
	if form.LendsValue && slices.ContainsFunc(form.fields, func(f field) bool { return !o.given(f.key) }) {
		form = &d.forms[0]
	}
	switch e.Kind = form.Kind; {
	case e.Kind != vocab.Unknown && d.Protocol.WholeRun != nil:
		d.decodeWhole(o, form, e)
	case e.Kind != vocab.Unknown:
		d.decodeSlot(o, form, e)
		d.decodeMessage(o, form, e)
	case setup.IsHeader(members, false):
		d.fail("a header has to come first, and only once: give each run a file of its own, and use --merge for the logs of one run")
	case !o.given(typeKey):
		d.fail(`this JSON object has no "type": add one, or use --profile to read another program's log`)
	default:
		d.decodeUnknown(o, e)
	}
	if o.repeated != 0 || o.present&^(form.keys|1<<nodeKey|1<<tsKey) != 0 {
		d.checkKeys(o, form, form.keys, e)
	}
	return d.err
}

// decodeUnknown reads what an event of an unknown type can tell: whom it concerns, and a note.
func (d *decoder) decodeUnknown(o *object, e *Event) {
	if e.Val, e.Slot.Group = o.raw(typeKey), d.group(o); e.Node == "" && o.present&d.senders != 0 {
		e.Node = o.raw((o.present & d.senders).first())
	}
	if o.given(noteKey) {
		e.lists().Note = o.raw(noteKey)
	}
}

// group returns the name of an event's group.
func (d *decoder) group(o *object) string {
	if d.groupKey == otherKey || !o.given(d.groupKey) {
		return ""
	}
	return d.groupNamed(o.raw(d.groupKey))
}

// groupNamed takes a number for the same as its digits in a string.
func (d *decoder) groupNamed(raw string) string {
	if name, ok := terms.ReadName(raw); ok {
		return name
	}
	return d.speller.Canonical(raw)
}

// formNamed returns the form that the JSON of a type names, in any letter case.
func (d *decoder) formNamed(raw string) *form {
	if !jsontext.IsString(raw) {
		return &d.forms[0]
	}
	number := d.typeNumbers.number(raw[1 : len(raw)-1])
	if number == 0 && strings.ContainsFunc(raw, func(c rune) bool { return c == '\\' || unicode.IsSpace(c) }) {
		trimmed := jsontext.Quote(strings.TrimSpace(jsontext.Unquote(raw)))
		number = d.typeNumbers.number(trimmed[1 : len(trimmed)-1])
	}
	return &d.forms[number]
}

func (d *decoder) decodeSlot(o *object, form *form, e *Event) {
	switch e.FromSlot = o.given(fromSlotKey); {
	case e.FromSlot:
		var ok bool
		switch e.Slot.N, ok = jsontext.Uint(o.raw(fromSlotKey)); {
		case !ok:
			d.fail(`"fromSlot" is %s: use an integer from 0 to 2^64-1`, jsontext.Excerpt(o.raw(fromSlotKey), 60))
		case o.given(slotKey):
			d.fail(`an event has "slot" or "fromSlot", not both: remove one`)
		case !form.FromSlot:
			d.fail(`only a %s may have "fromSlot": give this %s a "slot"`, d.typesWithFromSlot(), form.Type)
		}
	case o.given(slotKey):
		if err := e.Slot.Read(o.raw(slotKey), &d.speller); err != nil {
			d.fail(`"slot": %w`, err)
		}
	}
	if d.groupKey != otherKey {
		e.Slot.Group = d.group(o)
	}
	e.Hash = e.Slot.Hash()
}

func (d *decoder) decodeMessage(o *object, form *form, e *Event) {
	if d.decodeFields(o, form, form.fields, e); o.given(allowKey) && e.Kind != vocab.Reconfigure {
		d.decodeAllow(o.raw(allowKey), e)
	}
	switch {
	case form.report != nil:
		d.decodeReport(o, form, e)
	case form.entry != nil && e.FromSlot && (o.given(votesKey) || !e.MBal.None() || e.Val != ""):
		d.decodeVotesBySlot(o, form, e)
	case form.Leads && e.Node != "":
		e.Leader = d.findAcceptor(e.Node)
	case form.oneOf != 0 && o.present&form.oneOf == 0 && (!e.FromSlot || !o.given(votesKey)):
		d.fail("this %s has no variable: add one of %s", form.Type, o.names(form.oneOf))
	case e.Kind == vocab.Decide && e.Node != "":
		e.Acc = d.findAcceptor(e.Node)
	case e.Kind == vocab.Reconfigure:
		d.decodeReconfigure(o, e)
	}
}

// decodeFields reads each field into its part of the event.
func (d *decoder) decodeFields(o *object, form *form, fields []field, e *Event) {
	for i := range fields {
		f := &fields[i]
		raw := o.raw(f.key)
		switch {
		case f.Holds == protocol.Unused, f.Holds == protocol.LastValue && e.MBal.None():
		case f.Holds == protocol.Votes && !o.given(f.key):
			e.Missing |= form.Fills & (1 << protocol.Votes)
		case f.Holds == protocol.Votes:
			d.decodeVotes(o, f.key, e)
		case f.Holds == protocol.NewMaxBal && !o.given(f.key):
		case raw == "" && f.Optional:
			e.Missing |= 1 << f.Holds
		case f.MayBeNone && raw != "" && isNone(f, raw):
			if f.Holds == protocol.NewMaxBal {
				e.lists().After = &vocab.Vars{}
			}
		case raw == "" || raw == "null":
			d.need(o, f.key)
		default:
			d.decodePart(f, raw, e)
		}
	}
}

func isNone(f *field, raw string) bool {
	if f.Holds == protocol.Value {
		return raw == "null"
	}
	if f.ZeroIsNone {
		if n, ok := jsontext.Uint(raw); ok && n == 0 {
			return true
		}
	}
	return terms.IsNone(raw)
}

func (d *decoder) decodePart(f *field, raw string, e *Event) {
	switch f.Holds {
	case protocol.Sender:
		e.Acc = d.acceptor(raw)
	case protocol.Ballot:
		e.Bal = d.ballot(f.Name, raw)
	case protocol.Value, protocol.LastValue:
		e.Val = d.speller.Canonical(raw)
	case protocol.LastBallot:
		e.MBal = d.ballot(f.Name, raw)
	case protocol.NewMaxBal:
		e.lists().After = &vocab.Vars{MaxBal: d.ballot(f.Name, raw)}
	case protocol.Round:
		if _, ok := jsontext.Uint(raw); !ok {
			d.fail("%q is %s: use an integer from 0 to 2^64-1", f.Name, jsontext.Excerpt(raw, 60))
		}
		e.Bal = d.ballot(f.Name, raw)
	case protocol.Flag:
		var err error
		if e.Primed, err = terms.ReadBool(raw); err != nil {
			d.fail("%q: %w", f.Name, err)
		}
	case protocol.Acceptors:
		lists := e.lists()
		for name := range d.elements(f.Name, raw) {
			if a := d.acceptor(name); d.err == nil {
				lists.From = lists.From.With(a)
			}
		}
	}
}

func (e *Event) lists() *Lists {
	if e.Lists == nil {
		e.Lists = &Lists{}
	}
	return e.Lists
}

func (d *decoder) decodeReconfigure(o *object, e *Event) {
	if d.need(o, fromSlotKey); d.ahead {
		d.err = errOutOfTurn
		return
	}
	header, err := d.Catalog.Read(slices.DeleteFunc(slices.Clone(o.members), func(m jsontext.Member) bool {
		return d.groupKey != otherKey && o.keyLike(m.Key) == d.groupKey
	}))
	if lists := e.lists(); err == nil {
		if lists.Config, err = d.Configure(header); err == nil {
			lists.Learners = d.Roster.SetOf(header.Learners)
		}
	}
	if err != nil {
		d.fail("reconfigure: %w", err)
	}
	for _, key := range slices.Sorted(maps.Keys(header.Settings)) {
		e.Warning = new(fmt.Sprintf("the key %q is ignored here, since a reconfigure changes only the acceptors and quorums: put it in the header", key))
	}
	// A logger's own keys hold text and numbers. A list or an object is more likely a setting.
	for _, member := range header.Ignored {
		if member.Raw[0] == '{' || member.Raw[0] == '[' {
			e.Warning = new(fmt.Sprintf("the key %q means nothing to paxtrace, and is ignored: docs/format.md lists those of a reconfigure", member.Key))
		}
	}
}

// need returns the JSON of a member that has to be there.
func (d *decoder) need(o *object, k key) string {
	switch {
	case o.given(k):
		return o.raw(k)
	case o.present.has(k):
		d.fail("%q may not be null: give it a value", o.name(k))
	default:
		d.fail("%q is missing: add the field", o.name(k))
	}
	return "0"
}

// findAcceptor returns the acceptor that a JSON value names, or Nobody.
func (d *decoder) findAcceptor(raw string) vocab.Acceptor {
	a, found := d.acceptors.find(raw)
	if !found || *a == vocab.Nobody { // it may have been listed since
		*a, _ = d.Roster.ByJSON(raw)
	}
	return *a
}

func (d *decoder) acceptor(raw string) vocab.Acceptor {
	if a := d.findAcceptor(raw); a != vocab.Nobody {
		return a
	}
	name, ok := terms.ReadName(raw)
	switch {
	case d.ahead:
		d.err = errOutOfTurn
	case !ok:
		d.fail("%s is no acceptor's name: use a string or an integer", jsontext.Excerpt(raw, 60))
	case d.Config != nil && !d.Merged && d.Protocol.WholeRun == nil:
		d.fail("%w", setup.NotListed(name, d.Roster.All()))
	case d.err == nil:
		d.err = d.Roster.Add(name)
	}
	a, _ := d.Roster.ByJSON(raw)
	return a
}

// ballot reads the ballot of the field with that name.
func (d *decoder) ballot(name, raw string) (b vocab.Ballot) {
	if n, ok := jsontext.Digits(raw); ok {
		b = vocab.Integer(n)
	} else {
		var err error
		d.ballots.DigitsAsNumbers = d.Header.DigitsAsNumbers
		if b, err = d.ballots.Read(raw); err != nil {
			d.fail("%q: %w", name, err)
			return b
		}
	}
	switch first := d.firstBallot.Load(); {
	case first != nil && first.IsInteger() == b.IsInteger():
	case d.ahead:
		d.err = errOutOfTurn
	case first == nil:
		d.firstBallot.Store(new(b))
	default:
		d.fail("%q is %v, but an earlier ballot was %v: use integers or arrays throughout, and -1 or null for no ballot", name, b, *first)
	}
	return b
}
