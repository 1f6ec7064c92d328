package check

import (
	"fmt"
	"math"
	"strconv"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

var ignoreClocks = remedy{
	text:   "The logs were merged by their ts. If the clocks may differ, add --ignore-clocks. The cost: a run passes if any interleaving of its logs is legal.",
	follow: func(o *Options) { o.IgnoreClocks = true },
}

// clockRemedies is for a merge that went by clocks. It merges again with any skew, and sees how much that takes.
// With no failures, that is for the whole run.
func (r *Run) clockRemedies(failures map[failure]*report.Violation) []remedy {
	if !r.observed.usedClocks || r.Profile.SelfContained() {
		return nil
	}
	withSkew := func(skew setup.Skew) remedy {
		const text = "The logs were merged by their ts. If the clocks may differ, add --clock-skew %v, or --ignore-clocks if they tell nothing. " +
			"The cost: events that close together pass if any order of them is legal."
		return addFlags(fmt.Sprintf(text, skew), setup.Header{ClockSkew: jsontext.Quote(skew.String())})
	}
	anySkew := setup.Skew{Amount: math.MaxInt64}
	if r.observed.dated {
		anySkew = setup.Skew{Amount: math.MaxInt32, HasUnit: true}
	}
	probe := withSkew(anySkew)
	probe.wholeRun = failures == nil
	again := r.checkAgain(r.sources, probe, failures)
	if again == nil || again.observed.skew <= r.Setup.Skew.Amount {
		return []remedy{ignoreClocks}
	}
	return []remedy{withSkew(setup.Skew{Amount: roundUp(again.observed.skew), HasUnit: r.observed.dated}), ignoreClocks}
}

// roundUp returns the next number that is 1, 2 or 5 times a power of ten.
func roundUp(x float64) float64 {
	for exponent := int(math.Floor(math.Log10(x))); ; exponent++ {
		for _, digit := range []int{1, 2, 5} {
			if round, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", digit, exponent), 64); isWithin(x, round) {
				return round
			}
		}
	}
}
