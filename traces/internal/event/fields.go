package event

import (
	"math/bits"
	"strconv"
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// key is the position of a key among setup.EventKeys, counted from 1.
type key uint8

// The first keys are setup.CommonKeys.
const (
	otherKey key = iota
	typeKey
	slotKey
	fromSlotKey
	votesKey
	nodeKey
	tsKey
	balKey
	valKey
	allowKey
	noteKey
)

// keySet has a bit for each key.
type keySet uint32

// keySetSize leaves room for otherKey and the key of the group. Every key is below it, so to take
// a remainder changes none: it only spares the compiler's checks of a shift or an index.
const keySetSize = setup.MostKeys + 2

func setOf(keys ...key) (set keySet) {
	for _, k := range keys {
		set |= 1 << k
	}
	return set
}

func (s keySet) has(k key) bool { return s&(1<<(k%keySetSize)) != 0 }

func (s keySet) first() key { return key(bits.TrailingZeros32(uint32(s))) }

// object finds the members of a JSON object by their keys.
type object struct {
	keys    *wordList
	members []jsontext.Member
	// at is the position in members, from 1, of each key.
	at [keySetSize]int32
	// present has the keys that are there, and repeated those that are there twice, with different JSON.
	present, repeated keySet
}

func (o *object) fill(members []jsontext.Member) {
	o.members, o.repeated = members, 0
	var present keySet
	for i := range members {
		k := o.keyLike(members[i].Key) % keySetSize
		if !present.has(k) || k != otherKey && o.replaces(k, members[i]) {
			o.at[k] = int32(i + 1)
		}
		present |= 1 << k
	}
	o.present = present
}

// keyLike finds a key, even if it is spelt in another case or with escapes.
func (o *object) keyLike(written string) key { return key(o.keys.number(written)) }

// replaces reports whether a second member with a key counts in place of the first.
// Only the format's own spelling wins over another.
func (o *object) replaces(k key, second jsontext.Member) bool {
	first := o.members[o.at[k]-1]
	firstIsExact, secondIsExact := jsontext.Unescape(first.Key) == o.name(k), jsontext.Unescape(second.Key) == o.name(k)
	if firstIsExact == secondIsExact && new(jsontext.Speller).Canonical(first.Raw) != new(jsontext.Speller).Canonical(second.Raw) {
		o.repeated |= 1 << k
	}
	return secondIsExact
}

func (o *object) name(k key) string { return o.keys.words[k] }

// raw returns the JSON of a member, or "".
func (o *object) raw(k key) string {
	if !o.present.has(k) {
		return ""
	}
	return o.members[o.at[k%keySetSize]-1].Raw
}

// given reports whether the member is there and not null.
func (o *object) given(k key) bool { return o.present.has(k) && o.raw(k) != "null" }

// names lists the keys of a set.
func (o *object) names(set keySet) string {
	var names []string
	for ; set != 0; set &= set - 1 {
		names = append(names, strconv.Quote(o.name(set.first())))
	}
	return strings.Join(names, ", ")
}
