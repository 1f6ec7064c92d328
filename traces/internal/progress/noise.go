package progress

import (
	"slices"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/rules"
)

// This file decides what is worth a reader's time. It changes no verdict.

// Conclude gives a trace its progress, once it has its verdict and its coverage. A shard
// keeps all that a join needs.
func (t *Tally) Conclude(trace *report.Trace, isShard bool) {
	if trace.Stalled, trace.Progress = nil, nil; !isShard && t.Unchosen == 0 && t.Duels == nil && t.Behind == nil {
		return
	}
	p := t.Progress
	for i := range p.Alike {
		p.Alike[i].InFlight = isInFlight(&p.Alike[i], trace, p.LatestChosen)
	}
	if !isShard {
		slices.SortStableFunc(p.Alike, func(a, b report.Alike) int { return rank(b) - rank(a) })
		p.Alike, p.Duels, p.Behind = p.Alike[:min(len(p.Alike), t.Limit)], p.Duels[:min(len(p.Duels), t.Limit)], p.Behind[:min(len(p.Behind), t.Limit)]
	}
	trace.Stalled, trace.Progress = t.Stalled, &p
}

// rank puts the largest of those that are not in flight first.
func rank(a report.Alike) int {
	if a.InFlight {
		return 0
	}
	return a.Count
}

// isInFlight reports whether slots were begun so late that the log may have ended before they could.
func isInFlight(a *report.Alike, trace *report.Trace, latestChosen int) bool {
	events := max(trace.Input.Events, trace.Input.States)
	isOvertaken := latestChosen > a.Ended && events-a.Ended > events/4
	isSettled := slices.ContainsFunc(trace.Levels[len(trace.Levels)-1].Broken, func(c report.RuleCount) bool { return c.Rule == rules.EventuallyChosen.Name })
	switch {
	case isSettled, a.Duel != nil, events-a.Begun > recent(events), isOvertaken:
		return false
	case trace.Verdict == report.Fail:
		return true // a violation says more
	}
	return trace.Coverage.SlotsChosen > 0 || trace.Coverage.Trusted > 0
}

// recent is how many events count as the end of a log.
func recent(events int) int { return max(200, min(events/10, 100_000)) }

// IsBehind reports whether a node has stopped deciding. It is lag slots behind another
// that has decided count slots, and has been silent for the last age of all the events.
func IsBehind(lag, count uint64, age, events int) bool {
	return lag >= max(10, min(count/10, 1000)) && age > min(events/4, recent(events))
}
