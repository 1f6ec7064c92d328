package simulator

import (
	"math/rand/v2"
	"slices"
	"strconv"
)

// cluster decides what happens next: a message arrives, a timer fires, or a fault strikes.
type cluster struct {
	settings
	rng      *rand.Rand
	out      *trace
	net      network
	everyone []string
	nodes    []*node
	// values counts those that clients have proposed.
	values int
	// settling turns the faults off.
	settling bool
}

func newCluster(s settings, rng *rand.Rand, out *trace) *cluster {
	c := &cluster{settings: s, rng: rng, out: out, net: network{rng: rng}, everyone: s.acceptors}
	if s.changesVoters {
		c.everyone = names[:len(s.acceptors)+joiners]
	}
	first := &configuration{voters: s.acceptors}
	initial := []entry{{voters: first}}
	for i := 1; i <= s.initialLog.Index; i++ {
		// Only the last entry need have the last term.
		term := max(1, s.initialLog.Term-(s.initialLog.Index-i))
		initial = append(initial, entry{Term: term, Val: "initial" + strconv.Itoa(i), voters: first})
	}
	for _, name := range c.everyone {
		c.nodes = append(c.nodes, &node{cluster: c, name: name, term: s.initialLog.Term, log: log{entries: slices.Clone(initial)}})
	}
	return c
}

// happens is true one time in n, unless the cluster is settling.
func (c *cluster) happens(n int) bool { return !c.settling && c.rng.IntN(n) == 0 }

func (c *cluster) node(name string) *node { return c.nodes[slices.Index(c.everyone, name)] }

func (c *cluster) newValue() string {
	c.values++
	return "v" + strconv.Itoa(c.values)
}

func (c *cluster) step() {
	n := c.nodes[c.rng.IntN(len(c.nodes))]
	switch {
	case c.happens(c.calm):
		c.fault(n)
	case len(c.net.inFlight) > 0 && !c.happens(2+len(c.net.inFlight)):
		if m, arrives := c.net.take(); arrives {
			c.node(m.to).receive(m)
		}
	default:
		n.tick()
	}
}

func (c *cluster) fault(n *node) {
	// The faults of a leader are those that test the most.
	if i := slices.IndexFunc(c.nodes, func(n *node) bool { return n.role == leader }); i >= 0 && c.happens(2) {
		n = c.nodes[i]
	}
	switch c.rng.IntN(7) {
	case 0:
		n.crash()
	case 1, 2:
		c.net.cutOff = map[string]bool{n.name: true}
		if c.happens(2) {
			c.net.cutOff[c.everyone[c.rng.IntN(len(c.everyone))]] = true
		}
	case 3:
		n.timeOut()
	default:
		c.net.cutOff = nil
	}
}

// settle mends every fault, and elects a leader in a new term. It returns that leader
// once every node has acked its whole log.
func (c *cluster) settle() *node {
	c.settling, c.net = true, network{}
	best, term := c.nodes[0], 0
	for _, n := range c.nodes {
		n.restart()
		n.store()
		n.queue = nil
		term = max(term, n.term, n.campaigned.term)
		if n.log.last().compare(best.log.last()) > 0 {
			best = n
		}
	}
	best.campaign(term + 1)
	c.deliverAll()
	best.propose(best.log.voters())
	best.store()
	for behind := true; behind; {
		best.broadcast(nil)
		c.deliverAll()
		behind = slices.ContainsFunc(c.nodes, func(n *node) bool { return n.log.last() != best.log.last() })
	}
	return best
}

func (c *cluster) deliverAll() {
	for len(c.net.inFlight) > 0 {
		m := c.net.inFlight[0]
		c.net.inFlight = c.net.inFlight[1:]
		c.node(m.to).receive(m)
	}
}
