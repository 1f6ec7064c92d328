package profile

import (
	"fmt"
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/suggest"
)

// advice says what to write in place of an unknown word.
func advice(word string, known []string) string {
	choices := "use one of " + strings.Join(known, ", ")
	nearest := suggest.Nearest(word, known)
	for _, name := range known {
		if nearest == "" && strings.HasPrefix(word, name) { // ballot for bal
			nearest = name
		}
	}
	if nearest == "" {
		return choices
	}
	return fmt.Sprintf("did you mean %q? If not, %s", nearest, choices)
}
