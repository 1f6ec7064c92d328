package event

import (
	"regexp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Scope is what the readers of one run share.
type Scope struct {
	*setup.Setup
	// Merged is set if the line that lists an acceptor may be in another file. The
	// merge then tests each acceptor, and not the decoder.
	Merged bool

	// keys and types each start with an empty one.
	keys, types []string
	// groupKey names an event's group, unless it is otherKey. Senders has the keys that name a sender.
	groupKey key
	senders  keySet
	// forms are in the order of types. The first is that of an unknown type.
	forms []form
	// aliases has, by key, what people write in its place.
	aliases [keySetSize][]string
	// wholeField finds a key of the protocol's in a text, if it has a WholeRun.
	wholeField *regexp.Regexp
	// firstBallot settles the kind of the others.
	firstBallot atomic.Pointer[vocab.Ballot]
}

// form is a message, with its keys numbered.
type form struct {
	*setup.Message
	// entry has the fields of each entry of "votes".
	fields, report, entry []field
	// keys has all that an event of this type is read for, reportKeys those of its report, and entryKeys those of an entry.
	keys, reportKeys, entryKeys keySet
	// required has the keys of the fields that are not optional. If only the sender is, one of oneOf has to be there.
	required, oneOf keySet
}

type field struct {
	protocol.Field
	key key
}

// NewScope returns the scope of a run.
func NewScope(s *setup.Setup) *Scope {
	messages := setup.Catalog{s.Protocol}.Messages()
	scope := &Scope{Setup: s, keys: append([]string{""}, setup.EventKeys(messages)...), types: []string{""}, forms: []form{{Message: &setup.Message{}, keys: setOf(typeKey)}}}
	if s.Header.GroupBy != "" {
		scope.groupKey, scope.keys = key(len(scope.keys)), append(scope.keys, s.Header.GroupBy)
	}
	scope.aliases[slotKey] = []string{"slot", "slotid", "slotno", "slotnum", "slotnumber", "slotindex", "instance", "instanceid", "inst"}
	scope.aliases[fromSlotKey] = []string{"fromslot", "firstslot", "startslot", "slotfrom"}
	scope.aliases[votesKey] = []string{"votes", "accepted", "pvalues"}
	for _, listed := range messages {
		if m := s.Message(listed.Kind); !m.OnlyImplies || m.Next != setup.Logged {
			scope.types, scope.forms = append(scope.types, m.Type), append(scope.forms, scope.formOf(m))
		}
	}
	if s.Protocol.WholeRun != nil {
		scope.wholeField = numberKeys(messages)
	}
	if !s.Initial.None() {
		scope.firstBallot.Store(&s.Initial)
	}
	return scope
}

func (s *Scope) formOf(m *setup.Message) form {
	numbered := func(fields []protocol.Field) (all []field, keys keySet) {
		for _, f := range fields {
			k := key(slices.Index(s.keys, f.Name))
			if f.Holds == protocol.Sender {
				s.senders |= 1 << k
			}
			if all, keys = append(all, field{f, k}), keys|1<<k; f.Holds != protocol.Unused {
				s.aliases[k] = slices.Concat(s.aliases[k], f.Aliases, []string{strings.ToLower(f.Name)})
			}
		}
		return all, keys
	}
	f := form{Message: m}
	f.fields, f.keys = numbered(m.Fields)
	f.report, f.reportKeys = numbered(m.Report)
	if f.entry, f.entryKeys = numbered(m.Votes); m.Votes == nil {
		f.entry, f.entryKeys = f.report, f.reportKeys
	}
	for _, one := range f.fields {
		if one.Optional {
			f.oneOf |= 1 << one.key
		} else {
			f.required |= 1 << one.key
		}
	}
	// Under --in-order, a bare state event says that its node has taken a snapshot.
	hasOther := slices.ContainsFunc(m.Fields, func(one protocol.Field) bool { return !one.Optional && one.Holds != protocol.Sender })
	if hasOther || m.Kind == vocab.Decide || m.Kind == vocab.State && s.InOrder {
		f.oneOf = 0
	}
	if f.keys |= f.reportKeys | setOf(typeKey, slotKey, allowKey); s.groupKey != otherKey {
		f.keys |= setOf(s.groupKey)
	}
	if s.Protocol.WholeRun != nil {
		f.keys &^= setOf(slotKey)
	}
	if m.FromSlot {
		f.keys |= setOf(fromSlotKey)
	}
	if f.entry != nil {
		f.keys |= setOf(votesKey)
	}
	if m.Kind == vocab.Decide {
		f.keys |= setOf(nodeKey)
	}
	return f
}

// newObject returns an object that finds the scope's keys.
func (s *Scope) newObject() object { return object{keys: newWordList(s.keys)} }

// typesWithFromSlot names those types, as in "1a, 1b or reconfigure".
func (s *Scope) typesWithFromSlot() string {
	var types []string
	for _, f := range s.forms {
		if f.FromSlot {
			types = append(types, f.Type)
		}
	}
	return strings.Replace(strings.Join(types, ", "), ", reconfigure", " or reconfigure", 1)
}
