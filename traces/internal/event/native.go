package event

import (
	"errors"
	"unsafe"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/profile"
	"github.com/paxtrace/paxtrace/traces/internal/profile/native"
)

// A profile in Go has its lines scanned by any parser, and then applied in order by the Reader's own.

func (p *Parser) isNative() bool { return p.mapper != nil && p.mapper.Native() != nil }

func (p *Parser) startNative(b *Batch) {
	if b.scanned == nil {
		b.scanned = p.mapper.Native().NewChunk()
	}
	b.scanned.Reset()
}

func (p *Parser) scanNative(b *Batch, record input.Record) error {
	line := native.Line{Place: report.Place{File: p.framer.File, Line: record.Line}, FileNumber: p.file, Text: record.Text}
	switch rule, err := b.scanned.Scan(line, p.groupOfRecord(), &p.framer.Scanner); {
	case err != nil:
		return err
	case rule >= 0:
		b.counts.matches.Rules[rule].Lines++
	case p.mapper.HidesEvent(rule, record.Text):
		return errors.New("this line has a line of the log inside it, which would not be checked: unwrap it first, as jq can")
	default:
		b.counts.addUnmatched(record)
	}
	return nil
}

// groupOfRecord returns the group that groupByRecord will find in the latest record.
func (p *Parser) groupOfRecord() string {
	if p.groupKey == otherKey {
		return ""
	}
	for _, member := range p.framer.Scanner.Members {
		if jsontext.Unescape(member.Key) == p.Header.GroupBy && member.Raw != "null" {
			return p.groupNamed(member.Raw)
		}
	}
	return ""
}

// applyNative makes the events of a batch that has been scanned.
func (p *Parser) applyNative(b *Batch, endsLog bool) {
	p.whole.fill(&b.whole)
	var failure error
	add := func(from *native.Line, event []byte) {
		if failure != nil {
			return
		}
		start := len(b.mapped)
		b.mapped = append(b.mapped, event...)
		line := profile.Line{Place: from.Place, FileNumber: from.FileNumber, Rule: -1, Text: from.Text, Events: unsafe.String(&b.mapped[start], len(event))}
		if err := p.addEventsOf(b, &line); err != nil {
			failure = input.Problem(from.File, from.Line, "%v", err)
		}
	}
	if b.scanned.Apply(add); endsLog && b.Err == nil {
		p.mapper.Native().End(add)
	}
	if failure != nil {
		b.Err = failure
	}
}
