package slots

import (
	"encoding/binary"
	"iter"
	"slices"
	"unsafe"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// read yields a journal's entries. Each holds until the next.
func (c *journalFormat) read(j *journal) iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		r := reader{journalFormat: c, journal: j}
		for _, r.data = range append(slices.Clip(j.full), j.open) {
			if !r.all(yield) {
				return
			}
		}
	}
}

// restore yields the entries of a journal that is in one piece, and readies it for more.
func (c *journalFormat) restore(j *journal, yield func(*Entry) bool) {
	r := reader{journalFormat: c, journal: j, data: j.open}
	r.all(yield)
	j.last = r.at
	for i, v := range r.values {
		*j.ids.Put(v) = uint64(i + 1)
	}
}

type reader struct {
	*journalFormat
	journal *journal
	data    []byte
	at      position
	values  []vocab.Value
}

func (r *reader) all(yield func(*Entry) bool) bool {
	var e Entry
	for len(r.data) > 0 {
		if r.data[0]>>kindShift == 0 {
			if !r.prefix(yield) {
				return false
			}
		} else if r.entry(&e); !yield(&e) {
			return false
		}
	}
	return true
}

// prefix yields the steps of an event that was found in the cache. Such events come first
// in a journal, so the latest ballot is still the slot's own.
func (r *reader) prefix(yield func(*Entry) bool) bool {
	first, p := r.uint(), r.prefixes[r.uint()]
	if r.at.line += int(r.int()); first&spellsBallot != 0 {
		r.ballot()
	}
	if first&spellsValue != 0 {
		r.values = append(r.values, r.journal.intern(r.text()))
	}
	steps := *r
	steps.data = p.steps
	return steps.all(yield)
}

func (r *reader) uint() uint64 {
	n, size := binary.Uvarint(r.data)
	r.data = r.data[size:]
	return n
}

func (r *reader) int() int64 {
	n, size := binary.Varint(r.data)
	r.data = r.data[size:]
	return n
}

// text reads a string that shares the data's memory.
func (r *reader) text() string {
	size := r.uint()
	text := unsafe.String(unsafe.SliceData(r.data), size)
	r.data = r.data[size:]
	return text
}

func (r *reader) entry(e *Entry) {
	first, rare := r.uint(), uint64(0)
	if first&hasRareBits != 0 {
		rare = r.uint()
	}
	r.at.line += int(r.int())
	*e = Entry{Line: r.at.line, Cause: setup.Cause(rare >> causeShift), Unlogged: rare&isUnlogged != 0, ListsVotes: rare&listsVotes != 0}
	e.Kind, e.Faulty, e.Primed = vocab.Kind(first>>kindShift), rare&isFaulty != 0, rare&isPrimed != 0
	e.Acc, e.Bal, e.Val = vocab.Acceptor(r.uint())-1, r.ballot(), r.value()
	if first&hasMBal != 0 {
		e.MBal = r.ballot()
	}
	if rare&hasFile != 0 {
		r.at.file = int32(r.uint())
	}
	e.File = r.at.file
	if rare&hasNode != 0 {
		e.Node = r.nodes.items[r.uint()]
	}
	if rare&overtakes != 0 {
		e.overtakesFrom = int(r.uint())
	}
	if rare&hasMarksOrAllow != 0 {
		e.Marks, e.Allow = vocab.Marks(r.uint()), r.rules.items[r.uint()]
	}
	if rare&hasMore != 0 {
		e.More = r.more()
	}
}

func (r *reader) ballot() vocab.Ballot {
	switch tag := r.uint(); tag {
	case noBallot:
		return vocab.Ballot{}
	case sameBallot:
	case integerBallot:
		r.at.ballot = vocab.Integer(r.at.ballot.Rank() + uint64(r.int()))
	default:
		r.at.ballot = r.tails.items[tag-firstTail].WithRank(r.at.ballot.Rank() + uint64(r.int()))
	}
	return r.at.ballot
}

func (r *reader) value() vocab.Value {
	id := r.uint()
	if id == 0 {
		return vocab.Value{}
	}
	if id > uint64(len(r.values)) {
		r.values = append(r.values, r.journal.intern(r.text()))
	}
	return r.values[id-1]
}

func (r *reader) more() *vocab.More {
	m := &vocab.More{}
	for range r.uint() {
		m.M2av = append(m.M2av, vocab.Vote{Bal: r.ballot(), Val: r.value()})
	}
	// Steps from the cache were written with another slot's values, which may sort otherwise.
	m.M2av = vocab.SortVotes(m.M2av)
	for range r.uint() {
		m.From = m.From.With(vocab.Acceptor(r.uint()))
	}
	for range r.uint() {
		var promise Entry
		r.entry(&promise)
		m.Learnt = append(m.Learnt, promise.Step)
	}
	for range r.uint() {
		m.Vals = append(m.Vals, r.value())
	}
	m.Config = r.configs.items[r.uint()]
	if r.uint() != 0 {
		m.After = &vocab.Vars{MaxBal: r.ballot(), MaxVBal: r.ballot(), MaxVVal: r.value()}
	}
	return m
}
