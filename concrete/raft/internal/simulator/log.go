package simulator

import (
	"cmp"
	"slices"
)

// position names an entry, and so the log that ends with it.
type position struct {
	Index int `json:"index"`
	Term  int `json:"term"`
}

// compare is positive if p is more up to date than q.
func (p position) compare(q position) int {
	return cmp.Or(cmp.Compare(p.Term, q.Term), cmp.Compare(p.Index, q.Index))
}

type entry struct {
	Term int    `json:"term"`
	Val  string `json:"val"`
	// voters are those in force in a log that ends with this entry.
	voters *configuration
}

// log is a snapshot and the entries after it. So a long run takes no more memory than a short one.
type log struct {
	// snapshot is the index of entries[0], the last entry that the snapshot covers.
	snapshot int
	entries  []entry
}

func (l *log) at(index int) entry { return l.entries[index-l.snapshot] }

func (l *log) position(index int) position { return position{index, l.at(index).Term} }

func (l *log) last() position { return l.position(l.snapshot + len(l.entries) - 1) }

func (l *log) voters() *configuration { return l.entries[len(l.entries)-1].voters }

func (l *log) has(p position) bool {
	return l.snapshot <= p.Index && p.Index <= l.last().Index && l.at(p.Index).Term == p.Term
}

// after copies the entries that follow an index, up to a number of them.
func (l *log) after(index, most int) []entry {
	rest := l.entries[index-l.snapshot+1:]
	return slices.Clone(rest[:min(most, len(rest))])
}

// truncate drops the entries that follow an index.
func (l *log) truncate(index int) { l.entries = l.entries[:index-l.snapshot+1] }

// compact takes a snapshot at an index.
func (l *log) compact(index int) { l.snapshot, l.entries = index, l.entries[index-l.snapshot:] }

// accept stores entries after an index. Only a conflict drops anything, since the message may be an old one.
func (l *log) accept(index int, entries []entry) {
	for i, e := range entries {
		if !l.has(position{index + i + 1, e.Term}) {
			l.truncate(index + i)
			l.entries = append(l.entries, e)
		}
	}
}
