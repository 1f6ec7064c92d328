package raft

import (
	"cmp"
	"slices"

	"github.com/paxtrace/paxtrace/refine/index"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// state is what the messages sent so far show. It has no follower's log, since no message
// carries one. A field whose name ends in At is an event, for reports.
type state struct {
	config         *vocab.Config
	parallelWrites bool
	nodes          index.ByAcceptor[node]
	terms          map[uint64]*term
	highestTerm    uint64
	// newest is the term that was added last. Most events are of it, and need no search.
	newest *term
	// leaders are in the order in which they became known.
	leaders []*leader
	// initial has the log that everyone starts with, once hasInitial is set.
	initial    *leader
	hasInitial bool
	// acceptors are the first voters, and latestVoters those given last.
	acceptors, latestVoters voters
	// votersChangedAt is the first step that gave a leader other voters than the acceptors.
	votersChangedAt int
	// choosers has the leaders that have chosen entries, by term. Each has chosen all that the
	// one before it has, unless they are forked.
	choosers []*leader
	forked   bool
}

type node struct {
	term   uint64
	termAt int
	// owed has what it has acked of each leader's log, cut back to what no later leader could have overwritten.
	owed []owedLog
	// held is its log as its acks show it, for the count of overwritten tails.
	held log
	// termAtStart bounds its term where a log that starts mid-run starts, once it isSeen.
	termAtStart uint64
	isSeen      bool
	// committed is the highest index of its commit events.
	committed   uint64
	committedAt int
}

type term struct {
	number     uint64
	candidates []*candidate
	votes      []vote
	leaders    []*leader
}

// candidate is a node that has campaigned in a term, or got a vote there.
type candidate struct {
	node   vocab.Acceptor
	claims []claim
	votes  vocab.Set
}

// claim is the log that a campaign names by its last entry.
type claim struct {
	last position
	log  log
	at   int
}

type vote struct {
	voter, candidate vocab.Acceptor
	at               int
}

// noTerm is a term in which nothing has happened, and noCandidate a node that has done nothing in a term.
var noTerm, noCandidate = new(term), new(candidate)

func (s *state) term(number uint64) *term {
	if s.newest != nil && s.newest.number == number {
		return s.newest
	}
	return cmp.Or(s.terms[number], noTerm)
}

func (s *state) putTerm(number uint64) *term {
	if s.terms[number] == nil {
		s.newest = &term{number: number}
		s.terms[number] = s.newest
	}
	return s.terms[number]
}

var noNode = new(node)

func (s *state) node(a vocab.Acceptor) *node {
	if a == vocab.Nobody || int(a) >= len(s.nodes) {
		return noNode
	}
	return &s.nodes[a]
}

func (s *state) putNode(a vocab.Acceptor) *node { return s.nodes.Put(a, s.acceptors.current) }

func (t *term) candidate(a vocab.Acceptor) *candidate {
	for _, c := range t.candidates {
		if c.node == a {
			return c
		}
	}
	return noCandidate
}

func (t *term) putCandidate(a vocab.Acceptor) *candidate {
	if t.candidate(a) == noCandidate {
		t.candidates = append(t.candidates, &candidate{node: a})
	}
	return t.candidate(a)
}

// latest returns the candidate's latest claim, or nil if it has not campaigned.
func (c *candidate) latest() *claim {
	if len(c.claims) == 0 {
		return nil
	}
	return &c.claims[len(c.claims)-1]
}

// ledBy returns the node as a leader of the term, or nil.
func (t *term) ledBy(a vocab.Acceptor) *leader {
	for _, l := range t.leaders {
		if l.node == a {
			return l
		}
	}
	return nil
}

// otherVote returns a node's vote in the term for another than the candidate, or nil.
func (t *term) otherVote(voter, candidate vocab.Acceptor) *vote {
	for _, c := range t.candidates {
		if c.node != candidate && c.votes.Has(voter) {
			return &t.votes[slices.IndexFunc(t.votes, func(v vote) bool { return v.voter == voter && v.candidate == c.node })]
		}
	}
	return nil
}

// isInitial reports whether an entry can be one of the initial log's.
func (s *state) isInitial(entry position) bool {
	return entry.index <= s.initial.end && s.initial.prefix(entry.index).mayEndIn(entry.term)
}

// find returns the log that a node claims by its last entry. That has no maker if there is none.
func (s *state) find(a vocab.Acceptor, last position) (found log) {
	if s.isInitial(last) {
		return s.initial.prefix(last.index)
	}
	best := 0
	for _, l := range s.term(last.term).leaders {
		rank := 1
		switch {
		case last.index > l.end || last.index <= l.base.length:
			continue
		case l.node == a:
			rank = 3
		case l.acked.At(a).index > 0:
			rank = 2
		}
		if rank > best {
			found, best = log{l, last.index}, rank
		}
	}
	return found
}

// ackedByQuorum returns how much of a leader's log a quorum of some voters has acked, if the leader itself has acked at least own.
func (l *leader) ackedByQuorum(v voters, own uint64) uint64 {
	return v.reached(func(a vocab.Acceptor) uint64 {
		if a == l.node {
			return max(own, l.acked.At(a).index)
		}
		return l.acked.At(a).index
	})
}

func (l *leader) chosenLog() log { return log{l, l.chosen} }

// choose notes what a quorum of the leader's present voters has acked, if that lies beyond its base.
func (s *state) choose(l *leader) {
	acked := l.ackedByQuorum(l.voters, 0)
	if acked <= max(l.base.length, l.chosen) {
		return
	}
	isFirst := l.chosen == 0
	if l.chosen, l.chosenBy = acked, l.voters; !isFirst && s.choosers[len(s.choosers)-1] == l {
		return
	}
	i := s.choosersBelow(l.term)
	if isFirst {
		s.choosers = slices.Insert(s.choosers, i, l)
	}
	// Only its neighbours can show a fork. It is the first of its term, unless there is one already.
	for j := max(i, 1); j < min(i+2, len(s.choosers)); j++ {
		earlier, later := s.choosers[j-1], s.choosers[j]
		s.forked = s.forked || earlier.term == later.term || agreed(earlier.chosenLog(), later.chosenLog()) < earlier.chosen
	}
}

func (s *state) choosersBelow(term uint64) int {
	count, _ := slices.BinarySearchFunc(s.choosers, term, func(l *leader, term uint64) int { return cmp.Compare(l.term, term) })
	return count
}

// chosenBelow returns leaders that between them have chosen all that was chosen in lower terms.
func (s *state) chosenBelow(term uint64) []*leader {
	below := s.choosers[:s.choosersBelow(term)]
	if s.forked {
		return below
	}
	return below[max(len(below), 1)-1:]
}

// highestChosenBelow returns the leader that chose the highest index in a lower term, or nil.
func (s *state) highestChosenBelow(term uint64) (highest *leader) {
	for _, l := range s.chosenBelow(term) {
		if highest == nil || l.chosen >= highest.chosen {
			highest = l
		}
	}
	return highest
}
