package cli

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
	tracecheck "github.com/paxtrace/paxtrace/traces/internal/check"
	"github.com/paxtrace/paxtrace/traces/internal/states"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
)

// The advice comes unasked, so it reads little and shows little.
const adviceBytes, adviceKinds = 2 << 20, 5

// isUnread reports whether nothing in a log became an event that the spec has a use for.
// An error at some line is then a mistake in the profile, if there is one, and says so itself.
func isUnread(in report.Input, problem *report.Problem, o traces.Options) bool {
	used := in.Events + in.States
	for _, n := range in.Ignored {
		used -= n
	}
	return problem != nil && problem.File != "" && used == 0 && (o.Profile == "" || in.Profile != nil && in.Lines > 0 && problem.Line == 0)
}

// adviseOnLogs shows the commonest kinds of line in logs that gave no event, and how to get a profile for them.
// It is silent if they can't be read, or are traces, since the error has then said what is wrong.
func adviseOnLogs(ctx context.Context, paths []string, stdin io.Reader, in report.Input, o traces.Options) {
	sources, _, problem := tracecheck.Expand(paths, stdin)
	if problem != nil {
		return
	}
	// What a named pipe held is gone, and opening it again would wait for ever.
	isGone := slices.ContainsFunc(sources, func(s tracecheck.Source) bool { return s.Stream == nil && isLive(s.Path) })
	if isGone {
		paths = []string{"LOG"}
	}
	start := fmt.Sprintf("To start a profile with a rule for each kind:\n  %s profile --from %s > %s\n", program, shellWords(paths), freeName())
	if in.Profile != nil && in.Profile.Unmatched == 0 {
		start = "Every line matches a rule that gives no event. Change ignore to emit in the rules for messages.\n"
	} else if in.Profile != nil && slices.ContainsFunc(in.Profile.Rules, func(m report.Matches) bool { return m.Lines > 0 }) {
		start = fmt.Sprintf("For a rule for each kind that the profile does not match:\n  %s profile --from %s --profile %s\n", program, shellWords(paths), shellWords([]string{o.Profile}))
	}
	if isGone {
		fmt.Fprint(os.Stderr, "\n", start)
		return
	}
	logs, err := readLogs(ctx, sources, adviceBytes)
	if err != nil || states.Detect(o.Protocols, bufio.NewReader(bytes.NewReader(logs.Start()))) != states.Events {
		return
	}
	survey, err := logs.Survey(o.Protocols, nil)
	if err != nil || len(survey.Kinds) == 0 || survey.IsTrace && o.Profile == "" {
		return
	}
	builtIn := slices.DeleteFunc(survey.BuiltIn(), func(name string) bool { return name == o.Profile })
	fmt.Fprintf(os.Stderr, "\n%sThe commonest kinds of line:\n%s%s", builtInAdvice(builtIn, paths, len(sources) > 1), survey.Commonest(adviceKinds), start)
}

// builtInAdvice takes several logs for those of one run's nodes, as they mostly are.
func builtInAdvice(names, paths []string, several bool) (advice string) {
	if several {
		paths = append([]string{"--merge"}, paths...)
	}
	for _, name := range names {
		advice += fmt.Sprintf("The built-in profile %s reads this log:\n  %s check --profile %[1]s %[3]s\n", name, program, shellWords(paths))
	}
	return advice
}

// freeName returns a name for a new profile, so that pasting the advice overwrites none.
func freeName() string {
	for n, name := 2, "my.yaml"; ; n, name = n+1, fmt.Sprintf("my%d.yaml", n) {
		if _, err := os.Lstat(name); err != nil {
			return name
		}
	}
}

// shellWords returns the paths as a user would type them.
func shellWords(paths []string) string {
	words := make([]string, len(paths))
	for i, path := range paths {
		words[i] = suggest.ShellWord(report.Printable(path))
	}
	return strings.Join(words, " ")
}
