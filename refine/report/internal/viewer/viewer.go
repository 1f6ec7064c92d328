// Package viewer writes the HTML page. The verdicts and the text report are plain
// markup; a script draws the timelines from JSON.
package viewer

import (
	"crypto/sha256"
	_ "embed" // for the page's parts
	"encoding/base64"
	"html/template"
	"io"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report/internal/layout"
)

// Page is all that the page shows.
type Page struct {
	Banner
	// Summary is set if the banner says more than that of the only trace.
	Summary     bool
	ToolVersion string
	Traces      []Trace
}

// Banner is a verdict. Outcome is "pass", "fail" or "error".
type Banner struct {
	Outcome, Label, Result, Reason string
	Warnings                       []string
}

// Trace is one run.
type Trace struct {
	Banner
	Levels    []Level
	Report    []layout.Line
	Timelines []Timeline
	Figures   []Figure
	// Stuck has the lines that say where the run is stuck.
	Stuck []string
	// Slot and Ballot are the protocol's own words, if it has those.
	Slot, Ballot string
	// WholeRun is set if the timelines are not those of single slots.
	WholeRun bool
}

// Figure is a table of logs. Its first row has the heads of the columns.
type Figure struct {
	Title, Caption string
	Rows           []Row
}

// Row is one log.
type Row struct {
	Name  string
	Cells []Cell
}

// Cell is an entry. Its Shade is from 1 to Shades, or 0 if it has no entry.
type Cell struct {
	Text  string
	Shade int
	Focus bool
}

// Shades is how many colours the page has for entries.
const Shades = 6

// Level is a level's verdict.
type Level struct{ Spec, Outcome, Verdict, Where, Meaning string }

// Timeline is one slot, as the script reads it. Lists by level are in the order
// of the trace's Levels.
type Timeline struct {
	Slot     string   `json:"slot"`
	Lanes    []string `json:"lanes,omitempty"`
	Omitted  int      `json:"omitted,omitempty"`
	Initial  []State  `json:"initial,omitempty"`
	Moments  []Moment `json:"moments,omitempty"`
	Breaches []Breach `json:"breaches,omitempty"`
}

// State has the facts of each variable.
type State map[string][]string

// Moment is one step. Tick is the short form of Where.
type Moment struct {
	Where    string   `json:"where"`
	Tick     int      `json:"tick"`
	Lane     int      `json:"lane"`
	Type     string   `json:"type"`
	Ballot   string   `json:"ballot,omitempty"`
	Value    string   `json:"value,omitempty"`
	Text     string   `json:"text"`
	Inferred bool     `json:"inferred,omitempty"`
	Answers  []int    `json:"answers,omitempty"`
	Effects  []Effect `json:"effects,omitempty"`
}

// Effect is a step as one level saw it.
type Effect struct {
	Action  string `json:"action,omitempty"`
	Added   State  `json:"added,omitempty"`
	Removed State  `json:"removed,omitempty"`
}

// Breach is a rule that the moment with index At broke.
type Breach struct {
	At       int        `json:"at"`
	Level    int        `json:"level"`
	Rule     string     `json:"rule"`
	Message  string     `json:"message"`
	Waived   bool       `json:"waived,omitempty"`
	Evidence []Evidence `json:"evidence,omitempty"`
}

// Evidence is a step of a breach's evidence. At is -1 if the timeline lacks it.
type Evidence struct {
	At    int    `json:"at"`
	Where string `json:"where"`
	Text  string `json:"text"`
	Note  string `json:"note,omitempty"`
}

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	style string
	//go:embed diagram.js
	diagramScript string
	//go:embed states.js
	statesScript string
	//go:embed player.js
	playerScript string
)

// Write writes the page. Its policy lets nothing load, and no code run but its own.
func Write(w io.Writer, page Page) error {
	document := template.Must(template.New("page").Parse(markup)) // embedded, so every test would show an error
	css, cssHash := withHash(style)
	script, scriptHash := withHash(diagramScript + statesScript + playerScript)
	return document.Execute(w, struct {
		Page
		Policy string
		Style  template.CSS
		Script template.JS
	}{
		page,
		"default-src 'none'; base-uri 'none'; form-action 'none'; style-src " + cssHash + "; script-src " + scriptHash,
		template.CSS(css), template.JS(script),
	})
}

// withHash gives source as a browser will read it, even from a checkout with CRLF,
// and the hash by which a policy allows it.
func withHash(source string) (text, hash string) {
	text = strings.ReplaceAll(source, "\r\n", "\n")
	sum := sha256.Sum256([]byte(text))
	return text, "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
