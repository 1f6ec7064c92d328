package slots

import (
	"fmt"
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// watchAgreement finds the store's first step that gives a slot two values, each decided
// or chosen. Consensus stops at a slot's first violation, which may be a lesser one.
func (s *Store) watchAgreement() {
	now, top := &s.now, len(s.findings)-1
	findings, key := &s.findings[top], now.slot.key
	if findings.Disagreement != nil || !now.slot.stopped().Has(top) || now.span != nil {
		return
	}
	// A value that is only decided has no ballot.
	values := now.slot.machine.Consensus().Chosen()
	addDecided := func(json string) {
		if json != "" && !slices.ContainsFunc(values, func(v vocab.Vote) bool { return v.Val.JSON() == json }) {
			values = append(values, vocab.Vote{Val: now.slot.journal.intern(json)})
		}
	}
	if addDecided(s.agreed[key]); now.step.Kind == vocab.Decide && !now.step.Val.None() {
		addDecided(now.step.Val.JSON())
	}
	switch {
	case len(values) > 1:
		if values[1].Val.JSON() == s.agreed[key] {
			values[0], values[1] = values[1], values[0]
		}
		findings.Disagreement, s.agreed = s.explainDisagreement(values[0], values[1], top), nil
	case len(values) == 1:
		s.agreed[key] = values[0].Val.JSON()
	}
}

// noteChosen remembers the chosen value of a slot that is about to fail consensus, since
// a reconfiguration can take it back.
func (s *Store) noteChosen() {
	if s.findings[len(s.findings)-1].Disagreement == nil && s.now.span == nil {
		for _, chosen := range s.now.slot.machine.Consensus().Chosen() {
			s.agreed[s.now.slot.key] = chosen.Val.JSON()
		}
	}
}

func (s *Store) explainDisagreement(first, second vocab.Vote, level int) *report.Violation {
	now := &s.now
	now.slot.journal.abbreviate()
	v := &report.Violation{Place: s.place(&now.entry), Event: now.number, Group: now.slot.key.Group, Slot: now.slot.key.Report(), Action: "Choose", Rule: "one-value-chosen"}
	if now.step.Kind == vocab.Decide {
		v.Action = "decide"
	}
	why := refine.Why{Harm: fmt.Sprintf("agreement was lost, between %v and %v", first.Val, second.Val)}
	var fates []string
	for _, value := range []vocab.Vote{first, second} {
		fate, clue := fmt.Sprintf("%v is chosen in %s %v", value.Val, s.Setup.Protocol.Words.OrUsual().Ballot, value.Bal), vocab.Clue{Why: "chooses it", Most: 4, OfQuorum: true}
		clue.Match = func(e *vocab.Step) bool {
			return e.Vote() == value && !e.Faulty && s.Setup.Message(e.Kind).Vote
		}
		if value.Bal.None() {
			v.Rule, fate, clue = "decided-is-chosen", fmt.Sprintf("%v is decided", value.Val), vocab.Cite(vocab.Decide, vocab.Nobody, value.Bal, value.Val, "the other value")
			if clue.Most = 1; !s.isDecided(value.Val) {
				fate = fmt.Sprintf("%v was chosen under the old acceptors", value.Val)
			}
		}
		fates, why.Clues = append(fates, fate), append(why.Clues, clue)
	}
	why.Message = fmt.Sprintf("Agreement is lost: %s, and %s.", fates[0], fates[1])
	s.explain(v, why, level)
	return v
}

func (s *Store) isDecided(v vocab.Value) bool {
	for e := range s.history(s.now.slot, 0) {
		if e.Kind == vocab.Decide && e.Val == v {
			return true
		}
	}
	return false
}
