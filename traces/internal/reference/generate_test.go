package reference

import (
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/paxtrace/paxtrace/traces/internal/simulate"
)

// TestMain changes rapid's defaults. The command line still overrides them.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "40", "rapid.nofailfile": "true", "rapid.shrinktime": "2s"} {
		if err := flag.Set(name, value); err != nil {
			log.Fatal(err)
		}
	}
	debug.SetGCPercent(800) // the reference makes much garbage, and keeps little
	m.Run()
}

// forEverySpec checks a property of each specification's legal runs.
func forEverySpec(t *testing.T, property func(*rapid.T, *sample)) {
	for _, spec := range simulate.Specs() {
		t.Run(spec, func(t *testing.T) {
			t.Parallel()
			rapid.Check(t, func(t *rapid.T) { property(t, drawLegal(t, spec)) })
		})
	}
}

// sample is a generated run.
type sample struct {
	simulate.Header
	events []simulate.Event
	// spellBallot writes a ballot in the trace's style.
	spellBallot func(int) string
	// stringSlot is a slot to write as a string, which no fromSlot covers, or -1.
	stringSlot int
	jsonValues bool
	// rng makes the small choices, which rapid would skew towards the ends of their ranges.
	rng *rand.Rand
}

func (s *sample) oneIn(n int) bool { return s.rng.IntN(n) == 0 }

func pick[T any](s *sample, from ...T) T { return from[s.rng.IntN(len(from))] }

func someOf[T any](s *sample, from []T) []T { return where(from, func(T) bool { return s.oneIn(2) }) }

func drawLegal(t *rapid.T, spec string) *sample {
	s := &sample{rng: rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), rapid.Uint64().Draw(t, "stream"))), stringSlot: -1}
	s.Spec, s.jsonValues = spec, s.oneIn(5)
	if spec == simulate.BPCon && !s.oneIn(4) {
		s.Faulty = []string{pick(s, simulate.Names(4)...)}
	}
	s.Cluster = s.cluster()
	if spec != simulate.Spire && s.oneIn(4) {
		s.InitialBallot = new(s.rng.IntN(2))
	}
	setup := simulate.Setup{Header: s.Header, FirstSlot: pick(s, 0, 0, 2)}
	for s.oneIn(3) {
		setup.Changes = append(setup.Changes, s.cluster())
	}
	length := 10 + s.rng.IntN(110)
	for e := range simulate.Legal(setup, s.rng.Uint64()) {
		if s.events = append(s.events, e); len(s.events) == length {
			break
		}
	}
	// Voting's ballot 0 is legal only as the integer.
	s.spellBallot = s.ballotStyle(spec == simulate.Voting)
	return s
}

// ballotStyle spells ballots as small integers, huge ones or arrays, in the same order.
func (s *sample) ballotStyle(keepZero bool) func(int) string {
	switch style := s.rng.IntN(6); {
	case style == 0 && s.Spec != simulate.Spire && !keepZero:
		return func(b int) string { return fmt.Sprintf([]string{`[%d]`, `[%d,2]`, `[%d,10]`, `[%d,"p1"]`}[b%4], b/4) }
	case style == 1 && s.Spec != simulate.Spire:
		return func(b int) string { return strconv.FormatUint(uint64(min(b, 1))*(math.MaxUint64-500)+uint64(b), 10) }
	}
	return strconv.Itoa
}

// cluster draws members and quorums that meet the specification's assumptions. The faulty stay the same.
func (s *sample) cluster() simulate.Cluster {
	c := simulate.Cluster{Acceptors: simulate.Names(5), Faulty: s.Faulty}
	for size := max(pick(s, 1, 2, 3, 3, 3, 3, 4, 4, 5), 4*len(c.Faulty)); len(c.Acceptors) > size; {
		c.Acceptors = minus(c.Acceptors, minus([]string{pick(s, c.Acceptors...)}, c.Faulty))
	}
	n, sets := len(c.Acceptors), powerSet(c.Acceptors)[1:]
	// family is a few sets, each of which shares a good acceptor with all that others gives.
	family := func(others func(sofar [][]string) [][]string) *simulate.Quorums {
		q := &simulate.Quorums{}
		for tries := 0; tries < 6 || q.Sets == nil; tries++ {
			set := pick(s, sets...)
			good := minus(set, c.Faulty)
			if len(good) > 0 && forAll(others(q.Sets), func(other []string) bool { return len(minus(good, other)) < len(good) }) {
				q.Sets = append(q.Sets, set)
			}
		}
		return q
	}
	unbound := func([][]string) [][]string { return nil }
	flexible := s.Spec != simulate.BPCon && s.Spec != simulate.Spire
	switch form := s.rng.IntN(8); {
	case form == 0:
		c.Quorums = &simulate.Quorums{Size: min(n, (n+len(c.Faulty))/2+1+s.rng.IntN(2))}
	case form == 1:
		c.Quorums = family(func(sofar [][]string) [][]string { return sofar })
	case form == 2 && flexible:
		size := 1 + s.rng.IntN(n)
		c.Phase1, c.Phase2 = &simulate.Quorums{Size: size}, &simulate.Quorums{Size: n + 1 - size}
	case form == 3 && flexible:
		c.Phase2 = family(unbound)
		c.Phase1 = family(func([][]string) [][]string { return c.Phase2.Sets })
	}
	if s.Spec == simulate.BPCon && s.oneIn(4) {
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
