package simulator

import (
	"math/rand/v2"
	"slices"
)

// fewestVoters keeps out a lone voter, which would have to log its own acks.
const fewestVoters = 2

// configuration is a set of voters, or two of them in joint consensus. It holds from when its entry is appended.
type configuration struct {
	voters, oldVoters []string
	// index is that of its entry.
	index int
}

func (c *configuration) has(node string) bool {
	return slices.Contains(c.voters, node) || slices.Contains(c.oldVoters, node)
}

// quorum reports whether the nodes that agree are a quorum.
func (c *configuration) quorum(agrees func(node string) bool) bool {
	majority := func(voters []string) bool {
		count := 0
		for _, voter := range voters {
			if agrees(voter) {
				count++
			}
		}
		return 2*count > len(voters)
	}
	return majority(c.voters) && (c.oldVoters == nil || majority(c.oldVoters))
}

// next leaves joint consensus, or enters it with any voters, or adds or removes one voter.
func (c *configuration) next(index int, everyone []string, rng *rand.Rand) *configuration {
	next := &configuration{voters: c.voters, index: index}
	if c.oldVoters != nil {
		return next
	}
	joint := rng.IntN(2) == 0
	for len(next.voters) < fewestVoters || slices.Equal(next.voters, c.voters) {
		changed := everyone[rng.IntN(len(everyone))]
		next.voters = slices.DeleteFunc(slices.Clone(everyone), func(node string) bool {
			if joint {
				return rng.IntN(3) == 0
			}
			return c.has(node) == (node == changed)
		})
	}
	if joint {
		next.oldVoters = c.voters
	}
	return next
}
