package report

import "fmt"

// Words are what a protocol calls its slots, ballots, acceptors and votes.
type Words struct {
	Slot     string `json:"slot"`
	Slots    string `json:"slots"`
	Ballot   string `json:"ballot"`
	Ballots  string `json:"ballots"`
	Acceptor string `json:"acceptor"`
	Vote     string `json:"vote"`
}

// OrUsual returns the words or, for nil, Lamport's.
func (w *Words) OrUsual() Words {
	if w == nil {
		return Words{"slot", "slots", "ballot", "ballots", "acceptor", "vote"}
	}
	return *w
}

func (t Trace) words() Words { return t.Words.OrUsual() }

// counted gives a number with its noun, or is empty for none.
func counted(n int, one, many string) string {
	switch n {
	case 0:
		return ""
	case 1:
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}
