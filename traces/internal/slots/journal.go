package slots

import (
	"strings"

	"github.com/paxtrace/paxtrace/refine/index"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// Entry is a step that a slot has taken, and where it came from.
type Entry struct {
	vocab.Step
	Line  int
	File  int32
	Cause setup.Cause
	// Unlogged marks a promise whose report was filled in.
	Unlogged bool
	// ListsVotes marks a step of a fromSlot event that lists votes, which may all be in other slots.
	ListsVotes bool
	// Node is the JSON of the sender's name, if it is no acceptor.
	Node string
	// Allow has the rules that its event waives.
	Allow event.Rules
	// overtakesFrom, unless 0, makes a promise stand for its sender's that were put off, from that number on.
	overtakesFrom int
}

// journal is a slot's steps in about five bytes each. It is all that remains of a
// finished slot, and what reports take their evidence from.
type journal struct {
	full [][]byte
	open []byte
	last position
	// ids numbers the values in the order written. Only the first mention spells one.
	ids     index.Table[vocab.Value, uint64]
	handles index.Table[string, vocab.Value]
}

// position is what an entry is written relative to.
type position struct {
	line   int
	file   int32
	ballot vocab.Ballot
}

// segmentSize is where a journal stops growing by copying. A segment is full once it has no room for a long entry.
const segmentSize, longEntry = 32 << 10, 256

// An entry starts with a number: its kind, above these bits. With hasRareBits, another
// follows: its cause, above those.
const (
	hasMBal = 1 << iota
	hasRareBits
	kindShift = iota
)

const (
	isFaulty = 1 << iota
	isPrimed
	isUnlogged
	hasMore
	hasNode
	hasFile
	hasMarksOrAllow
	listsVotes
	overtakes
	causeShift = iota
)

// An entry with no kind stands for all the steps of an event that was judged in another
// slot. Its bits say what it spells of its own.
const spellsValue, spellsBallot = 1, 2

// The tags of a ballot. From integerBallot up the rank follows, and from firstTail up a tag numbers the tail.
const (
	noBallot = iota
	sameBallot
	integerBallot
	firstTail
)

// intern returns the slot's one handle on a value.
func (j *journal) intern(json string) vocab.Value {
	if json == "" {
		return vocab.Value{}
	}
	if handle := j.handles.Get(json); handle != nil {
		return *handle
	}
	json = strings.Clone(json)
	handle := vocab.NewValue(json)
	*j.handles.Put(json) = handle
	return handle
}

// abbreviate has reports cut the slot's long values, each just so far that it differs from the others.
func (j *journal) abbreviate() {
	vocab.Abbreviate(func(yield func(vocab.Value) bool) {
		for _, v := range j.handles.All() {
			if !yield(*v) {
				return
			}
		}
	})
}

// dictionary numbers what journals mention again and again.
type dictionary[T comparable] struct {
	items []T
	ids   index.Table[T, uint64]
}

func (d *dictionary[T]) id(item T) uint64 {
	id := d.ids.Put(item)
	if *id == 0 {
		d.items = append(d.items, item)
		*id = uint64(len(d.items))
	}
	return *id - 1
}

// journalFormat writes and reads the journals of one store. It has the tables that they refer to by number.
type journalFormat struct {
	tails    dictionary[vocab.Ballot]
	nodes    dictionary[string]
	rules    dictionary[event.Rules]
	configs  dictionary[*vocab.Config]
	prefixes []*prefix
	// hasNodes is set once a leader has had a name.
	hasNodes bool
}

func (c *journalFormat) nodeID(node string) uint64 {
	if id := c.nodes.ids.Get(node); id != nil {
		return *id - 1
	}
	c.hasNodes = c.hasNodes || node != ""
	return c.nodes.id(strings.Clone(node))
}

func bit(set bool, value uint64) uint64 {
	if set {
		return value
	}
	return 0
}

type writer struct {
	*journalFormat
	*journal
}

func (c *journalFormat) write(j *journal, e *Entry) {
	if len(j.open) >= segmentSize-longEntry {
		j.full, j.open = append(j.full, j.open), make([]byte, 0, segmentSize)
	}
	writer{c, j}.entry(e)
}

// uint writes a varint. It is quicker than binary.AppendUvarint, since it stores only the new length.
func (w writer) uint(n uint64) {
	for ; n >= 0x80; n >>= 7 {
		w.open = append(w.open, byte(n)|0x80)
	}
	w.open = append(w.open, byte(n))
}

// int writes what binary.Varint reads.
func (w writer) int(n int64) { w.uint(uint64(n<<1 ^ n>>63)) }

func (w writer) entry(e *Entry) {
	rare := uint64(e.Cause)<<causeShift | bit(e.Faulty, isFaulty) | bit(e.Primed, isPrimed) | bit(e.Unlogged, isUnlogged) |
		bit(e.More != nil, hasMore) | bit(e.Node != "", hasNode) | bit(e.File != w.last.file, hasFile) |
		bit(e.Marks != 0 || e.Allow != event.Rules{}, hasMarksOrAllow) | bit(e.ListsVotes, listsVotes) | bit(e.overtakesFrom != 0, overtakes)
	if w.uint(uint64(e.Kind)<<kindShift | bit(!e.MBal.None(), hasMBal) | bit(rare != 0, hasRareBits)); rare != 0 {
		w.uint(rare)
	}
	w.int(int64(e.Line - w.last.line))
	w.last.line, w.last.file = e.Line, e.File
	w.uint(uint64(e.Acc + 1))
	w.vote(e.Vote())
	if !e.MBal.None() {
		w.ballot(e.MBal)
	}
	if rare&hasFile != 0 {
		w.uint(uint64(e.File))
	}
	if e.Node != "" {
		w.uint(w.nodeID(e.Node))
	}
	if e.overtakesFrom != 0 {
		w.uint(uint64(e.overtakesFrom))
	}
	if rare&hasMarksOrAllow != 0 {
		w.uint(uint64(e.Marks))
		w.uint(w.rules.id(e.Allow))
	}
	if e.More != nil {
		w.more(e.More)
	}
}

func (w writer) ballot(b vocab.Ballot) {
	switch {
	case b.None():
		w.open = append(w.open, noBallot)
	case b == w.last.ballot:
		w.open = append(w.open, sameBallot)
	default:
		tag := uint64(integerBallot)
		if !b.IsInteger() {
			tag = firstTail + w.tails.id(b.WithRank(0))
		}
		w.uint(tag)
		w.int(int64(b.Rank() - w.last.ballot.Rank()))
		w.last.ballot = b
	}
}

func (w writer) value(v vocab.Value) {
	if v.None() {
		w.uint(0)
		return
	}
	id := w.ids.Put(v)
	if *id != 0 {
		w.uint(*id)
		return
	}
	*id = uint64(w.ids.Len())
	w.uint(*id)
	w.uint(uint64(len(v.JSON())))
	w.open = append(w.open, v.JSON()...)
}

func (w writer) vote(v vocab.Vote) {
	w.ballot(v.Bal)
	w.value(v.Val)
}

func (w writer) more(m *vocab.More) {
	w.uint(uint64(len(m.M2av)))
	for _, v := range m.M2av {
		w.vote(v)
	}
	w.uint(uint64(m.From.Len()))
	for a := range m.From.All() {
		w.uint(uint64(a))
	}
	w.uint(uint64(len(m.Learnt)))
	for _, promise := range m.Learnt {
		w.entry(&Entry{Step: promise, Line: w.last.line, File: w.last.file})
	}
	w.uint(uint64(len(m.Vals)))
	for _, v := range m.Vals {
		w.value(v)
	}
	w.uint(w.configs.id(m.Config))
	if w.uint(bit(m.After != nil, 1)); m.After != nil {
		w.ballot(m.After.MaxBal)
		w.vote(m.After.LastVote())
	}
}
