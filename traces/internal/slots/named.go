package slots

import (
	"hash/maphash"
	"strconv"
	"strings"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// Most slots are finished, and a finished slot keeps only its journal. It is unloaded. If a
// late message comes, the slot is loaded again, by a replay of that journal.

const (
	// The store keeps fewestLoaded slots loaded, and one more for each that it has had to load again.
	fewestLoaded, mostLoaded = 96, 8192
	// A long journal means a large state. Where slots have those, fewestLarge takes the place of fewestLoaded.
	fewestLarge, longJournal = 8, 8 << 10
	// mostLoads bounds the time spent on replays: a slot that has been loaded again that often stays loaded,
	// unless its journal is short.
	mostLoads, shortJournal = 3, 256
)

// namedSlots is the slots that some line has named.
type namedSlots struct {
	count, reloaded int
	// unloadedOpen counts the unloaded slots in which nothing is chosen. LatestChosen is the latest first event of the others.
	unloadedOpen, latestChosen int
	// isPassing is set during a pass that won't come back to its slots soon. To keep more of them loaded would gain nothing.
	isPassing bool
	// latest spares the look-up while events stay in one slot.
	latest *slot
	loaded loadedSlots
	// ring has the loaded slots that may be unloaded, which the clock algorithm picks from.
	ring      []*slot
	clockHand int

	// blocks hold the unloaded slots. Numbers has the address there of every integer slot, and
	// names that of each unloaded string slot, by the hash of its storedName.
	blocks  blocks
	numbers directory
	names   map[uint32]address
}

// slot returns a slot, and loads it if need be.
func (s *Store) slot(key *terms.Slot) *slot {
	n := &s.named
	// The number mostly tells two slots apart, and is quicker to compare than the whole key.
	if n.latest == nil || n.latest.key.N != key.N || n.latest.key != *key {
		if n.latest = n.loaded.get(key); n.latest == nil {
			n.latest = s.load(*key)
		} else {
			n.latest.used = true
		}
	}
	return n.latest
}

// numbered returns an integer slot of the current group.
func (s *Store) numbered(number uint64) terms.Slot { return terms.Slot{N: number, Group: s.group.name} }

// isNamed reports whether some line has named an integer slot of the current group.
func (s *Store) isNamed(number uint64) bool {
	_, found := s.named.numbers.get(s.group.id, number)
	return found
}

func (s *Store) load(key terms.Slot) *slot {
	n := &s.named
	s.enter(key.Group)
	sl := n.makeRoom()
	sl.key, sl.group = terms.Slot{N: key.N, Name: strings.Clone(key.Name), Group: s.group.name}, s.group.id
	if where, unloaded := n.addressOf(sl.group, key); unloaded {
		s.replay(sl, where)
	} else {
		s.create(sl)
	}
	n.loaded.add(sl)
	return sl
}

func (s *Store) create(sl *slot) {
	s.named.count++
	sl.origin, sl.begun = s.templateOf(sl.key), notBegun
	s.start(sl)
	if sl.key.Name == "" {
		s.named.numbers.set(sl.group, sl.key.N, address{})
		s.group.putOff.noteNamed(sl)
		for _, undecided := range s.group.undecided {
			undecided.Load(sl.key.N)
		}
	}
	for _, failed := range sl.origin.failures {
		failed.violation.Slot = sl.key.Report()
		s.findings[failed.level].Add(failed.violation, false, s.Limit)
	}
}

// makeRoom returns an empty slot in the ring. It may unload another for that.
func (n *namedSlots) makeRoom() *slot {
	fewest := fewestLoaded
	if len(n.ring) > 0 && len(n.ring[len(n.ring)-1].journal.open) > longJournal {
		fewest = fewestLarge
	}
	if len(n.ring) < min(fewest+n.reloaded, mostLoaded) {
		n.ring = append(n.ring, &slot{})
		return n.ring[len(n.ring)-1]
	}
	for {
		n.clockHand = (n.clockHand + 1) % len(n.ring)
		switch sl := n.ring[n.clockHand]; {
		case sl.loads >= mostLoads && (len(sl.journal.open) > shortJournal || sl.journal.full != nil):
			n.ring[n.clockHand] = &slot{}
			return n.ring[n.clockHand]
		case sl.used:
			sl.used = false
		default:
			n.unload(sl)
			*sl = slot{journal: journal{open: sl.journal.open[:0]}}
			return sl
		}
	}
}

var nameSeed = maphash.MakeSeed()

// probe returns the key in names that a string slot has, or would have.
func (n *namedSlots) probe(name string) (hash uint32, where address, found bool) {
	for hash = uint32(maphash.String(nameSeed, name)); ; hash++ {
		if where, found = n.names[hash]; !found || n.blocks.open(where).text() == name {
			return hash, where, found
		}
	}
}

// storedName puts the number of its group before a string slot's name, which starts with a quote.
func storedName(group uint32, key terms.Slot) string {
	if group == 0 || key.Name == "" {
		return key.Name
	}
	return strconv.Itoa(int(group)) + key.Name
}

// storedSlot undoes storedName.
func (s *Store) storedSlot(stored string) terms.Slot {
	quote := strings.IndexByte(stored, '"')
	group, _ := strconv.Atoi(stored[:quote]) // with no digits, that is 0
	return terms.Slot{Name: stored[quote:], Group: s.groups.all[group].name}
}

func (n *namedSlots) addressOf(group uint32, key terms.Slot) (where address, found bool) {
	if key.Name == "" {
		return n.numbers.get(group, key.N)
	}
	_, where, found = n.probe(storedName(group, key))
	return where, found
}

// unload stores a slot's name, its first and last event if nothing is chosen there, its origin, failed levels, loads, promises and journal.
func (n *namedSlots) unload(sl *slot) {
	name, numbers := storedName(sl.group, sl.key), make([]uint64, 0, 16)
	if n.staysOpen(sl) {
		n.unloadedOpen++
		numbers = append(numbers, uint64(sl.begun), uint64(sl.last.number), uint64(sl.last.line), uint64(sl.last.file))
	} else {
		numbers = append(numbers, 0)
	}
	numbers = append(numbers, uint64(sl.origin.id), uint64(sl.stopped()), uint64(sl.loads),
		uint64(sl.promised.upTo), uint64(sl.promised.sparedFrom)<<1|bit(sl.promised.needsAll, 1))
	where := n.blocks.add(name, numbers, &sl.journal)
	if sl.key.Name == "" {
		n.numbers.set(sl.group, sl.key.N, where)
	} else {
		hash, _, _ := n.probe(name)
		n.names[hash] = where
	}
	n.loaded.remove(sl)
}

// isOpenAt reports whether nothing is chosen in an unloaded slot.
func (n *namedSlots) isOpenAt(where address) bool {
	stored := n.blocks.open(where)
	stored.text()
	return stored.uint() != 0
}

func (s *Store) replay(sl *slot, where address) {
	if !s.named.isPassing {
		s.named.reloaded++
	}
	stored := s.named.blocks.open(where)
	stored.text()
	if sl.begun = int(stored.uint()); sl.begun != 0 {
		sl.last = mention{int(stored.uint()), int(stored.uint()), int32(stored.uint())}
		s.named.unloadedOpen--
	}
	sl.origin = s.templates.get(uint32(stored.uint()))
	stopped, loads, upTo, spared := stored.uint(), stored.uint(), stored.uint(), stored.uint()
	sl.promised = promised{int(upTo), int(spared >> 1), spared&1 != 0}
	sl.journal.open = append(sl.journal.open, stored.text()...)
	s.restore(sl)
	*sl.machine.Stopped(), sl.loads = refine.Levels(stopped), min(uint8(loads)+1, mostLoads)
}
