package slots

import (
	"math"
	"strings"

	"github.com/tidwall/btree"

	"github.com/paxtrace/paxtrace/refine/index"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
)

// group is the slots whose events have one value of the key that --group-by names. Without
// that flag, all are in the group with no name.
type group struct {
	name string
	id   uint32
	*ranges
	highestVoted, highestDecided uint64
	deciders                     []*decider
}

// ranges is what a group keeps of its fromSlot events. The groups that have had none share one.
type ranges struct {
	unnamed  unnamedSlots
	enablers index.ByBallot[enablers]
	putOff   putOff
	// undecided has, for each acceptor, the named slots that it has not decided. Only prunesDecided needs it.
	undecided map[vocab.Acceptor]*btree.Set[uint64]
	// reconfigurations is shared by the groups that have had none.
	reconfigurations *Reconfigurations
	// covering has the fromSlot messages that no later one covers, in order.
	covering []covering
	// highestBallot is that of those messages. The duel is nil unless it has risen since the last vote.
	highestBallot vocab.Ballot
	duel          *duel
}

// groups has every group of a store. The first has no name.
type groups struct {
	all    []*group
	byName map[string]*group
	shared *ranges
}

func (s *Store) newRanges(known *Reconfigurations) *ranges {
	return &ranges{reconfigurations: known, unnamed: unnamedSlots{top: &span{last: math.MaxUint64}}}
}

// enter makes a group the current one.
func (s *Store) enter(name string) {
	if s.group == nil || s.group.name != name {
		s.enterOther(name) // apart, so that the test is inlined
	}
}

func (s *Store) enterOther(name string) {
	g := &s.groups
	if s.group = g.byName[name]; s.group == nil {
		s.group = &group{name: strings.Clone(name), id: uint32(len(g.all)), ranges: g.shared}
		g.all, g.byName[s.group.name] = append(g.all, s.group), s.group
	}
}

// ownRanges returns the current group's ranges, for changing.
func (s *Store) ownRanges() *ranges {
	if s.group.ranges == s.groups.shared {
		s.group.ranges = s.newRanges(s.groups.shared.reconfigurations)
	}
	return s.group.ranges
}

// countsRanges reports whether this is the one store that counts the current group's fromSlot events.
func (s *Store) countsRanges() bool { return s.Share.Index == 0 || s.group.name != "" }

// isElsewhere reports whether an event belongs to a group that another store has.
func (s *Store) isElsewhere(e *event.Event) bool {
	return e.Slot.Group != "" && !s.Share.Has(e.Slot.Hash())
}
