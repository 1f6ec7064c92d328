package check

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// eventCounts counts the events of a run, in every slot.
type eventCounts struct {
	events, unlogged, unloggedValues int
	// stutters counts the pairs of equal states of a state trace.
	stutters int
	// used is set once the spec has had a use for an event, and checked once a rule could have refused one.
	used, checked bool
	ignored       map[string]int
	// known has the messages of every protocol.
	known []protocol.Message
	// voted is set once there has been a vote, and senders has the good acceptors that have taken a step.
	voted   bool
	senders vocab.Set
	slips   slips
	// ballots has those with a vote, and lastBallot the latest.
	ballots    map[vocab.Ballot]bool
	lastBallot vocab.Ballot
	// otherKeys is set once a step has had a key that means nothing to the protocol.
	otherKeys bool
	uses      settingUses
}

const mostIgnoredTypes = 50

func (t *eventCounts) add(e *event.Event, s *setup.Setup) {
	if t.events++; e.Warning != nil {
		t.slips.add(e, *e.Warning)
	}
	if e.Bal != t.lastBallot && len(t.ballots) < report.MostBallots && isVote(e, s) {
		if t.ballots == nil {
			t.ballots = map[vocab.Ballot]bool{}
		}
		t.ballots[e.Bal], t.lastBallot = true, e.Bal
	}
	switch {
	case e.Kind == vocab.Unknown && e.Lists != nil && e.Val == `"note"`: // it is read, as evidence
	case e.Kind == vocab.Unknown:
		t.ignore(e, e.Val, s)
	case !s.Message(e.Kind).IsStep():
		t.uses.note(e, s)
		t.ignore(e, s.Message(e.Kind).Type, s)
	case e.IsUnlogged(s):
		t.unlogged++
		fallthrough
	default:
		t.used, t.checked = true, t.checked || s.HasGuard(e.Kind, e.Acc) && (e.Whole == nil || !s.Message(e.Kind).Local)
		t.voted = t.voted || s.Message(e.Kind).Vote || isVote(e, s)
		if !t.senders.Has(e.Acc) && isOwnStep(e, s) {
			t.senders = t.senders.With(e.Acc)
		}
		t.otherKeys = t.otherKeys || e.HasOtherKeys
		if e.Missing != 0 || e.Lists != nil {
			t.unloggedValues += unloggedValues(e)
		}
		if t.slips.note(e); e.Leader != vocab.Nobody || s.InOrder || s.Header.GroupBy != "" {
			t.uses.note(e, s)
		}
	}
}

// unloggedValues counts the values that a decide or a promise leaves out.
func unloggedValues(e *event.Event) (count int) {
	if e.Missing.Has(protocol.LastValue) || e.Kind == vocab.Decide && e.Val == "" {
		count++
	}
	for _, listed := range e.Reports() {
		if listed.Missing.Has(protocol.LastValue) {
			count++
		}
	}
	return count
}

// isVote reports whether the event is a good acceptor's vote, or stands for its leader's own.
func isVote(e *event.Event, s *setup.Setup) bool {
	if own := s.Inference(s.Message(e.Kind).Next); own != nil {
		return e.Leader != vocab.Nobody && s.Message(own.Sends).Vote
	}
	return s.Message(e.Kind).Vote && !s.IsFaulty(e.Acc)
}

// isOwnStep reports whether the event is one of a good acceptor's, whose order matters.
func isOwnStep(e *event.Event, s *setup.Setup) bool {
	return e.Acc != vocab.Nobody && e.Kind != vocab.Decide && !s.IsFaulty(e.Acc)
}

func (t *eventCounts) ignore(e *event.Event, rawType string, s *setup.Setup) {
	name := rawType
	if jsontext.IsString(name) {
		name = jsontext.Unquote(name)
	}
	if t.ignored == nil {
		t.ignored, t.known = map[string]int{}, s.Catalog.Messages()
	}
	// The type may be another protocol's.
	other := slices.IndexFunc(t.known, func(m protocol.Message) bool { return strings.EqualFold(m.Type, strings.TrimSpace(name)) })
	if other >= 0 {
		name = t.known[other].Type
	} else {
		name = jsontext.Excerpt(name, 60)
	}
	if t.ignored[name] == 0 && len(t.ignored) >= mostIgnoredTypes {
		name = "(others)"
	}
	if t.ignored[name]++; t.ignored[name] > 1 {
		return
	}
	if other < 0 {
		t.slips.noteUnknownType(e, name, s)
	} else if !t.known[other].Local && !s.Protocol.Abstract {
		t.slips.add(e, fmt.Sprintf("events of type %q are not checked, since %s has none: name the spec that has them with --spec", name, s.Protocol.Name))
	}
}

// countLines adds up what became of the lines of the files.
func (r *Run) countLines(readers []*event.Reader) {
	in := &r.Trace.Input
	if r.stoppedAt > 0 {
		// How far the reading had run ahead depends on the pace of a pipe.
		if readers = nil; !r.Merge {
			in.Lines = r.stoppedAt
		}
	}
	for _, reader := range readers {
		in.Lines, in.Skipped = in.Lines+reader.Lines, in.Skipped+reader.Skipped
		if reader.Torn != nil {
			r.Trace.Warnings = append(r.Trace.Warnings, *reader.Torn)
		}
		if reader.Unterminated {
			r.mayBeTorn = append(r.mayBeTorn, report.Place{File: reader.Name, Line: reader.Lines})
		}
		if in.Profile == nil {
			in.Profile = reader.Profile
		} else {
			event.AddMatches(in.Profile, *reader.Profile)
		}
	}
	in.Events, in.Ignored = r.seen.events, r.seen.ignored
	r.Trace.Warnings = append(r.Trace.Warnings, r.seen.slips.warnings(r.sources)...)
	if r.stoppedAt == 0 && r.seen.used {
		r.Trace.Warnings = append(r.Trace.Warnings, r.unusedSettings()...)
	}
}

// nothingChecked says why a run has no verdict, and what to try.
func (r *Run) nothingChecked() *report.Problem {
	var why string
	trace := &r.Trace
	switch in := trace.Input; {
	case in.States > 0:
		why = "the state never changes: give a trace with steps in it"
	case len(in.Ignored) > 0:
		why = fmt.Sprintf("%s has no use for events of type %s: name another spec with --spec, or read another program's log with --profile",
			trace.Spec, strings.Join(slices.Sorted(maps.Keys(in.Ignored)), ", "))
	case in.Events > 0:
		why = "no event is a step of a good node that a rule could refuse, such as a promise or a vote: give the acceptors' logs too"
	case in.Profile != nil && in.Lines > 0:
		why = "the profile made no event of any line: see what it matches with paxtrace convert"
	case in.Skipped > 0:
		why = "no line has JSON in it: read a text log with --profile"
	default:
		why = "there are no events: see that the run wrote its log here"
	}
	return &report.Problem{Place: report.Place{File: trace.File}, Message: "no step was checked, since " + why}
}
