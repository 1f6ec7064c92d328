package event

import (
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// Every key, type and acceptor of every line is looked up, and a map would take a quarter
// of the time of a check. This file has two quicker ways.

// wordList numbers the words of a fixed list, in any letter case. The first is empty, and stands for all others.
type wordList struct {
	words []string
	// byShape has the first word with each shape, by a hash of that.
	byShape [shapeSlots]struct {
		shape  uint64
		number uint8
	}
	// others remembers the words that byShape does not find.
	others cache[uint8]
}

// shapeSlots is so many that two of the words seldom share one.
const shapeSlots = 1 << 10

func newWordList(words []string) *wordList {
	list := &wordList{words: words}
	for i, word := range slices.Backward(words) {
		if len(word) >= 2 {
			entry := &list.byShape[hashOf(shapeOf(word))%shapeSlots]
			entry.shape, entry.number = shapeOf(word), uint8(i)
		}
	}
	return list
}

// shapeOf packs a word's length, and the two bytes at each of its ends. No two words of up to four bytes have the same shape.
func shapeOf(word string) uint64 {
	end := word[len(word)-2:]
	return uint64(len(word))<<32 | (uint64(word[0])|uint64(word[1])<<8)<<16 | (uint64(end[0]) | uint64(end[1])<<8)
}

func hashOf(n uint64) uint16 {
	const goldenRatio = 0x9e3779b97f4a7c15
	return uint16(n * goldenRatio >> 48)
}

// number finds a word, as it is written between the quotes of a JSON string.
func (l *wordList) number(written string) uint8 {
	if len(written) >= 2 {
		shape := shapeOf(written)
		if entry := &l.byShape[hashOf(shape)%shapeSlots]; entry.shape == shape && (len(written) <= 4 || l.words[entry.number] == written) {
			return entry.number
		}
	}
	return l.numberOfOther(written)
}

func (l *wordList) numberOfOther(written string) uint8 {
	number, found := l.others.find(written)
	if !found {
		word := jsontext.Unescape(written)
		*number = uint8(max(0, slices.IndexFunc(l.words, func(known string) bool { return len(known) == len(word) && strings.EqualFold(known, word) })))
	}
	return *number
}

// asInteger returns a different number above 0 for each word of up to seven bytes, and 0 for a longer one.
func asInteger(word string) uint64 {
	if len(word) > 7 {
		return 0
	}
	n := uint64(1)
	for i := range len(word) {
		n = n<<8 | uint64(word[i])
	}
	return n
}

// cache remembers a value for some short words. A word may push another out.
type cache[V any] [256]struct {
	word  uint64
	value V
}

// find returns the place for a word's value, and whether that has been set. The caller has to set it if not.
func (c *cache[V]) find(word string) (value *V, found bool) {
	n := asInteger(word)
	entry := &c[hashOf(n)>>8]
	found, entry.word = n != 0 && entry.word == n, n
	return &entry.value, found
}
