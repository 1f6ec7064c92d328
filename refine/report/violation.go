package report

import (
	"fmt"
	"strings"
)

// Place is a position in the input. Lines and states count from 1.
type Place struct {
	File string `json:"file"`
	Line int    `json:"line,omitempty"`
	// State is set in place of Line in a state trace.
	State int `json:"state,omitempty"`
}

// String gives "run.jsonl:12" or "run.json: state 12", or as much as is known.
func (p Place) String() string {
	switch {
	case p.State > 0:
		return fmt.Sprintf("%s: state %d", p.File, p.State)
	case p.Line > 0:
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return p.File
}

// Problem is something wrong with the input or the options, not with the run.
type Problem struct {
	Place
	// Message says what is wrong and what to try.
	Message string `json:"message"`
}

func (p *Problem) Error() string {
	return strings.TrimPrefix(p.String()+": "+p.Message, ": ")
}

// Violation is a step that a level refuses.
type Violation struct {
	Place
	// Event is the step's position in the order checked, from 1.
	Event int `json:"event"`
	// Group is set if the events were grouped, and the step's has a name.
	Group  string `json:"group,omitempty"`
	Slot   Slot   `json:"slot"`
	Action string `json:"action"`
	Rule   string `json:"rule"`
	// WholeRun is set if the level has one verdict for all slots. Slot is then empty.
	WholeRun bool `json:"wholeRun,omitempty"`
	// Words are its trace's, for String.
	Words *Words `json:"-"`
	// Message is one sentence on what was wrong with this step.
	Message string `json:"message"`
	// Harm says in a few words what such a violation means.
	Harm string `json:"harm,omitempty"`
	// Node is the acceptor or other node that took the step, where known.
	Node string `json:"node,omitempty"`
	// Inferred names the inference that added the step, if the log left it out.
	Inferred string `json:"inferred,omitempty"`
	// Source quotes the line of a log that was read through a profile.
	Source string `json:"source,omitempty"`
	// Evidence is the few steps that prove it, in order, this one last.
	Evidence []Evidence `json:"evidence,omitempty"`
	// Diff sets the level's state as allowed (-) against as logged (+) or, at the
	// most concrete level of a state trace, one state against the next. Each line starts with "- ", "+ " or two spaces.
	Diff []string `json:"diff,omitempty"`
	// Logs shows the logs that matter, in a protocol that replicates one.
	Logs *Logs `json:"logs,omitempty"`
	// Hint names flags with which the level passes in this slot, and their cost.
	Hint string `json:"hint,omitempty"`
}

// Evidence is one step of a trace, in words.
type Evidence struct {
	Place
	Text string `json:"text"`
	// Note says why the step matters, such as "the highest vote" or "here".
	Note string `json:"note,omitempty"`
}
