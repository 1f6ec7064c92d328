package states

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// headerAmongStates refuses settings that would otherwise be ignored as unknown variables.
const headerAmongStates = `the key "paxtrace" marks a header, and this object holds states or variables too: give the header a line of its own, before them`

// isHeader tells a header from a state that has a variable named acceptors.
func (s *Source) isHeader(members []jsontext.Member) bool {
	return setup.IsHeader(members, false) && !slices.ContainsFunc(members, func(m jsontext.Member) bool { return isVariable(s.Catalog, m.Key) })
}

// readHeader reads a header, in which a name may be a tuple or a record, as in a message.
func (s *Source) readHeader(members []jsontext.Member, line int) (err error) {
	members = slices.Clone(members)
	for i, member := range members {
		is := func(key string) bool { return strings.EqualFold(jsontext.Unescape(member.Key), key) }
		if is("acceptors") || is("faulty") {
			members[i].Raw = quoteNames(gjson.Parse(member.Raw), 1)
		} else if slices.ContainsFunc(s.Catalog.Quorums(), func(kind protocol.Quorums) bool { return is(kind.Key) }) {
			members[i].Raw = quoteNames(gjson.Parse(member.Raw), 2)
		}
	}
	s.Header, err = s.Catalog.ReadAt(members, report.Place{File: s.Name, Line: line})
	return err
}

// quoteNames turns each name that is a list or an object into a string. The names are
// nested in depth lists.
func quoteNames(value gjson.Result, depth int) string {
	if depth == 0 && value.Type == gjson.JSON {
		return jsontext.Quote(nameOf(plain(value)))
	}
	if !value.IsArray() {
		return value.Raw
	}
	return jsontext.List(value.Array(), func(element gjson.Result) string { return quoteNames(element, depth-1) })
}

// Complete fills in a header's spec and acceptors from the first state, and spells
// each name as that state does.
func Complete(catalog setup.Catalog, h setup.Header, state State) (setup.Header, error) {
	p, err := protocolOf(catalog, h.Spec, state)
	if err != nil {
		return h, err
	}
	variables := variablesIn(state, p)
	values := make([]string, len(variables))
	if err := findValues(values, state, p.Name, variables); err != nil {
		return h, err
	}
	var domain []string
	if i := slices.IndexFunc(variables, hasAcceptors); i >= 0 {
		function := gjson.Parse(values[i])
		if !isFunction(function) {
			return h, fmt.Errorf("%s is no function of the acceptors: give it an entry for each", variables[i].Name)
		}
		for key := range pairs(function) {
			domain = append(domain, strings.Clone(nameOf(key)))
		}
	}
	h.Acceptors, h.Faulty = rejoin(h.Acceptors), rejoin(h.Faulty)
	known := spellingsOf(slices.Concat(domain, h.Acceptors, h.Faulty))
	h.Spec, h.Acceptors, h.Faulty = p.Name, known.respell(h.Acceptors, domain), known.respell(h.Faulty, domain)
	if h.Acceptors == nil {
		h.Acceptors = append([]string{}, slices.Compact(slices.Sorted(slices.Values(slices.Concat(domain, h.Faulty))))...)
	}
	weights := h.Weights
	h.Weights = setup.Weights{}
	for name, power := range weights {
		h.Weights[known.respell([]string{name}, domain)[0]] = power
	}
	for key, quorums := range h.Quorums {
		quorums.Sets = slices.Clone(quorums.Sets)
		for i, set := range quorums.Sets {
			quorums.Sets[i] = known.respell(set, domain)
		}
		h.Quorums[key] = quorums
	}
	return h, nil
}
