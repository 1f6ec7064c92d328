package index

import (
	"encoding/binary"
	"slices"

	"github.com/paxtrace/paxtrace/refine/vocab"
)

// Packable is a pointer to a record that a ByBallot may store as bytes once its
// ballot is old. The bytes take a tenth of the room.
type Packable interface {
	// Pack passes each field to the Pack, which writes it or fills it in.
	Pack(*Pack)
}

// Pack writes or reads the records of one block. To pass it a field is to have the field
// written or filled in, so that one method of a record serves both directions.
type Pack struct {
	block
	reading bool
	// unread is the rest of the record that is being read, and ballot is that record's.
	unread []byte
	ballot vocab.Ballot
	// valueIDs is the inverse of the block's values, while it is written.
	valueIDs Table[vocab.Value, uint64]
}

// block is the records of some neighbouring ballots, in order.
type block struct {
	first, last vocab.Ballot
	count       int
	data        []byte
	values      []vocab.Value
	tails       []vocab.Ballot
}

// number writes n, or reads a number in its place.
func (p *Pack) number(n uint64) uint64 {
	switch {
	case p.reading:
		return p.readNumber()
	case n < 0x80: // most are, and this stores only the new length
		p.data = append(p.data, byte(n))
	default:
		p.data = binary.AppendUvarint(p.data, n)
	}
	return n
}

func (p *Pack) readNumber() uint64 {
	n, size := binary.Uvarint(p.unread)
	p.unread = p.unread[size:]
	return n
}

// Number passes any number.
func (p *Pack) Number(n *uint64) { *n = p.number(*n) }

// Count passes a number from 0 up.
func (p *Pack) Count(n *int32) { *n = int32(p.number(uint64(*n))) }

// Bool passes a flag.
func (p *Pack) Bool(flag *bool) {
	var n uint64
	if *flag {
		n = 1
	}
	*flag = p.number(n) == 1
}

// Set passes a set of acceptors.
func (p *Pack) Set(set *vocab.Set) {
	size := p.number(uint64(set.Len()))
	for a := range set.All() {
		p.number(uint64(a))
	}
	for ; p.reading && size > 0; size-- {
		*set = set.With(vocab.Acceptor(p.readNumber()))
	}
}

// Value passes a value, or none.
func (p *Pack) Value(v *vocab.Value) {
	if p.reading {
		*v = p.values[p.readNumber()-1]
		return
	}
	id := p.valueIDs.Put(*v)
	if *id == 0 {
		p.values = append(p.values, *v)
		*id = uint64(len(p.values))
	}
	p.number(*id)
}

// Ballot passes a ballot, or none. One a little below the record's own is shortest.
func (p *Pack) Ballot(b *vocab.Ballot) {
	if p.reading {
		tail := p.tails[p.readNumber()]
		*b = tail.WithRank(p.ballot.Rank() - p.readNumber())
		return
	}
	tail := slices.Index(p.tails, b.WithRank(0))
	if tail < 0 {
		tail, p.tails = len(p.tails), append(p.tails, b.WithRank(0))
	}
	p.number(uint64(tail))
	p.number(p.ballot.Rank() - b.Rank())
}

// PackTable passes a table, with a function that passes one row.
func PackTable[K comparable, V any](p *Pack, t *Table[K, V], pass func(*Pack, *K, *V)) {
	size := p.number(uint64(t.Len()))
	for ; p.reading && size > 0; size-- {
		var read row[K, V]
		pass(p, &read.key, &read.value)
		*t.Put(read.key) = read.value
	}
	if !p.reading && t.used {
		pass(p, &t.first.key, &t.first.value)
	}
	for i := 0; !p.reading && t.later != nil && i < len(t.later.rows); i++ {
		pass(p, &t.later.rows[i].key, &t.later.rows[i].value)
	}
}

// pack makes a block of entries, which are in order. Each is its ballot, the size of
// its record, and the record.
func pack[R any](entries []*entry[R]) block {
	p := Pack{block: block{first: entries[0].ballot, count: len(entries), data: make([]byte, 0, 32*len(entries))}}
	for _, e := range entries {
		p.ballot = entries[len(entries)-1].ballot
		p.Ballot(&e.ballot)
		p.ballot, p.data = e.ballot, append(p.data, 0) // room for the size, which mostly takes one byte
		start := len(p.data)
		any(&e.record).(Packable).Pack(&p)
		if size := len(p.data) - start; size < 0x80 {
			p.data[start-1] = byte(size)
		} else {
			p.data = slices.Replace(p.data, start-1, start, binary.AppendUvarint(nil, uint64(size))...)
		}
	}
	p.data, p.last = slices.Clone(p.data), p.ballot
	return p.block
}

// unpack appends copies of the block's entries. Given a ballot, it appends only that ballot's.
func unpack[R any](entries []*entry[R], b *block, only vocab.Ballot) []*entry[R] {
	p := &Pack{block: *b, reading: true, unread: b.data}
	for len(p.unread) > 0 {
		p.ballot = b.last
		p.Ballot(&p.ballot)
		if size := p.readNumber(); !only.None() && only != p.ballot {
			p.unread = p.unread[size:]
			continue
		}
		e := &entry[R]{ballot: p.ballot}
		any(&e.record).(Packable).Pack(p)
		entries = append(entries, e)
	}
	return entries
}
