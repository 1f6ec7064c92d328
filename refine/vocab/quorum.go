package vocab

import (
	"fmt"
	"slices"
)

// Quorums is a family of quorums: any Size of the Members or, if there are Sets,
// any of those. A superset of a quorum is one too.
type Quorums struct {
	Members Set
	Size    int
	Sets    []Set
	// goodPart is set if faulty acceptors were taken out, for reports to say so.
	goodPart bool
}

// Within reports whether s holds a quorum.
func (q *Quorums) Within(s Set) bool {
	if q.Sets == nil {
		return s.Shared(q.Members) >= q.Size
	}
	return slices.ContainsFunc(q.Sets, s.Covers)
}

// without returns the good part of each quorum.
func (q *Quorums) without(faulty Set) Quorums {
	lost := q.Members.Shared(faulty)
	good := Quorums{Members: q.Members.Minus(faulty), Size: q.Size - lost, goodPart: lost > 0}
	for _, set := range q.Sets {
		good.Sets = append(good.Sets, set.Minus(faulty))
	}
	return good
}

func (q *Quorums) equal(r *Quorums) bool {
	return q.Members.Equal(r.Members) && q.Size == r.Size && slices.EqualFunc(q.Sets, r.Sets, Set.Equal)
}

// String says what a quorum takes, such as "2 of the 3 acceptors".
func (q *Quorums) String() string {
	switch {
	case q.Sets != nil && q.goodPart:
		return "the good acceptors of one of the listed sets"
	case q.Sets != nil:
		return "one of the listed sets"
	case q.goodPart:
		return fmt.Sprintf("%d of the %d good acceptors", q.Size, q.Members.Len())
	}
	return fmt.Sprintf("%d of the %d acceptors", q.Size, q.Members.Len())
}
