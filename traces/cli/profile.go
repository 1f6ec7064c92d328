package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/paxtrace/paxtrace/refine/report"
	tracecheck "github.com/paxtrace/paxtrace/traces/internal/check"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/kinds"
	"github.com/paxtrace/paxtrace/traces/internal/profile"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

var profileCommand = command{
	name: "profile", arguments: "[NAME | --from LOG...]", summary: "start a profile for your log, or list or print the built-in ones",
	about: `A profile says how to read another program's own log. Profile lists the built-in ones,
or prints one to copy from.

With --from, it prints a profile for your log: a rule for each kind of line, commonest first,
with a count and a sample. Change ignore to emit in the rules that matter.`,
	examples: `paxtrace profile --from server.log > my.yaml
paxtrace profile --from logs/ --profile my.yaml
paxtrace profile
paxtrace profile NAME > my.yaml`,
	define: func(flags *pflag.FlagSet, catalog setup.Catalog) action {
		from := flags.StringArray("from", nil, "start a profile from this `LOG` and any that follow: files, folders, or - for standard input")
		given := flags.String("profile", "", "with --from, print rules only for the lines that this profile does not match yet: its `NAME` or file")
		return func(ctx context.Context, arguments []string) (int, error) {
			switch {
			case len(*from) > 0:
				return exitPass, startProfile(ctx, catalog, append(*from, arguments...), *given)
			case *given != "":
				return exitNoVerdict, errors.New("--profile needs a log to try it on: add --from LOG")
			}
			return exitPass, printBuiltIn(catalog, arguments)
		}
	},
}

func printBuiltIn(catalog setup.Catalog, arguments []string) error {
	var names []string
	var listing strings.Builder
	for _, p := range profile.BuiltIn(catalog) {
		if len(arguments) == 1 && p.Name() == arguments[0] {
			return say(p.Source())
		}
		names = append(names, p.Name())
		fmt.Fprintf(&listing, "%-9s %s\n", p.Name(), p.Summary())
	}
	if len(arguments) == 0 {
		return say(listing.String())
	}
	if _, err := os.Stat(arguments[0]); err == nil {
		return fmt.Errorf("%q is no built-in profile: did you mean %s profile --from %s?", arguments[0], program, shellWords(arguments))
	}
	if len(arguments) > 1 {
		return errors.New("profile prints one profile: name one, or none for the list")
	}
	if names == nil {
		return fmt.Errorf("unknown profile %q: none is built in, but %s profile --from LOG starts one", arguments[0], program)
	}
	return unknown("profile", arguments[0], names)
}

// startBytes is how much of the logs a profile is made from.
const startBytes = 16 << 20

func startProfile(ctx context.Context, catalog setup.Catalog, paths []string, name string) (err error) {
	var given *profile.Profile
	if name != "" {
		if given, err = profile.Load(catalog, "", name); err != nil {
			return err
		}
	}
	sources, warnings, problem := tracecheck.Expand(paths, os.Stdin)
	if problem != nil {
		return problem
	}
	logs, err := readLogs(ctx, sources, startBytes)
	if err != nil {
		return err
	}
	survey, err := logs.Survey(catalog, given)
	switch {
	case err != nil:
		return err
	case given == nil && len(survey.Kinds) == 0:
		return fmt.Errorf("%s has no line to make a rule of: see that the run wrote its log there", strings.Join(paths, ", "))
	}
	if given == nil {
		fmt.Fprint(os.Stderr, builtInAdvice(survey.BuiltIn(), paths, len(sources) > 1))
	}
	// The profile has these notes too, but it usually goes to a file.
	if !isTerminal(os.Stdout) {
		fmt.Fprint(os.Stderr, survey.Commonest(0))
	}
	if survey.IsTrace && given == nil {
		fmt.Fprintf(os.Stderr, "This looks like a trace, which %s check reads with no profile.\n", program)
	}
	for _, warning := range warnings {
		fmt.Fprintln(os.Stderr, "warning:", report.Printable(warning.Error()))
	}
	return say(survey.YAML())
}

// readLogs reads an equal share of that many bytes from the start of each source.
func readLogs(ctx context.Context, sources []tracecheck.Source, bytes int) (*kinds.Logs, error) {
	var logs kinds.Logs
	add := func(source tracecheck.Source) error {
		r := source.Stream
		if r == nil {
			file, err := os.Open(source.Path)
			if err != nil {
				return input.Unreadable(source.Name, err)
			}
			defer file.Close()
			r = file
		}
		return logs.Add(source.Name, input.Cancellable(ctx, r), bytes/len(sources))
	}
	for _, source := range sources {
		if err := add(source); ctx.Err() != nil {
			return nil, errors.New("interrupted: no profile was made")
		} else if err != nil {
			return nil, err
		}
	}
	return &logs, nil
}
