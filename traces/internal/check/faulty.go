package check

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/slots"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// findFaulty checks a run with the acceptors that break the rules of its first level as
// faulty. It finds them one at a time, since one's being faulty can excuse the next.
func findFaulty(ctx context.Context, sources []Source, o Options) *Run {
	copies, remove, err := spool(ctx, sources)
	defer remove()
	if err != nil {
		r := newRun(ctx, sources, o)
		r.conclude(err)
		return r
	}
	checkWith := func(o Options, names []string) *Run {
		o.suspects = &setup.Suspects{Names: names}
		return check(ctx, copies, o)
	}
	search := o
	search.FailFast, search.onlyFirstLevel, search.isTrial, search.Require = true, true, true, nil
	search.Shard, search.Timelines, search.Hints, search.OnViolation = terms.Share{}, false, false, nil
	var culprits []report.Culprit
	var names, tolerated []string
	for {
		r := checkWith(search, names)
		if !r.suspects.TooMany {
			tolerated = slices.Clone(names)
		}
		if r.Trace.Verdict != report.Fail {
			break
		}
		v := r.Trace.Levels[0].Violations[0]
		if v.Action == "Reconfigure" || slices.Contains(names, v.Node) {
			break
		}
		culprits, names = append(culprits, r.culprit(v)), append(names, v.Node)
	}

	r := checkWith(o, tolerated)
	if r.Trace.Faulty = culprits; len(names) > len(tolerated) && len(r.Trace.Levels) > 0 {
		r.Trace.Verdict, r.Trace.Error = report.Fail, nil
		r.Trace.Warnings = append(r.Trace.Warnings, *input.Problem(r.Trace.File, 0,
			"%s broke the rules, which is more than the quorums tolerate, so the run fails. The levels were checked with %s as faulty",
			strings.Join(names, ", "), cmp.Or(strings.Join(tolerated, ", "), "none")))
		if r.Trace.Shard != nil {
			r.Trace.Shard.TooManyFaulty = true
		}
	}
	if r.Setup != nil {
		r.Setup.Header.Faulty = tolerated
	}
	return r
}

// culprit blames the sender of a step.
func (r *Run) culprit(v report.Violation) report.Culprit {
	key := terms.SlotOf(v.Group, v.Slot)
	quorums := &r.Store(key).(*slots.Store).ConfigOf(key).Phase2
	c := report.Culprit{Acceptor: v.Node, Place: v.Place, Rule: v.Rule, TotalPower: quorums.PowerOf(quorums.Members), Violation: &v}
	if a, known := r.Setup.Roster.ByName(v.Node); known {
		c.Power = quorums.PowerOf(vocab.Set{}.With(a))
	}
	return c
}
