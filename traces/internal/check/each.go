package check

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/paxtrace/paxtrace/refine/report"
)

// Each checks every source as a trace of its own, side by side, or all as one if
// they are to be merged. With FailFast, it stops at the first that fails.
func Each(ctx context.Context, sources []Source, o Options) []report.Trace {
	if o.Merge {
		return []report.Trace{Check(ctx, sources, o).Trace}
	}
	traces := make([]report.Trace, len(sources))
	var group errgroup.Group
	group.SetLimit(o.Jobs)
	// Two jobs each still let the last long file parse and check side by side.
	o.Jobs = min(o.Jobs, max(2, o.Jobs/len(sources)))
	for i := range sources {
		group.Go(func() error {
			traces[i] = Check(ctx, sources[i:i+1], o).Trace
			return nil
		})
		if o.FailFast && group.Wait() == nil && traces[i].Verdict == report.Fail {
			return traces[:i+1]
		}
	}
	_ = group.Wait() // a trace holds its own error
	return traces
}
