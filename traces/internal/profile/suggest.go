package profile

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// suggest says what to write in place of an unknown word.
func suggest(word string, known []string) string {
	choices := "use one of " + strings.Join(known, ", ")
	if name := closest(word, known); name != "" {
		return fmt.Sprintf("did you mean %q? If not, %s", name, choices)
	}
	return choices
}

// closest returns the known word that was misspelt or spelt out, or "".
func closest(word string, known []string) string {
	const longestWord = 40
	if len(word) > longestWord {
		return ""
	}
	word = strings.ToLower(word)
	best, limit := "", min(len(word)/2, 2)+1
	for _, name := range known {
		distance := levenshtein.ComputeDistance(word, strings.ToLower(name))
		if strings.HasPrefix(word, name) { // ballot for bal
			distance = min(distance, 1)
		}
		if distance < limit {
			best, limit = name, distance
		}
	}
	return best
}
