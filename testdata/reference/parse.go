package reference

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"
)

// Trace is a well-formed event trace. The reference does not look for malformed ones.
type Trace struct {
	spec          *Spec
	Constants     Constants
	initialBallot Ballot
	Infer, Allow  []string
	prunesDecided bool
	Lines         []Line
	// aboveAll is higher than any ballot of the trace.
	aboveAll Ballot
}

// Line is an event as logged, before it is given to its slots.
type Line struct {
	Event
	Number int
	// Slot is empty if fromSlot is set.
	Slot     string
	fromSlot *int
	// listed has the entries of "votes", by slot. unlogged is set if the line has neither those nor an mbal.
	listed   map[string]Event
	unlogged bool
	allow    []string
	// node is the line's "node". No node is an acceptor until a line lists it.
	node           string
	nodeIsAcceptor bool
}

// covers reports whether the line happens in a slot.
func (l Line) covers(slot string) bool {
	n, err := strconv.Atoi(slot)
	return l.Slot == slot || l.fromSlot != nil && err == nil && n >= *l.fromSlot
}

// Names reports whether the line mentions a slot by its name.
func (l Line) Names(slot string) bool {
	_, listed := l.listed[slot]
	return l.Slot == slot || listed && l.covers(slot)
}

// MayRepeat reports whether the line may be, in some slot, the same message or decide as an earlier one. So is one below
// its sender's maxBal, in a legal run: it repeats an inferred step or, under voting, is a promise that changes nothing.
func (l *Line) MayRepeat(earlier *Line) bool {
	isSame := l.Kind == earlier.Kind && l.Acc == earlier.Acc && l.Bal == earlier.Bal && (l.Val == earlier.Val || l.Val == None || earlier.Val == None)
	isOvertaken := l.Acc != "" && l.Acc == cmp.Or(earlier.Acc, earlier.node) && earlier.Kind != "decide" && earlier.Kind != "knows" && l.Bal < Or(earlier.MaxBal, earlier.Bal)
	return ((isSame || isOvertaken) && l.isMessage() || isSame && l.Kind == "decide" && l.node == earlier.node) &&
		(l.fromSlot != nil && earlier.fromSlot != nil || l.Slot != "" && earlier.covers(l.Slot) || earlier.Slot != "" && l.covers(earlier.Slot))
}

type parser struct {
	spec             *Spec
	everyone, faulty []string
	// The first pass only gathers used, from which the second gets ranks.
	used  []gjson.Result
	ranks map[string]Ballot
}

// Parse reads a trace of this specification.
func (spec *Spec) Parse(text string) Trace {
	var objects []gjson.Result
	p := &parser{spec: spec}
	for raw := range strings.Lines(text) {
		objects = append(objects, gjson.Parse(raw))
		p.everyone = Union(p.everyone, namesIn(gjson.Parse(raw)))
		p.faulty = Union(p.faulty, names(gjson.Get(raw, "faulty")))
	}
	p.trace(objects)
	p.ranks = rankBallots(p.used)
	return p.trace(objects)
}

// namesIn lists the acceptors and learners of a header or a reconfigure event.
func namesIn(j gjson.Result) []string {
	return Union(names(j.Get("acceptors")), names(j.Get("learners")))
}

func (p *parser) trace(objects []gjson.Result) Trace {
	header := objects[0]
	t := Trace{
		spec:          p.spec,
		Constants:     p.constants(header),
		initialBallot: p.ballot(header.Get("initialBallot")),
		Infer:         Union(names(header.Get("infer")), p.spec.Always),
		Allow:         names(header.Get("allow")),
		prunesDecided: header.Get("prunesDecided").Bool(),
		aboveAll:      Ballot(2*len(p.used) + 1),
	}
	listed := namesIn(header)
	for i, j := range objects[1:] {
		if !j.Exists() {
			continue
		}
		l := p.line(i+2, j)
		listed = Union(listed, namesIn(j))
		if l.nodeIsAcceptor = slices.Contains(listed, l.node); l.Kind == "decide" && l.nodeIsAcceptor {
			l.Acc = l.node
		}
		t.Lines = append(t.Lines, l)
	}
	if header.Get("inOrder").Bool() {
		t.markOutOfOrder()
	}
	return t
}

func (p *parser) ballot(j gjson.Result) Ballot {
	if isNoBallot(j) {
		return NoBallot
	}
	if !Exists(p.used, func(b gjson.Result) bool { return b.Raw == j.Raw }) {
		p.used = append(p.used, j)
	}
	return p.ranks[spelling(j)]
}

func (p *parser) constants(j gjson.Result) Constants {
	members := names(j.Get("acceptors"))
	weights := map[string]int{}
	for name, power := range j.Get("weights").Map() {
		weights[name] = int(power.Int())
	}
	powerOf := func(set []string) (power int) {
		for _, a := range set {
			weight, given := weights[a]
			if power += weight; !given {
				power++
			}
		}
		return power
	}
	n := powerOf(members)
	f, size := (n-1)/3, n/2+1
	switch {
	case p.spec.TwoThirds || p.spec.Byzantine && len(weights) > 0:
		size = 2*n/3 + 1
	case p.spec.Byzantine:
		size = (n + f + 1 + 1) / 2
	}
	var weighted string
	if Exists(members, func(a string) bool { return powerOf([]string{a}) != 1 }) {
		weighted = fmt.Sprint(weights)
	}
	// quorums reads the first of the keys that is given.
	quorums := func(size int, keys ...string) [][]string {
		given := gjson.Parse(strconv.Itoa(size))
		if i := slices.IndexFunc(keys, func(key string) bool { return j.Get(key).Exists() }); i >= 0 {
			given = j.Get(keys[i])
		}
		if weighted != "" {
			weighted += " " + given.Raw
		}
		return Where(PowerSet(members), func(set []string) bool {
			if given.IsArray() {
				return Exists(given.Array(), func(q gjson.Result) bool { return Subset(names(q), set) })
			}
			return powerOf(set) >= int(given.Int())
		})
	}
	c := Constants{
		Header: j, Everyone: p.everyone, Members: members, Faulty: p.faulty, Learners: names(j.Get("learners")),
		Phase1: quorums(size, "phase1Quorums", "quorums"),
		Phase2: quorums(size, "phase2Quorums", "quorums"),
		Weak:   quorums(f+1, "weakQuorums"),
	}
	c.Weighted = weighted
	return c
}

func (p *parser) line(number int, j gjson.Result) Line {
	l := Line{Number: number, Slot: cmp.Or(j.Get("slot").String(), "0")}
	if from := j.Get("fromSlot"); from.Exists() {
		l.Slot, l.fromSlot = "", new(int(from.Int()))
	}
	l.Kind, l.node, l.allow = j.Get("type").Str, j.Get("node").String(), names(j.Get("allow"))
	l.listed, l.unlogged = p.listed(j), !j.Get("mbal").Exists() && !j.Get("votes").Exists()
	if slices.Contains([]string{"1b", "2av", "2b", "knows", "state"}, l.Kind) {
		l.Acc = j.Get("acc").String()
	}
	switch l.Kind {
	case "1a", "knows":
		l.Bal, l.From = p.ballot(j.Get("bal")), names(j.Get("from"))
	case "1b":
		report := p.report(j)
		l.Bal, l.Last, l.M2av, l.NoM2av = p.ballot(j.Get("bal")), report.Last, report.M2av, report.NoM2av
	case "1c", "2a", "2av", "2b":
		l.Vote, l.MaxBal = p.vote(j), p.optionalBallot(j.Get("maxBal"))
	case "decide":
		l.Val = spell(j.Get("val"))
	case "state":
		l.MaxBal, l.MaxVBal = p.optionalBallot(j.Get("maxBal")), p.optionalBallot(j.Get("maxVBal"))
		if v := j.Get("maxVVal"); v.Exists() {
			l.MaxVVal = new(spell(v))
		}
	case "reconfigure":
		l.Constants = p.constants(j)
	default:
		if slices.Contains(p.spec.Types, l.Kind) {
			l.Message = p.spec.Read(j, func(bal, val gjson.Result) Vote { return Vote{p.ballot(bal), spell(val)} })
		}
	}
	return l
}

func (p *parser) optionalBallot(j gjson.Result) *Ballot {
	if !j.Exists() {
		return nil
	}
	return new(p.ballot(j))
}

func (p *parser) vote(j gjson.Result) Vote { return Vote{p.ballot(j.Get("bal")), spell(j.Get("val"))} }

// report reads a promise's last and m2av, as far as the specification has them.
func (p *parser) report(j gjson.Result) Event {
	m := Event{Message: Message{Last: Vote{p.ballot(j.Get("mbal")), spell(j.Get("mval"))}}}
	if m.Last.Bal < p.spec.LowestBallot || p.spec.TrueReport == nil {
		m.Last = NoVote
	}
	if p.spec.Byzantine {
		m.M2av, m.NoM2av = Image(j.Get("m2av").Array(), p.vote), !j.Get("m2av").Exists()
	}
	return m
}

func (p *parser) listed(j gjson.Result) map[string]Event {
	listed := map[string]Event{}
	for _, entry := range j.Get("votes").Array() {
		slot, m := entry.Get("slot").String(), p.report(entry)
		if earlier, ok := listed[slot]; !ok || m.Last.Bal > earlier.Last.Bal {
			listed[slot] = m
		}
	}
	return listed
}
