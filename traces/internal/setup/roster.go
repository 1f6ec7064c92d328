package setup

import (
	"fmt"
	"maps"
	"strings"
	"sync/atomic"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// Roster numbers the acceptors of a run. One goroutine may add to it while others read.
type Roster struct {
	names *vocab.Roster
	count int
	// byJSON has each name as a JSON string and, if it is one, as an integer.
	byJSON atomic.Pointer[map[string]vocab.Acceptor]
}

const longestName = 1 << 10

func newRoster() *Roster {
	r := &Roster{names: new(vocab.Roster)}
	r.byJSON.Store(&map[string]vocab.Acceptor{})
	return r
}

// Add numbers the names that are new.
func (r *Roster) Add(names ...string) error {
	var grown map[string]vocab.Acceptor
	for _, name := range names {
		quoted := jsontext.Quote(name)
		_, known := r.ByName(name)
		switch _, added := grown[quoted]; {
		case known || added:
			continue
		case r.count == vocab.MaxAcceptors:
			return fmt.Errorf("there are more acceptors than the limit of %d: list only the nodes that vote", vocab.MaxAcceptors)
		case len(name) > longestName:
			return fmt.Errorf("an acceptor's name is longer than the limit of %d bytes: shorten it", longestName)
		case grown == nil:
			grown = maps.Clone(*r.byJSON.Load())
		}
		name = strings.Clone(name)
		r.names[r.count], grown[quoted] = name, vocab.Acceptor(r.count)
		if _, ok := jsontext.Digits(name); ok {
			grown[name] = vocab.Acceptor(r.count)
		}
		r.count++
	}
	if grown != nil {
		r.byJSON.Store(&grown)
	}
	return nil
}

// All lists the names. Only the goroutine that adds may call it.
func (r *Roster) All() []string { return r.names[:r.count] }

// Version changes whenever a name is added.
func (r *Roster) Version() int { return len(*r.byJSON.Load()) }

// ByName finds an acceptor.
func (r *Roster) ByName(name string) (vocab.Acceptor, bool) {
	var buffer [64]byte // spares most names an allocation
	a, ok := (*r.byJSON.Load())[string(jsontext.AppendQuoted(buffer[:0], name))]
	return a, ok
}

// SetOf returns the set of some names, which have been added.
func (r *Roster) SetOf(names []string) (set vocab.Set) {
	for _, name := range names {
		a, _ := r.ByName(name)
		set = set.With(a)
	}
	return set
}

// ByJSON finds the acceptor that a valid JSON value names.
func (r *Roster) ByJSON(raw string) (vocab.Acceptor, bool) {
	if a, ok := (*r.byJSON.Load())[raw]; ok {
		return a, true
	}
	if jsontext.IsString(raw) && strings.IndexByte(raw, '\\') < 0 {
		return vocab.Nobody, false
	}
	if name, ok := terms.ReadName(raw); ok {
		if a, ok := r.ByName(name); ok {
			return a, true
		}
	}
	return vocab.Nobody, false
}

// NotListed is the error for an acceptor that no line has listed.
func NotListed(name string, listed []string) error {
	return fmt.Errorf("%q is not among the acceptors (%s): add it to the header or to --acceptors, or to --learners if it counts for no quorum, or mend the name",
		jsontext.Excerpt(name, 60), jsontext.Excerpt(strings.Join(listed, ", "), 200))
}
