package report

// State shows a level's variables: each is a set of facts in print, such as
// "maxBal": {"A: 3", "B: 1"} or "msgs": {`{type: "1a", bal: 3}`}.
type State map[string][]string

// Timeline is the history of one slot, step by step and level by level.
type Timeline struct {
	Group string
	Slot  Slot
	// WholeRun is set if it has the steps of all slots.
	WholeRun bool
	// Nodes are the lanes of the diagram: the acceptors, then any others.
	Nodes []string
	// Omitted counts the earlier steps that were left out of a long history.
	Omitted int
	// Initial is each level's state before the first moment, in Levels' order.
	// If steps were omitted, a large variable has only the facts that a moment touches.
	Initial []State
	Moments []Moment
}

// Moment is one step of a timeline. An inferred step has the place of the event
// that implied it.
type Moment struct {
	Place
	// Node is the sender, and one of the timeline's Nodes.
	Node string
	// Type is the event's type. Ballot and Value are in print, or empty.
	Type, Ballot, Value string
	// Text is the step in words.
	Text     string
	Inferred bool
	// Answers has the positions of the earlier moments that it may be a reply to.
	Answers []int
	// Effects is what the step was at each level, in Levels' order.
	Effects []Effect
}

// Effect is one step as one level saw it.
type Effect struct {
	// Action is empty for a stutter.
	Action string
	// Rule and Message are set if the step broke a rule.
	Rule, Message  string
	Waived         bool
	Added, Removed State
}
