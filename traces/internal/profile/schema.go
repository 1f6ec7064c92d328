package profile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// unloggedField is how a profile says that an event has no report on purpose.
// Such an event cannot be caught misreporting, so it must never be an accident.
const unloggedField = "unlogged"

// allowField lists the rules that are waived for one event, and groupField names its group.
const allowField, groupField = "allow", "group"

// noteType is an event that no spec reads. Its text joins the evidence of its node's violations.
const noteType = "note"

// noBallot is what the trace format writes for "no vote" and "no promise".
const noBallot = "-1"

// schema is the events that a profile may make: those of any protocol in a catalog.
type schema struct {
	types map[string]*eventType
	// names lists every field, in the order in which an event is written.
	names []string
	// commonNames lists the fields that `common` can give.
	commonNames []string
	fields      map[string]fieldRules
	// entryLists names the fields that may list log entries.
	entryLists []string
	// otherSpecs has, by type, the spec that a profile has to name for such events.
	otherSpecs map[string]string
}

// eventType is what the protocols that have a type of event agree to ask of it.
type eventType struct {
	fields, required, report []string
}

// fieldRules says how a field is read, whatever the type of its event.
type fieldRules struct {
	as conversion
	// mayBeNoBallot is set for a ballot that may be noBallot.
	mayBeNoBallot bool
	// mayBeNobody is set for a name that may be null.
	mayBeNobody bool
	// entryValue names, for a list of log entries, the key of an entry's value.
	entryValue string
	// ballot names, for the value of an earlier vote, the field with that vote's ballot.
	ballot   string
	optional bool
	// isList is set if a later line of the event adds entries, and does not replace them.
	isList bool
}

// schemaFor returns the events of a spec, which may be empty. Protocols that go slot by slot share theirs.
func schemaFor(catalog setup.Catalog, spec string) *schema {
	if p, err := catalog.Find(spec); err == nil && p.WholeRun != nil {
		return newWholeRunSchema(p)
	}
	s := newSchema(catalog)
	s.otherSpecs = map[string]string{}
	for _, p := range catalog {
		for _, message := range p.Messages {
			if s.types[message.Type] == nil {
				s.otherSpecs[message.Type] = p.Name
			}
		}
	}
	return s
}

// newWholeRunSchema has no slots, reports or reconfigurations.
func newWholeRunSchema(p *protocol.Protocol) *schema {
	s := &schema{types: map[string]*eventType{}, fields: map[string]fieldRules{"ts": {as: asTime, optional: true}, allowField: {isList: true}}}
	var senders, names, common []string
	for _, message := range p.Messages {
		s.addType(message)
		s.addFields(message, true)
		for _, f := range message.Fields {
			switch names = append(names, f.Name); f.Holds {
			case protocol.Sender:
				senders = append(senders, f.Name)
			case protocol.Round, protocol.Number, protocol.Value:
				common = append(common, f.Name)
			case protocol.Entries:
				s.entryLists = append(s.entryLists, f.Name)
			}
		}
	}
	s.addNote()
	s.commonNames = distinct(senders, common, []string{groupField, "node", "ts"})
	s.names = distinct([]string{"type"}, senders, names, []string{"note", allowField, groupField, "node", "ts"})
	return s
}

func (s *schema) addNote() {
	if s.types[noteType] == nil {
		s.types[noteType] = &eventType{fields: []string{groupField, "node", "ts"}, required: []string{"node", "note"}}
	}
}

func newSchema(catalog setup.Catalog) *schema {
	s := &schema{types: map[string]*eventType{}, fields: map[string]fieldRules{
		"slot": {as: asOrdered}, "fromSlot": {as: asOrdered}, "node": {optional: true}, "ts": {as: asTime, optional: true},
		"learners": {optional: true, isList: true}, "acceptors": {isList: true}, "faulty": {isList: true}, "votes": {isList: true}, allowField: {isList: true},
	}}
	var fields, reports []protocol.Field
	for _, message := range catalog.Messages() {
		s.addType(message)
		s.addFields(message, false)
		fields, reports = append(fields, message.Fields...), append(reports, message.Report...)
	}
	s.addNote()
	holding := func(parts ...protocol.Part) (names []string) {
		for _, part := range parts {
			for _, f := range fields {
				if f.Holds == part && !f.MayBeNone {
					names = append(names, f.Name)
				}
			}
		}
		return names
	}
	// Who, in which ballot and slot, then what.
	leading := append(holding(protocol.Sender, protocol.Ballot, protocol.Round), "slot")
	s.commonNames = distinct(leading, holding(protocol.Value), []string{groupField, "node", "ts"})
	members := []string{"acceptors", "faulty", "learners", "weights"}
	for _, kind := range catalog.Quorums() {
		members = append(members, kind.Key)
	}
	s.names = distinct([]string{"type"}, leading, []string{"fromSlot"}, holding(protocol.Value, protocol.Flag),
		namesOf(reports), []string{"votes"}, holding(protocol.Acceptors), namesOf(fields), members,
		[]string{"note", allowField, groupField, "node", "ts", unloggedField})
	return s
}

func namesOf(fields []protocol.Field) (names []string) {
	for _, f := range fields {
		names = append(names, f.Name)
	}
	return names
}

// distinct joins lists, and keeps only the first of equal names.
func distinct(lists ...[]string) (names []string) {
	for _, name := range slices.Concat(lists...) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// addType merges a message into its type. A field is required only if every protocol requires it.
func (s *schema) addType(message protocol.Message) {
	fields := append(namesOf(message.Fields), "slot", groupField, "node", "ts")
	required := namesOf(slices.DeleteFunc(slices.Clone(message.Fields), func(f protocol.Field) bool { return f.Optional }))
	if message.Kind == vocab.Reconfigure {
		fields, required = []string{groupField, "node", "ts"}, []string{"fromSlot", "acceptors"}
	}
	t := s.types[message.Type]
	if t == nil {
		t = &eventType{required: required}
		s.types[message.Type] = t
	}
	t.fields, t.report = distinct(t.fields, fields), distinct(t.report, namesOf(message.Report))
	t.required = slices.DeleteFunc(t.required, func(name string) bool { return !slices.Contains(required, name) })
}

func (s *schema) addFields(message protocol.Message, wholeRun bool) {
	lastBallot := ""
	for i, f := range slices.Concat(message.Fields, message.Report) {
		rules := s.fields[f.Name]
		switch f.Holds {
		case protocol.Ballot, protocol.Round, protocol.LastBallot, protocol.NewMaxBal:
			rules.as, rules.mayBeNoBallot = asOrdered, rules.mayBeNoBallot || f.MayBeNone
		case protocol.Flag:
			rules.as = asJSON
		case protocol.Votes, protocol.Acceptors, protocol.Nodes:
			rules.isList = true
		case protocol.Number:
			rules.as = asOrdered
		case protocol.Node:
			rules.mayBeNobody = rules.mayBeNobody || f.MayBeNone
		case protocol.Entries:
			rules.as, rules.isList, rules.entryValue = asOrdered, true, "val"
		}
		if f.Holds == protocol.LastBallot {
			lastBallot = f.Name
		} else if f.Holds == protocol.LastValue || f.Holds == protocol.Value && f.MayBeNone {
			rules.ballot = lastBallot
		}
		// A report or a value that is left out is taken to be right, so a mistyped path must not drop it.
		isEvidence := i >= len(message.Fields) || (message.Vote || message.Kind == vocab.Decide || wholeRun || f.MayBeNone && !message.Local) && f.Holds == protocol.Value
		rules.optional = rules.optional || f.Optional && !isEvidence
		s.fields[f.Name] = rules
	}
}

// hasField reports whether events of a type have a field.
func (s *schema) hasField(typeName, name string) bool {
	t := s.types[typeName]
	return t != nil && slices.Contains(t.fields, name)
}

// checkSpec refuses a type of event that only another spec has.
func (s *schema) checkSpec(typeName string) error {
	if spec := s.otherSpecs[typeName]; spec != "" {
		return fmt.Errorf("unknown event type %q: if it is that of %s, add `spec: %[2]s` to the profile's header; if not, use one of %s",
			typeName, spec, strings.Join(slices.Sorted(maps.Keys(s.types)), ", "))
	}
	return nil
}

// check refuses an event whose type is unknown or lacks a field.
func (s *schema) check(typeName string, has func(name string) bool) error {
	t := s.types[typeName]
	if t == nil {
		known := slices.Sorted(maps.Keys(s.types))
		if typeName == "" {
			return fmt.Errorf("the event has no type; give it one, as in type: %q", known[0])
		}
		return errors.New(suggest.Unknown("event type", typeName, known))
	}
	for _, name := range t.required {
		if !has(name) {
			return fmt.Errorf("an event of type %s needs %s; add `%s`", typeName, strings.Join(t.required, ", "), name)
		}
	}
	hasReport := t.report != nil && has(t.report[0])
	if has("fromSlot") && hasReport || has("votes") && !has("fromSlot") {
		return errors.New("an event for one slot reports one earlier vote, and one with fromSlot reports votes; use one form")
	}
	if t.report != nil && has(unloggedField) == (hasReport || has("votes")) {
		return fmt.Errorf("a %s event needs either its report (%s, or votes) or, if the log has none, `%s: true`",
			typeName, strings.Join(t.report[:min(2, len(t.report))], " and "), unloggedField)
	}
	return nil
}

// none is the JSON of a field that has no ballot or no node, or "" if it must have one.
func (r fieldRules) none() string {
	switch {
	case r.mayBeNoBallot:
		return noBallot
	case r.mayBeNobody:
		return "null"
	}
	return ""
}

// fieldsThatMayBeNone names the fields that take `none`.
func (s *schema) fieldsThatMayBeNone() string {
	names := slices.DeleteFunc(slices.Clone(s.names), func(name string) bool { return s.fields[name].none() == "" })
	return cmp.Or(strings.Join(names, ", "), "a ballot that may be none")
}
