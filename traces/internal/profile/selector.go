package profile

import (
	"cmp"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// filePath stands for the name of the log file wherever a path may.
const filePath = "$file"

// selector picks one value of a line. It is a regexp's group, or a step of a path.
// Paths form a tree, so that one pass over an object finds all the keys that any
// rule wants from it.
type selector struct {
	index    int       // in Mapper.cache
	parent   *selector // nil for the whole record, and for a group
	key      string
	query    *query // set if key is a gjson path that is more than one plain key
	children []*selector
	isNumber bool // a group written as %{int:name}
}

// cacheEntry holds what a selector picked. It is stale unless found is the Mapper's line count.
type cacheEntry struct {
	value
	found   uint64
	scanned uint64 // the line in which its children were last looked for
}

func (c *compiler) newSelector(parent *selector, key string) *selector {
	c.profile.selectors++
	return &selector{index: c.profile.selectors - 1, parent: parent, key: key}
}

func findSelector(selectors []*selector, key string) *selector {
	for _, p := range selectors {
		if p.key == key {
			return p
		}
	}
	return nil
}

// selector compiles a path, or the name of a group.
func (c *compiler) selector(path string, line int, in scope) *selector {
	if c.profile.text {
		group := findSelector(in.groups, path)
		if bare := strings.TrimLeft(path, ".$"); group == nil && findSelector(in.groups, bare) != nil {
			c.fail(line, "write %s for the group, and not %s; only a jq program puts a dot before it", bare, path)
		} else if group == nil {
			c.fail(line, "no group is called %q (the rule has %s); add (?P<%[1]s>...) to the regexp, or write {value: ...} for a constant", path, groupNames(in.groups))
		}
		return cmp.Or(group, in.root)
	}
	if mistake := pathMistake(path); mistake != "" {
		c.fail(line, "bad path %q: %s", path, mistake)
		return in.root
	}
	if strings.ContainsAny(path, `\*?#@|!`) {
		found := c.newSelector(in.root, path)
		found.query = newQuery(path)
		return found
	}
	at := in.root
	for key := range strings.SplitSeq(path, ".") {
		at = c.child(at, key)
	}
	return at
}

// child returns the selector for a key of an object, which all rules share.
func (c *compiler) child(object *selector, key string) *selector {
	child := findSelector(object.children, key)
	if child == nil {
		child = c.newSelector(object, key)
		object.children = append(object.children, child)
	}
	return child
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
			i += len(gjson.Parse(path[i:]).Raw) - 1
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

// lookup returns what the current line holds at a selector.
func (m *Mapper) lookup(p *selector) value {
	c := &m.cache[p.index]
	if c.found != m.lines && p.parent != nil {
		m.search(p)
	}
	if c.found != m.lines {
		return value{}
	}
	if c.kind == repeated {
		m.ambiguity = repeatedKeyError(c.text)
		return value{}
	}
	return c.value
}

func (m *Mapper) search(p *selector) {
	if m.cache[p.parent.index].scanned == m.lines && p.query == nil {
		return
	}
	switch raw := m.lookup(p.parent).text; {
	case raw == "":
	case p.query != nil || raw[0] == '[':
		if p.query != nil && m.ambiguity == nil {
			m.ambiguity = m.checkQuery(p.query, "", raw)
		}
		if found := strings.TrimSpace(gjson.Get(raw, p.key).Raw); jsontext.IsValid(found) {
			m.store(p, value{jsonValue, found})
		}
	case raw[0] == '{':
		m.members = m.scanner.MembersOf(raw, m.members)
		m.storeMembers(p.parent, m.members)
	}
}

// storeMembers stores those members of an object that some rule names.
func (m *Mapper) storeMembers(object *selector, members []jsontext.Member) {
	m.cache[object.index].scanned = m.lines
	for _, member := range members {
		if m.escapes {
			member.Key = jsontext.Unescape(member.Key)
		}
		p := findSelector(object.children, member.Key)
		if p == nil {
			continue
		}
		if earlier := &m.cache[p.index]; earlier.found != m.lines {
			m.store(p, value{jsonValue, member.Raw})
		} else if earlier.kind != repeated && m.differ(earlier.text, member.Raw) {
			m.store(p, value{repeated, member.Key})
		}
	}
}

func (m *Mapper) store(p *selector, v value) {
	c := &m.cache[p.index]
	c.value, c.found = v, m.lines
}
