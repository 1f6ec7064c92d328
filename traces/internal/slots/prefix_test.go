package slots

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/mapping"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/rules"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

const copies = 12

var (
	slotField   = regexp.MustCompile(`"(slot|fromSlot)":\d+,?`)
	valueField  = regexp.MustCompile(`"(m?val|maxVVal)":"`)
	ballotField = regexp.MustCompile(`"(bal|round|mbal|maxV?Bal)":(\d+)`)
)

// alikeSlots copies the lowest slot of a simulated run into many slots, each with values of
// its own. Some have other ballots, and some lose an event, repeat one, or swap a value.
func alikeSlots(t *testing.T, p *protocol.Protocol, bug string, random *rand.Rand) string {
	var run strings.Builder
	if err := p.Simulate(&run, protocol.Simulation{Seed: random.Uint64(), Bug: bug, Events: 100}); err != nil {
		t.Fatal(err)
	}
	lines := slices.Collect(strings.Lines(run.String()))
	trace, shifts := lines[0], random.IntN(2)
	lowest := "0"
	if p.Name == "tendermint" { // its heights start at 1
		lowest = "1"
	}
	for _, line := range lines[1:] {
		if slot := gjson.Get(line, "slot"); slot.Exists() && slot.Raw != lowest || strings.Contains(line, "fromSlot") {
			continue
		}
		line = strings.Replace(slotField.ReplaceAllString(line, ""), ",}", "}", 1)
		for slot := range copies {
			own := valueField.ReplaceAllString(line, fmt.Sprintf(`${0}%d`, slot+random.IntN(100)/99))
			if shifts == 1 && slot > 0 {
				own = ballotField.ReplaceAllString(own, fmt.Sprintf(`"$1":%d${2}`, slot))
			}
			trace += strings.Repeat(fmt.Sprintf(`{"slot":%d,`, slot)+own[1:], []int{1, 1, 0, 2}[max(0, random.IntN(100)-96)])
		}
	}
	return trace
}

type judged struct {
	Outcome
	Errors []report.Problem
	// Timelines is slow, so it is made only on request.
	Timelines []report.Timeline
}

func (all *judged) addTimelines(store *Store, slots uint64) {
	for slot := range slots {
		all.Timelines = append(all.Timelines, store.Timeline(terms.Slot{N: copies - 1 - slot}, report.Place{}))
	}
}

// shortCuts counts a store's events that followed a path, and its promises that were put off.
type shortCuts struct {
	store            *Store
	followed, putOff int
}

func withCredits(credits int) func(*Store) { return func(s *Store) { s.budget = credits } }

func judge(t *testing.T, trace string, flags setup.Header, tune func(*Store)) (all judged, used shortCuts) {
	reader, batch := event.NewReader(mapping.Protocols(), "run", strings.NewReader(trace), nil, ""), event.NewBatch(1<<16)
	header, err := reader.Header(1 << 20)
	if err != nil {
		t.Fatal(err)
	}
	constants, err := setup.New(mapping.Protocols(), flags.Over(header), nil)
	if err != nil {
		t.Fatal(err)
	}
	reader.Start(event.NewScope(constants), 0)
	store := New(Options{Setup: constants, Share: terms.Share{Count: 1}, Files: []string{"run"}, Limit: copies})
	tune(store)
	for number := 0; !batch.Last(); {
		reader.Fetch(batch)
		if reader.Settle(batch); batch.Err != nil {
			t.Fatal(batch.Err)
		}
		for i := range batch.Events {
			if number++; !store.Sees(&batch.Events[i]) {
				continue
			}
			if problem := store.Take(&batch.Events[i], number); problem != nil {
				all.Errors = append(all.Errors, *problem)
			}
		}
	}
	for _, p := range store.journalFormat.prefixes {
		used.followed += p.followed
	}
	for _, p := range store.group.putOff.promisers {
		used.putOff += len(p.promises)
	}
	all.Outcome, used.store = store.Finish(), store
	return all, used
}

func TestPathsChangeNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for _, p := range setup.Catalog(mapping.Protocols()).BySlot() {
		spec, followed := p.Name, 0
		bugs := slices.DeleteFunc(slices.Sorted(slices.Values(rules.Names(setup.RulesOf(p)))), func(rule string) bool {
			return p.Simulate(io.Discard, protocol.Simulation{Bug: rule, Events: 1}) != nil
		})
		for _, bug := range append(bugs, "", "", "", "") {
			if bug == "config-before-proposal" {
				continue // it is a fromSlot event, and those are left out
			}
			trace := alikeSlots(t, p, bug, random)
			var flags setup.Header
			if random.IntN(2) == 0 {
				flags = setup.Header{Infer: []string{"own", "1a", "2a", "1c", "faulty", "knows"}, Allow: []string{"promise-once", "one-2av"}}
			}
			want, unused := judge(t, trace, flags, withCredits(math.MinInt))
			got, used := judge(t, trace, flags, withCredits(1<<30))
			want.addTimelines(unused.store, 3)
			got.addTimelines(used.store, 3)
			if followed += used.followed; fmt.Sprint(want) != fmt.Sprint(got) {
				t.Fatalf("%s %s:\n%.3000s", spec, bug, cmp.Diff(want, got))
			}
		}
		if followed < 200 {
			t.Errorf("%s: only %d events followed a path", spec, followed)
		}
	}
}

// In each trace, slot 1 goes as slot 0 did but for one detail, which makes it illegal.
func TestSlotsThatOnlyLookAlikeAreJudged(t *testing.T) {
	both := func(events string, first, second int) string {
		return strings.NewReplacer("{", `{"slot":0,`, "#", fmt.Sprint(first)).Replace(events) +
			strings.NewReplacer("{", `{"slot":1,`, "#", fmt.Sprint(second)).Replace(events)
	}
	const vote = `{"type":"2b","acc":"A","bal":#,"val":1}`
	for header, events := range map[string]string{
		`"spec":"voting"`:                   both(vote, 0, 1),
		`"spec":"voting","initialBallot":5`: both(vote, 5, 4),
		`"spec":"spire"`: both(`{"type":"offer","round":0,"val":1,"primed":false}{"type":"answer","acc":"A","round":0,"val":1,"primed":false}
				{"type":"offer","round":#,"val":1,"primed":true}`, 1, 2),
		`"infer":["1a","2a"],"initialBallot":1`: both(`{"type":"2b","acc":"A","bal":1,"val":1}{"type":"1b","acc":"A","bal":2,"mbal":#,"mval":1}`, 1, 0),
	} {
		got, _ := judge(t, `{"paxtrace":1,"acceptors":["A"],`+header+"}"+events, setup.Header{}, withCredits(1<<30))
		if found := got.Findings[0].First; len(found) != 1 || found[0].Slot != "1" {
			t.Errorf("%s: got %+v", header, found)
		}
	}
}
