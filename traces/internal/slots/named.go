package slots

import (
	"encoding/binary"
	"hash/maphash"
	"strings"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

const (
	// Only so many slots keep their state, and one more for each that had to be woken.
	// The rest keep only their journal, and are replayed from it if a late message comes.
	fewestAwake, mostAwake = 96, 8192
	// mostWakes bounds what replays can cost: a slot woken that often stays awake.
	mostWakes = 3
	blockSize = 256 << 10
)

// namedSlots is the slots that some line has named.
type namedSlots struct {
	count, woken int
	// latest spares the look-up while events stay in one slot.
	latest    *slot
	byNumber  map[uint64]*slot
	byName    map[string]*slot
	ring      []*slot // awake, and free to sleep
	clockHand int

	// numbers has every integer slot, and names the hash of each string slot that has
	// slept. Each gives where the slot last slept.
	numbers directory
	names   map[uint32]bed
	blocks  [][]byte
}

// bed is where a sleeping slot is in the blocks.
type bed struct{ block, offset uint32 }

// slot returns a slot, awake.
func (s *Store) slot(key terms.Slot) *slot {
	n := &s.named
	if n.latest == nil || n.latest.key != key {
		if n.latest = n.awake(key); n.latest == nil {
			n.latest = s.wake(key)
		}
	}
	return n.latest
}

func (n *namedSlots) awake(key terms.Slot) *slot {
	var found *slot
	if key.Name == "" {
		found = n.byNumber[key.N]
	} else {
		found = n.byName[key.Name]
	}
	if found != nil {
		found.used = true
	}
	return found
}

func (n *namedSlots) hasNumber(number uint64) bool {
	_, found := n.numbers.get(number)
	return found
}

func (s *Store) wake(key terms.Slot) *slot {
	n := &s.named
	if n.byNumber == nil {
		n.byNumber, n.byName, n.names = map[uint64]*slot{}, map[string]*slot{}, map[uint32]bed{}
	}
	sl := n.vacate()
	sl.key = terms.Slot{N: key.N, Name: strings.Clone(key.Name)}
	if where, slept := n.bedOf(key); slept {
		s.replay(sl, where)
	} else {
		s.create(sl)
	}
	if key.Name == "" {
		n.byNumber[key.N] = sl
	} else {
		n.byName[sl.key.Name] = sl
	}
	return sl
}

func (s *Store) create(sl *slot) {
	s.named.count++
	sl.origin = s.unnamed.templateOf(sl.key)
	sl.origin.shared, sl.walk.path = true, &sl.origin.paths
	if sl.key.Name == "" {
		s.named.numbers.set(sl.key.N, bed{})
		for _, undecided := range s.undecided {
			undecided.Load(sl.key.N)
		}
	}
	for _, failed := range sl.origin.failures {
		failed.violation.Slot = sl.key.Report()
		s.findings[failed.level].Add(failed.violation, false, s.Limit)
	}
}

// vacate returns an empty slot in the ring, for which another may have to sleep.
func (n *namedSlots) vacate() *slot {
	if len(n.ring) < min(fewestAwake+n.woken, mostAwake) {
		n.ring = append(n.ring, &slot{})
		return n.ring[len(n.ring)-1]
	}
	for {
		n.clockHand = (n.clockHand + 1) % len(n.ring)
		switch sl := n.ring[n.clockHand]; {
		case sl.wakes >= mostWakes:
			n.ring[n.clockHand] = &slot{}
			return n.ring[n.clockHand]
		case sl.used:
			sl.used = false
		default:
			n.sleep(sl)
			*sl = slot{journal: journal{open: sl.journal.open[:0]}}
			return sl
		}
	}
}

var nameSeed = maphash.MakeSeed()

// probe returns the key in names that a string slot has, or would have.
func (n *namedSlots) probe(name string) (hash uint32, where bed, found bool) {
	for hash = uint32(maphash.String(nameSeed, name)); ; hash++ {
		if where, found = n.names[hash]; !found || n.open(where).text() == name {
			return hash, where, found
		}
	}
}

func (n *namedSlots) bedOf(key terms.Slot) (where bed, found bool) {
	if key.Name == "" {
		return n.numbers.get(key.N)
	}
	_, where, found = n.probe(key.Name)
	return where, found
}

func (n *namedSlots) open(where bed) *reader {
	return &reader{data: n.blocks[where.block][where.offset:]}
}

// sleep stores a slot's name, origin, failed levels, wakes and journal.
func (n *namedSlots) sleep(sl *slot) {
	size := len(sl.journal.open)
	for _, segment := range sl.journal.full {
		size += len(segment)
	}
	last, room := len(n.blocks)-1, size+len(sl.key.Name)+5*binary.MaxVarintLen64
	if last < 0 || len(n.blocks[last])+room > cap(n.blocks[last]) {
		n.blocks, last = append(n.blocks, make([]byte, 0, max(blockSize, room))), last+1
	}
	block := n.blocks[last]
	where := bed{uint32(last), uint32(len(block))}
	block = append(binary.AppendUvarint(block, uint64(len(sl.key.Name))), sl.key.Name...)
	for _, field := range [...]uint64{uint64(sl.origin.id), uint64(sl.stopped()), uint64(sl.wakes), uint64(size)} {
		block = binary.AppendUvarint(block, field)
	}
	for _, segment := range sl.journal.full {
		block = append(block, segment...)
	}
	n.blocks[last] = append(block, sl.journal.open...)

	if sl.key.Name == "" {
		n.numbers.set(sl.key.N, where)
		delete(n.byNumber, sl.key.N)
	} else {
		hash, _, _ := n.probe(sl.key.Name)
		n.names[hash] = where
		delete(n.byName, sl.key.Name)
	}
}

func (s *Store) replay(sl *slot, where bed) {
	s.named.woken++
	stored := s.named.open(where)
	stored.text()
	sl.origin = s.unnamed.templates[stored.uint()]
	stopped, wakes := stored.uint(), stored.uint()
	sl.journal.open = append(sl.journal.open, stored.text()...)
	s.restore(sl)
	*sl.machine.Stopped(), sl.wakes = refine.Levels(stopped), uint8(wakes)+1
}
