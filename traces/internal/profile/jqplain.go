package profile

import (
	"regexp"
	"slices"

	"github.com/itchyny/gojq"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// Most jq programs only copy values of the line into events. This file finds such plain
// programs, and jqcopy.go runs them without gojq, which has to decode the whole line.

// plainEvent is one object of a plain program.
type plainEvent struct {
	input   *selector // what "." is
	opening string    // `{"type":"name"`
	fields  []plainField
}

// plainField is a field that the program gives, or else one from `common`.
type plainField struct {
	plainValue
	label      string // `,"name":`
	hasObjects bool   // an array here lists votes or entries, which need a check
	shared     *member
}

// plainValue is a constant, a path, a path with a constant as its default, or an array of those.
type plainValue struct {
	name     string // of the field; empty in an array
	selector *selector
	constant string // JSON
	parts    []plainValue
}

// plainProgram returns the events of a rule's program, or nil if it is not plain.
func (c *compiler) plainProgram(n *node, r *rule) []plainEvent {
	// A gjson query can build JSON that the scanner has not seen, or refuse the line as it is read.
	hasQuery := r.at.query != nil || slices.ContainsFunc(r.common, func(shared member) bool { return shared.field.hasQuery() })
	if r.program == nil || c.problem != nil || c.profile.text || c.profile.memoryOwner != nil || hasQuery {
		return nil
	}
	return c.plainEvents(c.parseQuery(n, n.text), r.at, r)
}

func (f *field) hasQuery() bool {
	return f.selector != nil && f.selector.query != nil || slices.ContainsFunc(f.parts, (*field).hasQuery)
}

func (c *compiler) plainEvents(q *gojq.Query, input *selector, r *rule) []plainEvent {
	switch q = withoutBrackets(q); {
	case isOperation(q, gojq.OpPipe):
		if input = c.plainPath(q.Left, input); input != nil {
			return c.plainEvents(q.Right, input, r)
		}
	case isOperation(q, gojq.OpComma):
		if first, rest := c.plainEvents(q.Left, input, r), c.plainEvents(q.Right, input, r); first != nil && rest != nil {
			return append(first, rest...)
		}
	case isTerm(q, gojq.TermTypeObject):
		if event, ok := c.plainEvent(q.Term.Object, input, r); ok {
			return []plainEvent{event}
		}
	}
	return nil
}

// plainEvent checks an event once for all lines, and lays it out as appendEvent would.
func (c *compiler) plainEvent(object *gojq.Object, input *selector, r *rule) (event plainEvent, ok bool) {
	values, example := map[string]plainValue{}, map[string]any{}
	for _, pair := range object.KeyVals {
		name, q := pair.Key, pair.Val
		if pair.KeyString != nil && pair.KeyString.Queries == nil {
			name = pair.KeyString.Str
		}
		if q == nil { // {slot} is short for {slot: .slot}
			q = &gojq.Query{Term: &gojq.Term{Type: gojq.TermTypeIndex, Index: &gojq.Index{Name: name}}}
		}
		if example[name] != nil {
			return event, false
		}
		if values[name], example[name] = c.plainValue(q, name, input); example[name] == nil {
			return event, false
		}
	}
	s := c.profile.schema
	eventType, err := s.checkEvent(example, r)
	if err != nil || values["type"].selector != nil {
		return event, false
	}
	event = plainEvent{input: input, opening: `{"type":` + jsontext.Quote(eventType)}
	if example[unloggedField] != nil && r.isDraft(eventType) {
		event.opening += unloggedMember
	}
	for _, name := range s.names {
		if v, own := values[name]; own && name != "type" && name != unloggedField {
			hasObjects := name == "votes" || slices.Contains(s.entryLists, name)
			event.fields = append(event.fields, plainField{plainValue: v, label: `,"` + name + `":`, hasObjects: hasObjects})
		} else if shared := s.commonField(r, eventType, name, example); shared != nil {
			event.fields = append(event.fields, plainField{shared: shared})
		}
	}
	return event, true
}

// plainValue also returns an example of the value, in which a path gives "". That is nil if the value is not plain.
func (c *compiler) plainValue(q *gojq.Query, name string, input *selector) (v plainValue, example any) {
	v.name, q = name, withoutBrackets(q)
	if v.constant, example = plainConstant(q, name); example != nil {
		return v, example
	}
	if isTerm(q, gojq.TermTypeArray) && name != "" {
		if v.parts = c.plainParts(q.Term.Array.Query, input); v.parts == nil {
			return v, nil
		}
		return v, []any{""}
	}
	if isOperation(q, gojq.OpAlt) {
		if v.constant, example = plainConstant(q.Right, name); example == nil {
			return v, nil
		}
		q = q.Left
	}
	if v.selector = c.plainPath(q, input); v.selector == nil {
		return v, nil
	}
	return v, ""
}

func (c *compiler) plainParts(q *gojq.Query, input *selector) []plainValue {
	if isOperation(q, gojq.OpComma) {
		if first, rest := c.plainParts(q.Left, input), c.plainParts(q.Right, input); first != nil && rest != nil {
			return append(first, rest...)
		}
	} else if part, example := c.plainValue(q, "", input); example != nil {
		return []plainValue{part}
	}
	return nil
}

// plainConstant returns a string, a number, a boolean or [], as JSON and as gojq's value. For all else, that is nil.
func plainConstant(q *gojq.Query, name string) (text string, constant any) {
	isNumber := isTerm(q, gojq.TermTypeNumber) || isTerm(q, gojq.TermTypeUnary) && isTerm(&gojq.Query{Term: q.Term.Unary.Term}, gojq.TermTypeNumber)
	isString := isTerm(q, gojq.TermTypeString) && q.Term.Str.Queries == nil
	isEmptyArray := isTerm(q, gojq.TermTypeArray) && q.Term.Array.Query == nil
	if isNumber || isString || isEmptyArray || isTerm(q, gojq.TermTypeTrue) || isTerm(q, gojq.TermTypeFalse) {
		constant, _ = q.Run(nil).Next()
		if encoded, err := appendField(nil, name, constant, maxBytes); err == nil {
			return string(encoded), constant
		}
	}
	return "", nil
}

// plainKey matches keys that mean nothing special to gjson, and that it finds in no array.
var plainKey = regexp.MustCompile(`^[A-Za-z_][\w-]*$`)

// plainPath returns the selector for a path such as .a.b or .a | .b, or nil.
func (c *compiler) plainPath(q *gojq.Query, input *selector) *selector {
	if q = withoutBrackets(q); isOperation(q, gojq.OpPipe) {
		if input = c.plainPath(q.Left, input); input == nil {
			return nil
		}
		return c.plainPath(q.Right, input)
	}
	if isTerm(q, gojq.TermTypeIdentity) {
		return input
	}
	if q.FuncDefs != nil || q.Term == nil || q.Term.Type != gojq.TermTypeIndex {
		return nil
	}
	for _, step := range append([]*gojq.Suffix{{Index: q.Term.Index}}, q.Term.SuffixList...) {
		if step.Index == nil || step.Iter || step.Optional {
			return nil
		}
		key := step.Index.Name
		if quoted := step.Index.Str; quoted != nil && quoted.Queries == nil {
			key = quoted.Str
		}
		if !plainKey.MatchString(key) {
			return nil
		}
		input = c.child(input, key)
	}
	return input
}

func withoutBrackets(q *gojq.Query) *gojq.Query {
	for isTerm(q, gojq.TermTypeQuery) {
		q = q.Term.Query
	}
	return q
}

func isTerm(q *gojq.Query, kind gojq.TermType) bool {
	return q.FuncDefs == nil && q.Term != nil && q.Term.Type == kind && q.Term.SuffixList == nil
}

func isOperation(q *gojq.Query, operator gojq.Operator) bool {
	return q.FuncDefs == nil && q.Patterns == nil && q.Op == operator
}
