package profile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// noType starts the fields that a rule adds to an earlier line's event.
const noType = `{"type":""`

// unloggedMember is in a draft, so that the whole event can be checked.
const unloggedMember = `,"` + unloggedField + `":true`

// isDraft reports whether an output of the rule is only part of an event.
func (r *rule) isDraft(eventType string) bool {
	return r.isContinued || r.continues >= 0 && eventType == ""
}

// checkOutput is check for any output of a rule. A draft's fields are checked once it has them all.
func (s *schema) checkOutput(r *rule, eventType string, has func(name string) bool) error {
	if r.isDraft(eventType) && (r.continues >= 0 || s.types[eventType] != nil) {
		return nil
	}
	return s.check(eventType, has)
}

// member is a field of an event, and where its value comes from.
type member struct {
	name  string
	label string // `,"name":`
	field *field
	// See fieldRules for these.
	ballot, entryValue string
}

// template is an event under `emit`.
type template struct {
	eventType string
	opening   string // `{"type":"name"`
	members   []member
}

// common compiles the fields that events share, on top of those inherited.
func (c *compiler) common(n *node, in scope, inherited []member) []member {
	if n == nil || !c.mapping(n, "`common`", c.profile.schema.commonNames...) {
		return inherited
	}
	return c.members(n, in, inherited)
}

func (c *compiler) members(n *node, in scope, inherited []member) []member {
	var all []member
	for _, name := range c.profile.schema.names {
		if own := n.get(name); own != nil && name != "type" && name != unloggedField {
			rules := c.profile.schema.fields[name]
			all = append(all, member{name: name, label: `,"` + name + `":`, field: c.field(own, name, in), ballot: rules.ballot, entryValue: rules.entryValue})
		} else if shared := findMember(inherited, name); shared != nil && (name != "slot" || n.get("fromSlot") == nil) {
			all = append(all, *shared)
		}
	}
	return all
}

func findMember(all []member, name string) *member {
	for i := range all {
		if all[i].name == name {
			return &all[i]
		}
	}
	return nil
}

func (c *compiler) template(n *node, in scope, r *rule) template {
	if err := c.profile.schema.checkSpec(n.textOf("type")); err != nil {
		c.fail(n.line, "%v", err)
	}
	if !c.mapping(n, "an event", c.profile.schema.names...) {
		return template{}
	}
	eventType := c.scalar(n.get("type"))
	common := slices.DeleteFunc(slices.Clone(r.common), func(shared member) bool { return !c.profile.schema.hasField(eventType, shared.name) })
	t := template{eventType: eventType, opening: `{"type":` + jsontext.Quote(eventType), members: c.members(n, in, common)}
	if c.flag(n.get(unloggedField)) && r.isDraft(eventType) {
		t.opening += unloggedMember
	}
	has := func(name string) bool {
		given := findMember(t.members, name)
		return given != nil && !given.field.optional || given == nil && n.get(name) != nil
	}
	if err := c.profile.schema.checkOutput(r, eventType, has); err != nil {
		c.fail(n.line, "%v", err)
	}
	return t
}

func (t *template) append(m *Mapper, dst []byte) ([]byte, error) {
	dst = append(dst, t.opening...)
	noBallotIn := "" // the latest field that was noBallot
	for i := range t.members {
		member := &t.members[i]
		if member.ballot != "" && member.ballot == noBallotIn {
			dst = append(append(dst, member.label...), "null"...)
			continue
		}
		start := len(dst) + len(member.label)
		var err error
		if dst, err = member.append(m, dst); err != nil {
			return dst, err
		}
		if len(dst) > start && member.name == "votes" {
			if err := m.profile.schema.checkCopiedVotes(string(dst[start:])); err != nil {
				return dst, err
			}
		}
		if len(dst) > start && member.entryValue != "" && dst[start] == '[' {
			if err := m.profile.schema.checkCopiedEntries(member, string(dst[start:])); err != nil {
				return dst, err
			}
		}
		if len(dst) > start && string(dst[start:]) == noBallot {
			noBallotIn = member.name
		}
	}
	return append(dst, '}', '\n'), nil
}

func (member *member) append(m *Mapper, dst []byte) ([]byte, error) {
	if f := member.field; f.verbatim { // a shortcut for the common case
		if v := m.lookup(f.selector); v.isGiven() {
			return jsontext.AppendCompact(append(dst, member.label...), v.text), nil
		}
	}
	extended, missing, err := member.field.append(m, append(dst, member.label...))
	switch {
	case err != nil:
		return dst, fmt.Errorf("%s: %w", member.name, err)
	case missing == nil:
		return extended, nil
	case member.field.optional:
		return dst, nil
	}
	return dst, missing.missingError(member.name)
}

// checkCopiedEntries is checkCopiedVotes for the entries of a log.
func (s *schema) checkCopiedEntries(list *member, entries string) error {
	for _, entry := range gjson.Parse(entries).Array() {
		hasValue, other := false, ""
		for key := range entry.ForEach {
			if strings.EqualFold(key.Str, list.entryValue) {
				hasValue = true
			} else if !slices.ContainsFunc(s.names, func(name string) bool { return strings.EqualFold(name, key.Str) }) {
				other = key.Str
			}
		}
		if other != "" && !hasValue {
			return fmt.Errorf("%s: an entry has no %s, but has %.60q; build the entries with `jq`, or give their count: PATH.#", list.name, list.entryValue, other)
		}
	}
	return nil
}

// checkCopiedVotes refuses a vote of the log's own whose value may be under another key.
// The trace format would take it for a vote with no value, and so for a right one.
func (s *schema) checkCopiedVotes(votes string) error {
	for _, vote := range gjson.Parse(votes).Array() {
		members, other := map[string]string{}, ""
		for key, member := range vote.ForEach {
			i := slices.IndexFunc(s.names, func(name string) bool { return strings.EqualFold(name, key.Str) })
			if i >= 0 {
				members[s.names[i]] = member.Raw
			} else {
				other = key.Str
			}
		}
		for _, name := range s.names {
			ballot := members[s.fields[name].ballot]
			if other != "" && ballot != "" && !terms.IsNone(ballot) && members[name] == "" {
				return fmt.Errorf("votes: an entry has no %s, but has %.60q; build the entries with `jq`, with or without their values", name, other)
			}
		}
	}
	return nil
}
