// Package suggest finds the name that a mistyped one was meant to be, and quotes suggested commands.
package suggest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agext/levenshtein"
)

// Nearest returns the name closest to a mistyped one, or "" if none is close.
func Nearest(typed string, names []string) (nearest string) {
	typed = strings.ToLower(typed)
	least := 2 + len(typed)/4
	for _, name := range names {
		distance := levenshtein.Distance(typed, strings.ToLower(name), nil)
		if len(typed) >= 3 && strings.HasPrefix(strings.ToLower(name), typed) {
			distance = min(distance, 1)
		}
		if distance < least {
			nearest, least = name, distance
		}
	}
	return nearest
}

// Unknown says that there is no such thing, and what to try.
func Unknown(what, typed string, names []string) string {
	typed = typed[:min(len(typed), 80)]
	nearest := Nearest(typed, names)
	for _, name := range names {
		if nearest == "" && strings.HasPrefix(typed, name) { // a word for its short form
			nearest = name
		}
	}
	if nearest != "" {
		return fmt.Sprintf("unknown %s %q: did you mean %s?", what, typed, nearest)
	}
	return fmt.Sprintf("unknown %s %q: try one of %s", what, typed, strings.Join(names, ", "))
}

// Resembles reports whether a word is the name, or is one slip of a finger from it.
func Resembles(word, name string) bool {
	if word == name || len(name) > 3 && levenshtein.Distance(word, name, nil) == 1 {
		return true
	}
	return len(word) == len(name) && slices.Equal(slices.Sorted(slices.Values([]byte(word))), slices.Sorted(slices.Values([]byte(name))))
}
