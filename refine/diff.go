package refine

import (
	"fmt"
	"maps"
	"slices"

	"github.com/google/go-cmp/cmp"

	"github.com/paxtrace/paxtrace/refine/report"
)

// A diff shows the unchanged facts of a variable too, if they are this few.
const mostContext = 2

// Diff prints how two states differ, as lines for Violation.Diff.
func Diff(from, to report.State) []string {
	removed, added := compare(from, to)
	changed := maps.Clone(removed)
	maps.Copy(changed, added)
	var lines []string
	for _, variable := range slices.Sorted(maps.Keys(changed)) {
		lines = append(lines, "  "+variable+": {")
		if unchanged := len(from[variable]) - len(removed[variable]); unchanged <= mostContext {
			kept := slices.DeleteFunc(slices.Sorted(slices.Values(from[variable])), func(fact string) bool { return slices.Contains(removed[variable], fact) })
			lines = appendFacts(lines, " ", kept)
		}
		lines = appendFacts(lines, "-", removed[variable])
		lines = appendFacts(lines, "+", added[variable])
		lines = append(lines, "  }")
	}
	return lines
}

func appendFacts(lines []string, sign string, facts []string) []string {
	const most = 8
	for i, fact := range facts {
		if i == most {
			return append(lines, fmt.Sprintf("%s   … and %d more", sign, len(facts)-most))
		}
		lines = append(lines, sign+"   "+fact+",")
	}
	return lines
}

// compare has go-cmp walk two states. It takes the differences from a reporter,
// because the layout of cmp.Diff is unstable by design.
func compare(from, to report.State) (removed, added report.State) {
	found := &differences{removed: report.State{}, added: report.State{}}
	cmp.Equal(facts(from), facts(to), cmp.Reporter(found))
	return found.removed, found.added
}

type fact struct{ variable, text string }

func facts(state report.State) map[fact]bool {
	set := map[fact]bool{}
	for variable, texts := range state {
		for _, text := range texts {
			set[fact{variable, text}] = true
		}
	}
	return set
}

// differences is a cmp reporter. It gets the keys of a map in sorted order.
type differences struct {
	path           cmp.Path
	removed, added report.State
}

func (d *differences) PushStep(step cmp.PathStep) { d.path = append(d.path, step) }
func (d *differences) PopStep()                   { d.path = d.path[:len(d.path)-1] }

func (d *differences) Report(result cmp.Result) {
	entry, ok := d.path.Last().(cmp.MapIndex)
	if result.Equal() || !ok {
		return
	}
	side := d.added
	if inFrom, _ := entry.Values(); inFrom.IsValid() {
		side = d.removed
	}
	f := entry.Key().Interface().(fact)
	side[f.variable] = append(side[f.variable], f.text)
}

// allowed returns the state that the step could have left.
func (w *Why) allowed(before, after report.State) report.State {
	if w.Instead == nil {
		return before
	}
	allowed := report.State{}
	maps.Copy(allowed, after)
	old := facts(before)
	for variable, instead := range w.Instead {
		kept := slices.DeleteFunc(slices.Clone(after[variable]), func(text string) bool { return !old[fact{variable, text}] })
		allowed[variable] = slices.Concat(kept, instead)
	}
	return allowed
}

// logged returns the state as the log has it.
func (w *Why) logged(after report.State) report.State {
	logged := report.State{}
	maps.Copy(logged, after)
	maps.Copy(logged, w.Claims)
	return logged
}
