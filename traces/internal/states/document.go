package states

import (
	"bytes"
	"errors"
	"io"
	"unsafe"

	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// document walks one JSON document without holding more of it than one state.
type document struct {
	*Source
	layout
	yield    func(State) bool
	text     []byte
	pos      int
	atEnd    bool
	newlines int
	scanner  jsontext.Scanner
	err      error
}

var errStopped = errors.New("the caller wants no more states")

func (d *document) fail(format string, args ...any) {
	if d.err == nil {
		d.err = input.Problem(d.Name, d.newlines+1, format, args...)
	}
}

// failBroken shows the text around pos, since a document is often one long line.
func (d *document) failBroken() {
	if d.err != nil {
		return
	}
	start := bytes.LastIndexByte(d.text[:d.pos], '\n') + 1
	line, _, _ := bytes.Cut(d.text[start:], []byte{'\n'})
	d.fail("%s; have the tool that made the state trace write it again", input.Broken(string(line), d.pos-start))
}

// more reads on, until there is twice as much text. It returns false at the end.
func (d *document) more() bool {
	rest := len(d.text) - d.pos
	if rest > input.MaxRecord {
		d.fail("a state is larger than the limit of %d MiB: use a smaller model", input.MaxRecord>>20)
	}
	if d.atEnd || d.err != nil {
		return false
	}
	text := d.text[:cap(d.text)]
	if size := min(2*rest, input.MaxRecord) + readSize; len(text) < size {
		text = make([]byte, size)
	}
	copy(text, d.text[d.pos:])
	n, err := 0, error(nil)
	for read := 0; rest+n < len(text) && err == nil; n += read {
		read, err = d.Text.Read(text[rest+n:])
	}
	if d.text, d.pos, d.atEnd = text[:rest+n], 0, err != nil; d.atEnd && !errors.Is(err, io.EOF) {
		d.err = err
	}
	return n > 0
}

func (d *document) space() {
	for (d.pos < len(d.text) || d.more()) && jsontext.IsSpace(d.text[d.pos]) {
		if d.pos++; d.text[d.pos-1] == '\n' {
			d.newlines++
		}
	}
}

func (d *document) peek() byte {
	if d.space(); d.pos == len(d.text) {
		d.fail("the state trace is cut short: have the tool that made it write it again")
	}
	if d.err != nil {
		return 0
	}
	return d.text[d.pos]
}

// value reads one whole value, which is valid only until the next read.
func (d *document) value() string {
	for d.peek(); d.err == nil; {
		text := unsafe.String(unsafe.SliceData(d.text), len(d.text))
		end, status := d.scanner.Scan(text, d.pos)
		if status == jsontext.Cut && d.more() {
			continue
		}
		d.newlines += d.scanner.Newlines
		switch status {
		case jsontext.Valid:
			text, d.pos = text[d.pos:end], end
			return text
		case jsontext.Cut:
			d.pos = len(d.text)
			d.peek()
		case jsontext.TooDeep:
			d.fail("the JSON nests deeper than the limit of %d: use simpler values", jsontext.MaxDepth)
		default:
			d.pos = end
			d.failBroken()
		}
	}
	return ""
}

// each calls visit at each child of the array or object that starts here.
func (d *document) each(closing byte, visit func()) {
	d.pos++
	for first := true; d.peek() != closing && d.err == nil; first = false {
		if !first {
			if d.peek() != ',' {
				d.failBroken()
				return
			}
			d.pos++
		}
		visit()
	}
	if d.err == nil {
		d.pos++
	}
}
