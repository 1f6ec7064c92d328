package terms

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"strconv"
	"unsafe"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// Slot is an integer slot or, if Name is set, a string slot. The zero value is slot 0.
type Slot struct {
	N uint64
	// Name is the string in its canonical JSON, quotes and all.
	Name string
	// Group is empty unless the events are grouped.
	Group string
}

// Read sets N or Name, which are still zero, from a valid JSON value. It and Hash take a pointer,
// since every event goes through them, and a copy of a slot that was just written is slow.
func (s *Slot) Read(raw string, speller *jsontext.Speller) error {
	if !jsontext.IsString(raw) {
		var ok bool
		if s.N, ok = jsontext.Uint(raw); !ok {
			return fmt.Errorf("%s is no slot: use an integer from 0 to 2^64-1, or a string", jsontext.Excerpt(raw, 60))
		}
		return nil
	}
	name := speller.Canonical(raw)
	if text := name[1 : len(name)-1]; text == "0" || text != "" && text[0] >= '1' && text[0] <= '9' {
		if n, err := strconv.ParseUint(text, 10, 64); err == nil {
			s.N = n
			return nil
		}
	}
	s.Name = name
	return nil
}

// SlotOf returns the slot that a report names.
func SlotOf(group string, name report.Slot) Slot {
	slot := Slot{Group: group}
	_ = slot.Read(jsontext.Quote(string(name)), new(jsontext.Speller)) // every string is a slot
	return slot
}

// Compare orders slots by group, and then as reports do.
func (s Slot) Compare(t Slot) int {
	if s.Name == "" && t.Name == "" {
		return cmp.Or(cmp.Compare(s.Group, t.Group), cmp.Compare(s.N, t.N))
	}
	return cmp.Or(cmp.Compare(s.Group, t.Group), s.Report().Compare(t.Report()))
}

// Report returns the slot as a report names it.
func (s Slot) Report() report.Slot {
	if s.Name == "" {
		return report.Slot(strconv.FormatUint(s.N, 10))
	}
	return report.Slot([]byte(jsontext.Unquote(s.Name)))
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Hash spreads slots evenly. It is the same on every machine, as shards need. All
// the slots of a group have one hash, so that only one store has to know of the group.
func (s *Slot) Hash() uint32 {
	n := s.N
	if s.Name != "" || s.Group != "" {
		text := s.Group
		if text == "" {
			text = s.Name
		}
		n = uint64(crc32.Checksum(unsafe.Slice(unsafe.StringData(text), len(text)), castagnoli))
	}
	const goldenRatio = 0x9e3779b97f4a7c15
	return uint32(n * goldenRatio >> 32)
}

// Share is one of Count equal parts of the slots. Index counts from 0.
type Share struct{ Index, Count int }

// Has reports whether the slot with that hash is in the share.
func (s Share) Has(hash uint32) bool { return int(uint64(hash)*uint64(s.Count)>>32) == s.Index }

// Split returns one of count equal parts of the share.
func (s Share) Split(index, count int) Share { return Share{s.Index*count + index, s.Count * count} }
