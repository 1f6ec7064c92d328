package report

import (
	"cmp"
	"slices"
)

// DefaultLimit is how many violations a level lists unless asked for more.
const DefaultLimit = 20

// Findings gathers one level's violations. They may come in any order, and in
// shares that are merged later: the result is the same.
type Findings struct {
	First  []Violation `json:"first,omitempty"`
	Broken []RuleCount `json:"broken,omitempty"`
	Waived []RuleCount `json:"waived,omitempty"`
	// Unnamed and UnnamedWaived are findings in slots that no line names. Of
	// those for one event, only the lowest slot's counts, whichever share has it.
	Unnamed       []Violation `json:"unnamed,omitempty"`
	UnnamedWaived []Violation `json:"unnamedWaived,omitempty"`
	// Disagreement is the first step that gave a slot two values, each decided or chosen.
	Disagreement *Violation `json:"disagreement,omitempty"`
	// Stopped and Unjudged are as in a Level.
	Stopped  *Stop     `json:"stopped,omitempty"`
	Unjudged *Unjudged `json:"unjudged,omitempty"`
}

func earlier(v, w Violation) int {
	if v.Event != w.Event {
		return cmp.Compare(v.Event, w.Event)
	}
	return v.Slot.Compare(w.Slot)
}

func (f *Findings) counts(waived bool) *[]RuleCount {
	if waived {
		return &f.Waived
	}
	return &f.Broken
}

// Shows reports whether Add would keep v, and not just count it. It needs only
// v's Event, Slot and Rule.
func (f *Findings) Shows(v Violation, waived bool, limit int) bool {
	if !waived && (len(f.First) < limit || earlier(v, f.First[limit-1]) < 0) {
		return true
	}
	return !slices.ContainsFunc(*f.counts(waived), func(c RuleCount) bool { return c.Rule == v.Rule && earlier(c.First, v) <= 0 })
}

// Add takes a slot's first violation, or a step that broke only allowed rules.
func (f *Findings) Add(v Violation, waived bool, limit int) {
	addCount(f.counts(waived), RuleCount{Rule: v.Rule, Count: 1, First: v})
	if at, _ := slices.BinarySearchFunc(f.First, v, earlier); !waived && at < limit {
		f.First = slices.Insert(f.First, at, v)
		f.First = f.First[:min(len(f.First), limit)]
	}
}

func addCount(counts *[]RuleCount, more RuleCount) {
	for i := range *counts {
		if count := &(*counts)[i]; count.Rule == more.Rule {
			count.Count += more.Count
			if earlier(more.First, count.First) < 0 {
				count.First = more.First
			}
			return
		}
	}
	*counts = append(*counts, more)
}

// Merge adds the findings of other slots.
func (f *Findings) Merge(other Findings, limit int) {
	f.First = slices.Concat(f.First, other.First)
	slices.SortStableFunc(f.First, earlier)
	f.First = f.First[:min(len(f.First), limit)]
	for _, count := range other.Broken {
		addCount(&f.Broken, count)
	}
	for _, count := range other.Waived {
		addCount(&f.Waived, count)
	}
	if lost := other.Disagreement; lost != nil && (f.Disagreement == nil || earlier(*lost, *f.Disagreement) < 0) {
		f.Disagreement = lost
	}
	if stop := other.Stopped; stop != nil && (f.Stopped == nil || stop.Event < f.Stopped.Event) {
		f.Stopped = stop
	}
	if from := other.Unjudged; from != nil && (f.Unjudged == nil || from.Event < f.Unjudged.Event) {
		f.Unjudged = from
	}
	f.Unnamed = lowestOfEachEvent(slices.Concat(f.Unnamed, other.Unnamed))
	f.UnnamedWaived = lowestOfEachEvent(slices.Concat(f.UnnamedWaived, other.UnnamedWaived))
	for _, counts := range [][]RuleCount{f.Broken, f.Waived} {
		slices.SortFunc(counts, func(c, d RuleCount) int { return cmp.Or(earlier(c.First, d.First), cmp.Compare(c.Rule, d.Rule)) })
	}
}

func lowestOfEachEvent(found []Violation) []Violation {
	slices.SortStableFunc(found, earlier)
	return slices.CompactFunc(found, func(v, w Violation) bool { return v.Event == w.Event })
}

// Judge gives a level the verdict and the violations that follow from the findings.
func (f *Findings) Judge(level *Level, limit int) {
	var all, unnamed Findings
	all.Merge(*f, limit)
	for _, v := range all.Unnamed {
		unnamed.Add(v, false, limit)
	}
	for _, v := range all.UnnamedWaived {
		unnamed.Add(v, true, limit)
	}
	all.Merge(unnamed, limit)
	level.Violations = append([]Violation{}, all.First...)
	level.Broken, level.Waived, level.Stopped, level.Unjudged = all.Broken, all.Waived, all.Stopped, all.Unjudged
	if len(all.First) > 0 {
		level.Verdict, level.Meaning = Fail, all.First[0].Harm
	}
	// It is the worst news of a run, so no lesser violation may hide it.
	if lost := all.Disagreement; lost != nil {
		level.Meaning, level.Disagreement = lost.Harm, lost
		if i := slices.IndexFunc(all.Broken, func(c RuleCount) bool { return earlier(c.First, *lost) == 0 }); i >= 0 {
			level.Meaning, level.Disagreement = all.Broken[i].First.Harm, nil
		}
	}
}
