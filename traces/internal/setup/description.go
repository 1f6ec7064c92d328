package setup

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// This file refuses a protocol's description that would end in a panic, a wrong pass or a part that is silently unused.

// MostKeys is how many different keys the events of one protocol may have.
const MostKeys = 30

// checked spares checking every protocol for every trace.
var checked sync.Map

// Check refuses a description that a check could not run on.
func (c Catalog) Check() error {
	if len(c) == 0 || slices.Contains(c, nil) {
		return errors.New("a protocol is missing: give one or more, none of them nil")
	}
	for _, p := range c {
		if _, done := checked.Load(p); done {
			continue
		}
		for _, check := range []func(*protocol.Protocol) error{checkMessages, checkChain, checkSettings, c.checkAdvice} {
			if err := check(p); err != nil {
				return fmt.Errorf("the description of protocol %q is wrong: %w", p.Name, err)
			}
		}
		checked.Store(p, true)
	}
	return nil
}

func checkMessages(p *protocol.Protocol) error {
	if p.Name == "" || p.Name != strings.ToLower(p.Name) || (p.Chain == nil) == (p.WholeRun == nil) || len(p.Messages) == 0 {
		return errors.New("give it a Name in lower case, a Chain and Messages")
	}
	if w := p.Words; w != nil && slices.Contains([]string{w.Slot, w.Slots, w.Ballot, w.Ballots, w.Acceptor, w.Vote}, "") {
		return errors.New("give all of its Words, or none")
	}
	all := Catalog{p}.Messages()
	for i, m := range all {
		switch {
		case m.Type == "" || m.Kind == vocab.Unknown || m.Says == nil && p.WholeRun == nil:
			return fmt.Errorf("give message %d a Type, a Kind and Says", i)
		case slices.ContainsFunc(all[:i], func(n protocol.Message) bool { return n.Kind == m.Kind || strings.EqualFold(n.Type, m.Type) }):
			return fmt.Errorf("message %q has the Type or the Kind of another: give each its own", m.Type)
		}
		// Protocols may share a message, so some of the types may be another's.
		if m.Answers != nil && !slices.ContainsFunc(all, func(n protocol.Message) bool { return slices.Contains(m.Answers, n.Type) }) {
			return fmt.Errorf("message %q Answers %q, which is none of the Messages", m.Type, m.Answers[0])
		}
		check := checkFields
		if p.WholeRun != nil {
			check = checkWholeRunFields
		}
		if err := check(m); err != nil {
			return err
		}
	}
	if keys := EventKeys(all); len(keys) > MostKeys {
		return fmt.Errorf("its events have %d different keys, and the limit is %d", len(keys), MostKeys)
	}
	return nil
}

func checkFields(m protocol.Message) error {
	var parts protocol.Parts
	for _, field := range slices.Concat(m.Fields, m.Report) {
		if field.Name == "" || field.Holds >= protocol.Number || field.Holds != protocol.Unused && parts.Has(field.Holds) {
			return fmt.Errorf("give each field of message %q a Name, and a part of its own that it Holds", m.Type)
		}
		parts |= 1 << field.Holds
	}
	return nil
}

func checkWholeRunFields(m protocol.Message) error {
	var taken [protocol.MostFields]bool
	for _, field := range m.Fields {
		switch field.Holds {
		case protocol.Sender, protocol.Value:
			continue
		case protocol.Round, protocol.Flag, protocol.Number, protocol.Node, protocol.Nodes, protocol.Entries:
			if field.At >= 0 && field.At < len(taken) && !taken[field.At] {
				taken[field.At] = true
				continue
			}
		}
		return fmt.Errorf("give field %q of message %q a part that a WholeRun takes, and an At of its own", field.Name, m.Type)
	}
	if !slices.ContainsFunc(m.Fields, func(f protocol.Field) bool { return f.Holds == protocol.Sender && !f.Optional }) {
		return fmt.Errorf("give message %q a Sender that is not Optional", m.Type)
	}
	return nil
}

// checkChain forks a new run, and has it decide a value that nobody has voted for.
func checkChain(p *protocol.Protocol) (err error) {
	if whole := p.WholeRun; whole != nil {
		if whole.Start == nil || whole.Says == nil || p.Inferences != nil || p.Variables != nil || p.Byzantine {
			return errors.New("give its WholeRun Start and Says, and give it no Inferences, Variables or Byzantine")
		}
		return nil
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("its Chain can't be started, forked and given a decide (%v): give each level Init, Action, Apply and Fork", cause)
		}
	}()
	refused := false
	monitor := refine.Monitor{Found: func(*refine.Finding) { refused = true }}
	run := p.Chain(&vocab.Config{Roster: new(vocab.Roster)}, &monitor).Fork()
	if run.Consensus() == nil {
		return errors.New("its Chain does not end in consensus: put consensus.Spec at the top")
	}
	if run.Step(&vocab.Step{Kind: vocab.Decide, Acc: vocab.Nobody, Val: vocab.NewValue("0")}); !refused {
		return errors.New("its Chain passes a decide of a value that is not chosen: each mapping has to pass a step of kind Decide up")
	}
	return nil
}

func checkSettings(p *protocol.Protocol) error {
	if p.Symmetry.Ballots != nil && !p.Symmetry.Values {
		return errors.New("Symmetry.Ballots has no effect without Symmetry.Values: set both, or neither")
	}
	if slices.ContainsFunc(p.Settings, func(s protocol.Setting) bool { return s.Flag == "" }) || slices.ContainsFunc(p.Quorums, func(q protocol.Quorums) bool { return q.Flag == "" }) {
		return errors.New("give each of its Quorums and Settings a Flag")
	}
	if p.QuorumPower != nil && slices.ContainsFunc(p.Quorums, func(q protocol.Quorums) bool { return q.Size != nil && q.Power == nil }) {
		return errors.New("it has a QuorumPower, so give a Power to each of its Quorums that has a Size")
	}
	keys := append(Catalog{p}.HeaderKeys(), "paxtrace")
	for i, key := range keys {
		if key == "" || slices.ContainsFunc(keys[:i], func(other string) bool { return strings.EqualFold(key, other) }) {
			return fmt.Errorf("the header key %q is empty or taken: give each of its Quorums and Settings a Key of its own", key)
		}
	}
	return nil
}

// checkAdvice checks the inferences, and the shorthands and hints that turn them on.
func (c Catalog) checkAdvice(p *protocol.Protocol) error {
	messages := Catalog{p}.Messages()
	has := func(kind vocab.Kind) bool {
		return slices.ContainsFunc(messages, func(m protocol.Message) bool { return m.Kind == kind })
	}
	for _, i := range p.Inferences {
		if comesBefore, comesAfter := has(i.Before) && i.Implies != nil, has(i.After) && has(i.Sends); i.Name == "" || comesBefore == comesAfter {
			return fmt.Errorf("give inference %q a Name, and either Before and Implies or After and Sends, with the Kind of one of the Messages", i.Name)
		}
	}
	var named []Header
	for _, short := range p.Shorthands {
		named = append(named, Header{Infer: short.Infer, Allow: short.Allow})
	}
	for _, hint := range p.Hints {
		flags, err := c.Flag(hint.Flag)
		if err != nil || flags.Ignored != nil {
			return fmt.Errorf("a hint has the Flag %q, which check does not take", hint.Flag)
		}
		// Protocols may share a hint, so some of its rules may be another's.
		if hint.Rules != nil && !slices.ContainsFunc(RulesOf(p), func(r refine.Rule) bool { return slices.Contains(hint.Rules, r.Name) }) {
			flags.Allow = slices.Concat(flags.Allow, hint.Rules)
		}
		named = append(named, flags)
	}
	var inferred, allowed []string
	for _, h := range named {
		inferred, allowed = append(inferred, h.Infer...), append(allowed, h.Allow...)
	}
	if err := cmp.Or(allKnown("inference", inferred, c.Inferences), allKnown("rule", allowed, c.RuleNames)); err != nil {
		return fmt.Errorf("in a hint or a shorthand: %w", err)
	}
	return nil
}

func allKnown(what string, names []string, list func() []string) error {
	if len(names) == 0 {
		return nil
	}
	known := list()
	for _, name := range names {
		if !slices.Contains(known, name) {
			return errors.New(suggest.Unknown(what, name, known))
		}
	}
	return nil
}
