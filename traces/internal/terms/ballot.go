// Package terms reads the terms of a trace from JSON: ballots, slots and names.
package terms

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// Ballots reads ballots. The zero value is ready.
type Ballots struct {
	// DigitsAsNumbers orders the runs of digits in strings by size, so that "9" is below "10".
	DigitsAsNumbers bool
	// tails has array ballots by their text after the first element.
	tails map[string]tail
	// latest spares the look-up while one leader's ballots go on.
	latest tail
}

type tail struct {
	text   string
	ballot vocab.Ballot
}

const mostTails = 4096

// IsNone reports whether a value stands for no ballot: -1 or null.
func IsNone(raw string) bool { return raw == "null" || jsontext.IsMinusOne(raw) }

// Read reads a ballot from a valid JSON value.
func (p *Ballots) Read(raw string) (vocab.Ballot, error) {
	if raw[0] != '[' {
		if n, ok := jsontext.Uint(raw); ok {
			return vocab.Integer(n), nil
		}
		return vocab.Ballot{}, fmt.Errorf(`%s is no ballot: use an integer from 0 to 2^64-1, or an array such as [3,"p1"]`, jsontext.Excerpt(raw, 60))
	}
	first := strings.IndexByte(raw, ',')
	if first < 0 {
		first = len(raw) - len("]")
	}
	rank, ranked := jsontext.Digits(raw[1:first])
	if p.latest.text != raw[first:] {
		p.latest = p.tails[raw[first:]]
	}
	if p.latest.text != "" && ranked {
		return p.latest.ballot.WithRank(rank), nil
	}
	b, err := p.readArray(raw)
	if err == nil && ranked {
		if p.tails == nil || len(p.tails) == mostTails {
			p.tails = map[string]tail{}
		}
		text := strings.Clone(raw[first:])
		p.tails[text] = tail{text, b}
	}
	return b, err
}

const longestArray = 4 << 10

var errElements = errors.New(`an array ballot holds one or more numbers and strings, such as [3,"p1"]: flatten it`)

func (p *Ballots) readArray(raw string) (vocab.Ballot, error) {
	if len(raw) > longestArray {
		return vocab.Ballot{}, fmt.Errorf("an array ballot may take up to %d bytes: shorten it", longestArray)
	}
	elements := gjson.Parse(raw).Array()
	if len(elements) == 0 {
		return vocab.Ballot{}, errElements
	}
	rank, side := rankOf(elements[0].Raw)
	var key []byte
	for i, element := range elements {
		if i == 0 && side == 0 {
			continue
		}
		var ok bool
		if key, ok = p.appendKey(key, element.Raw); !ok {
			return vocab.Ballot{}, errElements
		}
	}
	text := strings.Clone(new(jsontext.Speller).Canonical(raw))
	if side == 0 {
		text = text[strings.IndexAny(text, ",]"):]
	}
	return vocab.Array(rank, side, string(key), text), nil
}

// rankOf returns the integer nearest an element, and the side of it that the element is on.
func rankOf(raw string) (rank uint64, side int) {
	if !jsontext.IsNumber(raw) {
		return math.MaxUint64, 1
	}
	d, exact := jsontext.ParseDecimal(raw)
	rank, fits := d.Floor()
	switch {
	case d.Negative:
		return 0, -1
	case !exact || !fits:
		return math.MaxUint64, 1
	case d.Exponent < 0:
		return rank, 1
	}
	return rank, 0
}

// appendKey appends bytes that sort as the elements do: numbers by size, then strings.
func (p *Ballots) appendKey(key []byte, raw string) ([]byte, bool) {
	const negative, zero, positive, text = 1, 2, 3, 4
	if jsontext.IsString(raw) {
		element := jsontext.Unquote(raw)
		if p.DigitsAsNumbers {
			element = digits.ReplaceAllStringFunc(element, func(run string) string { return fmt.Sprintf("%04d%s", len(run), run) })
		}
		key = append(append(key, text), strings.ReplaceAll(element, "\x00", "\x00\xff")...)
		return append(key, 0, 0), true
	}
	if !jsontext.IsNumber(raw) {
		return nil, false
	}
	d, ok := jsontext.ParseDecimal(raw)
	if d.Digits == "" {
		return append(key, zero), ok
	}
	size := binary.BigEndian.AppendUint32(nil, uint32(d.Magnitude())+1<<31)
	size = append(append(size, d.Digits...), 0)
	if !d.Negative {
		return append(append(key, positive), size...), true
	}
	for i := range size {
		size[i] = ^size[i]
	}
	return append(append(key, negative), size...), true
}

var digits = regexp.MustCompile(`[0-9]+`)

// OrderedAsText reports whether two array ballots would swap places if the digits in
// their strings were numbers.
func OrderedAsText(b, c vocab.Ballot) bool {
	if b.None() || c.None() || b.IsInteger() || b == c || b.Rank() != c.Rank() {
		return false
	}
	byNumber := Ballots{DigitsAsNumbers: true}
	first, _ := byNumber.readArray(b.String()) // both have been read before
	second, _ := byNumber.readArray(c.String())
	return first.Less(second) != b.Less(c)
}
