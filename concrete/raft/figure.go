package raft

import (
	"fmt"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

// row is one log of a figure.
type row struct {
	name string
	log  log
}

// A figure has up to mostRows logs. It shows every index up to shortLog, and of longer logs only the indexes that matter.
const mostRows, shortLog = 8, 12

// figure sets logs side by side, as the Raft paper's figures do. It marks the index focus.
func (s *state) figure(focus uint64, rows ...row) *report.Logs {
	rows = slices.DeleteFunc(rows, func(r row) bool { return r.log.maker == nil })
	rows = rows[:min(len(rows), mostRows)]
	figure := &report.Logs{Caption: "the logs, with the term of each entry", Focus: -1}
	indexes := columns(focus, rows)
	for i, index := range indexes {
		if figure.Slots = append(figure.Slots, fmt.Sprint(index)); index == 0 {
			figure.Slots[i] = "..."
		} else if index == focus {
			figure.Focus = i
		}
	}
	for _, r := range rows {
		line := report.Log{Name: r.name, Entries: []string{}}
		for i, index := range indexes {
			switch {
			case index > r.log.length || index == 0 && indexes[i+1] > r.log.length:
			case index == 0:
				line.Entries = append(line.Entries, "...")
			default:
				line.Entries = append(line.Entries, s.cell(r.log.maker.prefix(index)))
			}
		}
		if r.log.length == 0 {
			line.Name += " (nothing)"
		}
		figure.Rows = append(figure.Rows, line)
	}
	return figure
}

// columns lists the indexes to show, with 0 for each gap: those near the focus, and the end of each log.
func columns(focus uint64, rows []row) (indexes []uint64) {
	wanted := []uint64{focus}
	for _, r := range rows {
		wanted = append(wanted, r.log.length)
	}
	longest, reach := slices.Max(wanted), uint64(2)
	if longest <= shortLog {
		reach = shortLog
	}
	for index := max(focus, reach) - reach; index <= min(focus+reach, longest); index++ {
		wanted = append(wanted, index)
	}
	slices.Sort(wanted)
	var previous uint64
	for _, index := range wanted {
		switch index - previous {
		case 0:
			continue
		case 1:
		case 2:
			indexes = append(indexes, index-1)
		default:
			indexes = append(indexes, 0)
		}
		indexes, previous = append(indexes, index), index
	}
	return indexes
}

// cell gives the term of a log's last entry, and its leader too if the term has several.
func (s *state) cell(l log) string {
	switch {
	case !l.hasTerm():
		return "?"
	case len(s.term(l.maker.term).leaders) > 1 && l.maker.node != vocab.Nobody:
		return fmt.Sprintf("%d/%s", l.maker.term, s.config.Name(l.maker.node))
	}
	return fmt.Sprint(l.maker.term)
}

// leaderRow shows a leader's log.
func (s *state) leaderRow(l *leader) row {
	if l.isInitial {
		return row{"initial log", l.whole()}
	}
	return row{"leader " + s.label(l), l.whole()}
}

// ackRows shows a leader's log, and what each of its voters has acked of it.
func (s *state) ackRows(l *leader) []row {
	rows := []row{s.leaderRow(l)}
	for a := range l.voters.all().All() {
		rows = append(rows, row{"  acked by " + s.config.Name(a), l.prefix(l.acked.At(a).index)})
	}
	return rows
}

// claimed returns the log that ends with an entry, as far as that is known.
func (s *state) claimed(a vocab.Acceptor, last position) log {
	if found := s.find(a, last); found.maker != nil {
		return found
	}
	return unknownLog(last)
}
