package raft

import (
	"fmt"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// This file puts events and variables in words.

func says(config *vocab.Config, e *protocol.Event) string {
	who, term, index := config.Who(e.Sender), e.Numbers[termField], e.Numbers[indexField]
	last := position{index, e.Numbers[indexTermField]}
	switch e.Kind {
	case campaignKind:
		return fmt.Sprintf("%s campaigns in term %d with %v", who, term, last)
	case voteKind:
		return fmt.Sprintf("%s votes for %s in term %d", who, config.Who(e.Node(otherField)), term)
	case leadKind:
		return fmt.Sprintf("%s leads term %d", who, term) + withVoters(config, e)
	case appendKind:
		return fmt.Sprintf("%s sends %s in term %d", who, contents(e), term) + phrase(e.Numbers[boundField] > 0, ", and commits up to %d", e.Numbers[boundField]) + withVoters(config, e)
	case ackKind:
		return fmt.Sprintf("%s acks up to %d in term %d", who, index, term)
	case vocab.Decide:
		return who + " commits " + decisionOf(&step{event: e}).entry(index)
	}
	text := who + " is seen" + phrase(e.Has(termField), " in term %d", term)
	if candidate := e.Node(otherField); candidate != vocab.Nobody {
		text += ", having voted for " + config.Who(candidate)
	} else if e.Has(otherField) {
		text += ", with no vote"
	}
	if e.Has(indexField) && e.Has(indexTermField) {
		return text + ", holding " + last.String()
	}
	return text + phrase(e.Has(indexField), ", holding a log up to %d", index) + phrase(e.Has(indexTermField), ", holding a log up to term %d", last.term)
}

// phrase is empty unless it applies.
func phrase(applies bool, format string, n uint64) string {
	if !applies {
		return ""
	}
	return fmt.Sprintf(format, n)
}

func contents(e *protocol.Event) string {
	switch previous, count := e.Numbers[indexField], e.Numbers[entriesField]; {
	case count == 0:
		return "no entries" + phrase(previous > 0, " after %d", previous)
	case count == 1 && len(e.Entries) == 1:
		return decision{value: e.Entries[0].Val}.entry(end(e))
	}
	return span{e.Numbers[indexField], end(e)}.String()
}

func withVoters(config *vocab.Config, e *protocol.Event) string {
	if v := votersOf(e); v.isGiven() {
		return ", with the voters " + v.names(config)
	}
	return ""
}

func (v voters) names(config *vocab.Config) string {
	if v.isJoint() {
		return fmt.Sprintf("%s (jointly with %s)", config.Names(v.current), config.Names(v.old))
	}
	return config.Names(v.current)
}

// needs says what a quorum takes.
func (v voters) needs(config *vocab.Config) string {
	text := fmt.Sprintf("%d of %s", majority(v.current), config.Names(v.current))
	if v.isJoint() {
		text += fmt.Sprintf(", and also %d of %s", majority(v.old), config.Names(v.old))
	}
	return text
}

// String names the log that ends there.
func (p position) String() string {
	if p == (position{}) {
		return "an empty log"
	}
	return fmt.Sprintf("a log up to entry %d of term %d", p.index, p.term)
}

// String names the entries.
func (s span) String() string {
	if s.after+1 == s.last {
		return fmt.Sprint("entry ", s.last)
	}
	return fmt.Sprintf("entries %d to %d", s.after+1, s.last)
}

// entry names the entry at an index by what is known of it.
func (d decision) entry(index uint64) string {
	text := fmt.Sprint("entry ", index) + phrase(d.hasTerm, " of term %d", d.term)
	if d.value != "" {
		text += fmt.Sprintf(" (%v)", vocab.NewValue(d.value))
	}
	return text
}

// entry names the log's last entry.
func (l log) entry() string {
	d := decision{term: l.maker.term, hasTerm: l.hasTerm(), value: l.maker.values.at(l.length)}
	return d.entry(l.length)
}

// hasTerm reports whether the term of the log's last entry is known.
func (l log) hasTerm() bool { return l.isKnown() && (!l.maker.isInitial || l.length == l.maker.end) }

// name is for a leader in a sentence.
func (s *state) name(l *leader) string {
	if l.node == vocab.Nobody {
		return fmt.Sprint("the leader of term ", l.term)
	}
	return fmt.Sprintf("%s, the leader of term %d,", s.config.Who(l.node), l.term)
}

// label is for a leader in a table.
func (s *state) label(l *leader) string {
	if l.node == vocab.Nobody {
		return fmt.Sprint("term ", l.term)
	}
	return fmt.Sprintf("%s in term %d", s.config.Name(l.node), l.term)
}

// view prints the part of the state that a step can touch.
func (s *state) view(c *step) report.State {
	view := report.State{}
	add := func(variable string, applies bool, fact string) {
		if applies {
			view[variable] = append(view[variable], fact)
		}
	}
	t := s.term(c.term)
	if c.node != vocab.Nobody {
		who := s.config.Name(c.node)
		add("term", true, s.termFact(c.node, s.node(c.node).term))
		for _, claim := range t.candidate(c.node).claims {
			add("campaigns", true, fmt.Sprintf("%s in term %d: %v", who, c.term, claim.last))
		}
		for _, v := range t.votes {
			add("votes", v.voter == c.node, s.voteFact(c.node, v.candidate, c.term))
		}
	}
	for _, l := range t.leaders {
		add("leaders", true, fmt.Sprintf("%s: log up to %d, voters %s", s.label(l), l.end, l.voters.names(s.config)))
		if c.node != vocab.Nobody {
			acked := l.acked.At(c.node).index
			add("acked", acked > 0, fmt.Sprintf("%s to %s: up to %d", s.config.Name(c.node), s.label(l), acked))
		}
	}
	return view
}

func (s *state) termFact(a vocab.Acceptor, term uint64) string {
	return fmt.Sprintf("%s: %d", s.config.Name(a), term)
}

func (s *state) voteFact(voter, candidate vocab.Acceptor, term uint64) string {
	name := "nobody"
	if candidate != vocab.Nobody {
		name = s.config.Name(candidate)
	}
	return fmt.Sprintf("%s in term %d: for %s", s.config.Name(voter), term, name)
}

func (v *voting) view(c change) report.State {
	who := v.raft.config.Name(c.node)
	view := report.State{"maxBal": {fmt.Sprintf("%s: term %d", who, v.maxBal.At(c.node))}}
	if upTo := v.ballotOf(c.leader).votedUpTo.At(c.node); upTo > 0 {
		view["votes"] = []string{fmt.Sprintf("%s: %v of %s", who, span{0, upTo}, v.raft.label(c.leader))}
	}
	return view
}

func (s *consensus) view(c *step) report.State {
	if c.leader == nil || s.chosenBy(c.leader) == 0 {
		return nil
	}
	return report.State{"chosen": {fmt.Sprintf("%v of %s", span{0, s.chosenBy(c.leader)}, s.raft.label(c.leader))}}
}
