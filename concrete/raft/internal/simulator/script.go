package simulator

import "slices"

// script logs the steps of a bug. It starts from a settled cluster, in which every node has acked one log.
type script struct {
	*cluster
	// a and c are the rivals. Each has a quorum with the nodes in between, of which b is the first.
	a, b, c string
	between []string
	// term is the first that nobody has used.
	term int
	// settled is the log that everyone has.
	settled position
}

func newScript(c *cluster) *script {
	last := c.settle()
	others := slices.DeleteFunc(slices.Clone(c.acceptors), func(name string) bool { return name == last.name })
	c.rng.Shuffle(len(others), func(i, j int) { others[i], others[j] = others[j], others[i] })
	return &script{
		cluster: c, a: last.name, b: others[1], c: others[0], between: others[1 : 1+len(c.acceptors)/2],
		term: last.term + 1, settled: last.log.last(),
	}
}

// play logs a bug, after as many heartbeats as bring the run to its length.
func (s *script) play(bug func(*script), events int) {
	leaderTerm := s.term - 1
	s.out.held = []event{}
	bug(s)
	steps := s.out.held
	s.out.held = nil
	for range events - s.out.events - len(steps) {
		s.out.append(message{kind: heartbeat, from: s.a, term: leaderTerm, commit: s.settled.Index})
	}
	for _, e := range steps {
		s.out.write(e)
	}
}

// campaign logs a request for votes, and the votes that it gets.
func (s *script) campaign(node string, term int, last position, voters ...string) {
	s.out.campaign(node, term, last)
	if s.parallelWrites {
		s.out.vote(node, term, node)
	}
	for _, voter := range voters {
		s.out.vote(voter, term, node)
	}
}

// send logs an append after the settled log, and returns its last entry.
func (s *script) send(node string, term int, entries ...entry) position {
	s.out.append(message{kind: appendEntries, from: node, term: term, at: s.settled, entries: entries, commit: s.settled.Index})
	last := position{s.settled.Index + len(entries), entries[len(entries)-1].Term}
	if s.parallelWrites {
		s.out.ack(node, term, last.Index, node)
	}
	return last
}

// lead elects a node with the settled log, and has it send one entry.
func (s *script) lead(node string, term int) (entry, position) {
	s.campaign(node, term, s.settled, s.between...)
	e := s.entry(term)
	return e, s.send(node, term, e)
}

// choose is lead, and then the acks of a quorum.
func (s *script) choose(node string, term int) {
	_, last := s.lead(node, term)
	s.ack(node, term, last)
}

// ack logs the acks of the nodes in between.
func (s *script) ack(leader string, term int, last position) {
	for _, node := range s.between {
		s.out.ack(node, term, last.Index, leader)
	}
}

func (s *script) entry(term int) entry { return entry{Term: term, Val: s.newValue()} }

// newNodes are nodes that have been no voters so far.
func (s *script) newNodes() []string { return names[len(s.acceptors):][:joiners] }

// leadNewNodes elects c by voters of which the others know nothing.
func (s *script) leadNewNodes(term int) {
	s.campaign(s.c, term, s.settled, s.newNodes()...)
	s.out.lead(s.c, term, &configuration{voters: append([]string{s.c}, s.newNodes()...)})
}

// addVoters has a add some new nodes in one step.
func (s *script) addVoters(count int) {
	s.out.lead(s.a, s.term, &configuration{voters: names[:len(s.acceptors)+count]})
}
