package profile

import (
	"iter"
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// The scanners here take JSON that is known to be valid, so they only look for
// where a value ends. gjson's own iteration parses every number it passes.

// members yields the keys, unescaped, and the raw values of a JSON object.
func members(object string) iter.Seq2[string, string] {
	return func(yield func(key, raw string) bool) {
		for i := skipSeparators(object, 1); i < len(object) && object[i] == '"'; {
			keyEnd := skipString(object, i)
			start := skipSeparators(object, keyEnd)
			end := skipValue(object, start)
			if start == end || !yield(jsontext.Unquote(object[i:keyEnd]), object[start:end]) {
				return
			}
			i = skipSeparators(object, end)
		}
	}
}

// elements yields the raw values of a JSON array.
func elements(array string) iter.Seq[string] {
	return func(yield func(raw string) bool) {
		for i := skipSeparators(array, 1); ; {
			end := skipValue(array, i)
			if end == i || !yield(array[i:end]) {
				return
			}
			i = skipSeparators(array, end)
		}
	}
}

func skipSeparators(s string, i int) int {
	for i < len(s) && (s[i] <= ' ' || s[i] == ',' || s[i] == ':') {
		i++
	}
	return i
}

// skipString returns the index after the string that starts at s[i].
func skipString(s string, i int) int {
	for i++; ; i++ {
		length := strings.IndexByte(s[i:], '"')
		if length < 0 {
			return len(s)
		}
		i += length
		backslashes := 0
		for s[i-1-backslashes] == '\\' { // ends at the opening quote at the latest
			backslashes++
		}
		if backslashes%2 == 0 {
			return i + 1
		}
	}
}

// skipValue returns the index after the value that starts at s[i].
func skipValue(s string, i int) int {
	if i < len(s) && s[i] == '"' {
		return skipString(s, i)
	}
	if i < len(s) && (s[i] == '{' || s[i] == '[') {
		return skipBrackets(s, i)
	}
	for i < len(s) && s[i] > ' ' && s[i] != ',' && s[i] != '}' && s[i] != ']' {
		i++
	}
	return i
}

func skipBrackets(s string, i int) int {
	for depth := 0; i < len(s); i++ {
		switch s[i] {
		case '"':
			i = skipString(s, i) - 1
		case '{', '[':
			depth++
		case '}', ']':
			if depth--; depth == 0 {
				return i + 1
			}
		}
	}
	return i
}

// appendCompact appends a JSON value without its white space, so on one line.
func appendCompact(dst []byte, raw string) []byte {
	if raw[0] != '{' && raw[0] != '[' {
		return append(dst, raw...)
	}
	for i := 0; i < len(raw); i++ {
		if raw[i] == '"' {
			end := skipString(raw, i)
			dst, i = append(dst, raw[i:end]...), end-1
		} else if raw[i] > ' ' {
			dst = append(dst, raw[i])
		}
	}
	return dst
}

// appendInteger appends decimal text as a JSON number, however long it is.
func appendInteger(dst []byte, text string) ([]byte, bool) {
	digits, negative := strings.CutPrefix(text, "-")
	if digits == "" || strings.TrimLeft(digits, "0123456789") != "" {
		return dst, false
	}
	if digits = strings.TrimLeft(digits, "0"); digits == "" {
		return append(dst, '0'), true
	}
	if negative {
		dst = append(dst, '-')
	}
	return append(dst, digits...), true
}

// spelling is the text by which values are compared: 3, 3.0 and "3" agree.
func (v value) spelling() string {
	if v.kind != jsonValue {
		return v.text
	}
	switch v.text[0] {
	case '"':
		return jsontext.Unquote(v.text)
	case '{', '[':
		return string(appendCompact(nil, v.text))
	}
	if whole, fraction, ok := strings.Cut(v.text, "."); ok && strings.Trim(fraction, "0") == "" {
		return whole
	}
	return v.text
}
