package reference

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"
)

// trace is a well-formed event trace. The reference does not look for malformed ones.
type trace struct {
	spec          string
	constants     constants
	initialBallot ballot
	infer, allow  []string
	prunesDecided bool
	lines         []line
}

// line is an event as logged, before it is given to its slots.
type line struct {
	event
	number int
	// slot is empty if fromSlot is set.
	slot     string
	fromSlot *int
	// listed has a fromSlot promise's last and m2av, by slot.
	listed   map[string]message
	unlogged bool
}

// covers reports whether the line happens in a slot.
func (l line) covers(slot string) bool {
	n, err := strconv.Atoi(slot)
	return l.slot == slot || l.fromSlot != nil && err == nil && n >= *l.fromSlot
}

func (l line) names(slot string) bool {
	_, listed := l.listed[slot]
	return l.slot == slot || listed && l.covers(slot)
}

func concreteLevel(spec string) string {
	if spec == "" || spec == "paxos" {
		return "pcon"
	}
	return spec
}

type parser struct {
	spec             string
	everyone, faulty []string
	// The first pass only gathers used, from which the second gets ranks.
	used  []gjson.Result
	ranks map[string]ballot
}

func parse(text string) trace {
	var objects []gjson.Result
	p := &parser{}
	for raw := range strings.Lines(text) {
		objects = append(objects, gjson.Parse(raw))
		p.everyone = union(p.everyone, names(gjson.Get(raw, "acceptors")))
		p.faulty = union(p.faulty, names(gjson.Get(raw, "faulty")))
	}
	p.spec = concreteLevel(objects[0].Get("spec").Str)
	p.trace(objects)
	p.ranks = rankBallots(p.used)
	return p.trace(objects)
}

func (p *parser) trace(objects []gjson.Result) trace {
	header := objects[0]
	t := trace{
		spec:          p.spec,
		constants:     p.constants(header),
		initialBallot: p.ballot(header.Get("initialBallot")),
		infer:         names(header.Get("infer")),
		allow:         names(header.Get("allow")),
		prunesDecided: header.Get("prunesDecided").Bool(),
	}
	if header.Get("spec").Str != t.spec { // paxos
		t.infer = with(t.infer, "1c")
	}
	listed := names(header.Get("acceptors"))
	for i, j := range objects[1:] {
		if !j.Exists() {
			continue
		}
		l := p.line(i+2, j)
		// A node is no acceptor until a line lists it.
		if listed = union(listed, names(j.Get("acceptors"))); l.kind == "decide" && !slices.Contains(listed, l.acc) {
			l.acc = ""
		}
		t.lines = append(t.lines, l)
	}
	return t
}

func (p *parser) ballot(j gjson.Result) ballot {
	if isNoBallot(j) {
		return noBallot
	}
	if !exists(p.used, func(b gjson.Result) bool { return b.Raw == j.Raw }) {
		p.used = append(p.used, j)
	}
	return p.ranks[spelling(j)]
}

func (p *parser) constants(j gjson.Result) constants {
	members := names(j.Get("acceptors"))
	n := len(members)
	f, size := (n-1)/3, n/2+1
	if p.spec == "bpcon" {
		size = (n + f + 1 + 1) / 2
	}
	// quorums reads the first of the keys that is given.
	quorums := func(size int, keys ...string) [][]string {
		given := gjson.Parse(strconv.Itoa(size))
		if i := slices.IndexFunc(keys, func(key string) bool { return j.Get(key).Exists() }); i >= 0 {
			given = j.Get(keys[i])
		}
		return where(powerSet(members), func(set []string) bool {
			if given.IsArray() {
				return exists(given.Array(), func(q gjson.Result) bool { return subset(names(q), set) })
			}
			return len(set) >= int(given.Int())
		})
	}
	return constants{
		everyone: p.everyone, members: members, faulty: p.faulty,
		phase1: quorums(size, "phase1Quorums", "quorums"),
		phase2: quorums(size, "phase2Quorums", "quorums"),
		weak:   quorums(f+1, "weakQuorums"),
	}
}

func (p *parser) line(number int, j gjson.Result) line {
	l := line{number: number, slot: cmp.Or(j.Get("slot").String(), "0")}
	if from := j.Get("fromSlot"); from.Exists() {
		l.slot, l.fromSlot = "", new(int(from.Int()))
	}
	l.kind = j.Get("type").Str
	if slices.Contains([]string{"1b", "2av", "2b", "knows", "state", "answer"}, l.kind) {
		l.acc = j.Get("acc").String()
	}
	switch l.kind {
	case "1a", "knows":
		l.bal, l.from = p.ballot(j.Get("bal")), names(j.Get("from"))
	case "1b":
		report := p.report(j)
		l.bal, l.last, l.m2av, l.listed = p.ballot(j.Get("bal")), report.last, report.m2av, p.listed(j)
		l.unlogged = !j.Get("mbal").Exists() && !j.Get("votes").Exists()
	case "1c", "2a", "2av", "2b":
		l.vote, l.maxBal = p.vote(j), p.optionalBallot(j.Get("maxBal"))
	case "offer", "answer":
		l.vote, l.primed = vote{p.ballot(j.Get("round")), spell(j.Get("val"))}, j.Get("primed").Bool()
	case "decide":
		l.acc, l.val = j.Get("node").String(), spell(j.Get("val"))
	case "state":
		l.maxBal, l.maxVBal = p.optionalBallot(j.Get("maxBal")), p.optionalBallot(j.Get("maxVBal"))
		if v := j.Get("maxVVal"); v.Exists() {
			l.maxVVal = new(spell(v))
		}
	case "reconfigure":
		l.constants = p.constants(j)
	}
	return l
}

func (p *parser) optionalBallot(j gjson.Result) *ballot {
	if !j.Exists() {
		return nil
	}
	return new(p.ballot(j))
}

func (p *parser) vote(j gjson.Result) vote { return vote{p.ballot(j.Get("bal")), spell(j.Get("val"))} }

// report reads a promise's last and m2av, as far as the specification has them.
func (p *parser) report(j gjson.Result) message {
	m := message{last: vote{p.ballot(j.Get("mbal")), spell(j.Get("mval"))}}
	if m.last.bal == noBallot || m.last.bal == 0 && p.spec == "relational-paxos" || strings.HasSuffix(p.spec, "voting") {
		m.last = noVote
	}
	if p.spec == "bpcon" {
		m.m2av = image(j.Get("m2av").Array(), p.vote)
	}
	return m
}

func (p *parser) listed(j gjson.Result) map[string]message {
	listed := map[string]message{}
	for _, entry := range j.Get("votes").Array() {
		slot, m := entry.Get("slot").String(), p.report(entry)
		if earlier, ok := listed[slot]; !ok || m.last.bal > earlier.last.bal {
			listed[slot] = m
		}
	}
	return listed
}
