package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

// traceOutput is where a command that prints a trace writes it.
type traceOutput struct{ path string }

func (t *traceOutput) define(flags *pflag.FlagSet) {
	flags.StringVarP(&t.path, "output", "o", "", "write the trace to `FILE`, and not to standard output")
}

func (t *traceOutput) write(ctx context.Context, inputs []string, write func(io.Writer) error) (_ int, err error) {
	file := os.Stdout
	if t.path != "" && t.path != "-" {
		if file, err = create(t.path, inputs); err != nil {
			return exitNoVerdict, err
		}
	}
	buffered := bufio.NewWriterSize(interruptible{ctx, file}, 64<<10)
	err = cmp.Or(write(buffered), buffered.Flush(), file.Close())
	switch _, failedToWrite := errors.AsType[*fs.PathError](err); {
	case ctx.Err() != nil:
		err = errors.New("interrupted: the output is not whole")
	case failedToWrite:
		err = unwritable(cmp.Or(t.path, "standard output"), err)
	}
	return exitPass, err
}

type interruptible struct {
	ctx context.Context
	w   io.Writer
}

func (i interruptible) Write(p []byte) (int, error) {
	if err := i.ctx.Err(); err != nil {
		return 0, err
	}
	return i.w.Write(p)
}

var shrinkCommand = command{
	name: "shrink", arguments: "[flags] FILE...", summary: "cut a failing trace down to the lines that matter",
	about: `Shrink prints the smallest trace that it can find in which the same event is the first
to break the same rule. Each line has its origin. It takes the flags of check.`,
	examples: `paxtrace shrink run.jsonl > small.jsonl
paxtrace shrink --against consensus run.jsonl | paxtrace check -`,
	define: func(flags *pflag.FlagSet) action {
		var o traces.Options
		var out traceOutput
		defineCheck(flags, &o)
		out.define(flags)
		return func(ctx context.Context, paths []string) (int, error) {
			paceCollector()
			return out.write(ctx, paths, func(w io.Writer) error { return traces.Shrink(ctx, w, paths, o) })
		}
	},
}

var convertCommand = command{
	name: "convert", arguments: "[flags] FILE...", summary: "print the events that a log becomes",
	about: `Convert prints the events that a log, or a merge of several, becomes: a trace that checks
the same. On standard error it counts the lines by the rule of the profile that matched.`,
	examples: `paxtrace convert --profile my.yaml --acceptors a,b,c server.log
paxtrace convert --merge a.jsonl b.jsonl c.jsonl > run.jsonl`,
	define: func(flags *pflag.FlagSet) action {
		var o traces.Options
		var out traceOutput
		defineInput(flags, &o)
		out.define(flags)
		return func(ctx context.Context, paths []string) (int, error) {
			var summary string
			defer func() { fmt.Fprint(os.Stderr, summary) }()
			return out.write(ctx, append([]string{o.Profile}, paths...), func(w io.Writer) error {
				input, warnings, err := traces.Convert(ctx, w, paths, o)
				summary = describeInput(input, warnings)
				return err
			})
		}
	},
}

func describeInput(in report.Input, warnings []report.Problem) string {
	var text strings.Builder
	if in.Profile != nil {
		for _, rule := range in.Profile.Rules {
			fmt.Fprintf(&text, "%8d  %s\n", rule.Lines, report.Printable(rule.Rule))
		}
		fmt.Fprintf(&text, "%8d  matched no rule\n", in.Profile.Unmatched)
		for _, line := range in.Profile.Sample {
			fmt.Fprintf(&text, "%10s%s\n", "", report.Printable(line.String()+": "+line.Text))
		}
	}
	if in.Skipped > 0 {
		fmt.Fprintf(&text, "%8d  had no JSON\n", in.Skipped)
	}
	for _, warning := range warnings {
		fmt.Fprintln(&text, "warning:", report.Printable(warning.Error()))
	}
	return text.String()
}

var simulateCommand = command{
	name: "simulate", arguments: "[flags]", summary: "print a made-up run, legal or with a bug",
	about: "Simulate prints the trace of a made-up run. The same flags give the same run.",
	examples: `paxtrace simulate | paxtrace check -
paxtrace simulate --spec bpcon --seed 7 --bug quorum-vouched | paxtrace check -`,
	define: func(flags *pflag.FlagSet) action {
		var s traces.Simulation
		var out traceOutput
		flags.StringVar(&s.Spec, "spec", "paxos", "the `SPEC`: paxos, pcon, bpcon, voting, eager-voting, relational-paxos or spire")
		flags.Uint64Var(&s.Seed, "seed", 1, "the seed `N` of the run")
		flags.StringVar(&s.Bug, "bug", "", "a `RULE` for the run to break")
		count(flags, &s.Events, "events", "about `N` events (default a short run)")
		out.define(flags)
		return func(ctx context.Context, arguments []string) (int, error) {
			if len(arguments) > 0 {
				return exitNoVerdict, fmt.Errorf("simulate takes only flags, and not %q: see paxtrace simulate --help", arguments[0])
			}
			return out.write(ctx, nil, func(w io.Writer) error { return traces.Simulate(w, s) })
		}
	},
}

var explainCommand = command{
	name: "explain", arguments: "[RULE...]", summary: "say what a rule demands, and what usually breaks it",
	about:    "Explain gives a rule's guard, why it matters, and the bugs that usually break it.\nWith no rule, it lists them all.",
	examples: "paxtrace explain\npaxtrace explain value-safe",
	define: func(*pflag.FlagSet) action {
		return func(_ context.Context, rules []string) (int, error) {
			if len(rules) == 0 {
				return exitPass, say(strings.Join(traces.Rules(), "\n") + "\n")
			}
			texts := make([]string, len(rules))
			for i, rule := range rules {
				var err error
				if texts[i], err = traces.Explain(rule); err != nil {
					return exitNoVerdict, err
				}
			}
			return exitPass, say(strings.Join(texts, "\n"))
		}
	},
}

var profileCommand = command{
	name: "profile", arguments: "[NAME]", summary: "list the built-in profiles, or print one",
	about:    "A profile says how to read another program's own log. Profile lists the built-in ones,\nor prints one to copy from.",
	examples: "paxtrace profile\npaxtrace profile xiang90 > my.yaml",
	define: func(*pflag.FlagSet) action {
		return func(_ context.Context, arguments []string) (int, error) {
			if len(arguments) > 1 {
				return exitNoVerdict, errors.New("profile prints one profile: name one, or none for the list")
			}
			var names []string
			var listing strings.Builder
			for _, p := range traces.Profiles() {
				if len(arguments) == 1 && p.Name == arguments[0] {
					return exitPass, say(p.Source)
				}
				names = append(names, p.Name)
				fmt.Fprintf(&listing, "%-9s %s\n", p.Name, p.Summary)
			}
			if len(arguments) == 1 {
				return exitNoVerdict, unknown("profile", arguments[0], names, "paxtrace profile")
			}
			return exitPass, say(listing.String())
		}
	},
}
