package reference

import (
	"strconv"
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/simulate"
)

// crowdSize is several times the slots that the checker keeps whole, with three jobs too.
const crowdSize = 3500

// crowdMark ends a line that stands for that event in each of crowdSize new string slots.
const crowdMark = `"slot":-7}` + "\n"

// crowd is an event that is legal in any new slot.
func (s *sample) crowd() simulate.Event {
	e := simulate.Event{Type: "1a", Bal: new(1), Slot: new(-7)}
	switch s.Spec {
	case simulate.Voting, simulate.EagerVoting:
		e.Type, e.Acc = "1b", s.Acceptors[0]
	case simulate.Spire:
		e.Type, e.Bal, e.Round, e.Val, e.Primed = "offer", nil, new(0), "x", new(false)
	}
	return e
}

// expandCrowds writes out a trace's crowds. For the reference, whose slots
// are independent by construction, blank lines keep their place.
func expandCrowds(text string) (full, blanked string) {
	var f, b strings.Builder
	for line := range strings.Lines(text) {
		start, isCrowd := strings.CutSuffix(line, crowdMark)
		if !isCrowd {
			f.WriteString(line)
			b.WriteString(line)
			continue
		}
		for range crowdSize {
			f.WriteString(start + `"slot":"s` + strconv.Itoa(b.Len()) + `"}` + "\n")
			b.WriteString("\n")
		}
	}
	return f.String(), b.String()
}
