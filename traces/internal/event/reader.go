package event

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/kinds"
	"github.com/paxtrace/paxtrace/traces/internal/profile"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// Reader reads one file. Call Header, then Start, and then Fetch and Settle for each
// batch. One goroutine may call Fetch while another calls Settle.
type Reader struct {
	Name string
	// Lines, Skipped and Profile say what became of the lines that have been settled.
	Lines, Skipped int
	Profile        *report.Profile
	// Torn is set if the last line is cut short.
	Torn *report.Problem
	// Unterminated is set if a text log has no last newline, so that its last line may be cut short.
	Unterminated bool
	// HasSuccessor is to be set, before the first Fetch, if another Reader will Continue this one.
	// An event that a profile makes of several lines may then end in that file.
	HasSuccessor bool

	sample  sample
	catalog setup.Catalog
	chunker *input.Chunker
	parser  Parser
	// afterHeader stands for the rest of the chunk that the header was in. The first Fetch takes it.
	afterHeader *input.Chunk
}

// NewReader returns a reader of text. The profile may be nil, and reports call it profileName.
func NewReader(catalog setup.Catalog, name string, text io.Reader, p *profile.Profile, profileName string) *Reader {
	r := &Reader{Name: name, catalog: catalog, chunker: input.NewChunker(input.FromContainer(name, text, unwrapping(p)))}
	r.parser = Parser{framer: input.Framer{File: name, HoldsEvent: r.parser.holdsEvent}, profile: p, known: catalog.Messages()}
	if p != nil {
		r.parser.framer.Lines, r.parser.mapper = p.Text(), p.NewMapper(name)
		r.Profile = &report.Profile{Name: profileName}
		for _, rule := range p.Rules() {
			r.Profile.Rules = append(r.Profile.Rules, report.Matches{Rule: rule})
		}
	}
	return r
}

func unwrapping(p *profile.Profile) input.Unwrapping {
	switch {
	case p == nil:
		return input.UnwrapCRIAndDocker
	case p.Text():
		return input.JoinCRI
	}
	return input.UnwrapCRI
}

// Header reads the header, which is zero if there is none. Batches must have the size given.
func (r *Reader) Header(batchSize int) (header setup.Header, err error) {
	framer, buffer := &r.parser.framer, make([]byte, batchSize)
	for !framer.Lines && r.afterHeader == nil {
		chunk, err := r.chunker.Next(buffer)
		if err != nil {
			return header, err
		}
		r.countLines(chunk)
		framer.Feed(chunk)
		record, found := framer.Next()
		switch {
		case framer.Err != nil:
			return header, framer.Err
		case !found && !chunk.Final:
			continue
		case found && setup.IsHeader(framer.Scanner.Members, r.Profile != nil):
			if slices.ContainsFunc(framer.Scanner.Members, r.parser.wrapsEvent) {
				return header, input.Problem(r.Name, record.Line, input.WrappedAdvice)
			}
			if header, err = r.catalog.ReadAt(framer.Scanner.Members, report.Place{File: r.Name, Line: record.Line}); err != nil {
				return header, err
			}
			framer.Suspend()
		case found:
			framer.Rewind(record)
		}
		r.afterHeader = &input.Chunk{Line: r.Lines + 1, Final: chunk.Final}
	}
	return header, nil
}

// Start readies the reader for events, which get that file number.
func (r *Reader) Start(scope *Scope, file int) { r.parser.Scope, r.parser.file = scope, int32(file) }

// Continue gives this reader the profile's memory from an earlier part of the same log.
// Call it before the first Fetch, and for the parts in their order. The last batch of
// the earlier part must be settled before this one starts.
func (r *Reader) Continue(earlier *Reader) {
	if r.parser.mapper != nil && earlier.parser.mapper != nil {
		r.parser.mapper.Continue(earlier.parser.mapper)
	}
}

// NewParser returns a parser for another goroutine, or nil if the profile has to
// see the lines in order.
func (r *Reader) NewParser() *Parser {
	p := &Parser{decoder: decoder{Scope: r.parser.Scope, ahead: true}, file: r.parser.file, profile: r.parser.profile, known: r.parser.known}
	p.framer = input.Framer{File: r.Name, Lines: r.parser.framer.Lines, HoldsEvent: p.holdsEvent}
	if p.profile != nil {
		if p.profile.Sequential() {
			return nil
		}
		if p.mapper = p.profile.NewMapper(r.Name); p.isNative() {
			p.mapper.Continue(r.parser.mapper)
		}
	}
	return p
}

// Fetch reads the next chunk of the file into the batch.
func (r *Reader) Fetch(b *Batch) {
	b.Events, b.decodedAhead, b.Err = b.Events[:0], false, nil
	if r.afterHeader != nil {
		b.chunk, r.afterHeader = *r.afterHeader, nil
		return
	}
	b.chunk, b.Err = r.chunker.Next(b.buffer)
}

// Settle decodes the batch, unless ParseAhead has done that correctly.
// Batches must come in the order fetched.
func (r *Reader) Settle(b *Batch) {
	if b.Err != nil {
		return
	}
	if !b.decodedAhead || !r.parser.framer.BetweenRecords() || b.rosterVersion != r.parser.Roster.Version() {
		r.parser.hasSuccessor = r.HasSuccessor
		r.parser.parse(b)
	}
	if r.parser.isNative() {
		r.parser.applyNative(b, b.chunk.Final && !r.HasSuccessor)
	}
	r.countLines(b.chunk)
	if problem, ok := errors.AsType[*report.Problem](b.Err); ok && problem.File == r.Name {
		r.Lines = problem.Line // and not the end of the chunk, which depends on the pace of a pipe
	}
	r.Skipped += b.counts.skipped
	r.Torn, r.Unterminated = b.counts.cutShort, b.counts.unterminated
	if r.Profile != nil {
		AddMatches(r.Profile, b.counts.matches)
		if r.sample.add(r.Name, b.counts.unmatched) {
			r.Profile.Sample = r.sample.commonest()
		}
	}
}

// AddMatches adds to a sum how many later lines each rule of a profile matched.
func AddMatches(sum *report.Profile, later report.Profile) {
	for i, rule := range later.Rules {
		sum.Rules[i].Lines += rule.Lines
	}
	sum.Unmatched += later.Unmatched
	for _, line := range later.Sample {
		isAlike := func(known report.Evidence) bool { return kinds.Key(known.Text) == kinds.Key(line.Text) }
		if len(sum.Sample) < sampleSize && !slices.ContainsFunc(sum.Sample, isAlike) {
			sum.Sample = append(sum.Sample, line)
		}
	}
}

func (r *Reader) countLines(chunk input.Chunk) {
	if size := len(chunk.Data); size > 0 {
		r.Lines = chunk.Line + chunk.Newlines - bytes.Count(chunk.Data[size-1:], []byte{'\n'})
	}
}
