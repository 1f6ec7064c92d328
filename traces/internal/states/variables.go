package states

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// standsFor reports whether a key of a state is the variable, with or without a module's prefix.
func standsFor(key, variable string) bool {
	prefix := key[:max(0, len(key)-len(variable))]
	return strings.EqualFold(key[len(prefix):], variable) && (prefix == "" || strings.HasSuffix(prefix, "::") && !strings.HasPrefix(prefix, "mbt::"))
}

// isVariable reports whether a key is a variable that some protocol needs.
func isVariable(catalog setup.Catalog, key string) bool {
	isNeeded := func(v protocol.Variable) bool { return !v.Optional && standsFor(key, v.Name) }
	return slices.ContainsFunc(catalog, func(p *protocol.Protocol) bool {
		return p.Variables != nil && slices.ContainsFunc(p.Variables.List, isNeeded)
	})
}

func hasVariable(state State, name string) bool {
	return slices.ContainsFunc(state, func(m jsontext.Member) bool { return standsFor(jsontext.Unescape(m.Key), name) })
}

// protocolOf returns the protocol that is named or, if none is, the one whose variables
// fit the state best. The state may still lack some of them.
func protocolOf(catalog setup.Catalog, named string, state State) (*protocol.Protocol, error) {
	// What counts most is how many are there, and then how few are missing.
	fit := func(p *protocol.Protocol) (score int) {
		if p.Variables == nil {
			return -1 << 30
		}
		for _, v := range p.Variables.List {
			switch {
			case v.Optional:
			case hasVariable(state, v.Name):
				score += 1000
			default:
				score -= 2
			}
		}
		if p.Variables.LosesTies {
			score--
		}
		return score
	}
	best := slices.MaxFunc(catalog, func(p, q *protocol.Protocol) int { return cmp.Compare(fit(p), fit(q)) })
	p, err := catalog.Find(cmp.Or(named, best.Name))
	if err != nil {
		return nil, err
	}
	if p.Variables == nil {
		return nil, fmt.Errorf("this is a state trace, and %s has only event traces: give it events, or describe its Variables", p.Name)
	}
	for _, v := range p.Variables.List {
		if err := checkDescription(p, v); err != nil {
			return nil, fmt.Errorf("the description of protocol %q is wrong: variable %q: %w", p.Name, v.Name, err)
		}
	}
	return p, nil
}

// checkDescription refuses a variable that would be read wrongly, or never be judged.
func checkDescription(p *protocol.Protocol, v protocol.Variable) error {
	messages := setup.Catalog{p}.Messages()
	find := func(kind vocab.Kind) int {
		return slices.IndexFunc(messages, func(m protocol.Message) bool { return m.Kind == kind })
	}
	differs := func(w protocol.Variable) bool { return w.Shape == v.Shape && w.Kind != v.Kind }
	switch {
	case v.Derived != nil && (v.Kind != vocab.Unknown || v.Shape != protocol.VotesByAcceptor && v.Shape != protocol.ByAcceptorAndBallot):
		return errors.New("only a VotesByAcceptor or a ByAcceptorAndBallot with no Kind can be Derived")
	case v.Derived == nil && v.Shape != protocol.MessageSet && find(v.Kind) < 0, v.Shape == protocol.MessagesByAcceptor && find(v.Of) < 0:
		return errors.New("set its Kind, and Of if its Shape needs that, to the kind of one of the Messages")
	case v.Shape == protocol.ByAcceptor && slices.ContainsFunc(p.Variables.List, differs):
		return errors.New("give every ByAcceptor the same Kind")
	case v.Shape == protocol.ByAcceptor && (partOf(&vocab.Step{}, v.Holds) == nil || v.Holds == protocol.Flag && messages[find(v.Kind)].Local),
		(v.Shape == protocol.ByBallot || v.Shape == protocol.ByAcceptorAndBallot) && v.Holds != protocol.Flag && v.Holds != protocol.Value && v.Holds != protocol.LastBallot:
		return errors.New("set Holds to a part that its Shape allows")
	}
	return nil
}

func hasAcceptors(v protocol.Variable) bool {
	return v.Shape != protocol.MessageSet && v.Shape != protocol.ByBallot
}

func hasBallots(v protocol.Variable) bool {
	return v.Shape == protocol.ByBallot || v.Shape == protocol.ByAcceptorAndBallot || v.Shape == protocol.ValuesByAcceptorAndBallot
}

// variablesIn returns a protocol's variables under the names that a state has for them.
func variablesIn(state State, p *protocol.Protocol) []protocol.Variable {
	variables := slices.Clone(p.Variables.List)
	for i, v := range variables {
		names := append([]string{v.Name}, p.Variables.Aliases[v.Name]...)
		variables[i].Name = names[max(0, slices.IndexFunc(names, func(name string) bool { return hasVariable(state, name) }))]
	}
	return variables
}

// variableAt returns the index of the variable that a key stands for, or -1.
func variableAt(variables []protocol.Variable, key string) int {
	for i := range variables {
		if name := variables[i].Name; key == name || standsFor(key, name) {
			return i
		}
	}
	return -1
}

// findValues sets values to the JSON that a state has for each of a spec's variables, or to "".
func findValues(values []string, state State, spec string, variables []protocol.Variable) error {
	clear(values)
	for _, member := range state {
		switch i := variableAt(variables, jsontext.Unescape(member.Key)); {
		case i < 0:
		case values[i] != "":
			return fmt.Errorf("two variables are named %s: remove one, or keep only those of one module", variables[i].Name)
		default:
			values[i] = member.Raw
		}
	}
	for i, v := range variables {
		if values[i] != "" || v.Optional {
			continue
		}
		var needed []string
		for _, v := range variables {
			if !v.Optional {
				needed = append(needed, v.Name)
			}
		}
		return fmt.Errorf("the variable %s is missing: %s needs %s in every state, and --spec names another spec", v.Name, spec, strings.Join(needed, ", "))
	}
	return nil
}
