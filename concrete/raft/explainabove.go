package raft

import (
	"fmt"
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// This file explains the violations of voting and consensus, each at its lowest index.

func atIndex(index uint64, why refine.Why) refine.Why {
	why.Slot = report.Slot(fmt.Sprint(index))
	return why
}

// but makes the sentence "<the ack>, but <reason>." An append is its leader's own ack.
func (v *voting) but(c change, index uint64, reason string, clues ...refine.Clue) refine.Why {
	message := fmt.Sprintf("%s acks %s in term %d, but %s.", v.raft.config.Who(c.node), c.leader.prefix(index).entry(), c.term, reason)
	return atIndex(index, refine.Why{Message: message, Clues: clues})
}

func (v *voting) explainOvertaken(c change) refine.Why {
	index, _ := v.failed.firstNew(v.overtaken(c))
	return v.but(c, index, fmt.Sprint("it had already moved on to term ", c.maxBal), cite(v.raft.node(c.node).termAt, "rules out earlier terms"))
}

func (v *voting) explainOtherValue(c change) refine.Why {
	s := v.raft
	index, other := v.failed.firstNew(v.otherValues(c))
	why := v.but(c, index, fmt.Sprintf("%s has acked another entry there in that term, from %s", s.config.Who(v.ballotOf(other).voter), s.config.Who(other.node)),
		citeAcks(other, index, "for the other entry")...)
	why.Logs = s.figure(index, s.leaderRow(other), s.leaderRow(c.leader))
	return why
}

func (v *voting) explainUnsafe(c change) refine.Why {
	s := v.raft
	index, other := v.failed.firstNew(v.unsafe(c))
	if other == nil {
		return v.but(c, index, fmt.Sprintf("%s reached that term, and a quorum takes %s", s.only(v.whoHasReached(c.term)), s.acceptors.needs(s.config)),
			s.citeVotes(c.term, c.leader.node, "a vote for its leader")...)
	}
	fate := "could still be chosen"
	if other.chosen >= index {
		fate = "is already chosen"
	}
	why := v.but(c, index, fmt.Sprintf("%s %s in term %d", other.prefix(index).entry(), fate, other.term),
		append(citeAcks(other, max(index, other.base.length+1), "for the other entry"), cite(c.leader.campaignedAt, "lacks that entry"))...)
	why.Logs = s.figure(index, append([]row{s.leaderRow(c.leader)}, s.ackRows(other)...)...)
	return why
}

func (s *consensus) explainSecondChoice(c *step) refine.Why {
	index, other := s.failed.firstNew(s.secondChoices(c))
	return s.explainTwoEntries(c, index, other)
}

func (s *consensus) explainOtherEntry(c *step) refine.Why {
	return s.explainTwoEntries(c, c.index, s.raft.initial)
}

// explainTwoEntries explains a step that chooses or decides an entry, where another leader has chosen
// another. Given no leader, the other entry has only been decided.
func (s *consensus) explainTwoEntries(c *step, index uint64, other *leader) refine.Why {
	raft := s.raft
	var why refine.Why
	var first, firstFate string
	var rows []row
	if earlier, _ := s.decided.Get(index); other == nil {
		first, firstFate, why.Clues = earlier.entry(index), "has been committed", []refine.Clue{cite(earlier.at, "the other entry")}
		if earlier.hasTerm {
			rows = append(rows, row{"committed before", raft.claimed(c.node, position{index, earlier.term})})
		}
	} else if first, firstFate = other.prefix(index).entry(), "is in the initial log"; !other.isInitial {
		firstFate, why.Clues = fmt.Sprint("was chosen in term ", other.term), citeAcks(other, other.chosen, "chooses the other entry")
		rows = append(rows, row{"chosen by " + raft.label(other), other.chosenLog()})
	}
	d := decisionOf(c)
	second := d.entry(index)
	if l := c.leader; l != nil {
		second, rows = l.prefix(index).entry(), append(rows, raft.leaderRow(l))
	} else if d.hasTerm {
		rows = append(rows, row{"committed by " + raft.config.Name(c.node), raft.claimed(c.node, position{index, d.term})})
	}
	does := raft.config.Who(c.node) + " commits " + second
	switch l := c.leader; {
	case c.action != decideAction:
		does = fmt.Sprintf("A quorum has acked %s in term %d", second, l.term)
		why.Clues = slices.Concat(why.Clues, citeAcks(l, l.chosen, "chooses this entry"), []refine.Clue{cite(l.campaignedAt, "lacks the other entry")})
	case l != nil && index > l.end:
		does, second = fmt.Sprintf("%s commits up to %d, though its log ends at %d", raft.config.Who(c.node), c.index, l.end), "none"
	}
	why.Message, why.Harm = fmt.Sprintf("%s, but %s %s.", does, first, firstFate), fmt.Sprintf("agreement was lost, between %s and %s", first, second)
	if len(rows) > 1 {
		why.Logs = raft.figure(index, rows...)
	}
	return atIndex(index, why)
}

func (s *consensus) explainUnchosen(c *step) refine.Why {
	if index, other := s.failed.firstNew(s.wronglyDecided(c)); index > 0 {
		return s.explainTwoEntries(c, index, other)
	}
	raft, l, d := s.raft, c.leader, decisionOf(c)
	index, _ := s.failed.firstNew(s.unchosen(c))
	does := says(raft.config, c.event)
	if l == nil {
		l = raft.nearestToChoosing(index, d)
	} else if does = fmt.Sprintf("%s commits up to %d in term %d", raft.config.Who(c.node), c.index, c.term); index <= l.end {
		does = fmt.Sprintf("%s commits %s in term %d", raft.config.Who(c.node), l.prefix(index).entry(), c.term)
	}
	why := refine.Why{Harm: fmt.Sprintf("entry %d was committed before it was chosen", index)}
	if l == nil {
		why.Message = does + ", but no recent leader has such an entry."
		return atIndex(index, why)
	}
	ackers := l.voters.all().Where(func(a vocab.Acceptor) bool { return l.acked.At(a).index >= index })
	reason := fmt.Sprintf("%s acked it in term %d, and a quorum takes %s", raft.only(ackers), l.term, l.voters.needs(raft.config))
	if index > l.end {
		reason = fmt.Sprint("its log ends at ", l.end)
	} else if index <= l.base.length {
		reason = fmt.Sprintf("no quorum has acked an entry of term %d yet, so a later leader can still overwrite it (Raft paper, Figure 8)", l.term)
	}
	why.Message, why.Logs = does+", but "+reason+".", raft.figure(index, raft.ackRows(l)...)
	why.Clues = append(citeAcks(l, 1, "the latest ack"), cite(l.campaignedAt, "the log that it was elected with"))
	return atIndex(index, why)
}

// nearestToChoosing returns, of the recent leaders that have an entry, the one with the most acks for it. It may be nil.
func (s *state) nearestToChoosing(index uint64, d decision) (nearest *leader) {
	const recent = 100
	most := 0
	for _, l := range s.leaders[max(0, len(s.leaders)-recent):] {
		if acks := len(citeAcks(l, index, "")); index <= l.end && d.fits(l.prefix(index)) && acks >= most {
			nearest, most = l, acks
		}
	}
	return nearest
}
