package literal

import (
	"slices"

	. "github.com/paxtrace/paxtrace/testdata/reference" //nolint:revive,staticcheck // so that formulas read as in TLA+
)

// Stalled is an index that waits to be chosen.
type Stalled struct {
	Index, Term int
	Stage       string
	WaitingFor  []Node
}

// Stalls lists, for a legal run, the indexes that wait for an election or for the latest leader.
func (r *Run) Stalls() (stalls []Stalled) {
	latest, next := &leader{term: -1}, len(r.initial)+1
	for _, l := range r.leaders {
		if l.term > latest.term {
			latest = l
		}
	}
	for len(r.chosen[next]) > 0 {
		next++
	}
	stays := func(a Node) bool { return r.term[a] <= latest.term }
	term := latest.term
	for _, c := range r.campaigns {
		term = max(term, c.term)
	}
	if term > latest.term && (!stays(latest.node) || !latest.voters.someQuorum(stays)) {
		stage, waitingFor := r.election(term)
		for index := next; index <= max(next, len(latest.log)); index++ {
			stalls = append(stalls, Stalled{index, term, stage, waitingFor})
		}
		return stalls
	}
	for index := next; index <= len(latest.log); index++ {
		stall := Stalled{Index: index, Term: latest.term, Stage: "entry"}
		if len(latest.log) > len(latest.base) {
			stall.Stage = "acks"
			stall.WaitingFor = Where(Union(latest.voters.new, latest.voters.old), func(a Node) bool {
				return latest.acked[a] < index || latest.acked[a] <= len(latest.base)
			})
		}
		stalls = append(stalls, stall)
	}
	return stalls
}

func (r *Run) election(term int) (stage string, waitingFor []Node) {
	granted := Where(r.granted, func(g grant) bool { return g.term == term })
	if Exists(granted, func(g grant) bool {
		return r.givenLast.someQuorum(func(a Node) bool { return slices.Contains(granted, grant{a, term, g.candidate}) })
	}) {
		return "lead", nil
	}
	return "votes", Minus(Union(r.givenLast.new, r.givenLast.old), Image(granted, func(g grant) Node { return g.voter }))
}
