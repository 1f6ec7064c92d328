package event

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unique"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// Rules is a list of rules' names that can be compared. The zero value is empty.
type Rules struct{ joined unique.Handle[string] }

// rulesNamed returns the list with these names.
func rulesNamed(names []string) Rules {
	if len(names) == 0 {
		return Rules{}
	}
	return Rules{unique.Make(strings.Join(names, ","))}
}

// Names returns the names.
func (r Rules) Names() []string {
	if r == (Rules{}) {
		return nil
	}
	return strings.Split(r.joined.Value(), ",")
}

// allowance is what one spelling of "allow" comes to.
type allowance struct {
	rules   Rules
	warning *string
}

// decodeAllow reads the rules that an event waives.
func (d *decoder) decodeAllow(raw string, e *Event) {
	known, found := d.allowances[raw]
	if !found {
		if known = d.readAllow(raw); d.err == nil && len(d.allowances) < mostKeys {
			if d.allowances == nil {
				d.allowances = map[string]allowance{}
			}
			d.allowances[strings.Clone(raw)] = known
		}
	}
	e.Allow, e.Warning = known.rules, cmp.Or(e.Warning, known.warning)
}

// isLikeARule reports whether a name is a near miss of a rule's, or is made like one and shares a word with one.
func isLikeARule(name string, all []string) bool {
	words, known := strings.Split(name, "-"), strings.Split(strings.Join(all, "-"), "-")
	return suggest.Nearest(name, all) != "" || len(words) > 1 && slices.ContainsFunc(words, func(word string) bool { return slices.Contains(known, word) })
}

// readAllow refuses a mistyped rule. A stored trace may have an "allow" of its logger's
// own, so whatever is nothing like a rule gets only a warning.
func (d *decoder) readAllow(raw string) (a allowance) {
	names, isList := terms.ReadNames(raw)
	if jsontext.IsString(raw) {
		names = []string{jsontext.Unquote(raw)}
	} else if !isList {
		names = []string{jsontext.Excerpt(raw, 40)}
	}
	var waived []string
	all := append(setup.Catalog{d.Protocol}, d.Catalog.BySlot()...).RuleNames()
	for _, name := range names {
		switch {
		case d.CanWaive(name):
			waived = append(waived, name)
		case slices.Contains(all, name):
			a.warning = new(setup.NotWaived(name))
		case isLikeARule(name, all):
			d.fail(`"allow": %s`, suggest.Unknown("rule", name, all))
		default:
			a.warning = new(fmt.Sprintf(`"allow" has %s, which is no rule, and is ignored: give a list such as [%q]`, jsontext.Excerpt(name, 40), all[0]))
		}
	}
	slices.Sort(waived)
	a.rules = rulesNamed(slices.Compact(waived))
	return a
}
