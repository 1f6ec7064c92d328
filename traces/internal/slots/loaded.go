package slots

import (
	"maps"
	"slices"

	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// loadedSlots finds the slots that are loaded. It has three maps, since Go hashes a number or a string much faster than a struct.
type loadedSlots struct {
	byNumber map[uint64]*slot
	byName   map[string]*slot
	inGroups map[terms.Slot]*slot
}

func newLoadedSlots() loadedSlots {
	return loadedSlots{map[uint64]*slot{}, map[string]*slot{}, map[terms.Slot]*slot{}}
}

func (l *loadedSlots) get(key *terms.Slot) *slot {
	switch {
	case key.Group != "":
		return l.inGroups[*key]
	case key.Name != "":
		return l.byName[key.Name]
	}
	return l.byNumber[key.N]
}

func (l *loadedSlots) add(sl *slot) {
	switch key := &sl.key; {
	case key.Group != "":
		l.inGroups[*key] = sl
	case key.Name != "":
		l.byName[key.Name] = sl
	default:
		l.byNumber[key.N] = sl
	}
}

func (l *loadedSlots) remove(sl *slot) {
	switch key := &sl.key; {
	case key.Group != "":
		delete(l.inGroups, *key)
	case key.Name != "":
		delete(l.byName, key.Name)
	default:
		delete(l.byNumber, key.N)
	}
}

// all lists them in no fixed order.
func (l *loadedSlots) all() []*slot {
	return slices.AppendSeq(slices.AppendSeq(slices.Collect(maps.Values(l.byNumber)), maps.Values(l.byName)), maps.Values(l.inGroups))
}
