package simulate

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
)

// Cluster is a specification's constants, as a header or a reconfigure event gives them.
type Cluster struct {
	Acceptors []string       `json:"acceptors,omitempty"`
	Faulty    []string       `json:"faulty,omitempty"`
	Learners  []string       `json:"learners,omitempty"`
	Weights   map[string]int `json:"weights,omitempty"`
	Quorums   *Quorums       `json:"quorums,omitempty"`
	Weak      *Quorums       `json:"weakQuorums,omitempty"`
	Phase1    *Quorums       `json:"phase1Quorums,omitempty"`
	Phase2    *Quorums       `json:"phase2Quorums,omitempty"`
}

// Quorums is a list of sets, or without one, every set of a size.
type Quorums struct {
	Size int
	Sets [][]string
	// weights, unless nil, make the size a power.
	weights map[string]int
}

// MarshalJSON implements json.Marshaler.
func (q Quorums) MarshalJSON() ([]byte, error) {
	if q.Sets != nil {
		return json.Marshal(q.Sets)
	}
	return json.Marshal(q.Size)
}

// Names gives n acceptors: a1, a2 and so on.
func Names(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = "a" + strconv.Itoa(i+1)
	}
	return names
}

// withDefaults fills in every kind of quorum.
func (c Cluster) withDefaults(byzantine bool) Cluster {
	n := power(c.Weights, c.Acceptors)
	size, f := n/2+1, (n-1)/3
	if byzantine && c.Weights != nil {
		size = 2*n/3 + 1
	} else if byzantine {
		size = (n + f + 2) / 2
	}
	c.Quorums = cmp.Or(c.Quorums, &Quorums{Size: size, weights: c.Weights})
	c.Weak = cmp.Or(c.Weak, &Quorums{Size: f + 1, weights: c.Weights})
	c.Phase1 = cmp.Or(c.Phase1, c.Quorums)
	c.Phase2 = cmp.Or(c.Phase2, c.Quorums)
	return c
}

func power(weights map[string]int, acceptors []string) (sum int) {
	if weights == nil {
		return len(acceptors)
	}
	for _, a := range acceptors {
		sum += weights[a]
	}
	return sum
}

// Within reports whether these acceptors, all distinct, include a quorum.
func (q Quorums) Within(acceptors []string) bool {
	if q.Sets == nil {
		return power(q.weights, acceptors) >= q.Size
	}
	return slices.ContainsFunc(q.Sets, func(set []string) bool {
		return !slices.ContainsFunc(set, func(a string) bool { return !slices.Contains(acceptors, a) })
	})
}

// Senders collects the senders of one kind of message.
type Senders []string

// Completes adds a sender, and reports whether that is what made a quorum.
func (t *Senders) Completes(q *Quorums, sender string) bool {
	if slices.Contains(*t, sender) || q.Within(*t) {
		return false
	}
	*t = append(*t, sender)
	return q.Within(*t)
}
