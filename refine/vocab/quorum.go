package vocab

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report"
)

// Quorums says which sets are quorums: the Sets if there are any, and otherwise any Size of the
// Members or, with Weights, any that have the Power. A superset of a quorum is a quorum too.
type Quorums struct {
	Members Set
	Size    int
	Sets    []Set
	// Weights has each member's power, by Acceptor. It is nil if each has 1.
	Weights []int64
	Power   int64
	// Words, if set, are what reports call the members and their slots.
	Words *report.Words
	// goodPart is set if faulty acceptors were taken out, for reports to say so.
	goodPart bool
}

// Within reports whether s holds a quorum.
func (q *Quorums) Within(s Set) bool {
	switch {
	case q.Sets != nil:
		return slices.ContainsFunc(q.Sets, s.covers)
	case q.Weights != nil:
		return s.weigh(q.Members, q.Weights) >= q.Power
	}
	return s.Shared(q.Members) >= q.Size
}

// PowerOf adds up the weights of the members in s. Without weights, it counts them.
func (q *Quorums) PowerOf(s Set) int64 {
	if q.Weights == nil {
		return int64(s.Shared(q.Members))
	}
	return s.weigh(q.Members, q.Weights)
}

// Needed is the PowerOf that makes a quorum, unless there are Sets.
func (q *Quorums) Needed() int64 {
	if q.Weights == nil {
		return int64(q.Size)
	}
	return q.Power
}

// PowerNote says how much power a set has, as in " (power 50)". It is empty if power does not count.
func (q *Quorums) PowerNote(s Set) string {
	if q.Weights == nil || q.Sets != nil {
		return ""
	}
	return fmt.Sprintf(" (power %d)", q.PowerOf(s))
}

// without returns the good part of each quorum.
func (q *Quorums) without(faulty Set) Quorums {
	lost := q.Members.Shared(faulty)
	good := Quorums{Members: q.Members.Minus(faulty), Size: q.Size - lost, Words: q.Words, goodPart: lost > 0}
	if q.Weights != nil {
		good.Size, good.Weights, good.Power = 0, q.Weights, q.Power-q.PowerOf(faulty)
	}
	for _, set := range q.Sets {
		good.Sets = append(good.Sets, set.Minus(faulty))
	}
	return good
}

// equal reports whether both have the same weights and the same quorums, however those are given.
func (q *Quorums) equal(r *Quorums) bool {
	if q.Weights != nil || r.Weights != nil {
		return q.Weights != nil && r.Weights != nil && q.Power == r.Power && q.Members.Equal(r.Members) && slices.EqualFunc(q.Sets, r.Sets, Set.Equal) &&
			q.Members.Where(func(a Acceptor) bool { return q.Weights[a] != r.Weights[a] }).Empty()
	}
	if q.Size == r.Size && slices.EqualFunc(q.Sets, r.Sets, Set.Equal) {
		return q.Members.Equal(r.Members)
	}
	return q.Members.Equal(r.Members) && q.allAreQuorumsOf(r) && r.allAreQuorumsOf(q)
}

// allAreQuorumsOf reports whether each quorum of q is a quorum of r. It is only sure to be
// right if each quorum of r is one of q, which equal also tests.
func (q *Quorums) allAreQuorumsOf(r *Quorums) bool {
	switch {
	case q.Sets != nil:
		return !slices.ContainsFunc(q.Sets, func(s Set) bool { return !r.Within(s) })
	case r.Sets == nil:
		return q.Size >= r.Size
	}
	listed := map[string]bool{}
	for _, set := range r.Sets {
		if set.Len() == q.Size {
			listed[fmt.Sprint(slices.Collect(set.All()))] = true
		}
	}
	return new(big.Int).Binomial(int64(q.Members.Len()), int64(q.Size)).Cmp(big.NewInt(int64(len(listed)))) == 0
}

// String says what a quorum takes, such as "2 of the 3 acceptors".
func (q *Quorums) String() string {
	switch acceptors := q.Words.OrUsual().Acceptor + "s"; {
	case q.Sets != nil && q.goodPart:
		return "the good " + acceptors + " of one of the listed sets"
	case q.Sets != nil:
		return "one of the listed sets"
	case q.Weights != nil && q.goodPart:
		return fmt.Sprintf("power %d of the %d that is not faulty", q.Power, q.PowerOf(q.Members))
	case q.Weights != nil:
		return fmt.Sprintf("power %d of %d", q.Power, q.PowerOf(q.Members))
	case q.goodPart:
		return fmt.Sprintf("%d of the %d good %s", q.Size, q.Members.Len(), acceptors)
	default:
		return fmt.Sprintf("%d of the %d %s", q.Size, q.Members.Len(), acceptors)
	}
}
