package profile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/itchyny/gojq"
	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
)

// version is the newest version of the profile language that this package reads.
const version = 1

// Each rule's programs are compiled with all the shared definitions, so these
// limits together bound the time that a profile takes to load.
const (
	maxRules        = 256
	maxProgramBytes = 8 << 10
)

// compiler builds a Profile. It keeps the first problem and carries on, so its
// methods return something harmless after a failure.
type compiler struct {
	catalog     setup.Catalog
	spec        string // from the flags
	profile     *Profile
	problem     *report.Problem
	definitions []*gojq.FuncDef
	anchors     map[string]*node
	// parts has the regular expressions under `patterns`, with their own parts filled in.
	parts       map[string]part
	hasPatterns bool
	// copied counts the bytes that aliases and parts have added.
	copied int
	// written has the rules as they are in the YAML.
	written []*node
}

// rule is a test on a line, and the events of a line that passes it.
type rule struct {
	name        string
	line        int
	lacksPrefix bool // prefix: false
	continues   int  // the rule whose event this one adds to, or -1
	isContinued bool
	pattern     *pattern // match
	at          *selector
	conditions  []condition  // when
	guard       *gojq.Code   // if
	templates   []template   // emit
	program     *gojq.Code   // jq
	plain       []plainEvent // the same program, if it only copies values
	guardText   string
	programText string
	common      []member    // added to the program's events
	groups      []*selector // of the prefix and the pattern: a text rule's input to jq
}

// scope is what the paths of a rule can name.
type scope struct {
	root   *selector   // in a JSON profile
	groups []*selector // in a text profile
}

func (c *compiler) fail(line int, format string, args ...any) {
	if c.problem == nil {
		c.problem = input.Problem(c.profile.name, line, format, args...)
	}
}

// mapping reports whether n is a mapping, and refuses keys other than those given.
func (c *compiler) mapping(n *node, what string, keys ...string) bool {
	if n.kind != mapNode {
		c.fail(n.line, "%s must be a mapping; its keys are %s", what, strings.Join(keys, ", "))
		return false
	}
	for _, item := range n.items {
		if !slices.Contains(keys, item.key) {
			c.fail(item.line, "in %s, %s", what, unknownKey("key", item.key, keys))
			return false
		}
	}
	return true
}

// unknownKey prefers another field to `allow`, which is fewer edits from "ballot" than `bal` is.
func unknownKey(what, key string, keys []string) string {
	if others := slices.DeleteFunc(slices.Clone(keys), func(k string) bool { return k == allowField }); suggest.Nearest(key, others) != "" {
		keys = others
	}
	return suggest.Unknown(what, key, keys)
}

// scalar returns the text of a value, or "" for nil.
func (c *compiler) scalar(n *node) string {
	if n == nil {
		return ""
	}
	if n.text == "" || n.json() == "null" {
		c.fail(n.line, "%s needs text; if it starts with a bracket or #, put it in 'single quotes'", cmp.Or(n.key, "this item"))
	}
	return n.text
}

// flag reads a key that is either true or left out.
func (c *compiler) flag(n *node) bool {
	if n != nil && n.json() != "true" {
		c.fail(n.line, "write `%s: true`, or leave the key out", n.key)
	}
	return n != nil
}

func (c *compiler) compile(root *node) {
	c.checkVersion(root)
	if !c.mapping(root, "a profile", "version", "summary", "format", "header", "patterns", "prefix", "common", "memory", "define", "rules") {
		return
	}
	p := c.profile
	p.summary = strings.Join(strings.Fields(c.scalar(root.get("summary"))), " ")
	format := strings.ToLower(cmp.Or(c.scalar(root.get("format")), "json"))
	if p.text = format == "text"; !p.text && format != "json" {
		c.fail(root.get("format").line, "unknown format %q; use json or text", format)
	}
	c.header(root.get("header"))
	p.schema = schemaFor(c.catalog, cmp.Or(c.spec, strings.ToLower(gjson.Get(p.header, "spec").Str)))
	p.root = c.newSelector(nil, "")
	top := scope{root: p.root}
	c.patterns(root.get("patterns"))
	if p.prefix = c.pattern(root.get("prefix"), nil); p.prefix != nil {
		top.groups = p.prefix.groups
	}
	if memory := root.get("memory"); memory != nil {
		p.memoryOwner = c.field(memory, "node", top)
	}
	c.define(root.get("define"))
	common := c.common(root.get("common"), top, nil)
	rules := root.get("rules")
	if rules == nil || rules.kind != listNode || len(rules.items) == 0 {
		c.fail(cmp.Or(rules, root).line, "a profile needs `rules:`, a list with a dash before each rule")
		return
	}
	if len(rules.items) > maxRules {
		c.fail(rules.items[maxRules].line, "a profile may have at most %d rules; join alike ones, with a list of values under `when`", maxRules)
		return
	}
	c.written = rules.items
	for _, n := range rules.items {
		c.continues(n.get("continues")) // a mistake there would otherwise show as a field that the first line lacks
	}
	for _, n := range rules.items {
		c.rule(n, top, common)
	}
}

// checkVersion goes first, since a newer profile's keys would be unknown here.
func (c *compiler) checkVersion(root *node) {
	n := root.get("version")
	if n == nil {
		c.fail(root.line, "not a profile: it has no version; start it with `version: %d`", version)
		return
	}
	switch given, _ := strconv.ParseFloat(n.text, 64); {
	case given > version:
		c.fail(n.line, "the profile has version %s, and this paxtrace reads up to version %d; upgrade paxtrace", n.text, version)
	case given != version:
		c.fail(n.line, "unknown version %s; write `version: %d`", n.json(), version)
	}
}

func (c *compiler) header(n *node) {
	if n == nil || !c.mapping(n, "the header", c.catalog.HeaderKeys()...) {
		return
	}
	for _, item := range n.items {
		if item.kind == listNode && item.key != "initialBallot" {
			quoteDottedNames(item)
		}
	}
	c.profile.header, c.profile.headerLine = n.json(), n.line
}

// quoteDottedNames keeps a node called 1.10 from being read as a fraction.
func quoteDottedNames(n *node) {
	if n.kind == literalNode && strings.Contains(n.text, ".") {
		n.kind = stringNode
	}
	for _, item := range n.items {
		quoteDottedNames(item)
	}
}

func (c *compiler) rule(n *node, in scope, common []member) {
	if !c.mapping(n, "a rule", "name", "prefix", "continues", "match", "at", "when", "if", "common", "emit", "jq", "ignore") {
		return
	}
	p := c.profile
	r := &rule{name: cmp.Or(c.scalar(n.get("name")), defaultName(len(p.rules))), line: n.line}
	if i := slices.IndexFunc(p.rules, func(other *rule) bool { return other.name == r.name }); i >= 0 {
		c.fail(n.line, "the rule on line %d is called %q too; rename one", p.rules[i].line, r.name)
	}
	r.lacksPrefix, r.continues = c.lacksPrefix(n.get("prefix")), c.continues(n.get("continues"))
	r.isContinued = slices.ContainsFunc(c.written, func(other *node) bool { return other.textOf("continues") == r.name })
	if i := slices.IndexFunc(p.rules, func(other *rule) bool { return other.matchesAll() && other.lacksPrefix == r.lacksPrefix }); i >= 0 {
		c.fail(n.line, "this rule is never tried, as the one on line %d takes every line; give that one a condition, or move it last", p.rules[i].line)
	}
	if r.pattern = c.pattern(n.get("match"), in.groups); r.pattern != nil {
		in.groups = slices.Concat(in.groups, r.pattern.groups)
	}
	if at := n.get("at"); at != nil {
		if p.text {
			c.fail(at.line, "`at` is for JSON logs; use `match` on text")
		}
		in.root = c.selector(c.scalar(at), at.line, in)
	}
	r.at, r.groups = in.root, in.groups
	r.conditions = c.conditions(n.get("when"), in)
	r.guard, r.guardText = c.program(n.get("if")), c.scalar(n.get("if"))
	r.common = c.common(n.get("common"), in, common)
	c.action(r, n, in)
	p.rules = append(p.rules, r)
	p.holds, p.keepsPrefix = p.holds || r.continues >= 0, p.keepsPrefix || r.lacksPrefix && !r.ignores()
}

func defaultName(rule int) string { return fmt.Sprintf("rule %d", rule+1) }

func (c *compiler) lacksPrefix(n *node) bool {
	switch {
	case n == nil:
	case n.json() != "false":
		c.fail(n.line, "a rule takes only `prefix: false`, for the lines without the prefix; the prefix itself goes at the top")
	case c.profile.prefix == nil:
		c.fail(n.line, "`prefix: false` is for the lines without the profile's prefix, and it has none; add one at the top, or remove this")
	}
	return n != nil
}

// continues returns the rule that n names, or -1 for nil.
func (c *compiler) continues(n *node) int {
	if n == nil {
		return -1
	}
	names := make([]string, len(c.written))
	for i, other := range c.written {
		names[i] = cmp.Or(other.textOf("name"), defaultName(i))
	}
	first := slices.Index(names, c.scalar(n))
	if first < 0 {
		c.fail(n.line, "in `continues`, %s", suggest.Unknown("rule", n.text, names))
	} else if c.written[first].get("continues") != nil || c.written[first].get("ignore") != nil {
		c.fail(n.line, "the rule %q starts no event; name the rule for the event's first line", n.text)
	}
	return first
}

func (c *compiler) action(r *rule, n *node, in scope) {
	emit, jq, ignore := n.get("emit"), n.get("jq"), n.get("ignore")
	if len(slices.DeleteFunc([]*node{emit, jq, ignore}, func(given *node) bool { return given == nil })) != 1 {
		c.fail(n.line, "a rule needs exactly one of `emit`, `jq` and `ignore: true`")
	}
	c.flag(ignore)
	r.program, r.programText = c.program(jq), c.scalar(jq)
	r.plain = c.plainProgram(jq, r)
	if emit == nil {
		return
	}
	for _, event := range emit.oneOrMany() {
		r.templates = append(r.templates, c.template(event, in, r))
	}
	if len(r.templates) == 0 {
		c.fail(emit.line, "`emit` lists no event; write `ignore: true` for noise")
	}
}

func (r *rule) matchesAll() bool {
	return r.pattern == nil && r.at.parent == nil && len(r.conditions) == 0 && r.guard == nil && r.continues < 0
}

func (r *rule) ignores() bool { return r.program == nil && r.templates == nil }
