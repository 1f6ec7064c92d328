package wholerun

import (
	"cmp"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/progress"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// EndRun says that the log has ended, and returns how far each group got.
func (s *Store) EndRun() *progress.Tally {
	tally := &progress.Tally{Limit: s.Limit}
	for _, g := range slices.SortedFunc(slices.Values(s.groups), func(g, h *group) int { return cmp.Compare(g.name, h.name) }) {
		summary := g.run.Summary()
		for i, r := range summary.Stalled {
			stalled := s.slotsOf(g, &r)
			if tally.Add(&stalled); i == 0 && s.Setup.Settled {
				s.refuseStall(&stalled, s.journal.get(r.Ended))
			}
		}
		for _, d := range summary.Deciders {
			if e := s.journal.get(d.At); d.Slot < summary.Chosen && progress.IsBehind(summary.Chosen-d.Slot, summary.Chosen, s.events-e.Number, s.events) {
				tally.Behind = append(tally.Behind, report.Behind{
					Group: g.name, Node: s.Setup.Config.Name(d.Node), Place: s.place(e), Slot: terms.Slot{N: d.Slot}.Report(), Others: terms.Slot{N: summary.Chosen}.Report(),
				})
			}
		}
	}
	return tally
}

func (s *Store) slotsOf(g *group, r *protocol.StalledRange) progress.Slots {
	config, last := s.Setup.Config, s.journal.get(r.Ended)
	stalled := progress.Slots{
		Stall: r.Stall, First: terms.Slot{N: r.First, Group: g.name}, Count: r.Last - r.First + 1, Config: config, Ballot: vocab.Integer(r.Ballot),
		Ended: last.Number, Place: s.place(last), IsDuel: len(r.Ballots) >= progress.FewestInDuel,
	}
	stalled.Begun = s.journal.get(r.Begun).Number
	stalled.Leaders = func() (leader string, duel *report.Duel) {
		if r.Leader != vocab.Nobody {
			leader = config.Name(r.Leader)
		}
		if !stalled.IsDuel {
			return leader, nil
		}
		duel = &report.Duel{Ballots: len(r.Ballots), From: report.Ballot(vocab.Integer(r.Ballots[0].Ballot).String()), To: report.Ballot(stalled.Ballot.String()), Leaders: map[string]int{}}
		for _, attempt := range r.Ballots {
			for a := range attempt.Leaders.All() {
				duel.Leaders[config.Name(a)]++
			}
		}
		return leader, duel
	}
	return stalled
}

// refuseStall fails consensus at a group's first stalled slot.
func (s *Store) refuseStall(stalled *progress.Slots, last *Entry) {
	top, v := len(s.findings)-1, stalled.Violation()
	stalled.Explain(&v, s.Setup.Protocol.Words)
	v.Evidence = []report.Evidence{{Place: v.Place, Text: s.says(&last.Event)}}
	if s.OnViolation != nil && s.findings[top].Shows(v, false, s.Limit) {
		s.OnViolation(s.Levels()[top].Spec, v)
	}
	s.failed |= 1 << top
	s.findings[top].Add(v, false, s.Limit)
}
