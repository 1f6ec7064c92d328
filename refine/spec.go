// Package refine checks a run against a chain of specifications, each of which
// refines the next. It knows no particular specification.
//
// Describe each level as a [Spec], link them with [Top] and [Refines], and give
// the chain and the steps to [Check]. A step changes the state of the most
// concrete level, legal or not. A [Mapping] turns that change into one of the
// next level, and so on up. Each level has its own verdict. It stops judging a
// slot at its first violation there, but the mappings and the other levels go on.
package refine

import "github.com/paxtrace/paxtrace/refine/report"

// Spec is one level. M is its state, usually a pointer, and C is a change to it.
type Spec[M, C any] struct {
	Name string
	// Holds and Harm say in a few words what passing and failing this level mean.
	Holds, Harm string
	// Waives lets a Monitor allow this level's rules. The level then goes on after an
	// illegal step, so its guards must not rely on its invariants.
	Waives bool

	// Init returns the initial state.
	Init func() M
	// Action names the action that a change would be, or Stutter. A name that is
	// not among Actions breaks the rule OneAction.
	Action  func(M, C) string
	Actions []Action[M, C]
	// Trusts, if set, is asked about each rule that a change breaks. It reports whether the
	// rule may have held after all, given steps from before the run's first.
	Trusts func(state M, change C, rule string) bool
	// Apply makes a change that is no stutter, legal or not.
	Apply func(M, C)

	// State prints the whole state. Without it, a violation has no diff.
	State func(M) report.State
	// View prints the part of the state that a change can touch. It is optional,
	// and spares printing all of a large state.
	View func(M, C) report.State
	// Fork copies the state. The copy may share memory with the origin, which does not
	// change while the copy is in use. Only Run.Fork needs it.
	Fork func(M) M
}

// Stutter is what Spec.Action returns for a change that changes nothing.
const Stutter = ""

// OneAction is the rule that a change breaks when no single action makes it.
const OneAction = "one-action"

// Action is a kind of step, legal when its guards held before it.
type Action[M, C any] struct {
	Name string
	// Guards are in the order in which their rules are reported.
	Guards []Guard[M, C]
	Cases  []Case[M, C]
}

// Guard is one named condition on the state before a change. Holds and Explain only read
// the state, since a merge also asks them of steps that it does not take. Fill caches in Apply.
type Guard[M, C any] struct {
	Rule  string
	Holds func(M, C) bool
	// Explain is called only if the guard fails, and the report has room.
	Explain func(M, C) Why
	// Firm is set if the rule can't be allowed even where the level Waives.
	Firm bool
	// Final is set if no step of another node can make the guard hold once it does not.
	// Where a merge finds no legal event, it blames such a guard first.
	Final bool
	// Doc is what the explain command says of the rule, to someone who has not read the
	// specification: the condition, why it matters, and the bugs that usually break it.
	Doc string
}

// Rule describes one guard of a chain.
type Rule struct {
	Level, Action, Name, Doc string
	// Waivable is set if a Monitor can allow the rule. Final is Guard.Final.
	Waivable, Final bool
}

// Case is a situation worth counting, to show that a run exercised it.
type Case[M, C any] struct {
	Name string
	// Is reads the state before the change.
	Is func(M, C) bool
}

// Why explains a violation.
type Why struct {
	// Message is one plain sentence about this particular step.
	Message string
	// Harm replaces the level's own.
	Harm string
	// Instead gives, for some variables, what a legal step would have added to them.
	// Without it, the diff shows the whole step as not allowed.
	Instead report.State
	// Claims gives, for some variables, what the step says that they are. The diff
	// shows that in place of the state, for a step that changes nothing itself.
	Claims report.State
	Clues  []Clue
	// Slot says where the rule is broken, at a level that judges many slots in one step.
	Slot report.Slot
	// Logs shows the logs that matter, in a protocol that replicates one.
	Logs *report.Logs
}

// Clue points at earlier steps, for a caller of Run that keeps the history.
type Clue interface{ Note() string }

// Mapping lifts a change to the level above. It sees its own level's state after
// the change, and the mapped state before it. It returns false if the change is a
// stutter at every level above.
// It must stay exact after its own level has failed.
type Mapping[M, C, N, A any] func(below M, change C, above N) (A, bool)
