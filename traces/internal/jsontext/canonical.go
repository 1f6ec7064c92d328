package jsontext

import (
	"bytes"
	"slices"
	"strings"
)

// Speller writes JSON in a canonical form, so that equal values have equal text: no
// spaces, keys in order, the fewest escapes, and exact numbers. The zero value is ready.
type Speller struct {
	out     []byte
	members []span
}

// span is where a member of an object stands in the output.
type span struct{ start, colon, end int }

// Canonical returns the canonical form of a valid JSON value. That may be raw itself.
func (s *Speller) Canonical(raw string) string {
	if raw[0] == '"' && strings.IndexByte(raw, '\\') < 0 {
		return raw
	}
	if string(s.out) == raw { // the last spelling, as when several votes are for one value
		return raw
	}
	s.out = s.out[:0]
	if s.value(raw, 0); string(s.out) == raw {
		return raw
	}
	return string(s.out)
}

// AppendCompact appends a valid JSON value as it is written, but without its white space.
func AppendCompact(dst []byte, raw string) []byte {
	if raw[0] != '{' && raw[0] != '[' {
		return append(dst, raw...)
	}
	var scanner Scanner
	for i := 0; i < len(raw); i++ {
		if raw[i] == '"' {
			end := scanner.string(raw, i)
			dst, i = append(dst, raw[i:end]...), end-1
		} else if !IsSpace(raw[i]) {
			dst = append(dst, raw[i])
		}
	}
	return dst
}

// skip moves past spaces and separators.
func skip(raw string, i int) int {
	for IsSpace(raw[i]) || raw[i] == ',' || raw[i] == ':' {
		i++
	}
	return i
}

func (s *Speller) value(raw string, i int) int {
	switch raw[i] {
	case '{':
		return s.object(raw, i)
	case '[':
		s.out = append(s.out, '[')
		for i = skip(raw, i+1); raw[i] != ']'; i = skip(raw, s.value(raw, i)) {
			s.separate('[')
		}
		s.out = append(s.out, ']')
		return i + 1
	case '"':
		var scanner Scanner
		end := scanner.string(raw, i)
		if quoted := raw[i:end]; strings.IndexByte(quoted, '\\') < 0 {
			s.out = append(s.out, quoted...)
		} else {
			s.out = AppendQuoted(s.out, Unquote(quoted))
		}
		return end
	}
	end := i
	for end < len(raw) && raw[end] > ' ' && raw[end] != ',' && raw[end] != ']' && raw[end] != '}' {
		end++
	}
	s.out = append(s.out, scalar(raw[i:end])...)
	return end
}

func scalar(raw string) string {
	if _, plain := Digits(raw); plain || !IsNumber(raw) {
		return raw
	}
	if d, ok := ParseDecimal(raw); ok {
		return d.String()
	}
	return raw
}

func (s *Speller) separate(opening byte) {
	if s.out[len(s.out)-1] != opening {
		s.out = append(s.out, ',')
	}
}

func (s *Speller) object(raw string, i int) int {
	s.out = append(s.out, '{')
	outer, ordered := len(s.members), true
	for i = skip(raw, i+1); raw[i] != '}'; i = skip(raw, i) {
		s.separate('{')
		member := span{start: len(s.out)}
		i = s.value(raw, i)
		member.colon, s.out = len(s.out), append(s.out, ':')
		i = s.value(raw, skip(raw, i))
		member.end = len(s.out)
		ordered = ordered && (len(s.members) == outer || s.compareKeys(s.members[len(s.members)-1], member) < 0)
		s.members = append(s.members, member)
	}
	if !ordered {
		s.sort(s.members[outer:])
	}
	s.out, s.members = append(s.out, '}'), s.members[:outer]
	return i + 1
}

func (s *Speller) compareKeys(a, b span) int {
	return bytes.Compare(s.out[a.start:a.colon], s.out[b.start:b.colon])
}

// sort puts the members at the end of the output in order. Of a key that is there
// twice, the last counts.
func (s *Speller) sort(members []span) {
	start, end := members[0].start, len(s.out)
	slices.SortStableFunc(members, s.compareKeys)
	for i, member := range members {
		if i+1 == len(members) || s.compareKeys(member, members[i+1]) != 0 {
			s.out = append(append(s.out, s.out[member.start:member.end]...), ',')
		}
	}
	s.out = append(s.out[:start], s.out[end:len(s.out)-1]...)
}
