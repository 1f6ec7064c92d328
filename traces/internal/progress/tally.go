// Package progress gathers the slots in which nothing is chosen, and tells a run that is stuck from one that was cut off.
package progress

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/rules"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// FewestInDuel is how many ballots in a row make a duel. Fewer are usual when a leader is lost.
const FewestInDuel = 5

// Tally is the progress of a share of a run. Shares may be merged in any order.
type Tally struct {
	report.Progress
	// Stalled has the lowest slots, up to the limit.
	Stalled []report.Stall
	Limit   int
	// positions finds an Alike without spelling its reason.
	positions map[likeness]int
}

type likeness struct {
	config                 *vocab.Config
	says, note, waitingFor string
	isDuel                 bool
}

// Slots is Count slots in a row that are stalled alike.
type Slots struct {
	protocol.Stall
	First  terms.Slot
	Count  uint64
	Config *vocab.Config
	Ballot vocab.Ballot
	// Begun and Ended are the numbers of their first and last events, and Place is the latter's.
	Begun, Ended int
	Place        report.Place
	IsDuel       bool
	// Leaders tells who led the ballot, and of the duel. It may be slow.
	Leaders func() (leader string, duel *report.Duel)
}

// Add takes slots in the order of terms.Slot.Compare.
func (t *Tally) Add(s *Slots) {
	s.WaitingFor = s.WaitingFor.Minus(s.Config.Faulty)
	for i := uint64(0); i < s.Count && len(t.Stalled) < t.Limit; i++ {
		t.Stalled = append(t.Stalled, s.stall(i))
	}
	var members []byte
	for a := range s.WaitingFor.All() {
		members = binary.AppendUvarint(members, uint64(a))
	}
	key := likeness{s.Config, s.Says, s.Note, string(members), s.IsDuel}
	position, known := t.positions[key]
	if !known {
		if t.positions == nil {
			t.positions = map[likeness]int{}
		}
		alike := report.Alike{First: s.stall(0), Place: s.Place, Reason: s.reason(), Begun: s.Begun, Ended: s.Ended}
		alike.Leader, alike.Duel = s.Leaders()
		position, t.positions[key], t.Alike = len(t.Alike), len(t.Alike), append(t.Alike, alike)
	}
	alike, count := &t.Alike[position], int(min(s.Count, math.MaxInt))
	alike.Count, alike.Begun, alike.Ended = sum(alike.Count, count), min(alike.Begun, s.Begun), min(alike.Ended, s.Ended)
	t.Unchosen = sum(t.Unchosen, count)
}

// sum stops at the largest int, since one event can name 2^60 slots.
func sum(a, b int) int { return a + min(b, math.MaxInt-a) }

func (s *Slots) stall(offset uint64) report.Stall {
	key := s.First
	key.N += offset
	return report.Stall{Group: key.Group, Slot: key.Report(), Ballot: report.Ballot(s.Ballot.String()), Stage: s.Stage, WaitingFor: setup.Names(s.Config, s.WaitingFor)}
}

func (s *Slots) reason() string {
	text := s.Says
	if !s.WaitingFor.Empty() {
		text += "; waiting for " + s.Config.Names(s.WaitingFor)
	}
	if quorums := &s.Config.Phase2; !s.WaitingFor.Empty() && quorums.PowerNote(s.WaitingFor) != "" {
		text += fmt.Sprintf(" (power %d of %d)", quorums.PowerOf(s.WaitingFor), quorums.PowerOf(quorums.Members))
	}
	if s.Note != "" {
		text += "; " + s.Note
	}
	return text
}

// Violation is how the first of the slots breaks eventually-chosen. Explain adds its words.
func (s *Slots) Violation() report.Violation {
	rule := rules.EventuallyChosen
	return report.Violation{Place: s.Place, Event: s.Ended, Group: s.First.Group, Slot: s.First.Report(), Action: rule.Action, Rule: rule.Name}
}

// Explain puts that violation in words.
func (s *Slots) Explain(v *report.Violation, own *report.Words) {
	words := own.OrUsual()
	why := fmt.Sprintf("%s %v %s", words.Ballot, s.Ballot, s.reason())
	if s.Ballot.None() {
		why = "no " + words.Ballot + " has started"
	}
	v.Message, v.Harm, v.Words = "The run was left to finish, but nothing is chosen here: "+why+".", "the run is stuck", own
}

func compareStalls(s, t report.Stall) int {
	return cmp.Or(cmp.Compare(s.Group, t.Group), s.Slot.Compare(t.Slot))
}

// Merge adds the progress of other slots, which may be nil.
func (t *Tally) Merge(stalled []report.Stall, other *report.Progress) {
	if other == nil {
		return
	}
	t.Stalled = slices.SortedFunc(slices.Values(slices.Concat(t.Stalled, stalled)), compareStalls)
	t.Stalled = t.Stalled[:min(len(t.Stalled), t.Limit)]
	t.Unchosen, t.LatestChosen = sum(t.Unchosen, other.Unchosen), max(t.LatestChosen, other.LatestChosen)
	t.Duels, t.Behind = append(t.Duels, other.Duels...), append(t.Behind, other.Behind...)
	slices.SortFunc(t.Duels, func(d, e report.Duel) int { return cmp.Compare(d.Group, e.Group) })
	slices.SortFunc(t.Behind, func(b, c report.Behind) int {
		return cmp.Or(cmp.Compare(b.Group, c.Group), cmp.Compare(b.Node, c.Node))
	})

	all := slices.SortedFunc(slices.Values(slices.Concat(t.Alike, other.Alike)), func(a, b report.Alike) int { return compareStalls(a.First, b.First) })
	positions := map[string]int{}
	t.Alike = nil
	for _, a := range all {
		key := fmt.Sprintf("%q %q %t", a.Reason, a.First.WaitingFor, a.Duel != nil)
		if i, known := positions[key]; known {
			first := &t.Alike[i]
			first.Count, first.Begun, first.Ended = sum(first.Count, a.Count), min(first.Begun, a.Begun), min(first.Ended, a.Ended)
		} else {
			positions[key], t.Alike = len(t.Alike), append(t.Alike, a)
		}
	}
}
