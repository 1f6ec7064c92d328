package setup

import (
	"cmp"
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// Flag returns what a flag adds to a header. It is as a user would type it, such as "--infer 1a".
func (c Catalog) Flag(typed string) (Header, error) {
	flag, value, _ := strings.Cut(strings.TrimPrefix(typed, "--"), " ")
	if value == "" {
		flag, value, _ = strings.Cut(flag, "=")
	}
	for _, short := range c.Shorthands() {
		if short.Flag == flag {
			return Header{Infer: short.Infer, Allow: short.Allow}, nil
		}
	}
	// A header's keys are its flags' names in another spelling.
	key, raw := strings.ReplaceAll(flag, "-", ""), FlagJSON(cmp.Or(strings.Trim(value, "'"), "true"))
	for _, setting := range c.Settings() {
		if setting.Flag == flag {
			key = setting.Key
		}
	}
	if flag == "infer" || flag == "allow" {
		raw = jsontext.List(strings.Split(value, ","), jsontext.Quote)
	}
	return c.Read([]jsontext.Member{{Key: key, Raw: raw}})
}

// FlagJSON returns a flag's value if that is JSON, and otherwise makes a string of it.
func FlagJSON(value string) string {
	if jsontext.IsValid(value) {
		return value
	}
	return jsontext.Quote(value)
}
