package report_test

import (
	"encoding/xml"
	"regexp"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/report"
)

type junitCounts struct {
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
}

// looksGreen reads each format as a person or a CI server would.
var looksGreen = map[report.Format]func(t *testing.T, out string) bool{
	report.Text: func(_ *testing.T, out string) bool { return regexp.MustCompile(`(?m)^PASS.*\n\z`).MatchString(out) },
	report.HTML: func(_ *testing.T, out string) bool { return strings.Contains(out, "<title>PASS") },
	report.JSON: func(_ *testing.T, out string) bool { return gjson.Get(out, "verdict").Str == "pass" },
	report.GitHub: func(_ *testing.T, out string) bool {
		return !strings.Contains("\n"+out, "\n::error ")
	},
	report.SARIF: func(_ *testing.T, out string) bool {
		return !gjson.Get(out, `runs.0.results.#(level=="error")`).Exists()
	},
	report.JUnit: func(t *testing.T, out string) bool {
		var claimed junitCounts
		if err := xml.Unmarshal([]byte(out), &claimed); err != nil {
			t.Fatal(err)
		}
		if found := (junitCounts{strings.Count(out, "<failure"), strings.Count(out, "<error")}); found != claimed {
			t.Errorf("the file claims %+v and holds %+v", claimed, found)
		}
		return claimed == junitCounts{}
	},
}

func TestOnlyAPassLooksGreen(t *testing.T) {
	changed := func(change func(*report.Trace)) report.Report { return report.New(with(passing("run.jsonl"), change)) }
	problem := &report.Problem{Message: "Phase2b never occurred"}
	for name, c := range map[string]struct {
		report.Report
		green, complete bool
	}{
		"a pass":                      {report.New(passing("run.jsonl")), true, true},
		"waived and uncounted rules":  {report.New(excused()), true, true},
		"a violation":                 {report.New(passing("a"), failing("b")), false, true},
		"a failure of no level":       {changed(func(t *report.Trace) { t.Verdict = report.Fail }), false, true},
		"bad input beside a pass":     {report.New(unreadable("a"), passing("b")), false, false},
		"bad usage":                   {badUsage(), false, false},
		"no traces":                   {report.New(), false, false},
		"the zero report":             {report.Report{}, false, false},
		"the zero trace":              {report.New(report.Trace{}), false, false},
		"a requirement not met":       {changed(func(t *report.Trace) { t.Verdict, t.Error = report.Error, problem }), false, false},
		"an error marked as a pass":   {changed(func(t *report.Trace) { t.Error = problem }), false, false},
		"a partial run marked a pass": {changed(func(t *report.Trace) { t.Partial = true }), false, false},
		"a partial failure":           {report.New(with(failing("a"), func(t *report.Trace) { t.Partial = true })), false, false},
		"an error after a pass":       {report.Report{Verdict: report.Pass, Error: problem, Traces: []report.Trace{passing("a")}}, false, false},
	} {
		t.Run(name, func(t *testing.T) {
			for _, format := range report.Formats() {
				if out := write(t, c.Report, format); looksGreen[format](t, out) != c.green {
					t.Errorf("%s: want green = %t:\n%s", format, c.green, out)
				}
			}
			if got := gjson.Get(write(t, c.Report, report.SARIF), "runs.0.invocations.0.executionSuccessful").Bool(); got != c.complete {
				t.Errorf("executionSuccessful = %t", got)
			}
		})
	}
}
