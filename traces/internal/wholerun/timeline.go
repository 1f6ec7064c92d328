package wholerun

import (
	"cmp"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/slots"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Lowest lists up to count of the store's groups that have events, each as its slot 0.
func (s *Store) Lowest(count int) (lowest []terms.Slot) {
	hasEvents := make([]bool, len(s.groups))
	for e := range s.journal.all() {
		if hasEvents[e.group] = true; len(s.groups) == 1 {
			break
		}
	}
	for _, g := range s.groups {
		if hasEvents[g.id] {
			lowest = append(lowest, terms.Slot{Group: g.name})
		}
	}
	slices.SortFunc(lowest, terms.Slot.Compare)
	return lowest[:min(count, len(lowest))]
}

// Timeline replays a group, and tells what each event near the focus did at each level.
func (s *Store) Timeline(key terms.Slot, focus report.Place) report.Timeline {
	timeline := report.Timeline{Group: key.Group, WholeRun: true, Nodes: setup.Names(s.Setup.Config, s.Setup.Config.Members)}
	timeline.Omitted = max(0, s.eventsBefore(key.Group, focus)-slots.MostBefore)
	monitor := &refine.Monitor{Mode: refine.Judge, Found: func(*refine.Finding) {}}
	replay, position := s.Setup.Protocol.WholeRun.Start(s.Setup.Config, monitor), 0
	for e := range s.History(key.Group) {
		if position++; len(timeline.Moments) == slots.MostMoments {
			break
		} else if position > timeline.Omitted {
			moment := s.moment(e, timeline.Moments)
			timeline.Moments = append(timeline.Moments, moment)
			monitor.Watch = func(level int, effect report.Effect) { addEffect(&moment.Effects[level], effect) }
			if !slices.Contains(timeline.Nodes, moment.Node) {
				timeline.Nodes = append(timeline.Nodes, moment.Node)
			}
		}
		monitor.Allow = s.Allowed(e.Allow)
		_ = replay.Take(&e.Event) // it has been taken before
	}
	timeline.Initial = slots.TouchedFacts(timeline.Moments, len(s.findings))
	return timeline
}

func (s *Store) eventsBefore(group string, focus report.Place) (count int) {
	for e := range s.History(group) {
		if focus.Line == 0 || s.place(e) == focus {
			return count
		}
		count++
	}
	return 0
}

func (s *Store) moment(e *Entry, earlier []report.Moment) report.Moment {
	message := s.Setup.Message(e.Kind)
	moment := report.Moment{Place: s.place(e), Node: s.Setup.Config.Name(e.Sender), Type: message.Type, Text: s.says(&e.Event), Effects: make([]report.Effect, len(s.findings))}
	if e.Val != "" {
		moment.Value = vocab.NewValue(e.Val).String()
	}
	asker := ""
	for _, f := range message.Fields {
		if f.Holds == protocol.Round && e.Has(f.At) {
			moment.Ballot = vocab.Integer(e.Numbers[f.At]).String()
		} else if f.Holds == protocol.Node && e.Node(f.At) != vocab.Nobody {
			asker = s.Setup.Config.Name(e.Node(f.At))
		}
	}
	for i, other := range slices.Backward(earlier) {
		if other.Ballot == moment.Ballot && slices.Contains(message.Answers, other.Type) && other.Node == cmp.Or(asker, other.Node) {
			moment.Answers = []int{i}
			break
		}
	}
	return moment
}

// addEffect adds one of an event's steps to those before it. The first that breaks a rule names the action.
func addEffect(all *report.Effect, step report.Effect) {
	switch {
	case all.Rule != "":
	case step.Rule != "":
		all.Action, all.Rule, all.Message, all.Waived = step.Action, step.Rule, step.Message, step.Waived
	default:
		all.Action = strings.TrimPrefix(all.Action+", "+step.Action, ", ")
	}
	if all.Added == nil {
		all.Added, all.Removed = report.State{}, report.State{}
	}
	for variable, facts := range step.Removed {
		for _, fact := range facts {
			if i := slices.Index(all.Added[variable], fact); i >= 0 {
				all.Added[variable] = slices.Delete(all.Added[variable], i, i+1)
			} else {
				all.Removed[variable] = append(all.Removed[variable], fact)
			}
		}
	}
	for variable, facts := range step.Added {
		all.Added[variable] = append(all.Added[variable], facts...)
	}
}
