package check

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/slots"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// A check tries up to mostGroupKeys keys. It picks them by the first mostSampled events of a failing slot.
const mostGroupKeys, mostSampled = 3, 1000

// groupRemedies looks for keys that split the events of the first failing slot into a few groups.
func (r *Run) groupRemedies(failures map[failure]*report.Violation) (remedies []remedy) {
	if r.Setup.Header.GroupBy != "" || !r.seen.otherKeys && (r.Profile == nil || r.Profile.Text()) || r.only != nil {
		return nil
	}
	first := slices.MinFunc(slices.Collect(maps.Values(failures)), func(v, w *report.Violation) int {
		return cmp.Or(cmp.Compare(v.Event, w.Event), v.Slot.Compare(w.Slot))
	})
	events, values := r.sampleKeys(terms.SlotOf("", first.Slot), first.Event)
	// A whole run is sampled at once, and there a request and its reply may share an id.
	fewestAlike := 2
	if r.isWholeRun() {
		fewestAlike = 3
	}
	keys := slices.DeleteFunc(slices.Sorted(maps.Keys(values)), func(key string) bool {
		counts := slices.Collect(maps.Values(values[key]))
		return len(counts) < 2 || len(counts) > (events+1)/2 || slices.Max(counts) < fewestAlike
	})
	slices.SortStableFunc(keys, func(k, l string) int { return cmp.Compare(len(values[k]), len(values[l])) })
	for _, key := range keys[:min(len(keys), mostGroupKeys)] {
		one := addFlags(slots.HintText(protocol.Hint{
			If: fmt.Sprintf("%q names a shard or a key that has a run of its own", key), Flag: "--group-by " + suggest.ShellWord(key),
			Cost: "nothing is checked across groups",
		}), setup.Header{GroupBy: key})
		one.wholeRun = true
		remedies = append(remedies, one)
	}
	return remedies
}

// sampleKeys reads up to some events of each file again. Of those in a slot, it counts how many have
// each value of each key that the protocol has no use for.
func (r *Run) sampleKeys(slot terms.Slot, upTo int) (events int, values map[string]map[string]int) {
	const longestKey = 40
	values, known := map[string]map[string]int{}, append(setup.EventKeys(slices.Concat(r.Catalog.Messages(), r.Setup.Protocol.Messages)), "origin")
	sample := func(e *event.Event) {
		events++
		for _, json := range []string{e.Text, e.Source} {
			for key, value := range gjson.Parse(json).All() {
				if name := key.Str; name != "" && len(name) <= longestKey && !slices.Contains(known, name) {
					values[strings.Clone(name)] = sum(values[name], map[string]int{strings.Clone(value.Raw): 1})
				}
			}
		}
	}
	o := r.Options
	o.Shard, o.OnProgress = terms.Share{}, nil
	again := newRun(r.ctx, r.sources, o)
	// An error only cuts the sample short.
	_ = again.readWith(func(readers []*event.Reader) error {
		for _, reader := range readers {
			read := 0
			_ = again.each(reader, func(e *event.Event) error {
				if e.Kind != vocab.Unknown && (e.Slot == slot || e.FromSlot || e.Whole != nil) {
					sample(e)
				}
				if read++; read == upTo || events >= mostSampled {
					return errStoppedEarly
				}
				return nil
			})
		}
		return nil
	})
	return events, values
}
