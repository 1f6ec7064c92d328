// Package etcdraft reads the trace that go.etcd.io/raft/v3 writes when it is built with the
// tag with_tla. docs/etcd-raft.md says which line becomes which event.
package etcdraft

import (
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/profile/native"
)

// Profile returns the profile etcd-raft.
func Profile() native.Profile {
	return native.Profile{
		Name:    "etcd-raft",
		Summary: "go.etcd.io/raft/v3, the trace that it writes when built with -tags with_tla",
		Header:  `{"spec":"raft","parallelWrites":true}`,
		Rules:   names[:],
		NewLog:  func() native.Log { return &log{clusters: map[string]*cluster{}} },
	}
}

// chunk is a run of trace lines that have been scanned.
type chunk struct {
	log    *log
	lines  []line
	reader reader
}

func (c *chunk) Reset() { c.lines = c.lines[:0] }

func (c *chunk) Scan(source native.Line, group string, scanner *jsontext.Scanner) (rule int, err error) {
	c.lines = append(c.lines, line{origin: origin{Line: source}, group: group})
	l := &c.lines[len(c.lines)-1]
	found, err := c.reader.read(scanner, l)
	if rule = int(l.name); !found || err != nil {
		c.lines, rule = c.lines[:len(c.lines)-1], -1
	}
	return rule, err
}

func (c *chunk) Apply(emit native.Emit) {
	c.log.out.emit = emit
	for i := range c.lines {
		c.log.take(&c.lines[i])
	}
	c.log.endChunk()
}
