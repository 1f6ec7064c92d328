package traces

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash/maphash"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"unicode/utf8"
	"unique"

	"github.com/paxtrace/paxtrace/traces/internal/omitted"
)

// encoder writes the events of one run so that Go values that differ have different
// JSON. The zero value is ready, and safe for concurrent use.
type encoder struct {
	mutex sync.Mutex
	// firstTypes has the Go types of the first value with each JSON, by a hash of that and its slot.
	firstTypes map[uint64]unique.Handle[string]
	// digested is set once a value has needed a digest.
	digested atomic.Bool
}

// digestAdvice explains the digests in a report.
const digestAdvice = `In a value, "omitted" is a digest of what its JSON leaves out: unexported and json:"-" fields, bytes that are not UTF-8, or its Go type.
If two copies of one value differ there, give the type a MarshalJSON method, or record only what identifies the value.`

var seed = maphash.MakeSeed()

// line gives the event as a line of a trace.
func (c *encoder) line(e Event) ([]byte, error) {
	line, err := c.encode(e)
	if err != nil {
		return nil, fmt.Errorf("this %s can't be written as JSON (%w): give it plain values", e.Type, err)
	}
	return append(line, '\n'), nil
}

func (c *encoder) encode(e Event) ([]byte, error) {
	if e.raft != nil {
		return c.encodeRaft(e)
	}
	// Names and ballots have no room for a digest: the options list the one, and the other has an order.
	err := errors.Join(
		exact("a node's name", []string{e.Acc, e.Node}, e.From, e.Acceptors, e.Faulty, e.Learners),
		exact("a group's name", e.Group),
		exact("a quorum", e.Quorums, e.WeakQuorums, e.Phase1Quorums, e.Phase2Quorums),
		exact("a ballot", e.Bal, e.MBal, e.MaxBal, e.MaxVBal, e.Round),
	)
	replace := func(field *any, encode func(any) (json.RawMessage, error)) {
		if *field != nil {
			encoded, problem := encode(*field)
			*field, err = encoded, cmp.Or(err, problem)
		}
	}
	replaceValues := func(slot string, pairs *[]Pair, values ...*any) {
		*pairs = slices.Clone(*pairs)
		for i, pair := range *pairs {
			err, values = cmp.Or(err, exact("a ballot", pair.Bal)), append(values, &(*pairs)[i].Val)
		}
		for _, value := range values {
			replace(value, func(v any) (json.RawMessage, error) { return c.value(slot, v) })
		}
	}

	replace(&e.Slot, encodeSlot)
	replace(&e.FromSlot, encodeSlot)
	slot, _ := e.Slot.(json.RawMessage)
	replaceValues(cmp.Or(strings.Trim(string(slot), `"`), "0"), &e.M2av, &e.Val, &e.MVal, &e.MaxVVal)
	e.Votes = slices.Clone(e.Votes)
	for i := range e.Votes {
		vote := &e.Votes[i]
		err = cmp.Or(err, exact("a ballot", vote.Bal))
		replaceValues(fmt.Sprint(vote.Slot), &vote.M2av, &vote.Val)
	}
	if err != nil {
		return nil, err
	}
	return e.marshal()
}

// encodeRaft takes an entry's index for its slot.
func (c *encoder) encodeRaft(e Event) ([]byte, error) {
	fields := *e.raft
	err := errors.Join(
		exact("a node's name", []string{e.Node, fields.To}, fields.For, fields.VotedFor.name, fields.Voters, fields.OldVoters),
		exact("a group's name", e.Group),
	)
	replace := func(index uint64, value *any) {
		if *value == nil {
			return
		}
		encoded, problem := c.value(strconv.FormatUint(index, 10), *value)
		if string(encoded) == "null" {
			problem = fmt.Errorf("the value of entry %d is a nil %T, which would be read as any value", index, *value)
		}
		*value, err = encoded, cmp.Or(err, problem)
	}
	if fields.Index != nil {
		replace(*fields.Index, &e.Val)
	}
	fields.Entries = slices.Clone(fields.Entries)
	for i := range fields.Entries {
		replace(fields.PrevIndex+uint64(i)+1, &fields.Entries[i].Val)
	}
	if err != nil {
		return nil, err
	}
	e.raft = &fields
	return e.marshal()
}

// value gives a value's JSON, with a digest beside it if that leaves something out.
// A digest, and not the fields themselves, since a field may be left out for being secret.
func (c *encoder) value(slot string, value any) (json.RawMessage, error) {
	encoded, err := json.Marshal(value)
	if err != nil || string(encoded) == "null" {
		return encoded, err
	}
	parts, types, err := omitted.Of(value)
	if len(types) > 0 && !c.isFirstType(slot+" "+string(encoded), strings.Join(types, "\n")) {
		parts = append(parts, types...)
	}
	if len(parts) == 0 {
		return encoded, err
	}
	c.digested.Store(true)
	return fmt.Appendf(nil, `{"json":%s,"omitted":"%s"}`, encoded, digest(parts)), err
}

// isFirstType tells Get{"k"} from Delete{"k"} where both turn up in a slot. To name
// every type would also tell a struct from the map that it was decoded into.
func (c *encoder) isFirstType(slotAndJSON, types string) bool {
	key, handle := maphash.String(seed, slotAndJSON), unique.Make(types)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.firstTypes == nil {
		c.firstTypes = map[uint64]unique.Handle[string]{}
	}
	c.firstTypes[key] = cmp.Or(c.firstTypes[key], handle)
	return c.firstTypes[key] == handle
}

func encodeSlot(slot any) (json.RawMessage, error) {
	encoded, err := json.Marshal(slot)
	if err != nil {
		return nil, err
	}
	parts, _, err := omitted.Of(slot)
	switch {
	case string(encoded) == "null":
		return nil, fmt.Errorf("its slot is a nil %T, which would be read as slot 0", slot)
	case len(parts) > 0 && encoded[0] == '"':
		return fmt.Appendf(encoded[:len(encoded)-1], `#%s"`, digest(parts)), err
	}
	return encoded, cmp.Or(err, exact("its slot", slot))
}

// exact fails if JSON would leave out a part of one of the values.
func exact(what string, values ...any) error {
	for _, value := range values {
		switch value := value.(type) {
		case nil, int, int64, uint64:
			continue
		case []string:
			if !slices.ContainsFunc(value, func(s string) bool { return !utf8.ValidString(s) }) {
				continue
			}
		}
		if parts, _, err := omitted.Of(value); err != nil || len(parts) > 0 {
			return fmt.Errorf("%s has bytes that are not UTF-8 or fields that JSON leaves out, so it could be taken for another", what)
		}
	}
	return nil
}

func digest(parts []string) string {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\n")))
	return fmt.Sprintf("%x", sum[:8])
}
