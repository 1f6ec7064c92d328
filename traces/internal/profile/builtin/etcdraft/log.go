package etcdraft

import (
	"cmp"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/profile/native"
)

// log is the nodes that write to one trace.
type log struct {
	// clusters goes by the group.
	clusters map[string]*cluster
	// nodes has those of every cluster, and active those with a line in the current chunk.
	nodes, active []*node
	out           writer
}

// cluster is one Raft group.
type cluster struct {
	nodes map[uint64]*node
	// termless is the length of a first log that was stored with no HardState, as a snapshot may be.
	termless uint64
}

func (g *log) NewChunk() native.Chunk { return &chunk{log: g} }

func (g *log) take(l *line) {
	c := g.clusters[l.group]
	if c == nil {
		c = &cluster{nodes: map[uint64]*node{}}
		g.clusters[strings.Clone(l.group)] = c
	}
	n := c.nodes[l.node]
	if n == nil {
		n = &node{id: l.node, cluster: c, out: &g.out}
		c.nodes[l.node], g.nodes = n, append(g.nodes, n)
	}
	if !n.active {
		n.active, g.active = true, append(g.active, n)
	}
	n.take(l)
}

// endChunk copies the lines of the events that outlive their chunk.
func (g *log) endChunk() {
	for _, n := range g.active {
		for i := len(n.waiting) - 1; i >= 0 && !n.waiting[i].detached; i-- {
			n.waiting[i].detach()
			n.waiting[i].detached = true
		}
		n.active = false
	}
	g.active = g.active[:0]
}

// End counts all that still waits. A node that has not restarted may only be slow.
func (g *log) End(emit native.Emit) {
	g.out.emit = emit
	for _, n := range g.nodes {
		n.settle(true)
	}
	late := slices.DeleteFunc(slices.Clone(g.nodes), func(n *node) bool { return len(n.waiting) == 0 })
	slices.SortStableFunc(late, func(n, m *node) int { return cmp.Compare(n.waiting[0].Line.Line, m.waiting[0].Line.Line) })
	for _, n := range late {
		n.release(len(n.waiting))
	}
}

// logTerm is the term to give for an entry. After a first log with no HardState, the first leader has
// term 1 as that log does. Raft has no such run, but it is the same as one whose first log has term 0.
func (c *cluster) logTerm(index, term uint64) uint64 {
	if index <= c.termless && term == 1 {
		return 0
	}
	return term
}
