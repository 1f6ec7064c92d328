package profile

import "slices"

// condition is one entry of a rule's `when`.
type condition struct {
	place     *place
	spellings []string // nil: any value will do
	negated   bool
}

func (c *compiler) conditions(when *node, in scope) []condition {
	if when == nil {
		return nil
	}
	if when.kind != mapNode {
		c.fail(when.line, "`when` maps paths to values, as in {event: prepare}; a jq condition goes under `if`")
		return nil
	}
	conditions := make([]condition, len(when.items))
	for i, n := range when.items {
		conditions[i] = c.condition(n)
		conditions[i].place = c.place(n.key, n.line, in)
	}
	return conditions
}

func (c *compiler) condition(n *node) condition {
	if n.kind != mapNode {
		return condition{spellings: c.spellings(n)}
	}
	if !c.mapping(n, "a condition (write a nested key as a path: a.b)", "exists", "not") || len(n.items) != 1 {
		c.fail(n.line, "a condition takes one of `exists` and `not`")
		return condition{}
	}
	test := n.items[0]
	if test.key == "not" {
		return condition{spellings: c.spellings(test), negated: true}
	}
	if test.json() != "true" && test.json() != "false" {
		c.fail(test.line, "write `exists: true` or `exists: false`")
	}
	return condition{negated: test.text == "false"}
}

func (c *compiler) spellings(n *node) []string {
	var spellings []string
	for _, item := range n.oneOrMany() {
		spellings = append(spellings, item.spellings()...)
	}
	if spellings == nil {
		c.fail(n.line, "an empty list matches nothing; list the values, or write [[]] to match an empty array")
	}
	return spellings
}

func (c *condition) holds(m *Mapper) bool {
	v := m.lookup(c.place)
	if c.spellings == nil {
		return (v.kind != absent && !v.isNull()) != c.negated
	}
	return (v.kind != absent && slices.Contains(c.spellings, v.spelling())) != c.negated
}

func (v value) isNull() bool { return v.kind == jsonValue && v.text == "null" }
