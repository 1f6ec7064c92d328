package report

import "fmt"

// Words are a protocol's own words for a slot and a ballot.
type Words struct {
	Slot    string `json:"slot"`
	Slots   string `json:"slots"`
	Ballot  string `json:"ballot"`
	Ballots string `json:"ballots"`
}

func (t Trace) words() Words {
	if t.Words == nil {
		return Words{"slot", "slots", "ballot", "ballots"}
	}
	return *t.Words
}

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
