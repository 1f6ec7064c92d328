package event

import (
	"errors"
	"fmt"
	"strings"
	"unsafe"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/profile"
	"github.com/paxtrace/paxtrace/traces/internal/profile/native"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Batch is one chunk of a file, and the events in it. It can be filled again and again.
type Batch struct {
	Events []Event
	// Err ends the file, after Events.
	Err error

	buffer []byte
	chunk  input.Chunk
	// mapped holds the JSON that a profile made.
	mapped []byte
	// scanned holds the lines that a profile in Go has yet to apply.
	scanned native.Chunk
	counts  counts
	whole   wholeEvents
	// decodedAhead is set if ParseAhead has made the Events. They are right if the chunk
	// before ended between records, and the roster is still at rosterVersion.
	decodedAhead  bool
	rosterVersion int
}

// counts says what became of the lines of a chunk.
type counts struct {
	skipped      int
	matches      report.Profile
	unmatched    []input.Record
	cutShort     *report.Problem
	unterminated bool
}

func (c *counts) addUnmatched(record input.Record) {
	if c.matches.Unmatched++; len(c.unmatched) < mostSampled {
		c.unmatched = append(c.unmatched, record)
	}
}

// NewBatch returns a batch that takes size bytes of a file at a time.
func NewBatch(size int) *Batch { return &Batch{buffer: make([]byte, size)} }

// Last reports whether the file ends with this batch.
func (b *Batch) Last() bool { return b.chunk.Final || b.Err != nil }

// Parser turns the chunks of one file into events.
type Parser struct {
	decoder
	file    int32
	framer  input.Framer
	profile *profile.Profile
	mapper  *profile.Mapper
	scanner jsontext.Scanner
	// known has the messages of every protocol, since the header may not have been read yet.
	known []protocol.Message
	// hasSuccessor is the Reader's HasSuccessor.
	hasSuccessor bool
	// lastLine is the file's last line if that has no newline, and so may be cut short.
	lastLine report.Place
}

func (p *Parser) holds() bool { return p.profile != nil && p.profile.Holds() }

// shortLine is about the shortest that an event can be. It keeps blank lines from reserving room.
const shortLine = 24

func (p *Parser) parse(b *Batch) {
	p.whole.fill(&b.whole)
	b.Events, b.mapped, b.counts = b.Events[:0], b.mapped[:0], counts{unmatched: b.counts.unmatched[:0]}
	if lines := min(b.chunk.Newlines, len(b.chunk.Data)/shortLine); p.profile == nil && cap(b.Events) < lines {
		b.Events = make([]Event, 0, lines+lines/16)
	}
	if p.profile != nil {
		b.counts.matches.Rules = make([]report.Matches, len(p.profile.Rules()))
		p.framer.Scanner.KeepNested = true
	}
	isNative := p.isNative()
	if isNative {
		p.startNative(b)
	}
	p.framer.Feed(b.chunk)
	for record, ok := p.framer.Next(); ok; record, ok = p.framer.Next() {
		var err error
		before := len(b.Events)
		switch {
		case p.profile == nil:
			err = p.addTraceRecord(b, record)
		case isNative:
			err = p.scanNative(b, record)
		default:
			err = p.addLogRecord(b, record)
		}
		if err != nil {
			b.Events = b.Events[:before]
		}
		if p.framer.Lines && p.framer.Unterminated() {
			if b.counts.unterminated, p.lastLine = true, (report.Place{File: p.framer.File, Line: record.Line}); err != nil {
				p.framer.DropLastRecord()
			}
		} else if err != nil {
			p.framer.Err = input.Problem(p.framer.File, record.Line, "%v", err)
			break
		}
		if p.holds() && !p.addReady(b) {
			break
		}
	}
	if p.holds() && b.chunk.Final && !p.hasSuccessor && p.framer.Err == nil {
		p.mapper.End()
		p.addReady(b)
	}
	b.Err, b.counts.cutShort = p.framer.Err, p.framer.Torn
	b.counts.skipped, p.framer.Skipped = p.framer.Skipped, 0
}

func (p *Parser) add(b *Batch, line int, text string, members []jsontext.Member) error {
	b.Events = append(b.Events, Event{})
	e := &b.Events[len(b.Events)-1]
	e.File, e.Line, e.Text = p.file, line, text
	err := p.decode(members, e)
	if err != nil {
		b.Events = b.Events[:len(b.Events)-1]
	}
	return err
}

func (p *Parser) addLogRecord(b *Batch, record input.Record) error {
	start := len(b.mapped)
	mapped, rule, err := p.mapper.MapScanned(b.mapped, record.Text, &p.framer.Scanner)
	if err != nil {
		return fmt.Errorf("%s fails on this line: %w", p.profile.DescribeRule(rule), err)
	}
	if len(mapped) == start && p.mapper.HidesEvent(rule, record.Text) {
		return errors.New(input.WrappedAdvice + "; if it is only a copy, give it a rule with `when` and `ignore: true`")
	}
	if rule < 0 {
		b.counts.addUnmatched(record)
		return nil
	}
	b.mapped = mapped
	b.counts.matches.Rules[rule].Lines++
	line := profile.Line{Place: report.Place{File: p.framer.File, Line: record.Line}, FileNumber: p.file, Rule: rule, Text: record.Text}
	if line.Events = unsafe.String(unsafe.SliceData(mapped), len(mapped))[start:]; !p.holds() {
		return p.addEventsOf(b, &line)
	}
	if err := p.mapper.Hold(line); err != nil {
		return fmt.Errorf("%s fails on this line: %w", p.profile.DescribeRule(rule), err)
	}
	return nil
}

// addReady adds the events that the profile no longer holds back. It reports whether the file can go on.
func (p *Parser) addReady(b *Batch) bool {
	for line := range p.mapper.Ready() {
		before, err := len(b.Events), line.Err
		if err != nil {
			err = fmt.Errorf("%s starts an event here that no later line completes: %w", p.profile.DescribeRule(line.Rule), err)
		} else if err = p.addEventsOf(b, &line); err == nil {
			continue
		}
		if b.Events = b.Events[:before]; line.CutShort || line.Place == p.lastLine {
			p.framer.Torn = input.Problem(line.File, line.Line, "the log ends in the middle of an event, which is left out: %v", err)
			continue
		}
		p.framer.Err = input.Problem(line.File, line.Line, "%v", err)
		return false
	}
	return true
}

// addEventsOf decodes the events that a profile made of a line.
func (p *Parser) addEventsOf(b *Batch, line *profile.Line) (err error) {
	for start, text := 0, line.Events; start < len(text); {
		end, status := p.scanner.Scan(text, start)
		if status != jsontext.Valid {
			err = fmt.Errorf("it nests deeper than the limit of %d", jsontext.MaxDepth)
		} else {
			err = p.add(b, line.Line, text[start:end], p.scanner.Members)
		}
		if err != nil {
			return fmt.Errorf("%s makes this line %s, where %w", p.profile.DescribeRule(line.Rule), jsontext.Excerpt(text[start:end], 200), err)
		}
		e := &b.Events[len(b.Events)-1]
		if e.File, e.Source, start = line.FileNumber, p.profile.Shown(line.Text), end+1; p.groupKey != otherKey && e.Slot.Group == "" {
			p.groupByRecord(e)
		} else if p.groupKey == otherKey && e.HasOtherKeys && gjson.Get(e.Text, "group").Exists() {
			return fmt.Errorf("%s gives this line a `group`, but the run is not grouped: add `groupBy: group` to the profile's header", p.profile.DescribeRule(line.Rule))
		}
	}
	return nil
}

// groupByRecord gives a profile's event its group: the profile's field "group", or else the key in the log's own JSON.
func (p *Parser) groupByRecord(e *Event) {
	raw := gjson.Get(e.Text, "group").Raw
	if raw == "" && !p.profile.Text() {
		raw = gjson.Get(e.Source, gjson.Escape(p.Header.GroupBy)).Raw
	}
	if raw != "" && raw != "null" {
		e.Text = strings.TrimSuffix(e.Text, "}") + "," + jsontext.Quote(p.Header.GroupBy) + ":" + raw + "}"
		e.Slot.Group = p.groupNamed(raw)
		e.Hash = e.Slot.Hash()
	}
}

// ParseAhead decodes a batch before its turn. It assumes that the chunk before ended with
// a whole record. Reader.Settle decodes the batch again if that was wrong, or if this failed.
func (p *Parser) ParseAhead(b *Batch) {
	if b.Err != nil || len(b.chunk.Data) == 0 {
		return
	}
	p.framer = p.framer.Fresh()
	b.rosterVersion = p.Roster.Version()
	p.parse(b)
	b.decodedAhead, b.Err = b.Err == nil && p.framer.BetweenRecords(), nil
}
