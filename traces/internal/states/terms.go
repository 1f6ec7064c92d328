package states

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// This file reads ballots, values, acceptors and messages.

func excerpt(value gjson.Result) string { return jsontext.Excerpt(plain(value), 80) }

// refuseRepeatedKey fails if any object in the value has a key twice.
func (p *parser) refuseRepeatedKey(value gjson.Result) {
	if value.Type != gjson.JSON {
		return
	}
	seen := map[string]bool{}
	for key, inner := range value.All() {
		if value.IsObject() && seen[key.Str] {
			p.failRepeated(key.Raw)
		}
		seen[key.Str] = true
		p.refuseRepeatedKey(inner)
	}
}

// plain is like the function plain, but first refuses a repeated key.
func (p *parser) plain(value gjson.Result) string {
	p.refuseRepeatedKey(value)
	return plain(value)
}

func (p *parser) set(value gjson.Result) []gjson.Result {
	found, ok := elements(value)
	if !ok {
		p.fail("%s is no set: give a list, or an ITF #set", excerpt(value))
	}
	return found
}

func (p *parser) boolean(value gjson.Result) bool {
	truth, err := terms.ReadBool(value.Raw)
	if err != nil {
		p.fail("%s: %w", excerpt(value), err)
	}
	return truth
}

func (p *parser) ballot(value gjson.Result) vocab.Ballot { return p.plainBallot(plain(value)) }

func (p *parser) plainBallot(json string) vocab.Ballot {
	b, err := p.ballots.Read(json)
	if p.firstBallot = cmp.Or(p.firstBallot, b); err != nil {
		p.fail("%w", err)
	} else if p.firstBallot.IsInteger() != b.IsInteger() {
		p.fail("%v is a ballot, and so was %v: use integers or tuples throughout", b, p.firstBallot)
	}
	return b
}

func (p *parser) acceptor(json string) vocab.Acceptor {
	a, ok := p.Roster.ByName(nameOf(json))
	if !ok {
		a, ok = p.Roster.ByName(p.names.of(nameOf(json)))
	}
	if !ok {
		p.fail("%s is not among the acceptors (%s): name the faulty ones with --faulty", jsontext.Excerpt(json, 60), p.Config.Names(p.Config.Members))
	}
	return a
}

func (p *parser) value(value gjson.Result) vocab.Value {
	json := plain(value)
	if json == "null" || strings.Contains(json, `{"#unserializable":`) {
		p.fail("%s can't be a value: use any JSON but null", excerpt(value))
	}
	return p.intern(json)
}

// field returns the first of the named fields that a record has.
func (p *parser) field(record gjson.Result, needed bool, names ...string) (found gjson.Result) {
	best := len(names)
	for key, value := range record.All() {
		switch i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, key.Str) }); {
		case i == best:
			p.failRepeated(key.Raw)
		case i >= 0 && i < best:
			found, best = value, i
		}
	}
	if needed && !found.Exists() {
		p.fail("%s has no field %s: add it", excerpt(record), names[0])
	}
	return found
}

// usualNames are the names that a field with such a part may have in any model.
var usualNames = map[protocol.Part][]string{
	protocol.Sender: {"acc", "acceptor", "cons"},
	protocol.Ballot: {"bal", "ballot", "round"},
	protocol.Round:  {"bal", "ballot", "round"},
	protocol.Value:  {"val", "value"},
}

// pair returns the ballot and value of a tuple or a record.
func (p *parser) pair(value gjson.Result) (ballot, val gjson.Result) {
	if both, ok := elements(unwrapped(value)); ok && len(both) == 2 {
		return both[0], both[1]
	}
	return p.field(value, true, usualNames[protocol.Ballot]...), p.field(value, true, usualNames[protocol.Value]...)
}

func (p *parser) vote(value gjson.Result) vocab.Vote {
	ballot, val := p.pair(value)
	return vocab.Vote{Bal: p.ballot(ballot), Val: p.value(val)}
}

// message reads a record with a type, or a variant.
func (p *parser) message(record gjson.Result) vocab.Step {
	name, payload, isVariant := variant(record)
	if !isVariant {
		name, payload = p.field(record, true, "type", "tag", "kind").Str, record
	}
	// A type may have a prefix, such as "Msg", so the longest one that the name ends in counts.
	var m protocol.Message
	for _, other := range p.Protocol.Messages {
		if strings.HasSuffix(strings.ToLower(strings.TrimSpace(name)), strings.ToLower(other.Type)) && len(other.Type) > len(m.Type) {
			m = other
		}
	}
	if m.Type == "" || m.Local || m.LendsValue {
		p.fail("%s is no message of %s: remove it, or name another spec with --spec", excerpt(record), p.Protocol.Name)
	}
	step := vocab.Step{Kind: m.Kind, Acc: vocab.Nobody}
	for _, f := range slices.Concat(m.Fields, m.Report) {
		// Message.Complete is never called here, so a record must have what that would fill in.
		needed := f.Holds != protocol.Unused && f.Holds != protocol.Votes && f.Holds != protocol.NewMaxBal && (!f.Optional || m.Complete != nil)
		if f.Holds == protocol.LastValue {
			needed = !step.MBal.None() && !step.Faulty
		}
		names := slices.Concat([]string{f.Name}, usualNames[f.Holds], p.Protocol.Variables.Aliases[f.Name])
		if value := p.field(payload, needed, names...); value.Exists() {
			p.readPart(&step, f, value)
		}
	}
	return step
}

// readPart reads a value into the part of a step that a field holds.
func (p *parser) readPart(step *vocab.Step, f protocol.Field, value gjson.Result) {
	switch f.Holds {
	case protocol.Sender:
		step.Acc = p.acceptor(plain(value))
		step.Faulty = p.IsFaulty(step.Acc)
	case protocol.Ballot, protocol.Round:
		step.Bal = p.ballotIn(f, value)
	case protocol.LastBallot:
		step.MBal = p.ballotIn(f, value)
	case protocol.Value:
		if !f.MayBeNone || !p.valueIn(vocab.Ballot{}, value).None() {
			step.Val = p.value(value)
		}
	case protocol.LastValue:
		step.Val = p.valueIn(step.MBal, value)
	case protocol.Flag:
		step.Primed = p.boolean(value)
	case protocol.Votes:
		step.More = cmp.Or(step.More, &vocab.More{})
		for _, element := range p.set(value) {
			step.More.M2av = append(step.More.M2av, p.vote(element))
		}
		step.More.M2av = vocab.SortVotes(step.More.M2av)
	case protocol.Acceptors:
		step.More = cmp.Or(step.More, &vocab.More{})
		for _, element := range p.set(value) {
			step.More.From = step.More.From.With(p.acceptor(plain(element)))
		}
	}
}

// ballotIn reads a field's ballot, which may be none if the field says so.
func (p *parser) ballotIn(f protocol.Field, value gjson.Result) vocab.Ballot {
	json := p.plain(value)
	if f.MayBeNone && (terms.IsNone(json) || looksLikeNone(json) || f.ZeroIsNone && json == "0") {
		return vocab.Ballot{}
	}
	if f.Holds == protocol.Round && json[0] == '[' {
		p.fail("%s is no round: use an integer", excerpt(value))
	}
	return p.plainBallot(json)
}
