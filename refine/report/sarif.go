package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report/internal/layout"
	"github.com/paxtrace/paxtrace/refine/report/internal/sarif"
)

// sarifBag carries what SARIF has no place for.
type sarifBag struct {
	Verdict Verdict      `json:"verdict"`
	Traces  []sarifTrace `json:"traces"`
}

type sarifTrace struct {
	File     string                    `json:"file"`
	Verdict  Verdict                   `json:"verdict"`
	Steps    map[string]map[string]int `json:"steps"`
	Stutters map[string]int            `json:"stutters"`
	Coverage Coverage                  `json:"coverage"`
}

type sarifRun struct {
	sarif.Run[sarifBag]
	command string
}

func (r Report) sarif(s Style) sarif.Log[sarifBag] {
	run := sarifRun{command: cmp.Or(s.Command, "paxtrace")}
	run.Tool.Driver = sarif.Driver{Name: "paxtrace", Version: s.ToolVersion, Rules: []sarif.Rule{}}
	run.Invocations[0].Successful = true
	run.Results = []sarif.Result{}
	run.Properties = sarifBag{r.outcome(), []sarifTrace{}}
	for _, t := range r.Traces {
		run.addTrace(t)
	}
	if r.unexplained() {
		run.addVerdict(r.outcome(), r.Error, Place{}, r.conclusion())
	}
	return sarif.NewLog(run.Run)
}

func (run *sarifRun) addTrace(t Trace) {
	findings := t.allFindings()
	for _, f := range findings {
		run.addFinding(t, f)
	}
	for _, warning := range t.Warnings {
		run.addWarning(t, warning)
	}
	for _, culprit := range t.Faulty {
		run.notify(sarifNote("warning", culprit.Place, "Taken as faulty: "+culprit.sentence(t)+"."))
	}
	for _, next := range t.Stuck {
		run.notify(sarifNote("warning", next.Place, "The merge was stuck before this event: "+next.Text))
	}
	if lines := t.stuck(); lines != nil {
		run.notify(sarifNote("note", Place{File: t.File}, lines...))
	}
	shown := slices.ContainsFunc(findings, func(f finding) bool { return f.severity() == "error" })
	switch {
	case t.outcome() == Error || t.Partial:
		run.addVerdict(Error, t.Error, Place{File: t.File}, t.conclusion())
	case t.outcome() == Fail && !shown:
		run.addVerdict(Fail, nil, Place{File: t.File}, t.conclusion())
	case t.Shard != nil:
		run.notify(sarifNote("note", Place{File: t.File}, t.conclusion()))
	}

	summary := sarifTrace{t.File, t.outcome(), map[string]map[string]int{}, map[string]int{}, t.Coverage}
	for _, level := range t.Levels {
		summary.Steps[level.Spec], summary.Stutters[level.Spec] = level.Steps, level.Stutters
	}
	run.Properties.Traces = append(run.Properties.Traces, summary)
}

func (run *sarifRun) addFinding(t Trace, f finding) {
	v := f.First
	result := sarif.Result{
		Notification: sarifNote(f.severity(), v.Place, v.Message, f.headline(t), v.origin(), f.repeats(t), v.advice()),
		Occurrences:  f.Count,
	}
	for _, step := range v.Evidence {
		step.File = cmp.Or(step.File, v.File)
		location, text := sarifLocation(step.Place), layout.Join(" <- ", step.Text, step.Note)
		if step.State > 0 {
			text = fmt.Sprintf("state %d: %s", step.State, text)
		}
		location.ID, location.Message = len(result.Related)+1, sarif.Say(text)
		result.Related = append(result.Related, location)
	}
	run.add(result, sarif.Rule{
		ID:    f.level.Spec + "/" + f.Rule,
		Short: sarif.Say(fmt.Sprintf("A step breaks %s rule %s.", f.level.Spec, f.Rule)),
		Full:  sarif.Say(fmt.Sprintf("A step of the run is not one that %s allows: it breaks the rule %s.", f.level.Spec, f.Rule)),
		Help:  sarif.Say("For the guard and the bugs that usually break it, run: " + run.command + " explain " + f.Rule),
	})
}

// addWarning makes a result, since viewers hide notifications.
func (run *sarifRun) addWarning(t Trace, warning Problem) {
	at := warning.Place
	at.File = cmp.Or(at.File, t.File)
	meaning := sarif.Say("Something about the input or the flags deserves a look.")
	run.add(sarif.Result{Notification: sarifNote("warning", at, warningLine(warning))}, sarif.Rule{
		ID: "warning", Short: meaning, Full: meaning, Help: sarif.Say("A warning changes no verdict, but the run may have checked less than was meant."),
	})
}

// addVerdict makes a result even of a run that did not finish, since many viewers
// show only results, and would call it clean.
func (run *sarifRun) addVerdict(verdict Verdict, problem *Problem, at Place, conclusion string) {
	if problem != nil && problem.File != "" {
		at = problem.Place
	}
	note := sarifNote("error", at, reason(problem), conclusion)
	id, meaning := "failed", sarif.Say("The run fails as a whole.")
	if verdict == Error {
		id, meaning = "incomplete", sarif.Say("The run was not checked in full.")
		run.Invocations[0].Successful = false
		run.notify(note)
	}
	run.add(sarif.Result{Notification: note}, sarif.Rule{
		ID: id, Short: meaning, Full: meaning, Help: sarif.Say("The text report and standard error say more."),
	})
}

func (run *sarifRun) add(result sarif.Result, rule sarif.Rule) {
	if rules := &run.Tool.Driver.Rules; !slices.Contains(*rules, rule) {
		*rules = append(*rules, rule)
	}
	result.RuleID = rule.ID
	run.Results = append(run.Results, result)
}

func (run *sarifRun) notify(note sarif.Notification) {
	run.Invocations[0].Notifications = append(run.Invocations[0].Notifications, note)
}

func sarifNote(level string, at Place, paragraphs ...string) sarif.Notification {
	return sarif.Notification{Level: level, Message: sarif.Say(paragraphs...), Locations: []sarif.Location{sarifLocation(at)}}
}

// sarifLocation makes up a name where there is no file, since GitHub needs one.
func sarifLocation(at Place) sarif.Location {
	if at.File == standardInput {
		at.File = "standard-input"
	}
	return sarif.At(cmp.Or(at.File, "command-line"), at.Line)
}
