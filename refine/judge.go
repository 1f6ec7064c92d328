package refine

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report"
)

// judge checks the steps of one level against its guards. Forks of a run share it.
type judge[M, C any] struct {
	spec    *Spec[M, C]
	monitor *Monitor
	counts  *counts
	depth   int
	// endings has the last two bytes of each action's name. They tell most names apart, and spare comparing them whole.
	endings []uint16
}

func newJudge[M, C any](spec *Spec[M, C], m *Monitor, depth int) *judge[M, C] {
	j := &judge[M, C]{spec: spec, monitor: m, counts: &m.counts[depth], depth: depth}
	for _, action := range spec.Actions {
		j.endings = append(j.endings, ending(action.Name))
	}
	return j
}

// ending packs the last two bytes of a name.
func ending(name string) uint16 {
	if len(name) < 2 {
		return 0
	}
	return uint16(name[len(name)-2]) | uint16(name[len(name)-1])<<8
}

// take judges a change and makes it. It reports whether the change goes on to the next level.
func (j *judge[M, C]) take(state M, change C, stopped *Levels) bool {
	name := j.spec.Action(state, change)
	if name == Stutter {
		return true
	}
	var broken *Guard[M, C]
	var waived bool
	mode := j.monitor.Mode
	if mode != Replay {
		guards := j.guardsOf(name, state, change)
		if !stopped.Has(j.depth) || mode == Dry || mode == Try && j.spec.Waives {
			broken, waived = j.firstBroken(guards, state, change)
		}
	}
	switch {
	case mode == Dry:
		if broken != nil {
			j.monitor.Found(&Finding{Level: j.depth, Action: name, Rule: broken.Rule, Waived: waived})
		}
	case broken == nil && j.monitor.Watch == nil:
		j.spec.Apply(state, change)
	default:
		if broken != nil && !waived {
			*stopped |= 1 << j.depth
		}
		j.applyAndTell(state, change, name, broken, waived)
	}
	return mode != Dry
}

// guardsOf returns an action's guards, and counts the action and its cases.
func (j *judge[M, C]) guardsOf(name string, state M, change C) []Guard[M, C] {
	i := slices.Index(j.endings, ending(name))
	if i >= 0 && j.spec.Actions[i].Name != name {
		i = slices.IndexFunc(j.spec.Actions, func(a Action[M, C]) bool { return a.Name == name })
	}
	if i < 0 {
		return j.refuse(name)
	}
	action := &j.spec.Actions[i]
	if j.monitor.Mode == Count {
		j.counts.actions[i]++
		for k := range action.Cases {
			if action.Cases[k].Is(state, change) {
				j.counts.cases[i][k]++
			}
		}
	}
	return action.Guards
}

// refuse returns the guards of an action that the spec does not have.
func (j *judge[M, C]) refuse(name string) []Guard[M, C] {
	return []Guard[M, C]{{
		Rule: OneAction, Firm: true,
		Holds:   func(M, C) bool { return false },
		Explain: func(M, C) Why { return Why{Message: fmt.Sprintf("%s has no action %s.", j.spec.Name, name)} },
	}}
}

// firstBroken returns the first broken guard whose rule is not allowed. If all the broken
// ones are allowed, it returns the first of those, as waived.
func (j *judge[M, C]) firstBroken(guards []Guard[M, C], state M, change C) (first *Guard[M, C], waived bool) {
	for i := range guards {
		guard := &guards[i]
		if guard.Holds(state, change) || j.trusts(state, change, guard.Rule) {
			continue
		}
		if !j.spec.Waives || guard.Firm || !slices.Contains(j.monitor.Allow, guard.Rule) {
			return guard, false
		}
		first = cmp.Or(first, guard)
	}
	return first, first != nil
}

func (j *judge[M, C]) trusts(state M, change C, rule string) bool {
	trusted := j.spec.Trusts != nil && j.spec.Trusts(state, change, rule)
	if trusted && j.monitor.Trusted != nil {
		j.monitor.Trusted()
	}
	return trusted
}

// applyAndTell makes a change, and tells the monitor of its violation and its effect.
func (j *judge[M, C]) applyAndTell(state M, change C, action string, broken *Guard[M, C], waived bool) {
	finding := Finding{Level: j.depth, Action: action, Waived: waived}
	var why *Why
	finding.Explain = func() Why {
		if why == nil {
			why = j.explain(broken, state, change)
		}
		return *why
	}
	if broken != nil {
		finding.Rule = broken.Rule
		j.monitor.Found(&finding)
	}
	if finding.Diff == nil && j.monitor.Watch == nil {
		j.spec.Apply(state, change)
		return
	}

	var reason Why
	if broken != nil {
		reason = finding.Explain()
	}
	before := j.view(state, change)
	j.spec.Apply(state, change)
	after := j.view(state, change)
	if finding.Diff != nil {
		finding.Diff(reason.diff(before, after))
	}
	if j.monitor.Watch != nil {
		effect := compare(before, after)
		j.monitor.Watch(j.depth, report.Effect{
			Action: action, Rule: finding.Rule, Message: reason.Message, Waived: waived, Added: effect.added, Removed: effect.removed,
		})
	}
}

func (j *judge[M, C]) explain(broken *Guard[M, C], state M, change C) *Why {
	why := Why{Message: fmt.Sprintf("The guard %s does not hold.", broken.Rule)}
	if broken.Explain != nil {
		why = broken.Explain(state, change)
	}
	why.Harm = cmp.Or(why.Harm, j.spec.Harm)
	return &why
}

func (j *judge[M, C]) view(state M, change C) report.State {
	if j.spec.View != nil {
		return j.spec.View(state, change)
	}
	return j.whole(state)
}

func (j *judge[M, C]) whole(state M) report.State {
	if j.spec.State == nil {
		return nil
	}
	return j.spec.State(state)
}
