// Paxtrace checks the trace or log of a Paxos, Multi-Paxos or PBFT implementation
// against Lamport's specifications. Run "paxtrace help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/agext/levenshtein"
	"github.com/spf13/pflag"

	"github.com/paxtrace/paxtrace/refine/report"
)

// The exit statuses.
const (
	exitPass = iota
	exitFail
	exitNoVerdict
)

// command is one subcommand. Its define adds its flags, and returns what runs it.
type command struct {
	name, arguments, summary string
	about, examples          string
	define                   func(*pflag.FlagSet) action
}

type action func(ctx context.Context, arguments []string) (status int, err error)

var commands = []command{checkCommand, explainCommand, shrinkCommand, convertCommand, profileCommand, reportCommand, simulateCommand}

// version is set when a release is built.
var version string

func toolVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second interrupt ends the program at once.
	context.AfterFunc(ctx, stop)
	status, err := run(ctx, os.Args[1:])
	if err != nil {
		complain(err)
		status = exitNoVerdict
	}
	os.Exit(status)
}

func complain(err error) { fmt.Fprintln(os.Stderr, "paxtrace:", report.Printable(err.Error())) }

func run(ctx context.Context, args []string) (int, error) {
	if len(args) == 0 {
		return exitNoVerdict, overview(os.Stderr)
	}
	name, args := args[0], args[1:]
	switch {
	case name == "--version" || name == "version" || name == "-v":
		return exitPass, say("paxtrace " + toolVersion() + "\n")
	case name == "help" && len(args) > 0:
		name, args = args[0], []string{"--help"}
	case name == "help" || name == "--help" || name == "-h":
		return exitPass, overview(os.Stdout)
	}
	names := []string{"help", "--help", "--version"}
	for _, c := range commands {
		if names = append(names, c.name); c.name == name {
			return c.run(ctx, args)
		}
	}
	if _, err := os.Stat(name); err == nil {
		return exitNoVerdict, fmt.Errorf("%q is no command: did you mean paxtrace check %s?", name, name)
	}
	return exitNoVerdict, unknown("command", name, names, "paxtrace help")
}

func (c command) run(ctx context.Context, args []string) (int, error) {
	flags := pflag.NewFlagSet(c.name, pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.SortFlags = false
	act := c.define(flags)
	err := flags.Parse(args)
	if err == nil {
		return act(ctx, flags.Args())
	}
	if errors.Is(err, pflag.ErrHelp) {
		return exitPass, say(c.help(flags))
	}
	where := "paxtrace " + c.name + " --help"
	if missing, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var names []string
		flags.VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
		typed := "--" + missing.GetSpecifiedName()
		if group := missing.GetSpecifiedShortnames(); group != "" {
			typed = "-" + group
		}
		err = unknown("flag", typed, names, where)
	} else {
		err = fmt.Errorf("%w: see %s", err, where)
	}
	if flags.Lookup("format") != nil {
		return reportBadUsage(args, err), nil
	}
	return exitNoVerdict, err
}

// unknown says that there is no such name, and which was probably meant.
func unknown(what, typed string, names []string, where string) error {
	distance := func(name string) int {
		if len(typed) > 3 && strings.HasPrefix(name, typed) {
			return 1
		}
		return levenshtein.Distance(strings.ToLower(typed), name, nil)
	}
	nearest := slices.MinFunc(names, func(a, b string) int { return distance(a) - distance(b) })
	if distance(nearest) <= 2 {
		return fmt.Errorf("unknown %s %q: did you mean %s?", what, typed, nearest)
	}
	return fmt.Errorf("unknown %s %q: see %s", what, typed, where)
}

func say(text string) error {
	if _, err := io.WriteString(os.Stdout, text); err != nil {
		return unwritable("standard output", err)
	}
	return nil
}

func overview(w io.Writer) error {
	text := "Paxtrace checks the trace or log of a Paxos, Multi-Paxos or PBFT implementation.\n\nUsage: paxtrace COMMAND [flags] [arguments]\n\n"
	for _, c := range commands {
		text += fmt.Sprintf("  %-9s %s\n", c.name, c.summary)
	}
	_, err := io.WriteString(w, text+`
Examples:
  paxtrace simulate --bug value-safe | paxtrace check -
  paxtrace check run.jsonl

"paxtrace COMMAND --help" tells more, and "paxtrace --version" gives the version.
`)
	return err
}

func (c command) help(flags *pflag.FlagSet) string {
	text := fmt.Sprintf("Usage: paxtrace %s %s\n\n%s\n\nExamples:\n  %s\n", c.name, c.arguments, c.about, strings.ReplaceAll(c.examples, "\n", "\n  "))
	if flags.HasFlags() {
		text += "\nFlags:\n" + flags.FlagUsagesWrapped(100)
	}
	return text
}
