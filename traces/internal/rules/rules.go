// Package rules explains each rule to someone who doesn't read TLA+.
package rules

import (
	_ "embed"
	"errors"
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/suggest"
)

// catalog has a block for each rule, in the order in which rules are reported.
// A block starts with "== name".
//
//go:embed rules.txt
var catalog string

func blocks() []string { return strings.Split("\n"+catalog, "\n== ")[1:] }

// Names lists every rule.
func Names() []string {
	var names []string
	for _, block := range blocks() {
		name, _, _ := strings.Cut(block, "\n")
		names = append(names, name)
	}
	return names
}

// Explain gives a rule's guard, why it matters, and the bugs that usually break it.
func Explain(rule string) (string, error) {
	for _, block := range blocks() {
		if text, ok := strings.CutPrefix(block, rule+"\n"); ok {
			return rule + "\n\n" + text, nil
		}
	}
	return "", errors.New(suggest.Unknown("rule", rule, Names()))
}
