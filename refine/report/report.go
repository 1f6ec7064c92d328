// Package report holds what a check found, as plain values, and writes it as
// text, JSON, HTML, JUnit XML, SARIF or GitHub annotations.
//
// Every string in a report may hold text from a trace. Each writer escapes it.
package report

// Version is the version of the JSON report.
const Version = 1

// Verdict is the outcome for a level, a trace or a whole run.
type Verdict string

// The verdicts, which match the exit statuses 0, 1 and 2.
const (
	Pass  Verdict = "pass"
	Fail  Verdict = "fail"
	Error Verdict = "error" // no verdict could be given
)

// Report is the outcome of one command.
type Report struct {
	Version int     `json:"paxtrace"`
	Verdict Verdict `json:"verdict"`
	// Error is a problem that belongs to no trace, such as bad usage.
	Error  *Problem `json:"error,omitempty"`
	Traces []Trace  `json:"traces"`
}

// New gathers traces under the worst of their verdicts. With none, it is Error.
func New(traces ...Trace) Report {
	whole := Report{Version: Version, Verdict: Pass, Traces: append([]Trace{}, traces...)}
	if len(traces) == 0 {
		whole.Verdict = Error
	}
	for _, trace := range traces {
		if trace.Verdict != Pass && whole.Verdict != Error {
			whole.Verdict = trace.Verdict
		}
	}
	return whole
}

// Trace is the outcome for one run.
type Trace struct {
	File string `json:"file"`
	// Files lists the logs of a merged run. File is then the first of them.
	Files []string `json:"files,omitempty"`
	// Folder is set if all of them came from one folder that was given.
	Folder  string  `json:"folder,omitempty"`
	Spec    string  `json:"spec,omitempty"`
	Verdict Verdict `json:"verdict"`
	// Error says why Verdict is Error.
	Error *Problem `json:"error,omitempty"`
	// Partial is set when the check stopped early. Such a trace never passes.
	Partial bool `json:"partial,omitempty"`
	// Levels has the most concrete level first. It is empty after bad input.
	Levels   []Level  `json:"levels"`
	Input    Input    `json:"input"`
	Coverage Coverage `json:"coverage"`
	// Warnings change no verdict: a torn last line, a flag that had no effect.
	Warnings []Problem `json:"warnings,omitempty"`
	// Faulty names the acceptors that --faulty auto found, in that order.
	Faulty []Culprit `json:"faulty,omitempty"`
	// Stuck is each file's next event when a merge first found none legal.
	Stuck []Evidence `json:"stuck,omitempty"`
	// Stalled has the lowest slots in which nothing is chosen, up to the limit on violations.
	// It and Progress are left out of a partial check.
	Stalled  []Stall   `json:"stalled,omitempty"`
	Progress *Progress `json:"progress,omitempty"`
	// Shard is set when only one share of the slots was checked.
	Shard *Shard `json:"shard,omitempty"`
	// Words is set if the protocol has its own.
	Words *Words `json:"words,omitempty"`
	// WholeRun is set if one step of the protocol may concern many slots.
	WholeRun bool `json:"wholeRun,omitempty"`
	// Timelines feed the HTML page, and are filled in on request.
	Timelines []Timeline `json:"-"`
}

// Level is one specification's verdict on a trace.
type Level struct {
	Spec    string  `json:"spec"`
	Verdict Verdict `json:"verdict"`
	// Counts is false for a level that --against leaves out of the trace's verdict.
	Counts bool `json:"counts"`
	// Meaning says in a few words what this verdict implies.
	Meaning string `json:"meaning"`
	// Violations are the first of each slot, earliest first, up to a limit.
	Violations []Violation `json:"violations"`
	// Broken has an entry per rule, earliest first, and counts every failing slot.
	Broken []RuleCount `json:"broken,omitempty"`
	// Disagreement is the first step that gave a slot two values, each decided or chosen,
	// if an earlier violation keeps it out of Broken. Only consensus has one.
	Disagreement *Violation `json:"disagreement,omitempty"`
	// Stopped is the first step that failed the level in every slot from one up, so that it judges none of them further.
	Stopped *Stop `json:"stopped,omitempty"`
	// Unjudged is set if the level could not follow the run to its end.
	Unjudged *Unjudged `json:"unjudged,omitempty"`
	// Waived has an entry per allowed rule, and counts the steps that broke it.
	Waived []RuleCount `json:"waived,omitempty"`
	// Steps counts the steps of each action, those that never occurred too.
	Steps    map[string]int `json:"steps"`
	Stutters int            `json:"stutters"`
}

// Stop is a step that fails a level in the slots from one up that have had no step of their own.
type Stop struct {
	Place
	Event    int    `json:"event"`
	Group    string `json:"group,omitempty"`
	FromSlot uint64 `json:"fromSlot"`
}

// Unjudged is the first step from which a level judges nothing in a group, though it has not failed there.
type Unjudged struct {
	Place
	Event  int    `json:"event"`
	Group  string `json:"group,omitempty"`
	Reason string `json:"reason"`
}

// RuleCount says how often a rule was broken, and shows the first time.
type RuleCount struct {
	Rule  string    `json:"rule"`
	Count int       `json:"count"`
	First Violation `json:"first"`
}

// Input says what became of the lines that were read.
type Input struct {
	Lines  int `json:"lines"`
	Events int `json:"events"`
	// States is set in place of Events for a state trace.
	States int `json:"states,omitempty"`
	// Skipped counts lines with no JSON in them, blank ones aside.
	Skipped int `json:"skipped"`
	// Ignored counts, by type, the events that the specification has no use for.
	Ignored map[string]int `json:"ignored,omitempty"`
	Profile *Profile       `json:"profile,omitempty"`
}

// Profile says how a profile's rules fitted a log.
type Profile struct {
	Name      string    `json:"name"`
	Rules     []Matches `json:"rules"`
	Unmatched int       `json:"unmatched"`
	// Sample quotes, in Text, the first few lines that no rule matched.
	Sample []Evidence `json:"sample,omitempty"`
}

// Matches counts the lines that one rule of a profile matched.
type Matches struct {
	Rule  string `json:"rule"`
	Lines int    `json:"lines"`
}

// MostBallots is where Coverage.DistinctBallots stops counting.
const MostBallots = 10_000

// Coverage says how much of the protocol a run exercised. Level has the steps.
type Coverage struct {
	// Groups counts the groups that have a name, if the events were grouped.
	Groups      int `json:"groups,omitempty"`
	Slots       int `json:"slots"`
	SlotsChosen int `json:"slotsChosen"`
	// Ballots counts the ballots that got a vote, summed over the slots.
	Ballots int `json:"ballots"`
	// DistinctBallots counts each of them once, in an event trace, up to MostBallots.
	DistinctBallots int `json:"distinctBallots,omitempty"`
	// Inferred counts the steps that each kind of inference added.
	Inferred map[string]int `json:"inferred,omitempty"`
	// UnloggedPromises counts promises taken to report their sender's true state.
	UnloggedPromises int `json:"unloggedPromises"`
	// UnloggedValues counts the decides, and the votes that promises report, that were taken to have the right value.
	UnloggedValues int `json:"unloggedValues,omitempty"`
	// Trusted counts the steps that are legal only given steps from before the log's start.
	Trusted int `json:"trusted,omitempty"`
	// Cases counts the hard cases that the specification has, at zero too:
	// "reported-vote" (a promise that reported a vote) and "carried-value"
	// (a value carried into a later ballot).
	Cases map[string]int `json:"cases,omitempty"`
}

// Culprit is an acceptor that broke the rules of a Byzantine protocol, and the first time it did.
type Culprit struct {
	Acceptor string `json:"acceptor"`
	Place
	Rule string `json:"rule"`
	// Power is the acceptor's power at that step, out of TotalPower. Without weights, each has 1.
	Power      int64 `json:"power,omitempty"`
	TotalPower int64 `json:"totalPower,omitempty"`
	// Violation is that step. Its evidence has both of two votes that conflict.
	Violation *Violation `json:"violation,omitempty"`
}
