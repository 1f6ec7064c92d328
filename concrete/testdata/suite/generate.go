package suite

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pgregory.net/rapid"

	"github.com/paxtrace/paxtrace/concrete/internal/simulate"
	"github.com/paxtrace/paxtrace/testdata/reference"
)

// sample is a generated run.
type sample struct {
	spec *Spec
	simulate.Header
	events []simulate.Event
	// spellBallot writes a ballot in the trace's style.
	spellBallot func(int) string
	// stringSlot is a slot to write as a string, which no fromSlot covers, or -1.
	stringSlot int
	jsonValues bool
	// avoidsLimits keeps out of the run what a merge or --mid-run is known to take amiss.
	avoidsLimits bool
	// rng makes the small choices, which rapid would skew towards the ends of their ranges.
	rng *rand.Rand
}

func (s *sample) clone() *sample {
	c := *s
	c.events = slices.Clone(s.events)
	return &c
}

// seeded returns a copy that makes the same choices as any other with that seed.
func (s *sample) seeded(seed uint64) *sample {
	c := s.clone()
	c.rng = rand.New(rand.NewPCG(seed, 0))
	return c
}

func (s *sample) oneIn(n int) bool { return s.rng.IntN(n) == 0 }

func pick[T any](s *sample, from ...T) T { return from[s.rng.IntN(len(from))] }

func someOf[T any](s *sample, from []T) []T {
	return reference.Where(from, func(T) bool { return s.oneIn(2) })
}

func (spec *Spec) drawLegal(t *rapid.T) *sample {
	s := &sample{spec: spec, rng: rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), rapid.Uint64().Draw(t, "stream"))), stringSlot: -1}
	s.Spec, s.jsonValues = spec.protocol.Name, s.oneIn(5)
	if spec.Simulator.Byzantine && !s.oneIn(4) {
		s.Faulty = []string{pick(s, simulate.Names(4)...)}
	}
	s.Cluster = s.cluster()
	if spec.protocol.InitialBallot != nil && s.oneIn(4) {
		s.InitialBallot = new(s.rng.IntN(2))
	}
	s.drawEvents()
	// A ballot 0 that needs no promises is legal only as the integer.
	s.spellBallot = s.ballotStyle(spec.Simulator.SafeAtZero)
	return s
}

// drawEvents replaces the events with those of a legal run.
func (s *sample) drawEvents() {
	s.events = nil
	setup := simulate.Setup{Header: s.Header, FirstSlot: pick(s, 0, 0, 2)}
	for s.oneIn(3) {
		setup.Changes = append(setup.Changes, s.cluster())
	}
	length := 10 + s.rng.IntN(110)
	for e := range s.spec.Simulator.Legal(setup, s.rng.Uint64()) {
		if s.events = append(s.events, e); len(s.events) == length {
			break
		}
	}
}

// ballotStyle spells ballots as small integers, huge ones or arrays, in the same order.
func (s *sample) ballotStyle(keepZero bool) func(int) string {
	switch style := s.rng.IntN(6); {
	case style == 0 && !s.spec.Rounds && !keepZero:
		return func(b int) string { return fmt.Sprintf([]string{`[%d]`, `[%d,2]`, `[%d,10]`, `[%d,"p1"]`}[b%4], b/4) }
	case style == 1 && !s.spec.Rounds:
		return func(b int) string { return strconv.FormatUint(uint64(min(b, 1))*(math.MaxUint64-500)+uint64(b), 10) }
	}
	return strconv.Itoa
}

// cluster draws members and quorums that meet the specification's assumptions. The faulty stay the same.
func (s *sample) cluster() simulate.Cluster {
	c := simulate.Cluster{Acceptors: simulate.Names(5), Faulty: s.Faulty}
	for size := max(pick(s, 1, 2, 3, 3, 3, 3, 4, 4, 5), 4*len(c.Faulty)); len(c.Acceptors) > size; {
		c.Acceptors = reference.Minus(c.Acceptors, reference.Minus([]string{pick(s, c.Acceptors...)}, c.Faulty))
	}
	n, sets := len(c.Acceptors), reference.PowerSet(c.Acceptors)[1:]
	// family is a few sets, each of which shares a good acceptor with all that others gives.
	family := func(others func(sofar [][]string) [][]string) *simulate.Quorums {
		q := &simulate.Quorums{}
		for tries := 0; tries < 6 || q.Sets == nil; tries++ {
			set := pick(s, sets...)
			good := reference.Minus(set, c.Faulty)
			if len(good) > 0 && reference.ForAll(others(q.Sets), func(other []string) bool { return len(reference.Minus(good, other)) < len(good) }) {
				q.Sets = append(q.Sets, set)
			}
		}
		return q
	}
	unbound := func([][]string) [][]string { return nil }
	flexible := s.spec.flexible()
	switch form := s.rng.IntN(8); {
	case form == 0:
		c.Quorums = &simulate.Quorums{Size: min(n, (n+len(c.Faulty))/2+1+s.rng.IntN(2))}
	case form == 1:
		c.Quorums = family(func(sofar [][]string) [][]string { return sofar })
	case form == 2 && flexible:
		size := 1 + s.rng.IntN(n)
		c.Phase1, c.Phase2 = &simulate.Quorums{Size: size}, &simulate.Quorums{Size: n + 1 - size}
	case form == 4 || form == 5:
		// The faulty have 1 at most, which is less than a third.
		c.Weights = map[string]int{}
		for i, a := range c.Acceptors {
			if c.Weights[a] = 1 + s.rng.IntN(4); slices.Contains(c.Faulty, a) || i > 3 {
				c.Weights[a] = s.rng.IntN(2)
			}
		}
	case form == 3 && flexible:
		c.Phase2 = family(unbound)
		c.Phase1 = family(func([][]string) [][]string { return c.Phase2.Sets })
	}
	if s.spec.Simulator.Byzantine && s.oneIn(4) {
		c.Weak = family(unbound)
	}
	return c
}

var (
	ballotField = regexp.MustCompile(`"(?:bal|mbal|maxBal|maxVBal|initialBallot)":\d+`)
	valueField  = regexp.MustCompile(`"[xyz]"`)
	// valueSpellings has three values that look alike, and several ways to write each.
	valueSpellings = map[string][]string{
		`"x"`: {`1`, `1.0`, `10e-1`},
		`"y"`: {`"1"`, `"\u0031"`},
		`"z"`: {`{"k":[1],"l":"1"}`, `{ "l": "\u0031", "k": [1.0] }`},
	}
)

func (s *sample) text(t rapid.TB) string {
	var out strings.Builder
	if err := simulate.Encode(&out, s.Header, slices.Values(s.events)); err != nil {
		t.Fatal(err)
	}
	text := strings.ReplaceAll(out.String(), fmt.Sprintf(`"slot":%d}`+"\n", s.stringSlot), `"slot":"key"}`+"\n")
	if s.jsonValues {
		text = valueField.ReplaceAllStringFunc(text, func(val string) string { return pick(s, valueSpellings[val]...) })
	}
	return ballotField.ReplaceAllStringFunc(text, func(field string) string {
		key, digits, _ := strings.Cut(field, ":")
		b, _ := strconv.Atoi(digits)
		return key + ":" + s.spellBallot(b)
	})
}
