package simulator

import "slices"

// vote is a block, or "" for nil, in a round.
type vote struct {
	round int
	block string
}

// height is one height of a correct run. Validators move through the rounds at their own
// pace, and each may have missed any message.
type height struct {
	*chain
	nodes                []node
	prevotes, precommits map[vote][]string
	proposals            map[int]string
	committed            string
}

type node struct {
	name  string
	round int
	// prevoted is set once it has prevoted in its round.
	prevoted bool
	lock     vote
}

var blocks = []string{"x", "y", "z"}

func newHeight(c *chain) *height {
	h := &height{chain: c, prevotes: map[vote][]string{}, precommits: map[vote][]string{}, proposals: map[int]string{}}
	for _, name := range names {
		h.nodes = append(h.nodes, node{name: name})
	}
	return h
}

// run goes on until a block is committed, and every good validator has decided it.
func (h *height) run() {
	for len(h.nodes) > 0 {
		i := h.rng.IntN(len(h.nodes))
		switch n := &h.nodes[i]; {
		case h.committed != "" && !h.oneIn(3):
			h.decide(n.name, h.committed)
			h.nodes = slices.Delete(h.nodes, i, i+1)
		case h.committed == "" && slices.ContainsFunc(h.nodes, func(other node) bool { return other.round < n.round }) && !h.oneIn(8):
			// It waits for the others.
		case !n.prevoted:
			h.prevote(n)
		default:
			h.precommit(n)
		}
	}
}

func (h *height) send(kind string, sent map[vote][]string, n *node, block string) {
	v := vote{n.round, block}
	if h.vote(kind, v.round, v.block, n.name); !slices.Contains(sent[v], n.name) {
		sent[v] = append(sent[v], n.name)
	}
}

func (h *height) prevote(n *node) {
	if h.proposals[n.round] == "" {
		h.proposals[n.round] = blocks[h.rng.IntN(len(blocks))]
	}
	block := h.proposals[n.round]
	if h.oneIn(5) || n.round%3 == 1 && h.oneIn(2) {
		block = "" // the proposal came too late
	}
	if n.name == h.faulty {
		h.send("prevote", h.prevotes, n, blocks[h.rng.IntN(len(blocks))])
	} else if n.lock.block != "" && block != n.lock.block && !h.isReleased(n) {
		if block = ""; h.nilUnlocks || h.oneIn(2) {
			block = n.lock.block
		}
	}
	h.send("prevote", h.prevotes, n, block)
	n.prevoted = true
}

func (h *height) isReleased(n *node) bool {
	for v, senders := range h.prevotes {
		if len(senders) >= quorum && n.lock.round < v.round && v.round <= n.round && v.block != n.lock.block && (v.block != "" || h.nilUnlocks) {
			return true
		}
	}
	return false
}

func (h *height) precommit(n *node) {
	block := ""
	for _, b := range blocks {
		if len(h.prevotes[vote{n.round, b}]) >= quorum && !h.oneIn(4) {
			block = b
		}
	}
	if block == "" && !h.oneIn(4) && slices.ContainsFunc(h.nodes, func(other node) bool { return other.round == n.round && !other.prevoted }) {
		return // it waits for more prevotes
	}
	if h.send("precommit", h.precommits, n, block); block != "" {
		if n.lock = (vote{n.round, block}); len(h.precommits[n.lock]) >= quorum {
			h.committed = block
		}
	}
	n.round, n.prevoted = n.round+1, false
}
