package input

import (
	"bytes"
	"errors"
	"io"
)

// Chunk is a piece of a stream. It ends with a line, unless the line is longer
// than the chunk or the stream has no last newline.
type Chunk struct {
	Data []byte
	// Line is the number of the line that Data starts in.
	Line  int
	Final bool
	// Newlines counts those in Data, if a Chunker made the chunk.
	Newlines int
}

// Chunker cuts a stream into chunks. It never waits for more once it has a line,
// so a live pipe is checked as it goes.
type Chunker struct {
	r     io.Reader
	rest  []byte
	lines int
	err   error
}

// NewChunker returns a Chunker that reads from r.
func NewChunker(r io.Reader) *Chunker { return &Chunker{r: r} }

// Next reads a chunk into buffer, which has the same size each time.
func (c *Chunker) Next(buffer []byte) (Chunk, error) {
	size, end := copy(buffer, c.rest), 0
	for end == 0 && size < len(buffer) && c.err == nil {
		var n int
		n, c.err = c.r.Read(buffer[size:])
		if last := bytes.LastIndexByte(buffer[size:size+n], '\n'); last >= 0 {
			end = size + last + 1
		}
		size += n
	}
	final := errors.Is(c.err, io.EOF)
	// The lines before an error are read first, however they came in.
	if c.err != nil && !final && end == 0 {
		return Chunk{}, c.err
	}
	if end == 0 || final {
		end = size
	}
	chunk := Chunk{buffer[:end], c.lines + 1, final, bytes.Count(buffer[:end], []byte{'\n'})}
	c.rest = append(c.rest[:0], buffer[end:size]...)
	c.lines += chunk.Newlines
	return chunk, nil
}
