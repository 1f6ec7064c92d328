package wholerun

import (
	"encoding/binary"
	"iter"
	"math/bits"
	"unsafe"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Entry is an event that a store has taken, and where it came from.
type Entry struct {
	protocol.Event
	File int32
	// Number is the event's position in the run.
	Line, Number int
	Allow        event.Rules
	group        int
}

// journal has a store's events in about twenty bytes each, and their values. An event's ID is
// its address here, so a level can cite an event with no index of lines.
type journal struct {
	// Blocks never move, so the levels may keep the values in them.
	blocks [][]byte
	// Most events have no set and no allowed rule, and the others mostly repeat the last.
	sets  []vocab.Set
	rules []event.Rules
}

const blockSize, blockBits = 256 << 10, 32

// add copies an entry to the journal. It gives the entry its ID, and strings that stay valid.
func (j *journal) add(e *Entry) {
	room := (9+protocol.MostFields+len(e.Sets)+2*len(e.Entries))*binary.MaxVarintLen64 + len(e.Val)
	for i := range e.Entries {
		room += len(e.Entries[i].Val)
	}
	last := len(j.blocks) - 1
	if last < 0 || len(j.blocks[last])+room > cap(j.blocks[last]) {
		j.blocks, last = append(j.blocks, make([]byte, 0, max(min(blockSize, 1<<min(12+len(j.blocks), 20)), room))), last+1
	}
	w := j.blocks[last]
	e.ID = 1 + last<<blockBits + len(w)
	w = append(w, byte(e.Kind), e.Given)
	for _, n := range [...]int{int(e.Sender), e.group, int(e.File), e.Line, e.Number, j.rulesID(e.Allow), len(e.Sets), len(e.Entries)} {
		w = binary.AppendUvarint(w, uint64(n))
	}
	for given := e.Given; given != 0; given &= given - 1 {
		w = binary.AppendUvarint(w, e.Numbers[bits.TrailingZeros8(given)])
	}
	w, e.Val = appendText(w, e.Val)
	for _, set := range e.Sets {
		w = binary.AppendUvarint(w, j.setID(set))
	}
	for i := range e.Entries {
		entry := &e.Entries[i]
		if entry.HasRound {
			w = binary.AppendUvarint(w, entry.Round+1)
		} else {
			w = append(w, 0)
		}
		w, entry.Val = appendText(w, entry.Val)
	}
	j.blocks[last] = w
}

func (j *journal) setID(set vocab.Set) uint64 {
	for i := len(j.sets) - 1; i >= max(0, len(j.sets)-8); i-- {
		if j.sets[i].Equal(set) {
			return uint64(i)
		}
	}
	j.sets = append(j.sets, set)
	return uint64(len(j.sets) - 1)
}

func (j *journal) rulesID(rules event.Rules) int {
	if rules == (event.Rules{}) {
		return 0
	}
	if len(j.rules) == 0 || j.rules[len(j.rules)-1] != rules {
		j.rules = append(j.rules, rules)
	}
	return len(j.rules)
}

// appendText also returns its copy of the text.
func appendText(block []byte, text string) ([]byte, string) {
	if block = binary.AppendUvarint(block, uint64(len(text))); text == "" {
		return block, ""
	}
	block = append(block, text...)
	return block, unsafe.String(&block[len(block)-len(text)], len(text))
}

type reader []byte

func (r *reader) uint() uint64 {
	n, size := binary.Uvarint(*r)
	*r = (*r)[size:]
	return n
}

func (r *reader) int() int { return int(r.uint()) }

func (r *reader) text() string {
	size := r.uint()
	text := unsafe.String(unsafe.SliceData(*r), size)
	*r = (*r)[size:]
	return text
}

// get returns the entry with an ID.
func (j *journal) get(id int) *Entry {
	e := new(Entry)
	j.read(e, (id-1)>>blockBits, (id-1)&(1<<blockBits-1))
	return e
}

// read fills in the entry at an offset in a block, and returns where it ends.
func (j *journal) read(e *Entry, block, offset int) (end int) {
	r := reader(j.blocks[block][offset:])
	e.Event = protocol.Event{Kind: vocab.Kind(r[0]), Given: r[1], ID: 1 + block<<blockBits + offset, Sets: e.Sets[:0], Entries: e.Entries[:0]}
	r = r[2:]
	e.Sender, e.group, e.File, e.Line, e.Number, e.Allow = vocab.Acceptor(r.int()), r.int(), int32(r.int()), r.int(), r.int(), event.Rules{}
	if rules := r.int(); rules > 0 {
		e.Allow = j.rules[rules-1]
	}
	sets, entries := r.int(), r.int()
	for given := e.Given; given != 0; given &= given - 1 {
		e.Numbers[bits.TrailingZeros8(given)] = r.uint()
	}
	e.Val = r.text()
	for range sets {
		e.Sets = append(e.Sets, j.sets[r.uint()])
	}
	for range entries {
		round := r.uint()
		e.Entries = append(e.Entries, protocol.Entry{Round: max(round, 1) - 1, HasRound: round > 0, Val: r.text()})
	}
	return len(j.blocks[block]) - len(r)
}

// all yields every entry in order. Each holds until the next.
func (j *journal) all() iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		var e Entry
		for block := range j.blocks {
			for offset := 0; offset < len(j.blocks[block]); {
				if offset = j.read(&e, block, offset); !yield(&e) {
					return
				}
			}
		}
	}
}
