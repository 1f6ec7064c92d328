package setup

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/traces/internal/rules"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Catalog is the protocols that a trace may name. The first is the default.
type Catalog []*protocol.Protocol

// Names lists the protocols.
func (c Catalog) Names() (names []string) {
	for _, p := range c {
		names = append(names, p.Name)
	}
	return names
}

// Find returns the protocol with a name, or the default for "".
func (c Catalog) Find(name string) (*protocol.Protocol, error) {
	i := slices.Index(c.Names(), cmp.Or(name, c[0].Name))
	if i < 0 {
		return nil, errors.New(suggest.Unknown("spec", name, c.Names()))
	}
	return c[i], nil
}

// byzantine names the protocols that have faulty acceptors.
func (c Catalog) byzantine() string {
	names := slices.DeleteFunc(slices.Clone(c), func(p *protocol.Protocol) bool { return !p.Byzantine }).Names()
	return cmp.Or(strings.Join(names, " or "), "a Byzantine spec")
}

// gather lists the items of every protocol, and of those with one name only the first.
func gather[T any](c Catalog, items func(*protocol.Protocol) []T, name func(T) string) (all []T) {
	for _, p := range c {
		for _, item := range items(p) {
			if !slices.ContainsFunc(all, func(known T) bool { return name(known) == name(item) }) {
				all = append(all, item)
			}
		}
	}
	return all
}

// Quorums lists every kind of quorum, the usual one first.
func (c Catalog) Quorums() []protocol.Quorums {
	own := gather(c, func(p *protocol.Protocol) []protocol.Quorums { return p.Quorums }, func(q protocol.Quorums) string { return q.Key })
	return append([]protocol.Quorums{usualQuorums}, own...)
}

// Settings lists the protocols' own settings.
func (c Catalog) Settings() []protocol.Setting {
	return gather(c, func(p *protocol.Protocol) []protocol.Setting { return p.Settings }, func(s protocol.Setting) string { return s.Key })
}

// HasOwn reports whether a protocol has taken a word for a key or a flag of its own. It keeps
// that word, even if paxtrace has since got a key of the same name.
func (c Catalog) HasOwn(word string) bool {
	return slices.Contains(yieldingKeys, word) && slices.ContainsFunc(c.Settings(), func(s protocol.Setting) bool { return strings.EqualFold(s.Key, word) || s.Flag == word })
}

// yieldingKeys are newer than package protocol.
var yieldingKeys = []string{"weights", "settled"}

// Shorthands lists the protocols' shorthands.
func (c Catalog) Shorthands() []protocol.Shorthand {
	return gather(c, func(p *protocol.Protocol) []protocol.Shorthand { return p.Shorthands }, func(s protocol.Shorthand) string { return s.Flag })
}

// Inferences lists the names that --infer takes.
func (c Catalog) Inferences() (names []string) {
	for _, i := range gather(c, func(p *protocol.Protocol) []protocol.Inference { return p.Inferences }, func(i protocol.Inference) string { return i.Name }) {
		if !i.MidRun {
			names = append(names, i.Name)
		}
	}
	return names
}

// BySlot returns the protocols that have no WholeRun or, if there are none, all of them. Stored
// traces of those protocols may use the others' words for events and notes of their own.
func (c Catalog) BySlot() Catalog {
	if bySlot := slices.DeleteFunc(slices.Clone(c), func(p *protocol.Protocol) bool { return p.WholeRun != nil }); len(bySlot) > 0 {
		return bySlot
	}
	return c
}

// Messages lists the messages of each protocol in BySlot, so a type may be there several times.
func (c Catalog) Messages() (all []protocol.Message) {
	c = c.BySlot()
	for _, p := range c {
		all = append(all, p.Messages...)
	}
	if len(c) > 0 && c[0].WholeRun != nil {
		return all
	}
	return append(all, decide, reconfigure)
}

// Rules lists the guards of every protocol.
func (c Catalog) Rules() []refine.Rule {
	lists := make([][]refine.Rule, len(c))
	for i, p := range c {
		lists[i] = RulesOf(p)
	}
	return slices.Concat(lists...)
}

// RuleNames lists the rules of every protocol, each once.
func (c Catalog) RuleNames() []string { return rules.Names(c.Rules()) }

// rulesByProtocol spares starting every chain for every trace.
var rulesByProtocol sync.Map

// RulesOf lists the guards of a protocol's levels, the most concrete first.
func RulesOf(p *protocol.Protocol) []refine.Rule {
	if known, ok := rulesByProtocol.Load(p); ok {
		return known.([]refine.Rule)
	}
	all := p.Rules()
	if p.WholeRun == nil {
		all = append(all, rules.AppliedInOrder)
	}
	all = append(all, rules.EventuallyChosen)
	if p.Variables != nil {
		all = append(all, rules.OfStateTraces...)
	}
	rulesByProtocol.Store(p, all)
	return all
}
