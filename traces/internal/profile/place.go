package profile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// filePath stands for the name of the log file wherever a path may.
const filePath = "$file"

// place is somewhere in a line that a rule names: a regexp's group, or a step
// of a path. Paths form a tree, so that one pass over an object finds all the
// keys that any rule wants from it.
type place struct {
	cell     int
	parent   *place // nil for the whole record, and for a group
	key      string
	query    bool // key is a gjson path that is more than one plain key
	children []*place
}

// value is what a line holds at a place.
type value struct {
	kind valueKind
	text string
}

type valueKind uint8

const (
	absent    valueKind = iota
	jsonValue           // text is JSON
	textValue           // text is a piece of a text line
)

// cell caches a place's value. It is stale unless found is the Mapper's line count.
type cell struct {
	value
	found   uint64
	scanned uint64 // when its children were last filled in
}

func (c *compiler) newPlace(parent *place, key string) *place {
	c.profile.cells++
	return &place{cell: c.profile.cells - 1, parent: parent, key: key}
}

func findPlace(places []*place, key string) *place {
	if i := slices.IndexFunc(places, func(p *place) bool { return p.key == key }); i >= 0 {
		return places[i]
	}
	return nil
}

// place resolves a path, or the name of a group.
func (c *compiler) place(path string, line int, in scope) *place {
	if c.profile.text {
		group := findPlace(in.groups, path)
		if group == nil {
			c.fail(line, "no group is called %q; add (?P<%s>...) to the regexp, or write {value: ...} for a constant", path, path)
		}
		return cmp.Or(group, in.root)
	}
	if advice := pathMistake(path); advice != "" {
		c.fail(line, "bad path %q: %s", path, advice)
		return in.root
	}
	if strings.ContainsAny(path, `\*?#@|!`) {
		query := c.newPlace(in.root, path)
		query.query = true
		return query
	}
	at := in.root
	for key := range strings.SplitSeq(path, ".") {
		child := findPlace(at.children, key)
		if child == nil {
			child = c.newPlace(at, key)
			at.children = append(at.children, child)
		}
		at = child
	}
	return at
}

// pathMistake says what is wrong with a gjson path. gjson itself accepts
// anything, and would just find nothing.
func pathMistake(path string) string {
	if strings.HasPrefix(path, "$") {
		return `start with the first key, as in msg.ballot; write \$ for a key that starts with $ (only ` + filePath + ` is special, and only as a field)`
	}
	depth, stepStart := 0, 0
	for i := 0; i < len(path); i++ {
		switch b := path[i]; {
		case b == '\\':
			if i++; i == len(path) {
				return `it ends in a backslash; write \\ for one`
			}
		case b == '"' && depth > 0:
			i = skipString(path, i) - 1
		case b == '(':
			depth++
		case b == ')':
			if depth--; depth < 0 {
				return "a ) closes nothing; remove it"
			}
		case depth > 0:
		case b == '[' || b == '{':
			return "index an array as in ballot.0, and build one with a YAML list of paths"
		case b == '.' || b == '|':
			if i == stepStart {
				return "a key is missing before a dot; write it as in msg.ballot, with no leading dot"
			}
			stepStart = i + 1
		}
	}
	if depth > 0 {
		return "a ( is never closed; add the )"
	}
	if stepStart == len(path) {
		return `a key is missing at its end; write \. for a dot inside a key`
	}
	return ""
}

// lookup returns what the current line holds at a place.
func (m *Mapper) lookup(p *place) value {
	c := &m.cells[p.cell]
	if c.found != m.lines && p.parent != nil {
		m.find(p)
	}
	if c.found != m.lines {
		return value{}
	}
	return c.value
}

func (m *Mapper) find(p *place) {
	outer := &m.cells[p.parent.cell]
	if outer.scanned == m.lines && !p.query {
		return
	}
	switch raw := m.lookup(p.parent).text; {
	case raw == "":
	case p.query || raw[0] == '[':
		if found := gjson.Get(raw, p.key).Raw; gjson.Valid(found) {
			m.store(p, value{jsonValue, strings.TrimSpace(found)})
		}
	case raw[0] == '{':
		outer.scanned = m.lines
		m.scan(raw, p.parent.children)
	}
}

// scan finds the wanted keys of an object. Of two equal keys the first counts, as in gjson.
func (m *Mapper) scan(object string, wanted []*place) {
	for key, raw := range members(object) {
		for _, p := range wanted {
			if p.key == key && m.cells[p.cell].found != m.lines {
				m.store(p, value{jsonValue, raw})
				break
			}
		}
	}
}

func (m *Mapper) store(p *place, v value) {
	c := &m.cells[p.cell]
	c.value, c.found = v, m.lines
}

// capture matches text, stores the groups that took part, and returns what follows the match.
func (m *Mapper) capture(p *pattern, text string) (rest string, ok bool) {
	spans := p.regexp.FindStringSubmatchIndex(text)
	if spans == nil {
		return "", false
	}
	for i, group := range p.byIndex {
		if group != nil && spans[2*i] >= 0 {
			m.store(group, value{textValue, text[spans[2*i]:spans[2*i+1]]})
		}
	}
	return text[spans[1]:], true
}
