package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report/internal/layout"
)

// Stall is a slot in which nothing is chosen when the log ends.
type Stall struct {
	Group string `json:"group,omitempty"`
	Slot  Slot   `json:"slot"`
	// Ballot is the highest of any message there.
	Ballot Ballot `json:"ballot"`
	// Stage is the step that the ballot lacks, and WaitingFor the good acceptors that have not taken it.
	Stage      string   `json:"stage"`
	WaitingFor []string `json:"waitingFor"`
}

// Ballot is the JSON of a ballot, or -1 for none.
type Ballot string

// MarshalJSON implements json.Marshaler.
func (b Ballot) MarshalJSON() ([]byte, error) {
	if b == "" {
		return []byte("-1"), nil
	}
	return []byte(b), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (b *Ballot) UnmarshalJSON(data []byte) error {
	var compact bytes.Buffer
	err := json.Compact(&compact, data)
	*b = Ballot(compact.String())
	return err
}

// Progress says where a run is stuck.
type Progress struct {
	// Unchosen counts the slots that are stalled.
	Unchosen int     `json:"unchosen"`
	Alike    []Alike `json:"alike,omitempty"`
	// Duels are those among ballots that cover every slot from one up.
	Duels  []Duel   `json:"duels,omitempty"`
	Behind []Behind `json:"behind,omitempty"`
	// LatestChosen is the first event of the chosen slot that was begun last.
	LatestChosen int `json:"latestChosen,omitempty"`
}

// Alike is the slots that are stalled for one reason.
type Alike struct {
	Count int `json:"count"`
	// First is the lowest of them. Place is its last line, and Leader and Duel are its too.
	First Stall `json:"first"`
	Place
	Leader string `json:"leader,omitempty"`
	Duel   *Duel  `json:"duel,omitempty"`
	// Reason is the rest of a sentence that starts with the ballot.
	Reason string `json:"reason"`
	// Begun is the earliest of their first events, and Ended the earliest of their last.
	Begun int `json:"begun"`
	Ended int `json:"ended"`
	// InFlight is set if the log may simply have ended too soon for all of them.
	InFlight bool `json:"inFlight,omitempty"`
}

// Duel is ballots in a row that chose nothing.
type Duel struct {
	Group   string `json:"group,omitempty"`
	Ballots int    `json:"ballots"`
	From    Ballot `json:"from"`
	To      Ballot `json:"to"`
	// Leaders counts them by the node that led them, where the log tells.
	Leaders map[string]int `json:"leaders,omitempty"`
}

// Behind is a node that stopped deciding while others went on.
type Behind struct {
	Group string `json:"group,omitempty"`
	Node  string `json:"node"`
	// Place is where it decided Slot, its highest. Others is the highest that another node has reached.
	Place
	Slot   Slot `json:"slot"`
	Others Slot `json:"others"`
}

// mostStuckShown bounds each list in the text.
const mostStuckShown = 5

// stuck returns the lines that say where the run is stuck. A healthy run has none.
func (t Trace) stuck() (lines []string) {
	p, words := t.Progress, t.words()
	if p == nil {
		return nil
	}
	alike := slices.DeleteFunc(slices.Clone(p.Alike), func(a Alike) bool { return a.InFlight })
	unshown := p.Unchosen
	if len(alike) > 0 {
		lines = append(lines, "nothing chosen in "+counted(p.Unchosen, words.Slot, words.Slots)+":")
	}
	for _, a := range alike[:min(len(alike), mostStuckShown)] {
		if lines, unshown = append(lines, indent+a.sentence(t)), unshown-a.Count; a.Duel != nil {
			lines = append(lines, indent+indent+a.Duel.sentence(words))
		}
	}
	if len(alike) > 0 && unshown > 0 {
		lines = append(lines, fmt.Sprintf("%sand %d more", indent, unshown))
	}
	for _, duel := range p.Duels[:min(len(p.Duels), mostStuckShown)] {
		if !slices.ContainsFunc(alike, func(a Alike) bool { return a.Duel != nil && a.First.Group == duel.Group }) {
			lines = append(lines, layout.Join(" of ", "nothing chosen at the end", groupName(duel.Group))+": "+duel.sentence(words))
		}
	}
	for _, b := range p.Behind[:min(len(p.Behind), mostStuckShown)] {
		lines = append(lines, fmt.Sprintf("behind: node %s stopped deciding after %s (%s), while others went on to %s %s", layout.Name(b.Node),
			layout.Join(" of ", words.Slot+" "+layout.Name(string(b.Slot)), groupName(b.Group)), t.where(b.Place), words.Slot, layout.Name(string(b.Others))))
	}
	return lines
}

func (p *page) progress(t Trace) { p.Add(layout.Yellow, t.stuck()...) }

func (a Alike) sentence(t Trace) string {
	words := t.words()
	where := layout.Join(" of ", words.Slot+" "+layout.Name(string(a.First.Slot)), groupName(a.First.Group))
	if at := t.where(a.Place); at != "" {
		where += " (" + at + ")"
	}
	if a.Count > 1 {
		where += fmt.Sprintf(" and %d more like it", a.Count-1)
	}
	if a.First.Ballot == "-1" {
		return fmt.Sprintf("%s: no %s has started", where, words.Ballot)
	}
	ballot := words.Ballot + " " + layout.Name(string(a.First.Ballot))
	if a.Leader != "" {
		ballot += ", led by " + layout.Name(a.Leader) + ","
	}
	return where + ": " + ballot + " " + a.Reason
}

func (d Duel) sentence(words Words) string {
	text := fmt.Sprintf("%d %s in a row were overtaken or left unfinished, from %s to %s", d.Ballots, words.Ballots, layout.Name(string(d.From)), layout.Name(string(d.To)))
	names := slices.SortedStableFunc(slices.Values(slices.Sorted(maps.Keys(d.Leaders))), func(a, b string) int { return d.Leaders[b] - d.Leaders[a] })
	var shares []string
	for _, name := range names[:min(len(names), mostStuckShown)] {
		shares = append(shares, fmt.Sprintf("node %s started %d", layout.Name(name), d.Leaders[name]))
	}
	return layout.Join(": ", text, strings.Join(shares, ", "))
}
