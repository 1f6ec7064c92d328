// Package jsontext reads JSON in place. It does what gjson can't: validate and
// split an object in one pass, tell a cut text from a wrong one, bound the
// nesting, and keep numbers and strings exact.
package jsontext

import (
	"strings"
	"unsafe"
)

// MaxDepth is how deep arrays and objects may nest.
const MaxDepth = 500

// Status is the outcome of a scan.
type Status uint8

// The outcomes.
const (
	Valid Status = iota
	Cut          // the text ends inside the value
	Invalid
	TooDeep
)

// Member is one entry of an object. Key is as written, without its quotes.
type Member struct{ Key, Raw string }

// Scanner validates JSON. The zero value is ready.
type Scanner struct {
	// Members holds the entries of the object that was scanned last.
	Members []Member
	// Newlines counts those inside the value that was scanned last.
	Newlines int
	// KeepNested makes it note the entries of inner objects too, for MembersOf.
	KeepNested bool

	status Status
	nested []nestedMember
}

// nestedMember is an entry of the object whose text starts at an address.
type nestedMember struct {
	Member
	object *byte
}

// mostNested bounds the search in MembersOf.
const mostNested = 256

// MembersOf returns the entries of a valid object, in the memory of buffer.
// If the object is a part of the text that was scanned last, it may need no second scan.
func (s *Scanner) MembersOf(object string, buffer []Member) []Member {
	dst := buffer[:0]
	for i := range s.nested {
		if s.nested[i].object == unsafe.StringData(object) {
			dst = append(dst, s.nested[i].Member)
		}
	}
	if len(dst) > 0 && len(s.nested) < mostNested {
		return dst
	}
	again := Scanner{Members: dst[:0]}
	again.value(object, 0, 0)
	return again.Members
}

// MayRepeatKey is false only if no object in the object that was scanned last has a key twice.
// The caller says whether that text has a backslash.
func (s *Scanner) MayRepeatKey(hasEscapes bool) bool {
	if !s.KeepNested || len(s.Members)+len(s.nested) >= mostNested {
		return true
	}
	for i, member := range s.Members {
		if hasEscapes && strings.Contains(member.Key, `\`) {
			return true
		}
		for _, earlier := range s.Members[:i] {
			if earlier.Key == member.Key {
				return true
			}
		}
	}
	for i, member := range s.nested {
		if hasEscapes && strings.Contains(member.Key, `\`) {
			return true
		}
		for _, earlier := range s.nested[:i] {
			if earlier.object == member.object && earlier.Key == member.Key {
				return true
			}
		}
	}
	return false
}

// Scan reads the value that starts at text[start], and returns where it ends or goes wrong.
func (s *Scanner) Scan(text string, start int) (end int, status Status) {
	s.Members, s.nested, s.Newlines, s.status = s.Members[:0], s.nested[:0], 0, Valid
	end = s.value(text, start, 0)
	return end, s.status
}

// IsValid reports whether the text is one JSON value, with no space around it.
func IsValid(text string) bool {
	// A number at the very end of a text might go on.
	end, status := new(Scanner).Scan(text+" ", 0)
	return status == Valid && end == len(text)
}

func (s *Scanner) fail(text string, i int) int {
	if s.status = Invalid; i >= len(text) {
		s.status = Cut
	}
	return i
}

func (s *Scanner) value(text string, i, depth int) int {
	if i >= len(text) {
		return s.fail(text, i)
	}
	switch text[i] {
	case '"':
		return s.string(text, i)
	case '{', '[':
		if depth == MaxDepth {
			s.status = TooDeep
			return i
		}
		if text[i] == '{' {
			return s.object(text, i, depth)
		}
		return s.array(text, i, depth)
	case 't':
		return s.word(text, i, "true")
	case 'f':
		return s.word(text, i, "false")
	case 'n':
		return s.word(text, i, "null")
	}
	return s.number(text, i)
}

// next returns the first byte from i on that is no space, or 0 at the end.
func (s *Scanner) next(text string, i int) (int, byte) {
	for ; i < len(text); i++ {
		if c := text[i]; c > ' ' || !IsSpace(c) {
			return i, c
		} else if c == '\n' {
			s.Newlines++
		}
	}
	return i, 0
}

// IsSpace reports whether JSON takes c for white space.
func IsSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\r' || c == '\t' }

func (s *Scanner) object(text string, start, depth int) int {
	i, c := s.next(text, start+1)
	if c == '}' {
		return i + 1
	}
	for c == '"' {
		if depth == 0 {
			var closed bool
			if i, closed = s.plainMembers(text, i); closed {
				return i
			}
			if i, c = s.next(text, i); c != '"' {
				break
			}
		}
		keyEnd := s.string(text, i)
		if s.status != Valid {
			return keyEnd
		}
		key := text[i+1 : keyEnd-1]
		if i, c = s.next(text, keyEnd); c != ':' {
			break
		}
		i, _ = s.next(text, i+1)
		end := s.value(text, i, depth+1)
		if s.status != Valid {
			return end
		}
		if depth == 0 {
			s.Members = append(s.Members, Member{key, text[i:end]})
		} else if s.KeepNested && len(s.nested) < mostNested {
			s.nested = append(s.nested, nestedMember{Member{key, text[i:end]}, unsafe.StringData(text[start:])})
		}
		if i, c = s.next(text, end); c == '}' {
			return i + 1
		} else if c != ',' {
			break
		}
		i, c = s.next(text, i+1)
	}
	return s.fail(text, i)
}

// plainMembers is a shortcut for the members that most lines consist of: those with no escapes, and at most
// one space in each gap. It returns where the next member starts, or else where the object ends.
func (s *Scanner) plainMembers(text string, i int) (next int, closed bool) {
	for i < len(text) && text[i] == '"' {
		keyEnd := endOfPlainText(text, i+1)
		start := keyEnd + len(`":`)
		if start+1 >= len(text) || text[keyEnd:start] != `":` {
			break
		}
		if text[start] == ' ' {
			start++
		}
		end := start + 1
		if first := text[start]; first == '"' {
			if end = endOfPlainText(text, end) + 1; end > len(text) || text[end-1] != '"' {
				break
			}
		} else if !isDigit(first) {
			newlines, nested := s.Newlines, len(s.nested)
			if end = s.value(text, start, 1); s.status != Valid || end == len(text) || text[end] != ',' && text[end] != '}' {
				s.Newlines, s.nested, s.status = newlines, s.nested[:nested], Valid // the caller scans it again
				break
			}
		} else if first != '0' {
			for end < len(text) && isDigit(text[end]) {
				end++
			}
		}
		if end == len(text) || text[end] != ',' && text[end] != '}' {
			break
		}
		if s.Members = append(s.Members, Member{text[i+1 : keyEnd], text[start:end]}); text[end] == '}' {
			return end + 1, true
		}
		if i = end + 1; i < len(text) && text[i] == ' ' {
			i++
		}
	}
	return i, false
}

func (s *Scanner) array(text string, i, depth int) int {
	i, c := s.next(text, i+1)
	if c == ']' {
		return i + 1
	}
	for {
		if i = s.value(text, i, depth+1); s.status != Valid {
			return i
		}
		if i, c = s.next(text, i); c == ']' {
			return i + 1
		} else if c != ',' {
			return s.fail(text, i)
		}
		i, _ = s.next(text, i+1)
	}
}

// endsPlainText marks the bytes at which the scan of a string has to look closer.
var endsPlainText = func() (marks [256]bool) {
	for c := range marks {
		marks[c] = c < ' ' || c == '"' || c == '\\'
	}
	return marks
}()

func endOfPlainText(text string, i int) int {
	for uint(i) < uint(len(text)) && !endsPlainText[text[i]] {
		i++
	}
	return i
}

func (s *Scanner) string(text string, i int) int {
	for i++; ; {
		if i = endOfPlainText(text, i); i < len(text) && text[i] == '"' {
			return i + 1
		}
		if i = s.escape(text, i); s.status != Valid {
			return i
		}
	}
}

func (s *Scanner) escape(text string, i int) int {
	if i >= len(text) || text[i] != '\\' {
		return s.fail(text, i)
	}
	if i++; i >= len(text) {
		return s.fail(text, i)
	}
	switch text[i] {
	case '"', '\\', '/', 'b', 'f', 'n', 'r', 't':
		return i + 1
	case 'u':
		for k := i + 1; k <= i+4; k++ {
			if k >= len(text) || !isDigit(text[k]) && (text[k]|0x20 < 'a' || text[k]|0x20 > 'f') {
				return s.fail(text, k)
			}
		}
		return i + 5
	}
	return s.fail(text, i)
}

func (s *Scanner) word(text string, i int, word string) int {
	for k := range len(word) {
		if i+k >= len(text) || text[i+k] != word[k] {
			return s.fail(text, i+k)
		}
	}
	return i + len(word)
}

func isDigit(c byte) bool { return c-'0' < 10 }

func (s *Scanner) digits(text string, start int) int {
	i := start
	for i < len(text) && isDigit(text[i]) {
		i++
	}
	if i == start || i == len(text) {
		return s.fail(text, i)
	}
	return i
}

func (s *Scanner) number(text string, i int) int {
	if text[i] == '-' {
		i++
	}
	start := i
	if i = s.digits(text, i); s.status != Valid {
		return i
	}
	if text[start] == '0' && i > start+1 {
		return s.fail(text, start+1)
	}
	if text[i] == '.' {
		if i = s.digits(text, i+1); s.status != Valid {
			return i
		}
	}
	if text[i]|0x20 != 'e' {
		return i
	}
	if i++; i < len(text) && (text[i] == '+' || text[i] == '-') {
		i++
	}
	return s.digits(text, i)
}
