package report

import (
	"strings"

	"github.com/paxtrace/paxtrace/refine/report/internal/layout"
	"github.com/paxtrace/paxtrace/refine/report/internal/viewer"
)

// Logs sets some replicated logs side by side.
type Logs struct {
	// Caption says what stands for an entry.
	Caption string `json:"caption"`
	// Slots head the columns. One that is "..." stands for those that are left out.
	Slots []string `json:"slots"`
	// Focus is the position of the column where the logs go wrong.
	Focus int   `json:"focus"`
	Rows  []Log `json:"rows"`
}

// Log is one row of Logs. It has an entry for each column, up to its end.
type Log struct {
	Name    string   `json:"name"`
	Entries []string `json:"entries"`
}

// cells returns a row for the heads and one for each log, all of one length.
func (l *Logs) cells(words Words) [][]string {
	rows := [][]string{append([]string{words.Slot}, l.Slots...)}
	for _, log := range l.Rows {
		row := make([]string, 1+len(l.Slots))
		row[0] = log.Name
		copy(row[1:], log.Entries)
		rows = append(rows, row)
	}
	return rows
}

func (p *page) logs(t Trace, logs *Logs) {
	if logs == nil {
		return
	}
	pointer := make([]string, 1+len(logs.Slots))
	for i, slot := range logs.Slots {
		if i == logs.Focus {
			pointer[1+i] = strings.Repeat("^", len(slot))
		}
	}
	p.Add(layout.Plain, indent+logs.Caption+":")
	p.Add(layout.Plain, layout.Columns(indent+indent, append(logs.cells(t.words()), pointer))...)
	p.Gap()
}

// figures has the logs of each broken rule, for the HTML page.
func (t Trace) figures() (figures []viewer.Figure) {
	for _, f := range t.findings(Level.broken) {
		logs := f.First.Logs
		if logs == nil {
			continue
		}
		figure, shades := viewer.Figure{Title: Printable(f.headline(t)), Caption: Printable(logs.Caption)}, map[string]int{}
		for i, row := range logs.cells(t.words()) {
			line := viewer.Row{Name: Printable(row[0])}
			for column, text := range row[1:] {
				isEntry := i > 0 && text != "" && logs.Slots[column] != "..."
				if isEntry && shades[text] == 0 {
					shades[text] = len(shades)%viewer.Shades + 1
				}
				cell := viewer.Cell{Text: Printable(text), Focus: column == logs.Focus}
				if isEntry {
					cell.Shade = shades[text]
				}
				line.Cells = append(line.Cells, cell)
			}
			figure.Rows = append(figure.Rows, line)
		}
		figures = append(figures, figure)
	}
	return figures
}
