// Package literal is Raft as far as its sent messages show it, written to be read beside
// its rules. Only tests use it.
//
// It keeps whole logs as plain slices, lists every quorum, and judges voting and
// consensus at each index on its own. It shares no code with the checker.
package literal

import (
	"math"

	. "github.com/paxtrace/paxtrace/testdata/reference" //nolint:revive,staticcheck // so that formulas read as in TLA+
)

// Levels are the names of the levels, most concrete first.
var Levels = []string{"raft", "voting", "consensus"}

// Judgement is what one level says of a run.
type Judgement struct {
	// Line is the first that the level refuses, or 0. Rules are all that it breaks, in order.
	Line  int
	Rules []string
	// Until is the first line of which the level says nothing.
	Until int
}

// Judge takes every event of a trace. With some levels named, it judges only those.
func Judge(t File, levels ...string) *Run {
	r := &Run{
		Header: t.Header, Verdicts: map[string]*Judgement{}, term: map[Node]int{}, value: map[entry]JSON{},
		givenLast: newVoters(t.Acceptors, nil), votes: map[int]Messages{}, chosen: map[int][]entry{},
	}
	for _, level := range Levels {
		r.Verdicts[level] = &Judgement{Until: math.MaxInt}
		if len(levels) > 0 && !Subset([]string{level}, levels) {
			r.stop(level)
		}
	}
	if t.InitialLog != nil {
		r.startWith(*t.InitialLog)
	}
	for i, e := range t.Events {
		r.line = i + 2
		r.take(e)
	}
	return r
}

func (r *Run) take(e Record) {
	switch e.Type {
	case "campaign":
		r.startWith(Position{*e.LastIndex, *e.LastTerm})
		r.campaign(e.Node, *e.Term, Position{*e.LastIndex, *e.LastTerm})
	case "vote":
		r.vote(e.Node, *e.Term, e.For)
	case "lead":
		r.startWith(Position{})
		r.leadWith(e)
	case "append":
		r.startWith(Position{})
		r.append(e)
	case "ack":
		r.ackEvent(e)
	case "commit":
		r.commit(*e.Index, e.EntryTerm, e.Val)
	case "state":
		r.state(e)
	}
}

// judges reports whether a level has a say on this line.
func (r *Run) judges(level string) bool {
	v := r.Verdicts[level]
	return r.line < v.Until && (v.Line == 0 || v.Line == r.line)
}

// check notes the guards of one step that do not hold.
func (r *Run) check(level string, guards ...Guard) {
	for _, g := range guards {
		if v := r.Verdicts[level]; !g.Holds && r.judges(level) {
			v.Line, v.Rules = r.line, With(v.Rules, g.Rule)
		}
	}
}

// stop ends a level's say, from this line on.
func (r *Run) stop(level string) { r.Verdicts[level].Until = min(r.Verdicts[level].Until, r.line) }

func guard(rule string, holds bool) Guard { return Guard{Rule: rule, Holds: holds} }
