package setup

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/vocab"
)

// checkQuorums holds the quorums to the specifications' assumptions.
func (s *Setup) checkQuorums(config *vocab.Config) error {
	if err := checkOverlap(config); err != nil {
		return err
	}
	for _, kind := range s.Protocol.Quorums {
		if kind.Check != nil {
			if err := kind.Check(config); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkOverlap refuses a phase 1 quorum and a phase 2 quorum that share no good acceptor.
func checkOverlap(config *vocab.Config) error {
	phase1, phase2 := &config.Phase1, &config.Phase2
	var firsts []vocab.Set
	switch {
	case phase1.Sets != nil:
		firsts = phase1.Sets
	case phase2.Sets != nil:
		for _, second := range phase2.Sets {
			if first, found := avoiding(phase1, second.Minus(config.Faulty)); found {
				firsts = []vocab.Set{first}
				break
			}
		}
	case phase1.Weights == nil:
		// The quorum with the fewest good acceptors is the hardest to meet.
		first, _ := firstOf(phase1, config.Faulty, config.Members.Minus(config.Faulty))
		firsts = []vocab.Set{first}
	default:
		search := newSplit(config)
		if first, found := search.from(0, config.Faulty, phase1.PowerOf(config.Faulty)); found {
			firsts = []vocab.Set{first}
		} else if search.steps > mostSplitSteps {
			return fmt.Errorf("two quorums, of %v and of %v, may share no good acceptor: make the quorums larger, or list fewer as faulty", phase1, phase2)
		}
	}
	for _, first := range firsts {
		second, found := avoiding(phase2, first.Minus(config.Faulty))
		switch {
		case found && config.Faulty.Empty():
			return fmt.Errorf("the quorums %s and %s share no acceptor, so each could choose a value: make the quorums larger",
				braces(config, first), braces(config, second))
		case found:
			return fmt.Errorf("the quorums %s and %s share no good acceptor, with %s faulty: make the quorums larger, or list fewer as faulty",
				braces(config, first), braces(config, second), braces(config, config.Faulty))
		}
	}
	return nil
}

// avoiding returns a quorum that has no member of the set.
func avoiding(q *vocab.Quorums, set vocab.Set) (vocab.Set, bool) {
	if q.Sets == nil {
		return firstOf(q, q.Members.Minus(set))
	}
	if i := slices.IndexFunc(q.Sets, func(quorum vocab.Set) bool { return quorum.Shared(set) == 0 }); i >= 0 {
		return q.Sets[i], true
	}
	return vocab.Set{}, false
}

// firstOf takes members from the sets, in order, until they are a quorum.
func firstOf(q *vocab.Quorums, sets ...vocab.Set) (taken vocab.Set, isQuorum bool) {
	lacking := q.Needed()
	for _, set := range sets {
		for a := range set.All() {
			if lacking > 0 {
				taken, lacking = taken.With(a), lacking-q.PowerOf(vocab.Set{}.With(a))
			}
		}
	}
	return taken, lacking <= 0
}

// split searches for a weighted phase 1 quorum that leaves enough power for a phase 2 quorum.
// Both may have all the faulty acceptors. With the usual quorums, the sums alone rule that out.
type split struct {
	weights []int64
	// good has the heaviest first, and rest the power of those from each position on.
	good []vocab.Acceptor
	rest []int64
	// The quorum's power has to be from least to most.
	least, most int64
	steps       int
}

// mostSplitSteps ends the search, which is the subset sum problem.
const mostSplitSteps = 100_000

func newSplit(config *vocab.Config) *split {
	q := &config.Phase1
	s := &split{weights: q.Weights, least: q.Needed(), most: q.PowerOf(q.Members) - max(0, config.Phase2.Needed()-q.PowerOf(config.Faulty))}
	if s.least > s.most {
		return s
	}
	s.good = slices.SortedStableFunc(config.Members.Minus(config.Faulty).All(), func(a, b vocab.Acceptor) int { return cmp.Compare(q.Weights[b], q.Weights[a]) })
	s.rest = make([]int64, len(s.good)+1)
	for i, a := range slices.Backward(s.good) {
		s.rest[i] = s.rest[i+1] + q.Weights[a]
	}
	return s
}

// from adds good acceptors, from a position on, to those that are taken.
func (s *split) from(position int, taken vocab.Set, power int64) (vocab.Set, bool) {
	switch s.steps++; {
	case s.least > s.most || power > s.most || power+s.rest[position] < s.least || s.steps > mostSplitSteps:
		return taken, false
	case power >= s.least:
		return taken, true
	}
	a := s.good[position]
	if quorum, found := s.from(position+1, taken.With(a), power+s.weights[a]); found {
		return quorum, true
	}
	// To take another of the same power in its place would change nothing.
	for position < len(s.good) && s.weights[s.good[position]] == s.weights[a] {
		position++
	}
	return s.from(position, taken, power)
}

func braces(config *vocab.Config, set vocab.Set) string {
	return "{" + strings.Join(Names(config, set), ", ") + "}"
}
