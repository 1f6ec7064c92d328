package profile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/rules"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// field says where one value of an event comes from: a constant, a selector, the
// file's name, or an array of parts.
type field struct {
	path     string // as written, for errors
	constant string // JSON
	selector *selector
	parts    []*field

	as       conversion
	null     string   // if set, what null stands for, which is then no absent value
	fallback string   // JSON, for an absent value
	none     *choices // how the log spells that
	optional bool
	verbatim bool // the value is copied as it is, unless it is null
}

// field compiles the value of the event field name.
func (c *compiler) field(n *node, name string, in scope) *field {
	if name == allowField {
		return c.allowed(n)
	}
	f, rules := c.source(n, name, in), c.profile.schema.fields[name]
	f.verbatim = f.selector != nil && !c.profile.text && f.none == nil && (f.as == asIs || f.as == asOrdered)
	f.null = rules.none()
	if f.null != "" && f.constant == "null" {
		f.constant = f.null
	}
	if f.null != "" && f.fallback == "null" {
		f.fallback = f.null
	}
	if f.none != nil && f.null == "" {
		c.fail(n.line, "`none` is for %s; to skip lines by a value, use `when`", c.profile.schema.fieldsThatMayBeNone())
	}
	if f.optional && !rules.optional {
		c.fail(n.line, "%s cannot be optional, as a line without it would mean something else; give it a default", name)
	}
	return f
}

// allowed compiles `allow`, whose words are the names of rules and not paths.
func (c *compiler) allowed(n *node) *field {
	if constant := n.get("value"); constant != nil && len(n.items) == 1 {
		n = constant
	}
	known, names := rules.Names(c.catalog.Rules()), []string(nil)
	for _, item := range n.oneOrMany() {
		if names = append(names, item.text); item.kind != stringNode {
			c.fail(item.line, "`allow` lists the rules to waive, as in allow: [%s]; to choose them by the line, use `jq`", known[0])
		} else if !slices.Contains(known, item.text) {
			c.fail(item.line, "in `allow`, %s", suggest.Unknown("rule", item.text, known))
		}
	}
	return &field{constant: cmp.Or(jsontext.List(names, jsontext.Quote), "[]")}
}

func (c *compiler) source(n *node, name string, in scope) *field {
	f := &field{path: n.text}
	switch {
	case n.kind == mapNode:
		return c.options(n, name, in)
	case n.kind == literalNode:
		f.constant = n.text
	case n.kind == listNode && len(n.items) == 0:
		f.constant = "[]"
	case n.kind == listNode:
		for _, item := range n.items {
			part := c.source(item, name, in)
			if part.none != nil || part.optional {
				c.fail(item.line, "`none` and `optional` go on the whole array: {from: [a, b], none: [0, 0]}")
			}
			f.parts = append(f.parts, part)
		}
	case n.text != filePath:
		f.selector = c.selector(n.text, n.line, in)
	}
	if as := c.profile.schema.fields[name].as; as != asJSON || c.profile.text { // a JSON log's flag is JSON already
		f.as = as
	}
	return f
}

func (c *compiler) options(n *node, name string, in scope) *field {
	from, constant := n.get("from"), n.get("value")
	known := c.mapping(n, "a field", "from", "default", "none", "as", "optional", "value")
	if constant != nil && len(n.items) == 1 {
		return &field{constant: constant.json()}
	}
	if !known || constant != nil || from == nil || from.kind == mapNode {
		c.fail(n.line, "a field takes either `from: PATH` with its options, or `value: CONSTANT` alone")
		return &field{}
	}
	f := c.source(from, name, in)
	if fallback := n.get("default"); fallback != nil {
		f.fallback = fallback.json()
	}
	if none := n.get("none"); none != nil {
		f.none = new(choices).add(none)
	}
	f.optional = c.flag(n.get("optional"))
	if as := n.get("as"); as != nil {
		if f.as, known = conversions[as.text]; !known || from.kind != stringNode {
			c.fail(as.line, "`as` takes integer, text or json, and goes with a single path")
		}
	}
	return f
}

// append appends the field's value. If the line has none and there is no
// default, it appends nothing and returns the field or part that is missing.
func (f *field) append(m *Mapper, dst []byte) (extended []byte, missing *field, err error) {
	start := len(dst)
	switch {
	case f.constant != "":
		return append(dst, f.constant...), nil, nil
	case f.parts != nil:
		dst, missing, err = f.appendParts(m, dst)
	default:
		dst, missing, err = f.appendFound(m, dst)
	}
	if err != nil {
		return dst, nil, err
	}
	if missing != nil {
		if dst = append(dst[:start], f.fallback...); f.fallback == "" {
			return dst, missing, nil
		}
	}
	if f.none != nil && f.none.has(m, value{jsonValue, string(dst[start:])}) {
		dst = append(dst[:start], f.null...)
	}
	return dst, nil, nil
}

// appendParts appends an array. The array counts as missing only if all its parts are.
func (f *field) appendParts(m *Mapper, dst []byte) (extended []byte, missing *field, err error) {
	found, separator := false, byte('[')
	for _, part := range f.parts {
		var lacking *field
		if dst, lacking, err = part.append(m, append(dst, separator)); err != nil {
			return dst, nil, err
		}
		if separator = ','; missing == nil {
			missing = lacking
		}
		found = found || lacking == nil && part.constant == ""
	}
	if missing != nil && found {
		return dst, nil, missing.missingError("this part of the array")
	}
	return append(dst, ']'), missing, nil
}

func (f *field) appendFound(m *Mapper, dst []byte) (extended []byte, missing *field, err error) {
	v := value{textValue, m.file}
	if f.selector != nil {
		v = m.lookup(f.selector)
	}
	if v.isNull() && f.null != "" {
		return append(dst, f.null...), nil, nil
	}
	if !v.isGiven() {
		return dst, f, nil
	}
	if v.kind == textValue && f.none != nil && f.none.has(m, v) { // before `as`, which may refuse a word like nil
		return append(dst, f.null...), nil, nil
	}
	if f.null != "" && v.kind == textValue && isWord(v.text) && !terms.IsNone(jsontext.Quote(v.text)) && f.as == asOrdered {
		return dst, nil, fmt.Errorf("%.60q is no ballot; if it means none, write {from: %s, none: %.60[1]s}", v.text, f.path)
	}
	dst, err = f.as.append(dst, v)
	return dst, nil, err
}

func isWord(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(c rune) bool { return !unicode.IsLetter(c) })
}

func (f *field) missingError(what string) error {
	if f.selector != nil && f.selector.parent == nil {
		return fmt.Errorf("the group %q for %s matched nothing in this line; narrow the rule, or give a default: {from: %[1]s, default: ...}", f.path, what)
	}
	return fmt.Errorf("the line has nothing at %q for %s; mend the path, or give a default: {from: %s, default: ...}", f.path, what, f.path)
}
