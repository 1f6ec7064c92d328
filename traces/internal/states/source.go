package states

import (
	"errors"
	"io"
	"iter"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// Source reads the states of one file.
type Source struct {
	Name    string
	Text    io.Reader
	Format  Format
	Catalog setup.Catalog
	// Header is set once the first state has been read, if the file has one.
	Header setup.Header
	// LoopsTo is the state, counted from 1, that follows the last. It is 0 if none does.
	LoopsTo        int
	Lines, Skipped int
	Torn           *report.Problem
	Err            error
}

const readSize = 256 << 10

// State is the members of a state's JSON object.
type State []jsontext.Member

// States yields each state, which is valid only until the next.
func (s *Source) States() iter.Seq[State] {
	return func(yield func(State) bool) {
		if s.Format == Lines {
			s.Err = s.readLines(yield)
			return
		}
		d := document{Source: s, yield: yield}
		d.read()
		if s.Lines = d.newlines + 1; !errors.Is(d.err, errStopped) {
			s.Err = d.err
		}
	}
}

func (s *Source) readLines(yield func(State) bool) error {
	chunker, framer, buffer := input.NewChunker(s.Text), input.Framer{File: s.Name}, make([]byte, readSize)
	for first := true; ; {
		chunk, err := chunker.Next(buffer)
		if err != nil {
			return err
		}
		framer.Feed(chunk)
		for record, ok := framer.Next(); ok; record, ok = framer.Next() {
			s.Lines = record.Line
			switch members := framer.Scanner.Members; {
			case first && s.isHeader(members):
				err = s.readHeader(members, record.Line)
			case first && setup.IsHeader(members, true):
				err = input.Problem(s.Name, record.Line, headerAmongStates)
			case !yield(members):
				return nil
			}
			if first = false; err != nil {
				return err
			}
		}
		if s.Skipped, s.Torn = framer.Skipped, framer.Torn; framer.Err != nil || chunk.Final {
			return framer.Err
		}
	}
}
