package report

import (
	"cmp"
	"encoding/json"
	"strconv"
)

// Slot names one instance of a specification. In JSON it is a number if it
// spells an integer, and a string otherwise.
type Slot string

func (s Slot) isNumber() bool {
	n, err := strconv.ParseUint(string(s), 10, 64)
	return err == nil && strconv.FormatUint(n, 10) == string(s)
}

// Compare orders integer slots by size, before the others by bytes.
func (s Slot) Compare(other Slot) int {
	switch mine, theirs := s.isNumber(), other.isNumber(); {
	case mine && theirs:
		return cmp.Or(cmp.Compare(len(s), len(other)), cmp.Compare(s, other))
	case mine:
		return -1
	case theirs:
		return 1
	}
	return cmp.Compare(s, other)
}

// MarshalJSON implements json.Marshaler.
func (s Slot) MarshalJSON() ([]byte, error) {
	if s.isNumber() {
		return []byte(s), nil
	}
	return json.Marshal(string(s))
}

// UnmarshalJSON implements json.Unmarshaler.
func (s *Slot) UnmarshalJSON(data []byte) error {
	if Slot(data).isNumber() {
		*s = Slot(data)
		return nil
	}
	return json.Unmarshal(data, (*string)(s))
}
