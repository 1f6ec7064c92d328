package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/paxtrace/paxtrace/refine/report/internal/layout"
)

// culprits writes whom --faulty auto blames, and why.
func (p *page) culprits(t Trace) {
	var together int64
	for _, c := range t.Faulty {
		p.Add(layout.Yellow, "faulty: "+layout.Join("; ", layout.Join(" at ", c.sentence(t), t.where(c.Place)), share("it has", c.Power, c.TotalPower)))
		if together += c.Power; c.Violation != nil {
			shown, legend := Violation{Evidence: c.Violation.Evidence}.withShortBallots()
			p.evidence(t, shown.Evidence)
			p.Add(layout.Plain, indent+legend)
		}
	}
	// Shares of different totals do not add up.
	if len(t.Faulty) > 1 && !slices.ContainsFunc(t.Faulty, func(c Culprit) bool { return c.TotalPower != t.Faulty[0].TotalPower || c.TotalPower == 0 }) {
		p.Add(layout.Yellow, "faulty: "+share("together they have", together, t.Faulty[0].TotalPower))
	}
}

func (c Culprit) sentence(t Trace) string {
	return fmt.Sprintf("%s %s first broke rule %s", t.words().Acceptor, layout.Name(c.Acceptor), c.Rule)
}

// share is empty if the total is not known, as in a report of an earlier release.
func share(who string, power, total int64) string {
	if total == 0 {
		return ""
	}
	return fmt.Sprintf("%s power %d of %d (%v%%)", who, power, total, math.Round(1000*float64(power)/float64(total))/10)
}
