package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/pflag"

	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

var simulateCommand = command{
	name: "simulate", arguments: "[flags]", summary: "print a made-up run, legal or with a bug",
	about: "Simulate prints the trace of a made-up run. The same flags give the same run.",
	examples: `paxtrace simulate | paxtrace check -
paxtrace simulate --seed 7 --bug one-value-chosen | paxtrace check -`,
	define: func(flags *pflag.FlagSet, catalog setup.Catalog) action {
		var spec string
		var s protocol.Simulation
		var out traceOutput
		flags.StringVar(&spec, "spec", "", specUsage(catalog))
		flags.Uint64Var(&s.Seed, "seed", 1, "the seed `N` of the run")
		flags.StringVar(&s.Bug, "bug", "", "a `RULE` for the run to break, or a way for it to get stuck: duel or no-quorum")
		count(flags, &s.Events, "events", "about `N` events (default a short run)")
		out.define(flags)
		return func(ctx context.Context, arguments []string) (int, error) {
			if len(arguments) > 0 {
				return exitNoVerdict, fmt.Errorf("simulate takes only flags, and not %q: see paxtrace simulate --help", arguments[0])
			}
			return out.write(ctx, nil, func(w io.Writer) error { return catalog.Simulate(w, spec, s) })
		}
	},
}
