package setup

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/vocab"
)

func (s *Setup) setQuorums(config *vocab.Config, h Header) (err error) {
	n := config.Members.Len()
	f := (n - 1) / 3
	usual := Quorums{Size: n/2 + 1}
	switch flexible := !h.Phase1Quorums.IsZero() || !h.Phase2Quorums.IsZero(); {
	case flexible && (s.Spec == BPCon || s.Spec == Spire):
		return fmt.Errorf("%s has one kind of quorum for both phases: give quorums, not phase1Quorums or phase2Quorums", s.Spec)
	case s.Spec == BPCon:
		usual.Size = (n + f + 2) / 2
		if config.Weak, err = s.quorums(config, h.WeakQuorums.or(Quorums{Size: f + 1})); err != nil {
			return fmt.Errorf("weakQuorums: %w", err)
		}
	}
	if config.Phase1, err = s.quorums(config, h.Phase1Quorums.or(h.Quorums).or(usual)); err == nil {
		config.Phase2, err = s.quorums(config, h.Phase2Quorums.or(h.Quorums).or(usual))
	}
	if err != nil {
		return fmt.Errorf("quorums: %w", err)
	}
	return nil
}

func (s *Setup) quorums(config *vocab.Config, given Quorums) (vocab.Quorums, error) {
	q := vocab.Quorums{Members: config.Members, Size: given.Size}
	if n := config.Members.Len(); given.Sets == nil && (q.Size < 1 || q.Size > n) {
		return q, fmt.Errorf("there is no set of %d among %d acceptors: give a size from 1 to %d", q.Size, n, n)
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

// checkQuorums holds the quorums to the specifications' assumptions.
func checkQuorums(config *vocab.Config) error {
	good := config.Members.Minus(config.Faulty)
	firsts := config.Phase1.Sets
	if firsts == nil {
		// The quorum with the fewest good acceptors is the hardest to meet.
		firsts = []vocab.Set{firstOf(config.Phase1.Size, config.Faulty, good)}
	}
	for _, first := range firsts {
		second, found := avoiding(&config.Phase2, first.Minus(config.Faulty))
		switch {
		case found && config.Faulty.Empty():
			return fmt.Errorf("the quorums %s and %s share no acceptor, so each could choose a value: make the quorums larger",
				braces(config, first), braces(config, second))
		case found:
			return fmt.Errorf("the quorums %s and %s share no good acceptor, with %s faulty: make the quorums larger, or list fewer as faulty",
				braces(config, first), braces(config, second), braces(config, config.Faulty))
		}
	}
	if weak, found := avoiding(&config.Weak, good); found && !config.Weak.Members.Empty() {
		return fmt.Errorf("the weak quorum %s has no good acceptor: make the weak quorums larger, or list fewer as faulty", braces(config, weak))
	}
	return nil
}

// avoiding returns a quorum that has no member of the set.
func avoiding(q *vocab.Quorums, set vocab.Set) (vocab.Set, bool) {
	if q.Sets == nil {
		others := firstOf(q.Size, q.Members.Minus(set))
		return others, others.Len() == q.Size
	}
	if i := slices.IndexFunc(q.Sets, func(quorum vocab.Set) bool { return quorum.Shared(set) == 0 }); i >= 0 {
		return q.Sets[i], true
	}
	return vocab.Set{}, false
}

// firstOf takes up to size members from the sets, in order.
func firstOf(size int, sets ...vocab.Set) (taken vocab.Set) {
	for _, set := range sets {
		for a := range set.All() {
			if size--; size >= 0 {
				taken = taken.With(a)
			}
		}
	}
	return taken
}

// Names lists the members of a set.
func Names(config *vocab.Config, set vocab.Set) []string {
	names := []string{}
	for a := range set.All() {
		names = append(names, config.Name(a))
	}
	return names
}

func braces(config *vocab.Config, set vocab.Set) string {
	return "{" + strings.Join(Names(config, set), ", ") + "}"
}

// With returns the header with the acceptors and quorums of a config.
func (h Header) With(config *vocab.Config) Header {
	given := func(q *vocab.Quorums) Quorums {
		listed := Quorums{Size: q.Size}
		for _, set := range q.Sets {
			listed.Sets = append(listed.Sets, Names(config, set))
		}
		return listed
	}
	h.Acceptors, h.Faulty = Names(config, config.Members), Names(config, config.Faulty)
	h.Quorums, h.WeakQuorums = Quorums{}, given(&config.Weak)
	h.Phase1Quorums, h.Phase2Quorums = given(&config.Phase1), given(&config.Phase2)
	if h.Phase1Quorums.Size == h.Phase2Quorums.Size && slices.EqualFunc(config.Phase1.Sets, config.Phase2.Sets, vocab.Set.Equal) {
		h.Quorums, h.Phase1Quorums, h.Phase2Quorums = h.Phase1Quorums, Quorums{}, Quorums{}
	}
	return h
}
