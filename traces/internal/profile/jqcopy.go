package profile

import (
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// copyEvents appends the events of a plain program. It gives up on any line that may
// be an error, and leaves that to gojq, so that each error has one source.
func (m *Mapper) copyEvents(r *rule, dst []byte) (events []byte, ok bool) {
	if r.plain == nil || mayBeTooDeep(m.lookup(r.at).text) || m.scanner.MayRepeatKey(m.escapes) {
		return dst, false
	}
	limit := len(dst) + maxBytes
	for i := range r.plain {
		event := &r.plain[i]
		if !m.lookup(event.input).isObject() {
			return dst, false
		}
		dst = append(dst, event.opening...)
		for k := range event.fields {
			if dst, ok = event.fields[k].append(m, dst, limit); !ok {
				return dst, false
			}
		}
		dst = append(dst, '}', '\n')
	}
	return dst, len(dst) <= limit
}

// mayBeTooDeep leaves room for an array that a program puts around a value.
func mayBeTooDeep(text string) bool {
	return len(text) >= 2*maxDepth && strings.Count(text, "[")+strings.Count(text, "{") >= maxDepth
}

func (f *plainField) append(m *Mapper, dst []byte, limit int) (extended []byte, ok bool) {
	if f.shared != nil {
		extended, err := f.shared.append(m, dst)
		return extended, err == nil
	}
	start := len(dst) + len(f.label)
	if dst, ok = f.appendValue(m, append(dst, f.label...), limit); !ok {
		return dst, false
	}
	return dst, !f.hasObjects || dst[start] != '[' || string(dst[start:]) == "[]"
}

func (p *plainValue) appendValue(m *Mapper, dst []byte, limit int) (extended []byte, ok bool) {
	if p.parts != nil {
		dst, ok = append(dst, '['), true
		for i := 0; i < len(p.parts) && ok; i++ {
			dst, ok = p.parts[i].appendValue(m, appendComma(dst, i), limit)
		}
		return append(dst, ']'), ok
	}
	if p.selector == nil {
		return append(dst, p.constant...), true
	}
	switch v := m.lookup(p.selector); {
	case len(dst) > limit:
		return dst, false
	case !v.isGiven() || v.text == "false" && p.constant != "":
		return append(dst, p.constant...), p.constant != "" && m.canIndex(p.selector.parent)
	case p.name != "ts" && keepsSpelling(v.text):
		return append(dst, v.text...), true
	default:
		extended, err := appendField(dst, p.name, new(decoder).decode(gjson.Parse(v.text), 0), limit)
		return extended, err == nil
	}
}

// canIndex reports whether jq can take a key of what a path holds, as it can of an object or null.
func (m *Mapper) canIndex(p *selector) bool {
	v := m.lookup(p)
	return v.isObject() || !v.isGiven() && m.canIndex(p.parent)
}

// keepsSpelling reports whether a JSON value is sure to come out of gojq as it went in.
func keepsSpelling(raw string) bool {
	if jsontext.IsString(raw) {
		const startsHalfPair = 0xed // see jsontext.AppendQuoted
		return strings.IndexByte(raw, '\\') < 0 && strings.IndexByte(raw, startsHalfPair) < 0
	}
	_, ok := jsontext.Digits(raw)
	return ok
}
