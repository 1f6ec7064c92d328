package protocol

import (
	"fmt"

	"github.com/paxtrace/paxtrace/concrete/bpcon"
	"github.com/paxtrace/paxtrace/concrete/relational"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
)

// Complete fills in what an event left out of its step. It returns false if
// there is no step to take.
func (m *Machine) Complete(s *vocab.Step, flags event.Flags) (bool, error) {
	s.Faulty = m.setup.IsFaulty(s.Acc)
	switch s.Kind {
	case vocab.Msg2b:
		if flags.Has(event.HasMaxBal) {
			s.MBal, s.More = vocab.Ballot{}, &vocab.More{After: &vocab.Vars{MaxBal: s.MBal}}
		}
		if s.Val.None() {
			if s.Val = m.proposal(s.Bal); s.Val.None() {
				return false, fmt.Errorf(`this 2b has no "val", and ballot %v has no 2a in this slot to take it from: log the value, or the 2a first`, s.Bal)
			}
		}
	case vocab.Msg1b:
		return !flags.Has(event.Unlogged) || m.reportTruth(s), nil
	case vocab.State:
		m.keepUnseen(s, flags)
		return !s.Faulty, nil
	case vocab.Knows, vocab.Decide:
		return !s.Faulty, nil
	}
	return true, nil
}

// reportTruth gives a promise its sender's true state. It returns false for a repeat.
func (m *Machine) reportTruth(s *vocab.Step) bool {
	ledger := m.State.(Ledger)
	if ledger.Promised(s.Bal).Has(s.Acc) {
		return false
	}
	if s.Faulty {
		return true
	}
	truth := ledger.Vars(s.Acc).LastVote()
	switch state := m.State.(type) {
	case *relational.State:
		truth = state.VoteBelow(s.Acc, s.Bal)
	case *bpcon.State:
		if sent := state.Sent2av(s.Acc); len(sent) > 0 {
			s.More = &vocab.More{M2av: sent}
		}
	}
	s.MBal, s.Val = truth.Bal, truth.Val
	return true
}

// keepUnseen gives a state the variables that it does not show.
func (m *Machine) keepUnseen(s *vocab.Step, flags event.Flags) {
	vars := m.Vars(s.Acc)
	if !flags.Has(event.HasMaxBal) {
		s.Bal = vars.MaxBal
	}
	if !flags.Has(event.HasMaxVBal) {
		s.MBal = vars.MaxVBal
	}
	if !flags.Has(event.HasMaxVVal) {
		s.Val = vars.MaxVVal
	}
}
