package profile

import (
	"fmt"
	"iter"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/report"
)

// An event may take several lines, with nothing that marks its end. It keeps the place of
// its first line, so it and all events after it are held until no line can add to it.

// mostHeld bounds the lines that wait behind an event whose node has fallen silent.
const mostHeld = 10_000

// Line is a line of a log, and the events that a rule made of it.
type Line struct {
	report.Place
	// FileNumber is the caller's own.
	FileNumber   int32
	Rule         int
	Text, Events string
	// Err is set if an event still lacks a field once no line can add to it. CutShort is set if the log ended there.
	Err      error
	CutShort bool
}

type heldLine struct {
	Line
	// drafts are the events, by their fields, for as long as later lines can add to them.
	drafts []draft
}

// draft has the JSON of each field of an event.
type draft map[string]string

// history is what a log's earlier lines have left, besides the memories. All its files share it.
type history struct {
	held []*heldLine
	// open has, by node, the line that the node's next line may continue.
	open map[string]*heldLine
	// prefixed is the latest line with the prefix, if the profile needs it.
	prefixed string
}

// Holds reports whether the profile has events of several lines. Each line that matches
// a rule then has to go from Map to Hold, and its events come from Ready.
func (p *Profile) Holds() bool { return p.holds }

// isOpen reports whether the current line's node is in the middle of an event of a rule.
func (m *Mapper) isOpen(rule int) (bool, error) {
	if len(m.history.open) == 0 { // the log may start in the middle of an event, and name no node there
		return false, nil
	}
	node, err := m.node()
	line := m.history.open[node]
	return line != nil && line.Rule == rule, err
}

// Hold takes the line that Map has just mapped.
func (m *Mapper) Hold(line Line) error {
	h, r := m.history, m.profile.rules[line.Rule]
	if r.ignores() {
		return nil
	}
	node, err := m.node()
	if err != nil {
		return err
	}
	switch first := h.open[node]; {
	case r.continues >= 0:
		if line.Events, err = m.profile.schema.amend(first, line.Events); err != nil {
			return err
		}
	case first != nil:
		m.profile.schema.finish(first)
		delete(h.open, node)
	}
	if line.Events == "" {
		return nil
	}
	held := &heldLine{Line: line}
	held.Text, held.Events = strings.Clone(line.Text), strings.Clone(line.Events)
	if r.isContinued {
		for event := range strings.Lines(held.Events) {
			held.drafts = append(held.drafts, draftOf(event))
		}
		h.open[node] = held
	}
	if h.held = append(h.held, held); len(h.held) > mostHeld {
		m.profile.schema.finish(h.held[0])
	}
	return nil
}

// End says that the log has no more lines.
func (m *Mapper) End() {
	for _, line := range m.history.held {
		if line.drafts != nil {
			m.profile.schema.finish(line)
			line.CutShort = line.Err != nil
		}
	}
}

// Ready yields, once each and in order, the held lines that no later line can change.
func (m *Mapper) Ready() iter.Seq[Line] {
	return func(yield func(Line) bool) {
		for h := m.history; len(h.held) > 0 && h.held[0].drafts == nil; {
			line := h.held[0].Line
			if h.held = h.held[1:]; !yield(line) {
				return
			}
		}
	}
}

// draftOf copies the event's text, since a draft may outlast the batch that it was made in.
func draftOf(event string) draft {
	d := draft{}
	for key, member := range gjson.Parse(strings.Clone(event)).ForEach {
		d[key.Str] = member.Raw
	}
	return d
}

// amend adds the outputs that have no type to a line's last event, and returns the others.
func (s *schema) amend(first *heldLine, outputs string) (events string, err error) {
	for output := range strings.Lines(outputs) {
		switch {
		case !strings.HasPrefix(output, noType):
			events += output
		case first.drafts == nil:
			return "", fmt.Errorf("it continues the event at %v, which has been checked already; "+
				"keep an event's lines in one file, and within %d events of each other", first.Place, mostHeld)
		default:
			s.add(first.drafts[len(first.drafts)-1], draftOf(output))
		}
	}
	return events, nil
}

// add sets fields of an event. A list grows, and a report and `unlogged` replace each other.
func (s *schema) add(event, fields draft) {
	delete(fields, "type")
	for _, name := range append([]string{"votes"}, s.types[gjson.Parse(event["type"]).Str].report...) {
		if fields[unloggedField] != "" {
			delete(event, name)
		} else if fields[name] != "" {
			delete(event, unloggedField)
		}
	}
	for name, raw := range fields {
		switch earlier := event[name]; {
		case !s.fields[name].isList || earlier == "[]" || !strings.HasPrefix(earlier, "[") || raw[0] != '[':
			event[name] = raw
		case raw != "[]":
			event[name] = earlier[:len(earlier)-1] + "," + raw[1:]
		}
	}
}

// finish writes out the drafts of a line, and checks them as any other event has been.
func (s *schema) finish(line *heldLine) {
	if line.drafts == nil {
		return
	}
	var events strings.Builder
	for _, event := range line.drafts {
		if err := s.check(gjson.Parse(event["type"]).Str, func(name string) bool { return event[name] != "" }); err != nil {
			line.Err = err
		}
		separator := "{"
		for _, name := range s.names {
			if event[name] != "" && name != unloggedField {
				events.WriteString(separator + `"` + name + `":` + event[name])
				separator = ","
			}
		}
		events.WriteString("}\n")
	}
	line.Events, line.drafts = events.String(), nil
}
