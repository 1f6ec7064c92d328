package raft

import (
	"fmt"
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// This file explains the violations of the raft level.

func cite(at int, why string) refine.Clue { return protocol.Cite{ID: at, Why: why} }

// mostCited bounds the votes or acks that one violation cites.
const mostCited = 7

// but makes the sentence "<the step>, but <reason>."
func (s *state) but(c *step, reason string, clues ...refine.Clue) refine.Why {
	does, who := says(s.config, c.event), s.config.Who(c.node)
	switch {
	case c.action == leadAction && c.event.Kind == campaignKind:
		does = fmt.Sprintf("%s claims an entry that it can only have made as the leader of term %d", who, c.term)
	case c.action == leadAction:
		does = fmt.Sprintf("%s leads term %d", who, c.term)
	case c.action == changeAction:
		does = fmt.Sprintf("%s changes its voters from %s to %s", who, c.leader.voters.names(s.config), c.voters.names(s.config))
	}
	return refine.Why{Message: does + ", but " + reason + ".", Clues: clues}
}

func (s *state) explainTerm(c *step) refine.Why {
	n := s.node(c.node)
	why := s.but(c, fmt.Sprint("it had already moved on to term ", n.term), cite(n.termAt, "rules out earlier terms"))
	why.Claims = report.State{"term": {s.termFact(c.node, c.term)}}
	return why
}

func (s *state) explainSecondVote(c *step) refine.Why {
	return s.votedOtherwise(c, s.term(c.term).otherVote(c.node, c.candidate()))
}

func (s *state) explainLostVote(c *step) refine.Why {
	why := s.votedOtherwise(c, s.term(c.term).otherVote(c.node, c.event.Node(otherField)))
	why.Harm = "a forgotten vote, which could give a term two leaders"
	why.Claims = report.State{"votes": {s.voteFact(c.node, c.event.Node(otherField), c.term)}}
	return why
}

func (s *state) votedOtherwise(c *step, first *vote) refine.Why {
	candidate := s.config.Who(first.candidate)
	if first.candidate == c.node {
		candidate = "itself"
	}
	return s.but(c, "it had voted for "+candidate+" in that term", cite(first.at, "its vote"))
}

func (s *state) explainSecondCampaign(c *step) refine.Why {
	t := s.term(c.term)
	first := t.candidate(c.node).latest()
	if l := t.ledBy(c.node); l != nil {
		return s.but(c, "it has already led that term", cite(first.at, "its first campaign"), cite(l.ledAt, "it leads"))
	}
	why := s.but(c, "it had asked for votes in that term with a more up-to-date log", cite(first.at, "its first campaign"))
	before, now := s.claimed(c.node, first.last), s.claimed(c.node, c.claim.last)
	why.Logs = s.figure(agreed(before, now)+1, row{"claimed before", before}, row{"claimed now", now})
	return why
}

func (s *state) explainUnknownLog(c *step) refine.Why {
	last, leaders := c.claim.last, s.term(c.claim.last.term).leaders
	switch {
	case last.term >= c.term:
		return s.but(c, "a candidate's entries are all from earlier terms")
	case len(leaders) == 0:
		return s.but(c, fmt.Sprintf("term %d has had no leader, and the initial log has no such entry", last.term))
	}
	l := leaders[0]
	why := s.but(c, s.name(l)+" made no such entry", cite(l.campaignedAt, "the log that it was elected with"), cite(l.grewAt, "its last entry"))
	why.Logs = s.figure(last.index, s.leaderRow(l), row{"claimed by " + s.config.Name(c.node), unknownLog(last)})
	return why
}

func (s *state) explainLostLog(c *step) refine.Why {
	e, owed := c.event, s.owed(c.node)
	has := row{s.config.Name(c.node) + " has", s.claimed(c.node, position{e.Numbers[indexField], e.Numbers[indexTermField]})}
	if !e.Has(indexTermField) { // at best, it is a prefix of what it owes
		has.log = owed.maker.prefix(e.Numbers[indexField])
	} else if !e.Has(indexField) {
		has.log = log{}
	}
	why := s.behind(c, has, fmt.Sprintf("it had acked %s, and no later leader could have overwritten that", owed.entry()))
	why.Harm = "acked entries were lost, which could lose agreement"
	return why
}

func (s *state) explainStaleCandidate(c *step) refine.Why {
	claim, who := s.term(c.term).candidate(c.candidate()).latest(), s.config.Who(c.candidate())
	why := s.behind(c, row{"candidate " + s.config.Name(c.candidate()), s.claimed(c.candidate(), claim.last)},
		fmt.Sprintf("it had acked %s, and %s has only %v", s.owed(c.node).entry(), who, claim.last))
	why.Clues = append(why.Clues, cite(claim.at, "is less up to date"))
	return why
}

// behind explains a log that is less up to date than the node's owed log.
func (s *state) behind(c *step, other row, reason string) refine.Why {
	owed := s.owed(c.node)
	why := s.but(c, reason, cite(owed.to.acked.At(c.node).at, "its ack"))
	focus := owed.length
	if other.log.maker != nil {
		focus = min(focus, agreed(owed.log, other.log)+1)
	}
	why.Logs = s.figure(focus, row{s.config.Name(c.node) + " acked", owed.log}, other)
	return why
}

func (s *state) explainUnaskedVote(c *step) refine.Why {
	return s.but(c, s.config.Who(c.candidate())+" has not asked for votes in that term")
}

// only starts a sentence about too few nodes.
func (s *state) only(nodes vocab.Set) string {
	switch nodes.Len() {
	case 0:
		return "no voter has"
	case 1:
		return "only " + s.config.Names(nodes) + " has"
	}
	return "only " + s.config.Names(nodes) + " have"
}

func (s *state) citeVotes(term uint64, candidate vocab.Acceptor, why string) (clues []refine.Clue) {
	for _, v := range s.term(term).votes {
		if v.candidate == candidate && len(clues) < mostCited {
			clues = append(clues, cite(v.at, why))
		}
	}
	return clues
}

// citeAcks points at the latest acks to a leader that reach an index.
func citeAcks(l *leader, index uint64, why string) (clues []refine.Clue) {
	for _, acked := range l.acked {
		if acked.index >= index && len(clues) < mostCited {
			clues = append(clues, cite(acked.at, why))
		}
	}
	return clues
}

func (s *state) explainFewVotes(c *step) refine.Why {
	candidate, v := s.term(c.term).candidate(c.node), c.leader.voters
	if candidate.latest() == nil {
		return s.but(c, "it has not campaigned in that term")
	}
	return s.but(c, fmt.Sprintf("%s voted for it, and a quorum takes %s", s.only(candidate.votes.Where(v.all().Has)), v.needs(s.config)),
		append(s.citeVotes(c.term, c.node, "a vote for it"), cite(candidate.latest().at, "its campaign"))...)
}

func (s *state) explainSecondLeader(c *step) refine.Why {
	first := s.term(c.term).leaders[0]
	why := s.but(c, fmt.Sprintf("so does %s, with the voters %s", s.config.Who(first.node), first.voters.names(s.config)),
		slices.Concat(s.citeVotes(c.term, first.node, "elects the first"), s.citeVotes(c.term, c.node, "elects the second"))...)
	why.Clues, why.Harm = append(why.Clues, cite(first.ledAt, "the first leader")), "a term had two leaders"
	return why
}

func (s *state) explainIncomplete(c *step) refine.Why {
	chosen, l := s.missingFrom(c.leader), c.leader
	lost, fate := chosen.maker.prefix(agreed(l.base, chosen)+1), fmt.Sprint("a quorum acked in term ", chosen.maker.term)
	if chosen.maker.isInitial {
		fate = "is in the initial log"
	}
	why := s.but(c, fmt.Sprintf("its log lacks %s, which %s", lost.entry(), fate),
		append(citeAcks(chosen.maker, chosen.length, "chooses it"), cite(l.campaignedAt, "the log that it was elected with"))...)
	why.Logs = s.figure(lost.length, row{"chosen", chosen}, s.leaderRow(l))
	return why
}

// apart names a quorum of v and one of w that share no node.
func (s *state) apart(v, w voters) (ofV, ofW string) {
	quorum, _ := disjointQuorums(v, w)
	return s.config.Names(quorum), s.config.Names(w.all().Minus(quorum))
}

func (s *state) explainOutdatedVoters(c *step) refine.Why {
	own, earlier := s.apart(c.leader.voters, s.lastToChoose(c.term))
	whose, clues := "the first voters", s.citeVotes(c.term, c.node, "elects it")
	if l := s.highestChosenBelow(c.term); l != nil {
		whose = "the voters that chose " + l.chosenLog().entry()
		clues = append(append(clues, cite(l.changedAt, "the last change of voters")), citeAcks(l, l.chosen, "chooses the entry")...)
	}
	return s.but(c, fmt.Sprintf("its quorum of %s shares no node with %s, a quorum of %s", own, earlier, whose), clues...)
}

func (s *state) explainJump(c *step) refine.Why {
	before, after := s.apart(c.leader.voters, c.voters)
	return s.but(c, fmt.Sprintf("an old quorum (%s) shares no node with a new one (%s)", before, after), cite(max(c.leader.ledAt, c.leader.changedAt), "the old voters"))
}

func (s *state) explainEarlyChange(c *step) refine.Why {
	l := c.leader
	why := s.but(c, "no quorum has acked an entry of its own term yet", cite(l.campaignedAt, "the log that it was elected with"))
	if l.chosenAtChange > l.base.length {
		why = s.but(c, "no quorum has acked a new entry since its previous change")
	}
	why.Clues = append(append(why.Clues, cite(l.changedAt, "its previous change")), citeAcks(l, 1, "the latest ack")...)
	why.Logs = s.figure(max(l.base.length, l.chosenAtChange)+1, s.ackRows(l)...)
	return why
}

func (s *state) explainMismatch(c *step) refine.Why {
	index, sent, _ := mismatch(c)
	l, own := c.leader, c.leader.prefix(index)
	reason := "its log has " + own.entry()
	if index > l.end {
		reason = fmt.Sprintf("its log ends at %d, so any further entry is of term %d", l.end, l.term)
	} else if index == 0 {
		reason = "the start of a log has term 0"
	}
	given := decision{term: sent.Round, hasTerm: sent.HasRound, value: sent.Val}.entry(index)
	why := refine.Why{
		Message: fmt.Sprintf("%s sends an append with %s, but %s.", s.name(l), given, reason),
		Instead: report.State{"log": {own.entry()}}, Claims: report.State{"log": {given}},
		Clues: []refine.Clue{cite(l.campaignedAt, "the log that it was elected with"), cite(l.grewAt, "the end of its log")},
	}
	if sent.HasRound && !own.mayEndIn(sent.Round) {
		why.Logs = s.figure(index, s.leaderRow(l), row{"as sent", s.claimed(c.node, position{index, sent.Round})})
	}
	return why
}

func (s *state) explainUnsent(c *step) refine.Why {
	l := c.leader
	switch to := c.event.Node(otherField); {
	case l == nil && to != vocab.Nobody:
		return s.but(c, fmt.Sprintf("it acks to %s, which has not led that term", s.config.Who(to)))
	case l == nil:
		return s.but(c, "that term has no leader")
	}
	why := s.but(c, fmt.Sprintf("the log of %s ends at %d", s.config.Who(l.node), l.end), cite(max(l.grewAt, l.ledAt), "the end of the leader's log"))
	known := l.end
	if !isCovered(c) {
		known = c.event.Numbers[boundField]
		why = s.but(c, fmt.Sprint("the append that it answers shows its log to match only up to ", known), cite(l.ledAt, "the leader"))
	}
	why.Logs = s.figure(known+1, s.leaderRow(l), row{s.config.Name(c.node) + " acked before", s.node(c.node).held})
	return why
}
