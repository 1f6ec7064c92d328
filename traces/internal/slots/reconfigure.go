package slots

import (
	"iter"
	"math"
	"slices"

	"github.com/tidwall/btree"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// Reconfigurations are those of a run, by their first slot. Each holds up to the first
// slot of the next, so it does not matter which node logs which of them first.
type Reconfigurations struct {
	// byFirstSlot has more than one for a slot only if a later line replaced the first.
	byFirstSlot btree.Map[uint64, []*vocab.Config]
}

// Has reports whether this reconfiguration has been added.
func (r *Reconfigurations) Has(first uint64, config *vocab.Config) bool {
	known, _ := r.byFirstSlot.Get(first)
	return slices.ContainsFunc(known, config.Equal)
}

// Add adds a reconfiguration, unless it is a repeat.
func (r *Reconfigurations) Add(first uint64, config *vocab.Config) {
	if known, _ := r.byFirstSlot.Get(first); !slices.ContainsFunc(known, config.Equal) {
		r.byFirstSlot.Set(first, append(known, config))
	}
}

// All yields each reconfiguration with its first slot, lowest first.
func (r *Reconfigurations) All() iter.Seq2[uint64, *vocab.Config] {
	return func(yield func(uint64, *vocab.Config) bool) {
		r.byFirstSlot.Scan(func(first uint64, known []*vocab.Config) bool {
			return !slices.ContainsFunc(known, func(config *vocab.Config) bool { return !yield(first, config) })
		})
	}
}

// lastSlot returns the last slot that a reconfiguration from the first would change.
func (r *Reconfigurations) lastSlot(first uint64) uint64 {
	last := uint64(math.MaxUint64)
	r.byFirstSlot.Ascend(first, func(next uint64, _ []*vocab.Config) bool {
		if next > first {
			last = next - 1
		}
		return next == first
	})
	return last
}

// reconfigure takes a reconfigure event to the slots that it changes.
func (s *Store) reconfigure(e *event.Event) {
	if r := s.ownRanges(); r.reconfigurations == s.groups.shared.reconfigurations {
		r.reconfigurations = &Reconfigurations{}
	}
	first, config, known := e.Slot.N, e.Lists.Config, s.group.reconfigurations
	if known.Has(first, config) {
		s.countStutter()
		return
	}
	known.Add(first, config)
	last := known.lastSlot(first)
	if s.takeFrom(e, last); last != math.MaxUint64 {
		s.countStutter()
	}
}

// countStutter counts a fromSlot event that does not reach the highest slots, where such events are counted.
func (s *Store) countStutter() {
	if s.countsRanges() {
		s.monitor.Counts()[0]++
	}
}

// Reconfigurations returns those that a group has taken.
func (s *Store) Reconfigurations(group string) *Reconfigurations {
	s.enter(group)
	return s.group.reconfigurations
}

// ConfigOf returns the acceptors and quorums that a slot has now.
func (s *Store) ConfigOf(key terms.Slot) *vocab.Config {
	config := s.Setup.Config
	if key.Name == "" {
		s.Reconfigurations(key.Group).byFirstSlot.Descend(key.N, func(_ uint64, known []*vocab.Config) bool {
			config = known[len(known)-1]
			return false
		})
	}
	return config
}
