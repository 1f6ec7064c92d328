package reference

import (
	"maps"
	"slices"
)

// cell is an argument of a relation over nodes and ballots.
type cell struct {
	node string
	bal  ballot
}

// relational is a state of RelationalPaxos. What a map lacks is None or FALSE.
type relational struct {
	constants
	ballotStart  map[ballot]bool
	prepareMsg   map[cell]vote
	proposeMsg   map[ballot]value
	voteMsg      map[cell]value
	leftBallot   map[cell]bool
	joinedBallot map[cell]bool
	// everCast is a history variable, since an illegal vote can overwrite one in voteMsg.
	everCast messages
}

func (relational) level() string    { return "relational-paxos" }
func (s relational) mapped() state  { return chosenBy(s.phase2, s.everCast) }
func (s relational) proposed() bool { return len(s.proposeMsg)+len(s.voteMsg) > 0 }

func (s relational) after(e event) machine {
	here := cell{e.acc, e.bal}
	switch e.kind {
	case "1a":
		s.ballotStart = except(s.ballotStart, e.bal, true)
	case "1b":
		s.prepareMsg = except(s.prepareMsg, here, e.last)
		s.joinedBallot = except(s.joinedBallot, here, true)
		s.leftBallot = except(s.leftBallot, here, s.leftBallot[here])
		for _, t := range span(0, e.bal-1) {
			s.leftBallot[cell{e.acc, t}] = true
		}
	case "2a":
		s.proposeMsg = except(s.proposeMsg, e.bal, e.val)
	case "2b":
		s.voteMsg = except(s.voteMsg, here, e.val)
		s.everCast = s.everCast.with(e.message)
	case "reconfigure":
		s.constants = e.constants
	}
	return s
}

func (s relational) guards(_ state, e event) []guard {
	n, b := e.acc, e.bal
	switch e.kind {
	case "1b":
		return []guard{
			{"promise-requested", s.ballotStart[b]},
			{"keeps-promise", !s.leftBallot[cell{n, b}]},
			{"promise-reports-vote", e.last == s.voteBelow(n, b)},
		}
	case "2a":
		joined := where(s.phase1, func(q []string) bool {
			return forAll(q, func(n string) bool { return s.joinedBallot[cell{n, b}] })
		})
		return []guard{
			{"one-proposal", s.proposeMsg[b] == none},
			{"quorum-promised", len(joined) > 0},
			{"value-safe", exists(joined, func(q []string) bool {
				maxVoted := image(q, func(n string) vote { return s.voteBelow(n, b) })
				maxBallot := highest(maxVoted).bal
				return maxBallot == noBallot || slices.Contains(maxVoted, vote{maxBallot, e.val})
			})},
		}
	case "2b":
		return []guard{
			{"keeps-promise", !s.leftBallot[cell{n, b}]},
			{"value-proposed", s.proposeMsg[b] == e.val},
			{"no-vote-in-zero", b > 0},
		}
	}
	return nil
}

// voteBelow is n's highest vote below b. The source's max gives 0 for no vote, so ballot 0 can't count.
func (s relational) voteBelow(n string, b ballot) vote {
	for t := b - 1; t > 0; t-- {
		if v := s.voteMsg[cell{n, t}]; v != none {
			return vote{t, v}
		}
	}
	return noVote
}

// invariants are the conjuncts of the source's Inv, but for those on decision, which are Consensus's.
func (s relational) invariants() []guard {
	votes, promises := slices.Collect(maps.Keys(s.voteMsg)), slices.Collect(maps.Keys(s.prepareMsg))
	return []guard{
		{"a vote is for the proposal", forAll(votes, func(c cell) bool { return s.voteMsg[c] == s.proposeMsg[c.bal] })},
		{"a promise reports the highest vote", forAll(promises, func(c cell) bool {
			last := s.prepareMsg[c]
			return last.bal < c.bal && s.voteMsg[cell{c.node, last.bal}] == last.val &&
				forAll(span(last.bal+1, c.bal-1), func(t ballot) bool { return s.voteMsg[cell{c.node, t}] == none })
		})},
		{"no vote in ballot 0", forAll(votes, func(c cell) bool { return c.bal != 0 })},
		{"nothing else is choosable below a proposal", forAll(slices.Collect(maps.Keys(s.proposeMsg)), func(b2 ballot) bool {
			return forAll(span(0, b2-1), func(b1 ballot) bool {
				return s.proposeMsg[b1] == s.proposeMsg[b2] || forAll(s.phase2, func(q []string) bool {
					return exists(q, func(n string) bool { return s.voteMsg[cell{n, b1}] == none && s.leftBallot[cell{n, b1}] })
				})
			})
		})},
		{"a promise joins its ballot and leaves the lower", forAll(promises, func(c cell) bool {
			return s.joinedBallot[c] && forAll(span(0, c.bal-1), func(t ballot) bool { return s.leftBallot[cell{c.node, t}] })
		})},
	}
}
