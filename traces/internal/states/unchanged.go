package states

import (
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// A step changes little of a state. This file spares reading the rest again.

// variableText is the text that a variable had last, and what was read from it.
type variableText struct {
	json  string
	parts []part
	// readings has Nobody's first, and then each acceptor's.
	readings []reading
}

// part is a variable's value for a good acceptor, or its whole value if the owner is Nobody.
type part struct {
	owner vocab.Acceptor
	json  string
}

// reading is what was read from a part.
type reading struct {
	json string
	// proposed counts the values that had been proposed, since a proposal can turn None into a value.
	proposed int
	// before and after are the owner's ByAcceptor variables, without this one and with it.
	before, after vocab.Step
	entries       []*entry
	ballots       map[vocab.Ballot]bool
}

// acceptorKey is an acceptor and its key in an object, as written.
type acceptorKey struct {
	acceptor vocab.Acceptor
	key      string
}

// eachPart visits the parts of the current variable. It splits the text only if that has changed.
func (p *parser) eachPart(last *variableText, json string, visit func(*variableText, part)) {
	if json == last.json {
		for _, part := range last.parts {
			visit(last, part)
		}
		return
	}
	// The state's own text is soon overwritten.
	last.json, last.parts = strings.Clone(json), last.parts[:0]
	p.split(last.json, func(part part) {
		last.parts = append(last.parts, part)
		visit(last, part)
	})
}

// acceptorAt returns the acceptor that an object's key names, given the key's position there.
func (p *parser) acceptorAt(position int, key string) vocab.Acceptor {
	if position == len(p.keys) {
		p.keys = append(p.keys, acceptorKey{})
	} else if p.keys[position].key == key {
		return p.keys[position].acceptor
	}
	p.keys[position] = acceptorKey{p.acceptor(`"` + key + `"`), strings.Clone(key)}
	return p.keys[position].acceptor
}

// addPart adds a part of the current variable to p.now. It reads the text only if the result may have changed.
func (p *parser) addPart(last *variableText, part part) {
	r := &last.readings[part.owner-vocab.Nobody]
	same := r.json == part.json && r.proposed == len(p.proposed)
	r.json, r.proposed = part.json, len(p.proposed)
	switch {
	case p.variable.Shape == protocol.ByAcceptor:
		own := &p.now.acceptors[part.owner]
		if !same || r.before != *own {
			r.before, r.after = *own, *own
			p.readOwn(&r.after, part.json)
		}
		*own = r.after
	case same:
		for _, e := range r.entries {
			p.add(e)
		}
	default:
		start := len(p.now.entries)
		if hasBallots(*p.variable) {
			r.ballots = p.readBallots(part.owner, gjson.Parse(part.json))
		} else {
			p.readSet(part.owner, gjson.Parse(part.json))
		}
		r.entries = append(r.entries[:0], p.now.entries[start:]...)
	}
	if p.variable.Shape == protocol.ByBallot && p.now.ballots == nil {
		p.now.ballots = r.ballots
	}
}
