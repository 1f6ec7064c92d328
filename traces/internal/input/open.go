// Package input turns files, as people save them, into JSON records or lines of text.
package input

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/paxtrace/paxtrace/refine/report"
)

// Problem returns an error at a line of a file, or at the whole file if line is 0.
func Problem(file string, line int, format string, args ...any) *report.Problem {
	return &report.Problem{Place: report.Place{File: file, Line: line}, Message: fmt.Sprintf(format, args...)}
}

// PeekSize is how far ahead a caller can look in what Open returns.
const PeekSize = 64 << 10

// maxWindow is the zstd window that its own tool accepts by default.
const maxWindow = 128 << 20

// Open returns the UTF-8 text of a stream that may be compressed, in UTF-16,
// start with a byte-order mark, or end its lines in carriage returns.
func Open(r io.Reader) (*bufio.Reader, error) {
	text, err := decode(r)
	if err != nil {
		return nil, err
	}
	_, _ = text.Peek(1) // the next read gives the same error
	head, _ := text.Peek(text.Buffered())
	if bytes.IndexByte(head, '\n') < 0 && bytes.IndexByte(head[:max(0, len(head)-1)], '\r') >= 0 {
		return bufio.NewReaderSize(returnsAsNewlines{text}, PeekSize), nil
	}
	return text, nil
}

// returnsAsNewlines reads a file whose lines end in a carriage return alone.
type returnsAsNewlines struct{ io.Reader }

func (r returnsAsNewlines) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	copy(p, bytes.ReplaceAll(p[:n], []byte{'\r'}, []byte{'\n'}))
	return n, err
}

func decode(r io.Reader) (*bufio.Reader, error) {
	text := bufio.NewReaderSize(r, PeekSize)
	// Twice, since a download of a compressed file is often compressed again.
	for range 2 {
		unpacked, err := decompress(text)
		if err != nil {
			return nil, err
		}
		text = bufio.NewReaderSize(unpacked, PeekSize)
	}
	head, _ := text.Peek(3) // the next read gives the same error
	order := unicode.LittleEndian
	switch {
	case bytes.HasPrefix(head, []byte("\xef\xbb\xbf")):
		_, err := text.Discard(3)
		return text, err
	case len(head) < 2:
		return text, nil
	case head[0] == 0xfe && head[1] == 0xff, head[0] == 0 && head[1] != 0:
		order = unicode.BigEndian
	case head[0] == 0xff && head[1] == 0xfe, head[0] != 0 && head[1] == 0:
	default:
		return text, nil
	}
	return bufio.NewReaderSize(transform.NewReader(text, unicode.UTF16(order, unicode.UseBOM).NewDecoder()), PeekSize), nil
}

func decompress(r *bufio.Reader) (io.Reader, error) {
	switch magic, _ := r.Peek(4); {
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		unpacked, err := gzip.NewReader(r)
		return sticky{unpacked, "gzip", new(error)}, explainPacked("gzip", err)
	case string(magic) == "\x28\xb5\x2f\xfd", len(magic) == 4 && magic[0]&0xf0 == 0x50 && string(magic[1:]) == "\x2a\x4d\x18":
		unpacked, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		return sticky{unpacked, "zstd", new(error)}, err
	}
	return r, nil
}

// sticky repeats a decompressor's first error, which a Peek would swallow.
type sticky struct {
	r      io.Reader
	format string
	err    *error
}

func (s sticky) Read(p []byte) (n int, _ error) {
	if *s.err == nil {
		n, *s.err = s.r.Read(p)
		*s.err = explainPacked(s.format, *s.err)
	}
	return n, *s.err
}

func explainPacked(format string, err error) error {
	switch {
	case err == nil, errors.Is(err, io.EOF), errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s data is cut short: copy the file again, or unpack what is left and check that", format)
	}
	return fmt.Errorf("the %s data is damaged (%w): copy the file again", format, err)
}

// Cancellable returns a reader whose reads end soon after ctx is done, and that
// repeats its first error.
func Cancellable(ctx context.Context, r io.Reader) io.Reader {
	return &cancellable{ctx: ctx, r: r, mayBlock: mayBlock(r)}
}

// mayBlock reports whether a read might wait for a writer, as on a pipe.
func mayBlock(r io.Reader) bool {
	switch r := r.(type) {
	case *os.File:
		info, err := r.Stat()
		return err != nil || !info.Mode().IsRegular()
	case io.ReaderAt:
		return false
	}
	return true
}

type cancellable struct {
	ctx      context.Context
	r        io.Reader
	mayBlock bool
	// spare takes a read that may block, so that an abandoned one harms no buffer in use.
	spare []byte
	err   error
}

func (c *cancellable) Read(p []byte) (n int, _ error) {
	if c.err == nil {
		c.err = c.ctx.Err()
	}
	switch {
	case c.err != nil:
	case c.mayBlock:
		n, c.err = c.readAside(p)
	default:
		n, c.err = c.r.Read(p)
	}
	return n, c.err
}

func (c *cancellable) readAside(p []byte) (int, error) {
	if len(c.spare) < len(p) {
		c.spare = make([]byte, len(p))
	}
	var n int
	done := make(chan error, 1)
	go func(spare []byte) {
		var err error
		n, err = c.r.Read(spare)
		done <- err
	}(c.spare[:len(p)])
	select {
	case err := <-done:
		return copy(p, c.spare[:n]), err
	case <-c.ctx.Done():
		return 0, c.ctx.Err()
	}
}

// Unreadable returns the problem of a file that could not be opened or read.
func Unreadable(file string, err error) *report.Problem {
	if problem, ok := errors.AsType[*report.Problem](err); ok {
		return problem
	}
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		return Problem(file, 0, "cannot %s it (%v): check the path and its permissions", failed.Op, failed.Err)
	}
	return Problem(file, 0, "%v", err)
}
