package cometbft

import (
	"fmt"
	"strconv"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/profile/native"
)

// log is one node's write-ahead log. The node writes each message there before it acts on it,
// so the log has all that its own votes rest on.
type log struct {
	*chain
	// started is set from the first line of the current file. Nothing shows that a file goes on from another.
	started bool
	file    int32
	// whole is set once a height has started in the file. Until then, it may lack the prevotes of a polka.
	whole bool
	// node is the JSON of the name of the validator that has voted in this log, if one has.
	node  string
	event []byte
}

func (g *log) NewChunk() native.Chunk { return &chunk{log: g} }

func (g *log) End(native.Emit) {}

// chunk is a run of lines that have been scanned.
type chunk struct {
	log   *log
	lines []line
}

func (c *chunk) Reset() { c.lines = c.lines[:0] }

func (c *chunk) Scan(source native.Line, _ string, scanner *jsontext.Scanner) (int, error) {
	l := line{Line: source}
	err := c.log.read(&l, scanner.Members)
	if err == nil && (l.rule == ownVote || l.rule == receivedVote || l.startsHeight) {
		c.lines = append(c.lines, l)
	}
	return int(l.rule), err
}

func (c *chunk) Apply(emit native.Emit) {
	for i := range c.lines {
		c.log.take(&c.lines[i], emit)
	}
}

func (g *log) take(l *line, emit native.Emit) {
	send := func(members []byte) {
		if g.event = members; l.time != "" {
			g.event = append(append(g.event, `,"ts":`...), l.time...)
		}
		emit(&l.Line, append(g.event, '}'))
	}
	if !g.started || g.file != l.FileNumber {
		g.started, g.file, g.whole, g.node = true, l.FileNumber, false, ""
		for _, set := range g.sets[min(1, len(g.sets)):] {
			send(fmt.Appendf(g.event[:0], `{"type":"reconfigure","fromSlot":%d,%s`, set.height, g.members(set)))
		}
	}
	switch {
	case l.rule == ownVote || l.rule == receivedVote:
		send(g.vote(l))
	case l.rule == endHeight && g.whole && g.knows(l.height):
		decide := strconv.AppendUint(append(g.event[:0], `{"type":"decide","slot":`...), l.height, 10)
		if g.node != "" {
			decide = append(append(decide, `,"node":`...), g.node...)
		}
		send(decide)
	}
	g.whole = g.whole || l.startsHeight
}

func (g *log) vote(l *line) []byte {
	event := append(append(g.event[:0], `{"type":`...), l.kind...)
	event = append(append(event, `,"acc":`...), l.validator...)
	event = strconv.AppendUint(append(event, `,"slot":`...), l.height, 10)
	event = strconv.AppendUint(append(event, `,"round":`...), l.round, 10)
	event = append(append(event, `,"val":`...), l.hash...)
	if l.rule == ownVote {
		g.node = l.validator
	}
	if l.rule == receivedVote || !g.whole {
		event = append(event, `,"received":true`...)
	}
	return event
}
