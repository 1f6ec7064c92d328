package terms

import (
	"errors"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// ReadName reads a node's name: a string, or an integer, which is the same as its digits.
func ReadName(raw string) (string, bool) {
	if jsontext.IsString(raw) {
		return jsontext.Unquote(raw), true
	}
	if _, ok := jsontext.Digits(raw); ok {
		return raw, true
	}
	d, ok := jsontext.Number(raw)
	return d.String(), ok && d.Exponent >= 0
}

// ReadNames reads a list of names. The list is not nil.
func ReadNames(raw string) (names []string, ok bool) {
	if raw[0] != '[' {
		return nil, false
	}
	names, ok = []string{}, true
	gjson.Parse(raw).ForEach(func(_, element gjson.Result) bool {
		var name string
		name, ok = ReadName(element.Raw)
		names = append(names, name)
		return ok
	})
	return names, ok
}

// ReadBool reads true or false, also as a string or as 1 or 0.
func ReadBool(raw string) (bool, error) {
	switch strings.ToLower(strings.Trim(raw, `"`)) {
	case "true", "1":
		return true, nil
	case "false", "0":
		return false, nil
	}
	return false, errors.New("give true or false")
}
