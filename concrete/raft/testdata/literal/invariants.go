package literal

import (
	"slices"

	. "github.com/paxtrace/paxtrace/testdata/reference" //nolint:revive,staticcheck // so that formulas read as in TLA+
)

// Invariants are those in Figure 3 of the Raft paper. Each stays false once it is, so the
// last state speaks for the run. Leader Append-Only holds of any run, since a log here only grows.
func (r *Run) Invariants() []Guard {
	anyTwo := func(holds func(l, k *leader) bool) bool {
		return ForAll(r.leaders, func(l *leader) bool { return ForAll(r.leaders, func(k *leader) bool { return holds(l, k) }) })
	}
	return []Guard{
		guard("Election Safety", anyTwo(func(l, k *leader) bool { return Implies(l.term == k.term, l == k) })),
		guard("Log Matching", anyTwo(func(l, k *leader) bool {
			return ForAll(l.log[:min(len(l.log), len(k.log))], func(e entry) bool {
				return e.term != k.log[e.index-1].term || slices.Equal(l.log[:e.index], k.log[:e.index])
			})
		})),
		guard("Leader Completeness", anyTwo(func(l, k *leader) bool { return Implies(l.term < k.term, k.base.holds(l.log[:l.chosen])) })),
		guard("State Machine Safety", ForAll(r.applied, func(a applied) bool {
			return ForAll(r.applied, func(b applied) bool { return Implies(a.index == b.index, a == b) })
		})),
	}
}
