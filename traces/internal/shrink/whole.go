package shrink

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/check"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/wholerun"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// This file shrinks the trace of a protocol with a WholeRun.

// wholeBudget is above budget, since all of a run's events are candidates here, and not just one slot's.
const wholeBudget = 4 * budget

func writeWhole(w io.Writer, s *shrinker, store *wholerun.Store) error {
	var events []*wholerun.Entry
	for e := range store.History(s.key.Group) {
		kept := *e
		kept.Sets, kept.Entries = slices.Clone(e.Sets), slices.Clone(e.Entries)
		if events = append(events, &kept); e.Number == s.target.Event {
			break
		}
	}
	if _, ok := s.tryWhole(events); !ok {
		return input.Problem(s.target.File, s.target.Line, "the violation does not recur without the events after it, so it can't be shrunk: read the report of check")
	}
	var out bytes.Buffer
	out.WriteString(s.setup.Header.String() + "\n")
	for _, e := range s.reduceWhole(events) {
		out.WriteString(s.spellWhole(e))
		check.AddOrigin(&out, report.Place{File: s.files[e.File], Line: e.Line})
		out.WriteByte('\n')
	}
	_, err := w.Write(out.Bytes())
	return err
}

// reduceWhole drops each type of event, and then ever shorter runs of events, until nothing more can go.
// What the report cited stays, so that the shorter trace tells the same story.
func (s *shrinker) reduceWhole(events []*wholerun.Entry) []*wholerun.Entry {
	cited := map[*wholerun.Entry]bool{events[len(events)-1]: true}
	for _, e := range events {
		if slices.ContainsFunc(s.target.Evidence, func(c report.Evidence) bool { return c.Line == e.Line && c.File == s.files[e.File] }) {
			cited[e] = true
		}
	}
	drop := func(unwanted func(position int, e *wholerun.Entry) bool) bool {
		var rest []*wholerun.Entry
		for position, e := range events {
			if !unwanted(position, e) || cited[e] {
				rest = append(rest, e)
			}
		}
		if len(rest) == len(events) {
			return false
		}
		kept, ok := s.tryWhole(rest)
		if ok = ok && len(slices.DeleteFunc(slices.Clone(kept), func(e *wholerun.Entry) bool { return !cited[e] })) == len(cited); ok {
			events = kept
		}
		return ok
	}
	s.spent = -20 * len(events)
	for size := 0; size != len(events) && s.spent < wholeBudget; {
		size = len(events)
		for _, m := range s.setup.Protocol.Messages {
			drop(func(_ int, e *wholerun.Entry) bool { return e.Kind == m.Kind })
		}
		for run := len(events); run > 0; run /= 2 {
			for start := 0; start < len(events) && s.spent < wholeBudget; {
				if !drop(func(position int, _ *wholerun.Entry) bool { return position >= start && position < start+run }) {
					start += run
				}
			}
		}
	}
	return events
}

// tryWhole drops the events that have become illegal, and reports whether the last is then the same violation.
func (s *shrinker) tryWhole(events []*wholerun.Entry) (kept []*wholerun.Entry, ok bool) {
	var broken refine.Levels
	var rule string
	monitor := &refine.Monitor{Found: func(f *refine.Finding) {
		if !f.Waived && f.Level == s.level && !broken.Has(f.Level) {
			rule = f.Rule
		}
		if !f.Waived {
			broken |= 1 << f.Level
		}
	}}
	run := s.setup.Protocol.WholeRun.Start(s.setup.Config, monitor)
	isLegal := func(e *wholerun.Entry, mode refine.Mode) bool {
		broken, monitor.Mode, monitor.Allow = 0, mode, append(e.Allow.Names(), s.setup.Header.Allow...)
		return run.Take(&e.Event) == nil && broken&s.counting == 0
	}
	s.spent += len(events)
	last := events[len(events)-1]
	for _, e := range events[:len(events)-1] {
		if !isLegal(e, refine.Dry) {
			continue
		}
		if kept = append(kept, e); !isLegal(e, refine.Judge) {
			return nil, false
		}
	}
	below := refine.Levels(1)<<s.level - 1
	return append(kept, last), !isLegal(last, refine.Judge) && rule == s.target.Rule && broken&s.counting&below == 0
}

// spellWhole gives an event as JSON.
func (s *shrinker) spellWhole(e *wholerun.Entry) string {
	message := s.setup.Message(e.Kind)
	text, round := `{"type":`+jsontext.Quote(message.Type), ""
	for _, f := range message.Fields {
		json := strconv.FormatUint(e.Numbers[f.At], 10)
		switch part := f.Holds; {
		case part == protocol.Sender:
			json = s.name(e.Sender)
		case part == protocol.Value:
			json = e.Val
		case !e.Has(f.At):
			json = ""
		case part == protocol.Round:
			round = jsontext.Quote(f.Name)
		case part == protocol.Flag:
			json = strconv.FormatBool(e.Numbers[f.At] != 0)
		case part == protocol.Node && e.Node(f.At) == vocab.Nobody:
			json = "null"
		case part == protocol.Node:
			json = s.name(e.Node(f.At))
		case part == protocol.Nodes:
			json = jsontext.List(slices.Collect(e.Nodes(f.At).All()), s.name)
		case part == protocol.Entries && len(e.Entries) > 0:
			json = jsontext.List(e.Entries, func(entry protocol.Entry) string { return spellEntry(entry, round) })
		}
		if json != "" {
			text += "," + jsontext.Quote(f.Name) + ":" + json
		}
	}
	if names := e.Allow.Names(); names != nil {
		text += `,"allow":` + jsontext.List(names, jsontext.Quote)
	}
	return text + s.group() + "}"
}

func spellEntry(entry protocol.Entry, roundKey string) string {
	switch {
	case entry.HasRound && entry.Val != "":
		return fmt.Sprintf(`{%s:%d,"val":%s}`, roundKey, entry.Round, entry.Val)
	case entry.HasRound:
		return fmt.Sprintf(`{%s:%d}`, roundKey, entry.Round)
	case entry.Val != "":
		return `{"val":` + entry.Val + "}"
	}
	return "{}"
}
