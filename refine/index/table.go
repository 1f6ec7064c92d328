// Package index has the containers in which the specifications keep their state.
// Each is cheap while it holds one entry, as most do, and stays fast at millions.
// The zero value of each is empty.
package index

import (
	"iter"
	"maps"
	"slices"
)

// Table is a map that keeps its keys in the order in which they were put.
type Table[K comparable, V any] struct {
	rows     []row[K, V]
	position map[K]int32 // nil while a scan of rows is faster
}

type row[K comparable, V any] struct {
	value V
	key   K
}

const longestScan = 8

// Get returns the value of key, or nil. The pointer holds until the next Put.
func (t *Table[K, V]) Get(key K) *V {
	if t.position != nil {
		if i, ok := t.position[key]; ok {
			return &t.rows[i].value
		}
		return nil
	}
	for i := range t.rows {
		if t.rows[i].key == key {
			return &t.rows[i].value
		}
	}
	return nil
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
	if found := t.Get(key); found != nil {
		return found
	}
	t.rows = append(t.rows, row[K, V]{key: key})
	if len(t.rows) > longestScan {
		if t.position == nil {
			t.position = map[K]int32{}
		}
		for i := len(t.position); i < len(t.rows); i++ {
			t.position[t.rows[i].key] = int32(i)
		}
	}
	return &t.rows[len(t.rows)-1].value
}

// Len counts the keys.
func (t *Table[K, V]) Len() int { return len(t.rows) }

// All yields the entries in the order in which they were put.
func (t *Table[K, V]) All() iter.Seq2[K, *V] {
	return func(yield func(K, *V) bool) {
		for i := range t.rows {
			if !yield(t.rows[i].key, &t.rows[i].value) {
				return
			}
		}
	}
}

// Clone returns a shallow copy.
func (t *Table[K, V]) Clone() Table[K, V] {
	return Table[K, V]{slices.Clone(t.rows), maps.Clone(t.position)}
}
