package setup

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Quorums is a size, which with weights is a power, or a list of sets.
type Quorums struct {
	Size int64
	Sets [][]string
}

// String gives them as JSON.
func (q Quorums) String() string {
	if q.Sets == nil {
		return strconv.FormatInt(q.Size, 10)
	}
	return jsontext.List(q.Sets, func(set []string) string { return jsontext.List(set, jsontext.Quote) })
}

// mostSets bounds the time that checking every pair of sets takes.
const mostSets = 10_000

func readQuorums(raw string) (q Quorums, err error) {
	if size, ok := jsontext.Uint(raw); ok && size > 0 && size <= math.MaxInt64 {
		return Quorums{Size: int64(size)}, nil
	}
	if raw[0] == '[' {
		gjson.Parse(raw).ForEach(func(_, set gjson.Result) bool {
			var names []string
			names, err = readNames(set.Raw)
			q.Sets = append(q.Sets, names)
			return err == nil && len(q.Sets) <= mostSets
		})
	}
	if err != nil || len(q.Sets) == 0 || len(q.Sets) > mostSets {
		return q, fmt.Errorf(`give a size from 1, or a list of up to %d sets such as [["a","b"],["a","c"]]`, mostSets)
	}
	return q, nil
}

// usualQuorums count both promises and votes, unless a protocol has other kinds for those.
var usualQuorums = protocol.Quorums{Key: "quorums", Flag: "quorum", Usage: "any `N` acceptors, or with weights that much power, are a quorum (default a majority, or more where some may be faulty)"}

// fieldOf returns where a config has a kind of quorum.
func fieldOf(config *vocab.Config, kind protocol.Quorums) *vocab.Quorums {
	if kind.Field != nil {
		return kind.Field(config)
	}
	if config.Others[kind.Key] == nil {
		config.Others = over(map[string]*vocab.Quorums{kind.Key: {}}, config.Others)
	}
	return config.Others[kind.Key]
}

// HasQuorums reports whether the protocol has the kind of quorum with that key.
func (s *Setup) HasQuorums(key string) bool {
	return key == usualQuorums.Key || slices.ContainsFunc(s.Protocol.Quorums, func(kind protocol.Quorums) bool { return kind.Key == key })
}

func (s *Setup) setQuorums(config *vocab.Config, h Header) (err error) {
	for _, kind := range s.Catalog.Quorums() {
		// To ignore a kind that takes the usual one's place would be to check other quorums than were asked for.
		if _, given := h.Quorums[kind.Key]; given && kind.Size == nil && !s.HasQuorums(kind.Key) {
			return fmt.Errorf("%s has one kind of quorum for both phases: give quorums, not %s", s.Protocol.Name, kind.Key)
		}
	}
	if len(h.Weights) > 0 && s.Protocol.QuorumPower == nil {
		return errNoWeights(s.Protocol)
	}
	weights, total, err := s.weigh(config, h.Weights)
	if err != nil {
		return fmt.Errorf("weights: %w", err)
	}
	byDefault := func(size func(int) int, power func(int64) int64) Quorums {
		switch {
		case len(h.Weights) > 0:
			return Quorums{Size: power(total)}
		case size != nil:
			return Quorums{Size: int64(size(int(total)))}
		}
		return Quorums{Size: protocol.OverHalf(total)}
	}
	usual, given := h.Quorums[usualQuorums.Key]
	if !given {
		usual = byDefault(s.Protocol.QuorumSize, s.Protocol.QuorumPower)
	}
	if config.Phase1, err = s.quorums(config, weights, usual); err != nil {
		return fmt.Errorf("quorums: %w", err)
	}
	config.Phase2 = config.Phase1
	for _, kind := range s.Protocol.Quorums {
		quorums, given := h.Quorums[kind.Key]
		if !given {
			if quorums = usual; kind.Size != nil {
				quorums = byDefault(kind.Size, kind.Power)
			}
		}
		if *fieldOf(config, kind), err = s.quorums(config, weights, quorums); err != nil {
			return fmt.Errorf("%s: %w", kind.Key, err)
		}
	}
	return nil
}

func (s *Setup) quorums(config *vocab.Config, weights []int64, given Quorums) (vocab.Quorums, error) {
	q := vocab.Quorums{Members: config.Members, Weights: weights, Words: s.Protocol.Words}
	switch total := q.PowerOf(q.Members); {
	case given.Sets == nil && (given.Size < 1 || given.Size > total) && weights != nil:
		return q, fmt.Errorf("no set has a power of %d, since all the acceptors have %d: give a power from 1 to %[2]d", given.Size, total)
	case given.Sets == nil && (given.Size < 1 || given.Size > total):
		return q, fmt.Errorf("there is no set of %d among %d acceptors: give a size from 1 to %[2]d", given.Size, total)
	case weights != nil:
		q.Power = given.Size
	default:
		q.Size = int(given.Size)
	}
	for _, names := range given.Sets {
		set, err := s.subset(config, names)
		if err != nil {
			return q, err
		}
		if set.Empty() {
			return q, errors.New("one of the sets is empty: remove it")
		}
		q.Sets = append(q.Sets, set)
	}
	return q, nil
}

// Names lists the members of a set.
func Names(config *vocab.Config, set vocab.Set) []string {
	names := []string{}
	for a := range set.All() {
		names = append(names, config.Name(a))
	}
	return names
}

// HeaderOf returns the header that gives the acceptors and quorums of a config.
func (s *Setup) HeaderOf(config *vocab.Config) Header {
	given := func(q *vocab.Quorums) Quorums {
		listed := Quorums{Size: q.Needed()}
		for _, set := range q.Sets {
			listed.Sets = append(listed.Sets, Names(config, set))
		}
		return listed
	}
	usual := given(&config.Phase2)
	h := Header{Acceptors: Names(config, config.Members), Faulty: Names(config, config.Faulty), Weights: weightsOf(config), Quorums: map[string]Quorums{usualQuorums.Key: usual}}
	for _, kind := range s.Protocol.Quorums {
		if own := given(fieldOf(config, kind)); kind.Size != nil || own.String() != usual.String() {
			h.Quorums[kind.Key] = own
		}
	}
	return h
}
