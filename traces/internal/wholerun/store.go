// Package wholerun checks the events of a protocol with a WholeRun. It keeps one run for
// each group in its share, and puts their violations in words.
package wholerun

import (
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/slots"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Store belongs to one goroutine. Where it has a method of a slots.Store, that does the same.
type Store struct {
	slots.Options
	monitor  refine.Monitor
	journal  journal
	findings []report.Findings
	failed   refine.Levels
	notes    slots.Notes
	// groups are in the order of their first events.
	groups []*group
	byName map[string]*group
	// trusted counts the events that needed steps from before the log's start.
	trusted int
	// events counts those of the whole run.
	events int

	// The rest is about the event under way. Trial is set if it is only tried.
	group     *group
	entry     Entry
	source    string
	isTrusted bool
	trial     *slots.Trial
}

type group struct {
	name      string
	id        int
	run       protocol.Run
	hasEvents bool
}

// New returns a store that has taken no event.
func New(o slots.Options) *Store {
	s := &Store{Options: o, byName: map[string]*group{}, notes: slots.Notes{}}
	s.monitor = refine.Monitor{Found: s.found, Trusted: s.trust}
	s.enter("")
	s.findings = make([]report.Findings, len(s.monitor.Levels()))
	return s
}

func (s *Store) enter(name string) {
	if s.group != nil && s.group.name == name {
		return
	}
	if s.group = s.byName[name]; s.group == nil {
		s.group = &group{name: strings.Clone(name), id: len(s.groups), run: s.Setup.Protocol.WholeRun.Start(s.Setup.Config, &s.monitor)}
		s.groups, s.byName[s.group.name] = append(s.groups, s.group), s.group
	}
}

// Sees reports whether an event is a step of one of the store's groups.
func (s *Store) Sees(e *event.Event) bool {
	if s.events++; e.Kind != vocab.Unknown {
		return s.Share.Has(e.Hash)
	}
	if e.Slot.Group == "" || s.Share.Has(e.Slot.Hash()) {
		s.notes.Keep(e, s.Files)
	}
	return false
}

// Take checks an event. Number is its position in the run.
func (s *Store) Take(e *event.Event, number int) *report.Problem {
	s.enter(e.Slot.Group)
	// Other goroutines may read the event, so the journal changes a copy.
	entry, entries := &s.entry, s.entry.Entries[:0]
	entries = append(entries, e.Whole.Entries...)
	entry.Event = *e.Whole
	entry.Entries = entries
	entry.File, entry.Line, entry.Number, entry.Allow, entry.group = e.File, e.Line, number, e.Allow, s.group.id
	s.source, s.isTrusted = e.Source, false
	if s.monitor.Mode, s.monitor.Allow = refine.Dry, s.Allowed(e.Allow); s.trial == nil {
		s.monitor.Mode, s.group.hasEvents = refine.Count, true
		s.journal.add(&s.entry)
	}
	if err := s.group.run.Take(&s.entry.Event); err != nil {
		return input.Problem(s.Files[e.File], e.Line, "%v", err)
	}
	if s.isTrusted && s.trial == nil {
		s.trusted++
	}
	return nil
}

func (s *Store) trust() { s.isTrusted = true }

// Try tells what an event would do, and changes nothing.
func (s *Store) Try(e *event.Event) (trial slots.Trial) {
	s.trial = &trial
	if s.Take(e, 0) != nil {
		trial.Broken = ^refine.Levels(0)
	}
	s.trial, trial.Guessed = nil, s.isTrusted
	return trial
}

// FailedLevels returns the levels that have failed in some group.
func (s *Store) FailedLevels() refine.Levels { return s.failed }

// Levels returns each level with its counts so far, and as if it had passed.
func (s *Store) Levels() []report.Level { return s.monitor.Levels() }

// Finish ends the run.
func (s *Store) Finish() slots.Outcome {
	outcome := slots.Outcome{Levels: s.Levels(), Findings: slices.Clone(s.findings), Cases: s.monitor.Cases(), Groups: len(s.groups) - 1, Trusted: s.trusted}
	add := func(sum int, more uint64) int { return int(min(uint64(sum)+min(more, math.MaxInt), math.MaxInt)) }
	for _, g := range s.groups {
		if !g.hasEvents {
			continue // every store has the group with no name, and would count its initial log
		}
		summary := g.run.Summary()
		outcome.Slots = add(outcome.Slots, summary.Slots)
		outcome.Cases[slots.ChosenCase] = add(outcome.Cases[slots.ChosenCase], summary.Chosen)
		outcome.Cases[slots.BallotsCase] = add(outcome.Cases[slots.BallotsCase], summary.Ballots)
		s.addSummary(outcome.Findings, g, &summary)
	}
	return outcome
}

// History yields the events of a group. Each holds until the next.
func (s *Store) History(name string) iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		g := s.byName[name]
		for e := range s.journal.all() {
			if g != nil && e.group == g.id && !yield(e) {
				return
			}
		}
	}
}

// Histories yields the senders and places of each group's events.
func (s *Store) Histories() iter.Seq[iter.Seq[*slots.Entry]] {
	return func(yield func(iter.Seq[*slots.Entry]) bool) {
		ids := make([][]int, len(s.groups))
		for e := range s.journal.all() {
			ids[e.group] = append(ids[e.group], e.ID)
		}
		for _, ofGroup := range ids {
			if !yield(func(yield func(*slots.Entry) bool) {
				for _, id := range ofGroup {
					if e := s.journal.get(id); !yield(&slots.Entry{Step: vocab.Step{Kind: e.Kind, Acc: e.Sender}, File: e.File, Line: e.Line}) {
						return
					}
				}
			}) {
				return
			}
		}
	}
}

// TryBriefly is Try, since an event is one step here.
func (s *Store) TryBriefly(e *event.Event) slots.Trial { return s.Try(e) }
