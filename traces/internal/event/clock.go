package event

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// Time is the ts of an event, exact to 18 decimal places.
type Time struct {
	whole, fraction int64
	// Dated is set if it was written as a date, and not as a number.
	Dated bool
}

// Compare orders two times.
func (t Time) Compare(u Time) int {
	return cmp.Or(cmp.Compare(t.whole, u.whole), cmp.Compare(t.fraction, u.fraction))
}

// Since returns how long after u this is: in seconds if they are dates, and otherwise in their own unit.
func (t Time) Since(u Time) float64 {
	whole, fraction, unit := float64(t.whole-u.whole), t.fraction-u.fraction, int64(1e18)
	if (t.whole < 0) != (u.whole < 0) {
		whole = float64(t.whole) - float64(u.whole)
	}
	if t.Dated {
		unit = int64(time.Second)
	}
	if fraction < 0 {
		whole, fraction = whole-1, fraction+unit
	}
	return whole + float64(fraction)/float64(unit)
}

// Clock reads the times of events.
type Clock struct {
	scanner jsontext.Scanner
	object  object
}

// NewClock returns a clock for the scope's events.
func (s *Scope) NewClock() Clock { return Clock{object: s.newObject()} }

// Time returns the event's ts, or false if it has none.
func (c *Clock) Time(e *Event) (Time, bool, error) {
	if e.Untimed {
		return Time{}, false, nil
	}
	c.scanner.Scan(e.Text, 0)
	if c.object.fill(c.scanner.Members); !c.object.given(tsKey) {
		return Time{}, false, nil
	}
	raw := c.object.raw(tsKey)
	t, ok := numberTime(raw)
	if !ok && jsontext.IsString(raw) {
		t, ok = datedTime(jsontext.Unquote(raw))
	}
	if !ok {
		return t, false, fmt.Errorf(`"ts" is %s: use a number or an RFC 3339 time, or add --ignore-clocks`, jsontext.Excerpt(raw, 60))
	}
	return t, true, nil
}

const fractionDigits = 18

func numberTime(raw string) (Time, bool) {
	d, ok := jsontext.Number(raw)
	whole, fits := d.Floor()
	if !ok || !fits || whole >= 1<<63 {
		return Time{}, false
	}
	t := Time{whole: int64(whole)}
	if point := d.Magnitude(); d.Exponent < 0 && point > -fractionDigits {
		digits := strings.Repeat("0", max(-point, 0)) + d.Digits[max(point, 0):] + strings.Repeat("0", fractionDigits)
		t.fraction, _ = strconv.ParseInt(digits[:fractionDigits], 10, 64) // they are digits, and few enough
	}
	if d.Negative {
		t.whole, t.fraction = -t.whole, -t.fraction
	}
	return t, true
}

// datedTime also takes what RFC 3339 lets applications use: lower case, and a space
// for the T. A time with no zone is in UTC.
func datedTime(text string) (Time, bool) {
	text = strings.Replace(strings.ToUpper(text), " ", "T", 1)
	// Go refuses a leap second. It counts as the second before it going on, and so stays in order.
	const seconds = len("2006-01-02T15:04:")
	var leap time.Duration
	if len(text) > seconds && strings.HasPrefix(text[seconds-1:], ":60") {
		text, leap = text[:seconds]+"59"+text[seconds+2:], time.Second
	}
	for _, layout := range []string{time.RFC3339Nano, "2006-01-02T15:04:05.999999999Z0700", "2006-01-02T15:04:05.999999999"} {
		// In every zone, a leap second ends a quarter of an hour.
		if t, err := time.Parse(layout, text); err == nil && (leap == 0 || t.Minute()%15 == 14) {
			return Time{t.Unix(), int64(t.Nanosecond()) + leap.Nanoseconds(), true}, true
		}
	}
	return Time{}, false
}
