package input

import (
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// MaxRecord is the size of the longest line or JSON object.
const MaxRecord = 64 << 20

// Record is a JSON object or a line of text. It shares the memory of its chunk.
type Record struct {
	Text string
	Line int
}

// Framer finds the records in the chunks of one file. It passes over a logger's
// prefix, lines with no JSON, and the brackets and commas of an array.
type Framer struct {
	File string
	// Lines makes each line a record, JSON or not.
	Lines bool
	// Scanner has the members of the latest record.
	Scanner jsontext.Scanner
	// Skipped counts the lines with no JSON in them.
	Skipped int
	// Torn is set if the file ends in the middle of a record.
	Torn *report.Problem
	Err  error

	text      string
	pos, line int
	final     bool
	// lineHasRecord is set when pos is after a record in its line.
	lineHasRecord bool
	// carry is the end of the last chunk, which was not yet a whole record.
	carry   []byte
	retryAt int
}

// Clean reports whether the next chunk can be read with no knowledge of those before.
func (f *Framer) Clean() bool { return len(f.carry) == 0 && !f.lineHasRecord }

// Feed gives the framer the next chunk, once Next has used up the last.
func (f *Framer) Feed(chunk Chunk) {
	data := chunk.Data
	f.text, f.pos, f.final = "", 0, chunk.Final
	if len(f.carry) == 0 {
		f.line = chunk.Line
	} else {
		// A long record is scanned anew only each time that it has doubled.
		if f.carry = append(f.carry, data...); len(f.carry) < f.retryAt && !chunk.Final {
			return
		}
		data, f.carry = f.carry, nil
	}
	f.text = unsafe.String(unsafe.SliceData(data), len(data))
	if f.final {
		// A crash can leave zeros in place of the last block.
		f.text = strings.TrimRight(f.text, "\x00")
	}
}

// Rewind sets a record aside, with all that follows it, to come again with the next chunk.
func (f *Framer) Rewind(record Record) {
	f.pos, f.line = f.pos-len(record.Text), record.Line
	f.Suspend()
}

// Suspend sets the rest of the chunk aside, to come again with the next.
func (f *Framer) Suspend() {
	f.carry, f.retryAt, f.text, f.pos = append(f.carry, f.text[f.pos:]...), 0, "", 0
}

// wait sets aside a record that goes on in the next chunk.
func (f *Framer) wait() {
	if len(f.text)-f.pos > MaxRecord {
		f.failTooLong()
		return
	}
	if f.Suspend(); len(f.carry) > 1<<20 {
		f.retryAt = min(2*len(f.carry), MaxRecord+1)
	}
}

func (f *Framer) failTooLong() {
	f.fail(f.line, "this line is longer than the limit of %d MiB: log a hash in place of a large value", MaxRecord>>20)
}

func (f *Framer) fail(line int, format string, args ...any) {
	f.Err, f.text, f.pos = Problem(f.File, line, format, args...), "", 0
}

// Unterminated reports whether the latest record ends a file that has no last newline.
func (f *Framer) Unterminated() bool { return f.final && f.pos == len(f.text) }

// Next returns the next record, or false when the chunk is used up or Err is set.
func (f *Framer) Next() (Record, bool) {
	for f.pos < len(f.text) {
		switch c := f.text[f.pos]; {
		case c == '\n':
			f.pos, f.line, f.lineHasRecord = f.pos+1, f.line+1, false
		case f.Lines:
			if line, ok := f.restOfLine(); ok {
				f.pos += len(line)
				if strings.TrimSpace(line) != "" {
					return Record{strings.TrimSuffix(line, "\r"), f.line}, true
				}
			}
		case c == '{' && (strings.HasPrefix(f.text[f.pos:], `{"`) || f.opensObject(f.pos)):
			return f.object()
		case jsontext.IsSpace(c), c == ',', c == ']', c == '[' && f.opensArray():
			f.pos++
		default:
			f.passText()
		}
	}
	return Record{}, false
}

// following returns the first byte after i that is no space, or 0.
func (f *Framer) following(i int) byte {
	for i++; i < len(f.text); i++ {
		if !jsontext.IsSpace(f.text[i]) {
			return f.text[i]
		}
	}
	return 0
}

func (f *Framer) opensObject(i int) bool { return f.following(i) == '"' || f.following(i) == 0 }

func (f *Framer) opensArray() bool {
	return strings.IndexByte("{]\x00", f.following(f.pos)) >= 0
}

func (f *Framer) restOfLine() (string, bool) {
	line, _, whole := strings.Cut(f.text[f.pos:], "\n")
	switch {
	case strings.IndexByte(line, 0) >= 0:
		f.fail(f.line, "this is binary data, not a log: give JSON Lines or text, plain or packed with gzip or zstd")
	case len(line) > MaxRecord:
		f.failTooLong()
	case !whole && !f.final:
		f.wait()
	default:
		return line, true
	}
	return "", false
}

// passText moves to the JSON in this line, or else to its end.
func (f *Framer) passText() {
	line, ok := f.restOfLine()
	if !ok {
		return
	}
	end := 0
	for end < len(line) && (line[end] != '{' || !f.opensObject(f.pos+end)) {
		end++
	}
	text := strings.TrimRight(line[:end], " \t\r,")
	switch {
	case end == len(line) && text[0] == '{', end < len(line) && strings.HasSuffix(text, "{"),
		strings.HasSuffix(text, "}") && (f.lineHasRecord || strings.Contains(text, `":`)):
		f.failBroken(f.pos)
		return
	case end == len(line) && !f.lineHasRecord:
		f.Skipped++
	}
	f.pos += end
}

func (f *Framer) object() (Record, bool) {
	end, status := f.Scanner.Scan(f.text, f.pos)
	switch {
	case status == jsontext.Valid && end-f.pos <= MaxRecord:
		record := Record{f.text[f.pos:end], f.line}
		f.pos, f.line, f.lineHasRecord = end, f.line+f.Scanner.Newlines, true
		return record, true
	case status == jsontext.Valid:
		f.failTooLong()
	case status == jsontext.TooDeep:
		f.fail(f.line, "the JSON nests deeper than the limit of %d: log a hash in place of such a value", jsontext.MaxDepth)
	case status == jsontext.Cut && !f.final:
		f.wait()
	case status == jsontext.Cut && isTorn(f.text[f.pos:]):
		f.Tear()
	default:
		f.failBroken(end)
	}
	return Record{}, false
}

// Tear leaves out the last record of the file, with a warning.
func (f *Framer) Tear() {
	f.Torn, f.pos = Problem(f.File, f.line, "the last line is cut short, as by a crash, and was left out"), len(f.text)
}

// isTorn tells a record that a crash cut from a broken line that was written whole,
// and from one that swallowed the next.
func isTorn(record string) bool {
	if strings.Contains(record, "\n{") {
		return false
	}
	return !strings.HasSuffix(record, "\n") || strings.Contains(strings.TrimSpace(record), "\n")
}

func (f *Framer) failBroken(at int) {
	line, start := f.line, f.pos
	// In an indented record, the line that goes wrong is of more use than the first.
	if first, _, _ := strings.Cut(f.text[f.pos:at], "\n"); strings.TrimSpace(first) == "{" {
		line += strings.Count(f.text[f.pos:at], "\n")
		start += strings.LastIndexByte(f.text[f.pos:at], '\n') + 1
	}
	text, _, _ := strings.Cut(f.text[start:], "\n")
	f.fail(line, "%s; mend or remove the line, since skipping it could hide a bug", Broken(text, at-start))
}

// Broken says what is wrong with a line of JSON that goes wrong at an offset.
func Broken(line string, at int) string {
	const shown = 40
	line = strings.TrimRight(line, " \t\r")
	at = min(at, len(line))
	before := strings.ToValidUTF8(strings.TrimSpace(line[max(0, at-shown):at]), "")
	switch {
	case !utf8.ValidString(line):
		return "broken JSON, in text that is not UTF-8 (convert it with iconv)"
	case at == len(line):
		return "broken JSON: the line ends too early, after " + before
	case before == "":
		return "broken JSON: " + jsontext.Excerpt(strings.TrimSpace(line), 2*shown)
	}
	return "broken JSON: " + before + " can't be followed by " + jsontext.Excerpt(line[at:], shown/2)
}
