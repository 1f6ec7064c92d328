package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/paxtrace/paxtrace/refine/report"
)

// output is one report to write. With no path, it goes to standard output.
type output struct {
	format report.Format
	path   string
	file   *os.File
}

// outputs is what --format and --output ask for.
type outputs struct {
	// given has each of those flags, in order.
	given  []output
	opened []output
}

var formatByExtension = map[string]report.Format{
	".txt": report.Text, ".json": report.JSON, ".html": report.HTML, ".htm": report.HTML, ".xml": report.JUnit, ".sarif": report.SARIF,
}

func (o *outputs) define(flags *pflag.FlagSet) {
	flags.Func("format", "the report's `FORMAT`: text (default), json, html, junit, sarif or github; may be repeated", func(value string) error {
		for _, name := range appendNames(nil, strings.ToLower(value)) {
			o.given = append(o.given, output{format: report.Format(name)})
		}
		return nil
	})
	flags.FuncP("output", "o", "write the --format before it, or else the one that its extension names, to `FILE`; may be repeated", func(path string) error {
		o.given = append(o.given, output{path: cmp.Or(path, "-")})
		return nil
	})
}

// paired gives each --output its format: in order if there are as many of each, and
// otherwise the one just before it.
func (o *outputs) paired() (pairs []output) {
	isPath := func(flag output) bool { return flag.path != "" }
	formats := slices.DeleteFunc(slices.Clone(o.given), isPath)
	for _, flag := range o.given {
		switch last := len(pairs) - 1; {
		case 2*len(formats) == len(o.given):
			if isPath(flag) {
				pairs = append(pairs, output{format: formats[last+1].format, path: flag.path})
			}
		case isPath(flag) && last >= 0 && !isPath(pairs[last]):
			pairs[last].path = flag.path
		default:
			flag.format = cmp.Or(flag.format, formatByExtension[strings.ToLower(filepath.Ext(flag.path))])
			pairs = append(pairs, flag)
		}
	}
	return pairs
}

// open creates the files, so that a long check does not end in one that can't be
// written. After an error, the outputs that are good are still open.
func (o *outputs) open(inputs []string) (err error) {
	for _, out := range o.paired() {
		if out.path == "-" {
			out.path = ""
		}
		problem := o.check(out)
		if problem == nil && out.path != "" {
			out.file, problem = create(out.path, inputs)
		}
		if err = cmp.Or(err, problem); problem == nil {
			o.opened = append(o.opened, out)
		}
	}
	if !slices.ContainsFunc(o.opened, func(out output) bool { return out.path == "" }) {
		o.opened = append(o.opened, output{format: report.Text})
	}
	return err
}

func (o *outputs) check(out output) error {
	if out.format == "" {
		return fmt.Errorf("the name %q does not tell the format: put --format before --output", out.path)
	}
	if !slices.Contains(report.Formats(), out.format) {
		var names []string
		for _, format := range report.Formats() {
			names = append(names, string(format))
		}
		return unknown("format", string(out.format), names, "paxtrace check --help")
	}
	inLines := func(f report.Format) bool { return f == report.Text || f == report.GitHub }
	for _, other := range o.opened {
		if other.path == out.path && (out.path != "" || !inLines(out.format) || !inLines(other.format)) {
			return fmt.Errorf("%s and %s would both go to %s: give each an --output of its own", other.format, out.format, cmp.Or(out.path, "standard output"))
		}
	}
	return nil
}

// create opens a file for writing, unless it is one of the inputs or in a folder that is.
func create(path string, inputs []string) (*os.File, error) {
	for _, input := range inputs {
		if sameFile(input, path) || sameFile(input, filepath.Dir(path)) && slices.Contains([]string{".json", ".jsonl", ".txt"}, filepath.Ext(path)) {
			return nil, fmt.Errorf("%s would be both input and output: write it elsewhere", path)
		}
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, unwritable(path, err)
	}
	return file, nil
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second) && (first.Mode().IsRegular() || first.IsDir())
}

func unwritable(name string, err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	return fmt.Errorf("cannot write %s (%w): see that its folder exists, may be written to and has room, or write elsewhere", name, err)
}

func (o *outputs) has(format report.Format) bool {
	return slices.ContainsFunc(o.opened, func(out output) bool { return out.format == format })
}

// finish writes the report everywhere, and its errors to standard error. It returns the exit status.
func (o *outputs) finish(whole report.Report) int {
	// Files go first, so that standard output can tell of one that failed.
	slices.SortStableFunc(o.opened, func(a, b output) int { return min(len(b.path), 1) - min(len(a.path), 1) })
	for _, out := range o.opened {
		if err := out.write(whole); err != nil {
			whole.Verdict, whole.Error = report.Error, &report.Problem{Message: err.Error()}
		}
	}
	if whole.Error != nil {
		complain(whole.Error)
	}
	for _, trace := range whole.Traces {
		if trace.Error != nil {
			complain(trace.Error)
		}
	}
	switch whole.Verdict {
	case report.Pass:
		return exitPass
	case report.Fail:
		return exitFail
	}
	return exitNoVerdict
}

func (out output) write(whole report.Report) error {
	var text bytes.Buffer
	file := cmp.Or(out.file, os.Stdout)
	err := whole.Write(&text, out.format, report.Style{Color: wantsColor(file), ToolVersion: toolVersion()})
	if err == nil {
		_, err = file.Write(text.Bytes())
	}
	if out.file != nil {
		err = cmp.Or(err, out.file.Close())
	}
	if err != nil {
		return unwritable(cmp.Or(out.path, "standard output"), err)
	}
	return nil
}

func isTerminal(file *os.File) bool {
	return term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

func wantsColor(file *os.File) bool { return isTerminal(file) && os.Getenv("NO_COLOR") == "" }

func refusal(err error) report.Report {
	whole := report.New()
	whole.Error = &report.Problem{Message: err.Error()}
	return whole
}

// reportBadUsage still gives a script the format that it asked for on standard output.
func reportBadUsage(args []string, err error) int {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.ParseErrorsAllowlist.UnknownFlags = true
	var out outputs
	out.define(flags)
	_ = flags.Parse(args) // err is the one to tell of
	// No file is written, since it is not known which arguments are inputs.
	for _, pair := range out.paired() {
		if (pair.path == "" || pair.path == "-") && out.check(output{format: pair.format}) == nil {
			out.opened = append(out.opened, output{format: pair.format})
		}
	}
	return out.finish(refusal(err))
}
