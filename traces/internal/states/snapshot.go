package states

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// entry is an element of a set, or what a function has for a ballot. Equal entries are one *entry.
type entry struct {
	variable *protocol.Variable
	// step is what adds it. It has no Kind if the variable is derived.
	step vocab.Step
	// seen is the latest state that has it.
	seen int
}

// snapshot is one state.
type snapshot struct {
	// Of the entries, added are those that the state before did not have.
	entries, added []*entry
	// acceptors has each acceptor's ByAcceptor variables, as the parts of a step.
	acceptors []vocab.Step
	// ballots is the domain of the first ByBallot variable.
	ballots map[vocab.Ballot]bool
}

// empty makes it the initial state, and keeps its memory.
func (s *snapshot) empty() {
	s.entries, s.added, s.ballots = s.entries[:0], s.added[:0], nil
	clear(s.acceptors)
}

// parser makes snapshots of states. It keeps its first error.
type parser struct {
	*setup.Setup
	variables   []protocol.Variable
	intern      func(json string) vocab.Value
	ballots     terms.Ballots
	firstBallot vocab.Ballot
	names       spellings
	scanner     jsontext.Scanner
	// none is the plain JSON of the model's None, and proposed has that of each value so far.
	none     string
	proposed map[string]bool
	// byMeaning finds an entry however it is written. byJSON spares reading it again in each state.
	byMeaning map[meaningKey]*entry
	byJSON    map[jsonKey]*entry
	// keys are those of the latest function of the acceptors. Most have the same, in the same order.
	keys []acceptorKey
	// texts has one for each variable.
	texts []variableText

	// These say what is being read. States count from 1.
	state    int
	values   []string
	variable *protocol.Variable
	now      *snapshot
	err      error
}

type jsonKey struct {
	variable *protocol.Variable
	owner    vocab.Acceptor
	json     string
}

// meaningKey has in json what the step had in More, which can't be compared.
type meaningKey struct {
	jsonKey
	step vocab.Step
}

func (p *parser) fail(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("%s: %w", p.variable.Name, fmt.Errorf(format, args...))
	}
}

func (p *parser) failRepeated(key string) { p.fail(keyTwice, jsontext.Excerpt(key, 60)) }

// parse reads the next state into a snapshot that is no longer in use, which becomes p.now.
func (p *parser) parse(state State, into *snapshot) error {
	if err := findValues(p.values, state, p.Protocol.Name, p.variables); err != nil {
		return err
	}
	if p.state++; p.state == 1 {
		p.none = strings.Clone(p.learnNone())
	}
	p.now = into
	p.now.empty()
	p.each(p.addPart)
	return p.err
}

// each sets p.variable to each variable in turn, and visits its parts.
func (p *parser) each(visit func(*variableText, part)) {
	for i, json := range p.values {
		if p.variable = &p.variables[i]; json != "" && p.err == nil {
			p.eachPart(&p.texts[i], json, visit)
		}
	}
}

// split visits the current variable's value for each good acceptor. If it is no function
// of the acceptors, the whole value is Nobody's.
func (p *parser) split(json string, visit func(part)) {
	if !hasAcceptors(*p.variable) {
		visit(part{vocab.Nobody, json})
		return
	}
	missing := p.Config.Good().Members
	take := func(a vocab.Acceptor, json string) {
		switch {
		case p.err != nil || p.Config.Faulty.Has(a):
		case !missing.Has(a):
			p.failRepeated(p.Config.Name(a))
		default:
			missing = missing.Minus(vocab.Set{}.With(a))
			visit(part{a, json})
		}
	}
	if json[0] == '{' && !mayBeTagged(json) { // the usual form, which pairs is slow to read
		p.scanner.Scan(json, 0)
		for i, member := range p.scanner.Members {
			take(p.acceptorAt(i, member.Key), member.Raw)
		}
	} else if function := gjson.Parse(json); isFunction(function) {
		for key, value := range pairs(function) {
			take(p.acceptor(key), value.Raw)
		}
	} else {
		p.fail("%s is no function of the acceptors: give it an entry for each", excerpt(function))
	}
	if !missing.Empty() {
		p.fail("it has no entry for %s: give it one for each good acceptor", p.Config.Names(missing))
	}
}

// readOwn reads a ByAcceptor variable into the step that has its acceptor's.
func (p *parser) readOwn(own *vocab.Step, json string) {
	_, isInteger := jsontext.Digits(json)
	switch holds := p.variable.Holds; {
	case isInteger && (holds == protocol.Ballot || holds == protocol.Round):
		own.Bal = p.plainBallot(json) // gjson would be slow, since it makes a float of each number
	case holds == protocol.Value:
		own.Val = p.valueIn(own.Bal, gjson.Parse(json))
	default:
		p.readPart(own, protocol.Field{Holds: holds, MayBeNone: true}, gjson.Parse(json))
	}
}

// readBallots reads a function of the ballots, and returns its domain.
func (p *parser) readBallots(a vocab.Acceptor, function gjson.Result) map[vocab.Ballot]bool {
	if !isFunction(function) {
		p.fail("%s is no function of the ballots", excerpt(function))
		return nil
	}
	v, seen := p.variable, map[vocab.Ballot]bool{}
	for key, value := range pairs(function) {
		if strings.HasPrefix(key, `"<<`) {
			key = meaning(nameOf(key))
		}
		step := vocab.Step{Kind: v.Kind, Acc: a, Bal: p.ballot(gjson.Parse(key))}
		if seen[step.Bal] {
			p.failRepeated("ballot " + step.Bal.String())
		}
		seen[step.Bal] = true
		switch json := p.plain(value); {
		case v.Shape == protocol.ValuesByAcceptorAndBallot:
			for _, element := range p.set(value) {
				step.Val = p.value(element)
				p.add(p.entryOf(a, step))
			}
		case v.Holds == protocol.Flag && p.boolean(value):
			p.add(p.entryOf(a, step))
		case v.Holds == protocol.Value && !p.isNone(json):
			step.Val = p.value(value)
			p.add(p.entryOf(a, step))
		case v.Holds == protocol.LastBallot && !p.isNone(json) && !looksLikeNone(json) && json != "[]":
			ballot, val := p.pair(value)
			zeroIsNone := slices.ContainsFunc(p.Message(v.Kind).Report, func(f protocol.Field) bool { return f.ZeroIsNone })
			p.readPart(&step, protocol.Field{Holds: protocol.LastBallot, MayBeNone: true, ZeroIsNone: zeroIsNone}, ballot)
			step.Val = p.valueIn(step.MBal, val)
			p.add(p.entryOf(a, step))
		}
	}
	return seen
}

// readSet reads a set of messages or of votes.
func (p *parser) readSet(owner vocab.Acceptor, set gjson.Result) {
	for _, element := range p.set(set) {
		key := jsonKey{p.variable, owner, element.Raw}
		found := p.byJSON[key]
		if found == nil {
			p.refuseRepeatedKey(element)
			key.json, found = strings.Clone(key.json), p.readElement(owner, element)
			p.byJSON[key] = found
		}
		p.add(found)
	}
}

func (p *parser) readElement(owner vocab.Acceptor, element gjson.Result) *entry {
	v := p.variable
	if v.Shape == protocol.VotesByAcceptor {
		vote := p.vote(element)
		return p.entryOf(owner, vocab.Step{Kind: v.Kind, Acc: owner, Bal: vote.Bal, Val: vote.Val})
	}
	message := p.message(element)
	found := p.entryOf(owner, message)
	if v.Shape == protocol.MessagesByAcceptor {
		if message.Kind != v.Of {
			p.fail("it holds a %s: only %s messages belong there", p.Message(message.Kind).Type, p.Message(v.Of).Type)
		}
		found.step = vocab.Step{Kind: v.Kind, Acc: owner, Bal: message.Bal, More: &vocab.More{Learnt: []vocab.Step{message}}}
	}
	return found
}

// entryOf returns the one entry of the current variable that has this owner and step.
func (p *parser) entryOf(owner vocab.Acceptor, step vocab.Step) *entry {
	key := meaningKey{jsonKey{p.variable, owner, ""}, step}
	if step.More != nil {
		key.step.More = nil
		for a := range step.More.From.All() {
			key.json += fmt.Sprint(a, ",")
		}
		for _, vote := range step.M2av() {
			key.json += " " + vote.Bal.String() + " " + vote.Val.JSON()
		}
	}
	if p.byMeaning[key] == nil {
		p.byMeaning[key] = &entry{variable: p.variable, step: step, seen: -1}
	}
	return p.byMeaning[key]
}

func (p *parser) add(e *entry) {
	if e.seen == p.state {
		return
	}
	if p.now.entries = append(p.now.entries, e); e.seen != p.state-1 {
		p.now.added = append(p.now.added, e)
	}
	e.seen = p.state
}
