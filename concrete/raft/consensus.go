package raft

import (
	"cmp"
	"slices"

	"github.com/tidwall/btree"

	"github.com/paxtrace/paxtrace/refine"
)

// consensus is Lamport's Consensus at every index at once.
type consensus struct {
	raft *state
	// parts has the entry that was chosen first at each index, from 1 up. While agreement holds, there is one part.
	parts []part
	// upTo has what each leader has chosen, by its number.
	upTo []uint64
	// failed has the indexes at which a rule has been broken.
	failed indexes
	// decided has the first decide at each index whose chosen entry is not known, whether that was a
	// violation or was taken on trust.
	decided btree.Map[uint64, decision]
	// disagreement is the first step that gave an index two entries, each decided or chosen.
	disagreement   refine.Why
	disagreementAt int
}

// part is the entries of a log above an index. Its maker chose them.
type part struct {
	log
	after uint64
}

// decision is what a decide says of an entry.
type decision struct {
	term    uint64
	hasTerm bool
	value   string
	at      int
}

type consensusGuard = refine.Guard[*consensus, *step]

func consensusSpec(s *consensus) refine.Spec[*consensus, *step] {
	return refine.Spec[*consensus, *step]{
		Name: "consensus", Holds: "agreement held", Harm: "agreement was lost",
		Init: func() *consensus { return s },
		Action: func(_ *consensus, c *step) string {
			if c.action == decideAction {
				return decideAction
			}
			return "Choose"
		},
		Actions: consensusActions, Trusts: (*consensus).trusts, Apply: (*consensus).apply, View: (*consensus).view,
	}
}

var consensusActions = []refine.Action[*consensus, *step]{
	{Name: "Choose", Guards: []consensusGuard{oneValueChosen}},
	{Name: decideAction, Guards: []consensusGuard{oneInitialValue, decidedIsChosen}},
}

func (s *consensus) start(initial *leader) {
	if initial.end > 0 {
		s.parts = []part{{log: initial.whole()}}
	}
}

// length returns the highest index that has a chosen entry.
func (s *consensus) length() uint64 {
	if len(s.parts) == 0 {
		return 0
	}
	return s.parts[len(s.parts)-1].length
}

// partsAbove returns those that have an index above this one.
func (s *consensus) partsAbove(index uint64) []part {
	if len(s.parts) > 0 && s.parts[0].length > index {
		return s.parts
	}
	first, _ := slices.BinarySearchFunc(s.parts, index+1, func(p part, index uint64) int { return cmp.Compare(p.length, index) })
	return s.parts[first:]
}

// at returns a log that ends with the entry chosen first at an index. It has no maker if there is none.
func (s *consensus) at(index uint64) log {
	if index > s.length() {
		return log{}
	}
	return s.partsAbove(index - 1)[0].maker.prefix(index)
}

func (s *consensus) chosenBy(l *leader) uint64 {
	if l.number >= len(s.upTo) {
		return 0
	}
	return s.upTo[l.number]
}

// differences returns the indexes of a span at which another entry than the leader's is chosen.
func (s *consensus) differences(l *leader, among span) (conflicts []conflict) {
	for _, p := range s.partsAbove(among.after) {
		conflicts = withConflict(conflicts, among.meet(span{max(p.after, agreed(p.log, l.whole())), p.length}), p.maker)
	}
	return conflicts
}

func decisionOf(c *step) decision {
	if c.leader == nil {
		e := c.event
		return decision{e.Numbers[indexTermField], e.Has(indexTermField), e.Val, e.ID}
	}
	entry := c.leader.prefix(c.index)
	return decision{entry.maker.term, entry.isKnown() && !entry.maker.isInitial && c.index <= c.leader.end, entry.maker.values.at(c.index), c.event.ID}
}

// fits reports whether the decision can be of a log's last entry.
func (d decision) fits(entry log) bool {
	return (!d.hasTerm || entry.mayEndIn(d.term)) && entry.maker.values.allows(entry.length, d.value)
}

func (d decision) agreesWith(other decision) bool {
	return (!d.hasTerm || !other.hasTerm || d.term == other.term) && (d.value == "" || other.value == "" || d.value == other.value)
}

// Choose: chosen = {}.
var oneValueChosen = consensusGuard{
	Rule: "one-value-chosen", Explain: (*consensus).explainSecondChoice,
	Holds: func(s *consensus, c *step) bool { return s.failed.hasAll(s.secondChoices(c)) },
	Doc:   oneValueChosenDoc,
}

const oneValueChosenDoc = `The guard, in Raft: once a quorum has acked an entry, together with one of its leader's own
  term, no quorum does so for another entry at that index (Raft paper, §5.4.3).
Why it matters: this is agreement. Nodes can now hold different entries for good.
Usual causes:
  - whatever the levels below report first: start there
  - the nodes were started with different initial logs`

// newChoices returns the indexes at which a step chooses its leader's entries.
func (s *consensus) newChoices(c *step) span { return span{s.chosenBy(c.leader), c.leader.chosen} }

func (s *consensus) secondChoices(c *step) []conflict {
	conflicts := s.differences(c.leader, s.newChoices(c))
	if s.raft.config.MidRun { // a decide that was taken on trust counts as chosen
		conflicts = append(conflicts, s.decidedOtherwise(c)...)
	}
	return conflicts
}

// decidedOtherwise returns the indexes at which a step chooses an entry, though another has been decided.
func (s *consensus) decidedOtherwise(c *step) (conflicts []conflict) {
	s.decided.Ascend(max(s.length(), s.chosenBy(c.leader))+1, func(index uint64, d decision) bool {
		if index <= c.leader.chosen && !d.fits(c.leader.prefix(index)) {
			conflicts = withConflict(conflicts, span{index - 1, index}, nil)
		}
		return index < c.leader.chosen
	})
	return conflicts
}

// The initial log counts as chosen, with whatever value is first logged for each entry.
var oneInitialValue = consensusGuard{
	Rule: "one-value-chosen", Explain: (*consensus).explainOtherEntry, Doc: oneValueChosenDoc,
	Holds: func(s *consensus, c *step) bool {
		return c.leader != nil || c.index > s.raft.initial.end || s.raft.initial.values.allows(c.index, c.event.Val) || s.failed.has(c.index)
	},
}

// decide: the entry is chosen.
var decidedIsChosen = consensusGuard{
	Rule: "decided-is-chosen", Explain: (*consensus).explainUnchosen,
	Holds: func(s *consensus, c *step) bool {
		return s.failed.hasAll(s.unchosen(c)) && s.failed.hasAll(s.wronglyDecided(c))
	},
	Doc: `The guard, in Raft: a node commits or applies an entry only once a quorum has acked it,
  together with an entry of that leader's own term (Raft paper, §5.4.2 and Figure 8).
Why it matters: any other entry can still be overwritten, after the node has acted on it.
Usual causes:
  - a leader commits an entry of an earlier term by counting its copies
  - acks from an earlier term are counted, or matchIndex is set from the leader's own log
  - a follower raises its commit index past the last entry that it knows to match`,
}

// decides returns the indexes that a decide is of.
func decides(c *step) span {
	if c.leader == nil {
		return span{c.index - 1, c.index}
	}
	return span{c.leader.committed, c.index}
}

// unchosen returns the indexes of a decide at which nothing is chosen.
func (s *consensus) unchosen(c *step) []conflict {
	return withConflict(nil, decides(c).meet(span{s.length(), unbounded}), nil)
}

// wronglyDecided returns the indexes of a decide at which another entry is chosen, or has been decided.
func (s *consensus) wronglyDecided(c *step) (conflicts []conflict) {
	if l := c.leader; l != nil {
		conflicts = s.differences(l, decides(c))
	} else if entry := s.at(c.index); entry.maker != nil && !decisionOf(c).fits(entry) {
		return withConflict(nil, decides(c), s.partsAbove(c.index - 1)[0].maker)
	}
	if earlier, found := s.decided.Get(c.index); found && !earlier.agreesWith(decisionOf(c)) {
		conflicts = withConflict(conflicts, span{c.index - 1, c.index}, nil)
	}
	return conflicts
}

// trusts reports whether all that a decide lacks may be acks from before the log's start.
func (s *consensus) trusts(c *step, rule string) bool {
	return s.raft.config.MidRun && rule == decidedIsChosen.Rule && s.failed.hasAll(s.wronglyDecided(c)) && s.mayBeChosen(c)
}

func (s *consensus) mayBeChosen(c *step) bool {
	if c.leader != nil {
		return c.index <= c.leader.end && s.raft.mayBeChosen(c.leader.prefix(c.index))
	}
	d := decisionOf(c)
	return s.raft.mayBeChosen(log{length: c.index}) && (!d.hasTerm || s.raft.mayHaveLed(d.term))
}

func (s *consensus) apply(c *step) {
	if c.action == decideAction {
		s.decide(c)
		return
	}
	l, conflicts := c.leader, slices.Concat(s.differences(c.leader, s.newChoices(c)), s.decidedOtherwise(c))
	s.noteDisagreement(c, conflicts)
	s.failed.addAll(conflicts)
	s.upTo = append(s.upTo, make([]uint64, max(0, l.number+1-len(s.upTo)))...)
	if s.upTo[l.number] = l.chosen; l.chosen <= s.length() {
		return
	}
	if last := len(s.parts) - 1; last >= 0 {
		if least, _ := shared(s.parts[last].log, l.chosenLog()); least == s.length() {
			s.parts[last].log = l.chosenLog()
			return
		}
	}
	s.parts = append(s.parts, part{l.chosenLog(), s.length()})
}

func (s *consensus) decide(c *step) {
	wrong, entry := s.wronglyDecided(c), s.at(c.index)
	s.noteDisagreement(c, wrong)
	if s.failed.addAll(wrong); entry.maker == nil && !s.mayBeChosen(c) {
		s.failed.addAll(s.unchosen(c))
	}
	if entry.maker != nil && c.leader == nil && wrong == nil {
		entry.maker.values.note(c.index, c.event.Val)
	}
	if entry.maker == nil || !entry.isKnown() {
		if _, found := s.decided.Get(c.index); !found {
			s.decided.Set(c.index, decisionOf(c))
		}
	}
}

// noteDisagreement keeps the first step that gives an index two entries. No guard tells of it if a lesser violation came first there.
func (s *consensus) noteDisagreement(c *step, conflicts []conflict) {
	if len(conflicts) == 0 || s.disagreementAt != 0 {
		return
	}
	index, other := s.failed.firstNew(conflicts)
	if index == 0 {
		index, other = indexes(nil).firstNew(conflicts)
	}
	s.disagreement, s.disagreementAt = s.explainTwoEntries(c, index, other), c.event.ID
}
