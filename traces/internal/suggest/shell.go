package suggest

import (
	"regexp"
	"strings"
)

var plainInShell = regexp.MustCompile(`^[\w./:@+,=-]+$`)

// ShellWord quotes a word of a suggested command, if a shell needs that.
func ShellWord(text string) string {
	if plainInShell.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
