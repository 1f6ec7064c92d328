package vocab

import (
	"fmt"
	"maps"
	"strings"
	"sync/atomic"
)

// MaxAcceptors is the most acceptors that one trace may name.
const MaxAcceptors = 1024

// Roster holds the acceptors' names. It has a fixed size so that the reader can
// add names while other goroutines print those that they have been told of.
type Roster [MaxAcceptors]string

// Config is the constants of a slot. It does not change once it is in use.
type Config struct {
	Roster          *Roster
	Members, Faulty Set
	// Phase1 counts promises and Phase2 votes. They differ only if the quorums are flexible.
	// A Weak quorum is sure to have a good acceptor.
	Phase1, Phase2, Weak Quorums
	// Others has a protocol's own kinds of quorum, and Settings the JSON of its other header keys.
	Others   map[string]*Quorums
	Settings map[string]string
	// MidRun is set if the log starts in the middle of the run.
	MidRun bool
	// Merged is set if the steps come from several logs, and so may not be in their true order.
	Merged bool

	good atomic.Pointer[Config]
}

// Good returns the constants that remain when the faulty acceptors are left out.
func (c *Config) Good() *Config {
	if c.Faulty.Empty() && c.Weak.Members.Empty() {
		return c
	}
	if c.good.Load() == nil {
		good := &Config{
			Roster: c.Roster, Members: c.Members.Minus(c.Faulty), Settings: c.Settings, MidRun: c.MidRun, Merged: c.Merged,
			Phase1: c.Phase1.without(c.Faulty), Phase2: c.Phase2.without(c.Faulty), Others: map[string]*Quorums{},
		}
		for key, quorums := range c.Others {
			good.Others[key] = new(quorums.without(c.Faulty))
		}
		c.good.Store(good)
	}
	return c.good.Load()
}

// Equal reports whether c and d have the same acceptors and quorums.
func (c *Config) Equal(d *Config) bool {
	return c.Faulty.Equal(d.Faulty) && c.Phase1.equal(&d.Phase1) && c.Phase2.equal(&d.Phase2) && c.Weak.equal(&d.Weak) &&
		maps.EqualFunc(c.Others, d.Others, (*Quorums).equal)
}

// Name gives an acceptor's name.
func (c *Config) Name(a Acceptor) string { return c.Roster[a] }

// Who names the sender of a step in a sentence.
func (c *Config) Who(a Acceptor) string {
	if a == Nobody {
		return "a node"
	}
	return InProse(c.Name(a))
}

// InProse keeps a name such as 3 from being read as a count.
func InProse(name string) string {
	if name != "" && name[0] >= '0' && name[0] <= '9' {
		return "node " + name
	}
	return name
}

// Names lists a set in words, such as "A, B and C", and cuts a long list.
func (c *Config) Names(s Set) string {
	const most = 7
	var names []string
	for a := range s.All() {
		names = append(names, c.Who(a))
	}
	if len(names) > most {
		names = append(names[:most-1], fmt.Sprintf("%d more", len(names)-most+1))
	}
	switch last := len(names) - 1; last {
	case -1:
		return "nobody"
	case 0:
		return names[0]
	default:
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
}

// only starts a sentence about a set that is too small: "nobody has", "only A and B have".
func (c *Config) only(s Set, note string) string {
	switch s.Len() {
	case 0:
		return "nobody has"
	case 1:
		return "only " + c.Names(s) + note + " has"
	}
	return "only " + c.Names(s) + note + " have"
}
