package simulator

const v1, v2, v3, v4 = "v1", "v2", "v3", "v4"

// commit has some validators precommit a block after a polka for it.
func (c *chain) commit(round int, block string, prevoters []string, precommitters ...string) {
	c.vote("prevote", round, block, prevoters...)
	c.vote("precommit", round, block, precommitters...)
}

var first, last = []string{v1, v2, v3}, []string{v2, v3, v4}

// bugs has the votes of a height that break each rule.
var bugs = map[string]func(*chain){
	"round-rises": func(c *chain) {
		c.vote("prevote", 1, "x", v1)
		c.vote("prevote", 0, "x", v1)
	},
	"one-prevote": func(c *chain) {
		c.vote("prevote", 0, "x", v1, v2)
		c.vote("prevote", 0, "y", v1)
	},
	"one-precommit": func(c *chain) {
		c.commit(0, "x", first, v1)
		c.vote("precommit", 0, "", v1)
	},
	"keeps-lock": func(c *chain) {
		c.commit(0, "x", first, v1)
		c.vote("precommit", 0, "", last...)
		c.vote("prevote", 1, "y", v4, v2, v1)
	},
	"has-polka": func(c *chain) { c.commit(0, "x", first[:2], v1) },
	"keeps-promise": func(c *chain) {
		c.vote("prevote", 0, "x", first...)
		c.vote("prevote", 1, "", v1)
		c.vote("precommit", 0, "x", v1)
	},
	"one-value-per-ballot": func(c *chain) {
		c.commit(0, "x", first, v1)
		c.vote("precommit", 0, "y", v4)
	},
	"safe-at": func(c *chain) {
		c.commit(0, "x", first, v1, v2)
		c.commit(1, "y", last, v4)
	},
	"one-value-chosen": func(c *chain) {
		c.commit(0, "x", first, first...)
		c.decide(v1, "x")
		c.commit(1, "y", last, last...)
	},
	"decided-is-chosen": func(c *chain) {
		c.commit(0, "x", first, v1, v2)
		c.decide(v1, "x")
	},
	"config-before-proposal": func(c *chain) {
		c.commit(0, "x", first, v1)
		c.reconfigure([4]int{11, 10, 10, 10})
	},
}

// stalls has the votes of a height that gets stuck.
var stalls = map[string]func(*chain){"eventually-chosen": halfAreSilent, "no-quorum": halfAreSilent, "duel": func(c *chain) {
	for round := range 12 {
		c.vote("prevote", round, "x", v1, v2)
		c.vote("prevote", round, "", v3)
		c.vote("precommit", round, "", first...)
	}
}}

func halfAreSilent(c *chain) { c.vote("prevote", 0, "x", v1, v2) }
