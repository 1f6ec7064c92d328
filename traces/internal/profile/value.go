package profile

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// value is what a line holds for a selector.
type value struct {
	kind valueKind
	text string
}

type valueKind uint8

const (
	absent    valueKind = iota
	jsonValue           // text is JSON
	textValue           // text is a piece of a text line
	repeated            // text is a key that is there twice, with different values
)

func (v value) isNull() bool { return v.kind == jsonValue && v.text == "null" }

func (v value) isObject() bool { return v.kind == jsonValue && v.text[0] == '{' }

// isGiven reports whether the value is there and not null.
func (v value) isGiven() bool { return v.kind != absent && !v.isNull() }

// spelling is the text by which values are compared: 3, 3.0 and "3" agree.
func (v value) spelling() string {
	if v.kind != jsonValue {
		return v.text
	}
	switch v.text[0] {
	case '"':
		return jsontext.Unquote(v.text)
	case '{', '[':
		return string(jsontext.AppendCompact(nil, v.text))
	}
	if whole, fraction, ok := strings.Cut(v.text, "."); ok && strings.Trim(fraction, "0") == "" {
		return whole
	}
	return v.text
}

// conversion says how a value of the log is written in an event.
type conversion int

const (
	asIs conversion = iota
	asOrdered
	asTime
	asInteger
	asText
	asJSON
)

var conversions = map[string]conversion{"integer": asInteger, "text": asText, "json": asJSON}

func (as conversion) append(dst []byte, v value) ([]byte, error) {
	switch as {
	case asOrdered, asInteger:
		if as == asOrdered && v.kind == jsonValue {
			break
		}
		if extended, ok := appendInteger(dst, v.spelling()); ok {
			return extended, nil
		}
		if as == asInteger {
			return dst, fmt.Errorf("%.60q is not an integer; narrow the rule, or drop `as: integer`", v.spelling())
		}
	case asTime:
		if v.kind == textValue || v.text[0] == '"' {
			return appendTime(dst, v.spelling()), nil
		}
	case asText:
		return jsontext.AppendQuoted(dst, v.spelling()), nil
	case asJSON:
		text := strings.TrimSpace(v.spelling())
		if !jsontext.IsValid(text) {
			return dst, fmt.Errorf("%.60q is not JSON; narrow the rule, or take it `as: text`", text)
		}
		return jsontext.AppendCompact(dst, text), nil
	}
	if v.kind == textValue {
		return jsontext.AppendQuoted(dst, v.text), nil
	}
	return jsontext.AppendCompact(dst, v.text), nil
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

var loggerTime = regexp.MustCompile(`^(\d{4})[-/](\d\d)[-/](\d\d)[ T](\d\d:\d\d:\d\d)(?:[.,](\d+))? ?(?:Z|UTC|([-+]\d\d):?(\d\d))?$`)

// appendTime writes the times that loggers print as the trace format has them:
// a number, or RFC 3339. A time with no zone is taken for UTC.
func appendTime(dst []byte, text string) []byte {
	if len(text) >= 20 && text[10] == 'T' && text[19] != ',' && (text[len(text)-1] == 'Z' || text[len(text)-3] == ':') {
		return jsontext.AppendQuoted(dst, text)
	}
	t := loggerTime.FindStringSubmatch(text)
	if t == nil {
		if jsontext.IsValidNumber(text) {
			return append(dst, text...)
		}
		return jsontext.AppendQuoted(dst, text)
	}
	fraction, zone := strings.TrimSuffix("."+t[5], "."), "Z"
	if t[6] != "" {
		zone = t[6] + ":" + t[7]
	}
	return jsontext.AppendQuoted(dst, t[1]+"-"+t[2]+"-"+t[3]+"T"+t[4]+fraction+zone)
}
