package profile

import (
	"iter"
	"strings"
	"unicode/utf8"

	"github.com/tidwall/gjson"
)

// The scanners here take valid JSON. On anything else they end, without a
// panic. They exist because gjson's own iteration parses every number it passes.

// members yields the keys, unescaped, and the raw values of a JSON object.
func members(object string) iter.Seq2[string, string] {
	return func(yield func(key, raw string) bool) {
		for i := skipSeparators(object, 1); i < len(object) && object[i] == '"'; {
			keyEnd := skipString(object, i)
			start := skipSeparators(object, keyEnd)
			end := skipValue(object, start)
			if start == end || !yield(unquote(object[i:keyEnd]), object[start:end]) {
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

func unquote(quoted string) string {
	if strings.IndexByte(quoted, '\\') >= 0 {
		return gjson.Parse(quoted).Str
	}
	return quoted[1:max(len(quoted)-1, 1)]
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

// strayByteBase is where bytes that are not UTF-8 go, in a private-use plane.
// Turning them all into U+FFFD would make different values equal.
const strayByteBase = 0x10FE00

func appendString(dst []byte, s string) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	for i := 0; i < len(s); i++ {
		switch b := s[i]; {
		case b == '"' || b == '\\':
			dst = append(dst, '\\', b)
		case b < ' ':
			dst = append(dst, '\\', 'u', '0', '0', hex[b>>4], hex[b&15])
		case b < utf8.RuneSelf:
			dst = append(dst, b)
		default:
			r, size := utf8.DecodeRuneInString(s[i:])
			if size == 1 {
				r = strayByteBase + rune(b)
			}
			dst, i = utf8.AppendRune(dst, r), i+size-1
		}
	}
	return append(dst, '"')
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
		return unquote(v.text)
	case '{', '[':
		return string(appendCompact(nil, v.text))
	}
	if whole, fraction, ok := strings.Cut(v.text, "."); ok && strings.Trim(fraction, "0") == "" {
		return whole
	}
	return v.text
}
