// Package index has the containers in which the specifications keep their state.
// Each is cheap while it holds one entry, as most do, and stays fast at millions.
// The zero value of each is empty.
package index

import (
	"hash/maphash"
	"iter"
	"math/bits"
	"slices"
)

// Table is a map that keeps its keys in the order in which they were put.
type Table[K comparable, V any] struct {
	first row[K, V]
	later *later[K, V]
	used  bool
}

type row[K comparable, V any] struct {
	value V
	key   K
}

type later[K comparable, V any] struct {
	rows []row[K, V]
	// positions is a hash table of the rows' numbers, from 1. A map would hold each key again, in three
	// times the memory. It is nil while a scan of rows is faster.
	positions *[]int32
	// second is where rows starts out, which spares an allocation.
	second [1]row[K, V]
}

const longestScan = 8

// Get returns the value of key, or nil. The pointer holds until the next Put.
func (t *Table[K, V]) Get(key K) *V {
	if t.used && t.first.key == key {
		return &t.first.value
	}
	if t.later == nil {
		return nil
	}
	return t.later.get(key)
}

func (l *later[K, V]) get(key K) *V {
	if l.positions != nil {
		if number := *l.probe(key); number > 0 {
			return &l.rows[number-1].value
		}
		return nil
	}
	for i := range l.rows {
		if l.rows[i].key == key {
			return &l.rows[i].value
		}
	}
	return nil
}

var seed = maphash.MakeSeed()

// probe returns the element of positions that a key has, or would have.
func (l *later[K, V]) probe(key K) *int32 {
	positions := *l.positions
	for hash := maphash.Comparable(seed, key); ; hash++ {
		if number := &positions[hash&uint64(len(positions)-1)]; *number == 0 || l.rows[*number-1].key == key {
			return number
		}
	}
}

// At returns a copy of the value of key, or the zero value.
func (t *Table[K, V]) At(key K) (value V) {
	if found := t.Get(key); found != nil {
		value = *found
	}
	return value
}

// Put is Get, but adds a zero value where there is none.
func (t *Table[K, V]) Put(key K) *V {
	if !t.used {
		t.used, t.first.key = true, key
	}
	if found := t.Get(key); found != nil {
		return found
	}
	if t.later == nil {
		t.later = &later[K, V]{}
		t.later.rows = t.later.second[:0]
	}
	return t.later.add(key)
}

func (l *later[K, V]) add(key K) *V {
	l.rows = append(l.rows, row[K, V]{key: key})
	switch count := len(l.rows); {
	case count <= longestScan:
	case l.positions == nil || 3*count > 2*len(*l.positions):
		l.positions = new(make([]int32, 2<<bits.Len(uint(count))))
		for i := range l.rows {
			*l.probe(l.rows[i].key) = int32(i + 1)
		}
	default:
		*l.probe(key) = int32(count)
	}
	return &l.rows[len(l.rows)-1].value
}

// Len counts the keys.
func (t *Table[K, V]) Len() int {
	switch {
	case t.later != nil:
		return 1 + len(t.later.rows)
	case t.used:
		return 1
	}
	return 0
}

// All yields the entries in the order in which they were put.
func (t *Table[K, V]) All() iter.Seq2[K, *V] {
	return func(yield func(K, *V) bool) {
		if !t.used || !yield(t.first.key, &t.first.value) || t.later == nil {
			return
		}
		for i := range t.later.rows {
			if !yield(t.later.rows[i].key, &t.later.rows[i].value) {
				return
			}
		}
	}
}

// Clone returns a shallow copy.
func (t *Table[K, V]) Clone() Table[K, V] {
	clone := *t
	if t.later != nil {
		clone.later = &later[K, V]{rows: slices.Clone(t.later.rows)}
		if t.later.positions != nil {
			clone.later.positions = new(slices.Clone(*t.later.positions))
		}
	}
	return clone
}
