package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/traces"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

func specUsage(catalog setup.Catalog) string {
	return fmt.Sprintf("the protocol's `SPEC`: %s (default %s)", strings.Join(catalog.Names(), ", "), catalog[0].Name)
}

// defineInput adds the flags that say how to read a run: those that one of the options' protocols has a use for.
func defineInput(flags *pflag.FlagSet, o *traces.Options) {
	under(flags, basics, func() {
		flags.StringVar(&o.Spec, "spec", "", specUsage(o.Protocols))
		list(flags, &o.Acceptors, "acceptors", "the `NAMES` of all the acceptors, silent ones too: a,b,c")
		flags.StringVar(&o.Profile, "profile", "", "read a log in its own format through a profile: a file, or a built-in `NAME`")
		toggle(flags, "merge", "the files are the logs of one run, such as one for each node", func(on bool) { o.Merge = on })
	})
	under(flags, design, func() { defineDesign(flags, o) })
	under(flags, gaps, func() { defineGaps(flags, o) })
	under(flags, untangling, func() {
		flags.StringVar(&o.ClockSkew, "clock-skew", "", "with --merge, the nodes' clocks may differ by this `TIME`: 5ms, or a plain number if ts is a number")
		toggle(flags, "ignore-clocks", "with --merge, ignore the events' times and look for an order that is legal", func(on bool) { o.IgnoreClocks = on })
		flags.StringVar(&o.GroupBy, "group-by", "", "the log has several runs, such as one for each consensus group, and this `KEY` of an event tells them apart")
	})
	under(flags, demands, func() {
		toggle(flags, "in-order", "each node has to decide its slots in order", func(on bool) { o.Settings["inOrder"] = strconv.FormatBool(on) })
		if !setup.Catalog(o.Protocols).HasOwn("settled") {
			toggle(flags, "settled", "the run was left to finish, so each slot has to have a chosen value", func(on bool) { o.Settings["settled"] = strconv.FormatBool(on) })
		}
	})
}

func defineDesign(flags *pflag.FlagSet, o *traces.Options) {
	catalog := setup.Catalog(o.Protocols)
	if slices.ContainsFunc(catalog, func(p *protocol.Protocol) bool { return p.Byzantine }) {
		flags.Func("faulty", "the `NAMES` of the Byzantine acceptors, or auto to find them", func(value string) error {
			if value == "auto" {
				o.FindFaulty = true
			} else {
				o.Faulty = appendNames(o.Faulty, value)
			}
			return nil
		})
	}
	list(flags, &o.Learners, "learners", "the `NAMES` of nodes that are in no quorum, such as observers")
	if !catalog.HasOwn("weights") && slices.ContainsFunc(catalog, func(p *protocol.Protocol) bool { return p.QuorumPower != nil }) {
		flags.Func("weights", "the acceptors' `POWER`, such as stake: a=40,b=30 (default 1 each)", func(value string) error {
			if o.Weights == nil {
				o.Weights = map[string]int64{}
			}
			return setup.Weights(o.Weights).AddFlag(value)
		})
	}
	defineSettings(flags, o)
	if slices.ContainsFunc(catalog, func(p *protocol.Protocol) bool { return p.InitialBallot != nil }) {
		flags.StringVar(&o.InitialBallot, "initial-ballot", "", "a `BALLOT` that needs no phase 1, like a first view")
	}
	if slices.ContainsFunc(catalog.Messages(), func(m protocol.Message) bool { return m.FromSlot && m.Report != nil }) {
		toggle(flags, "prunes-decided", "an acceptor leaves the slots that it has decided out of its promises", func(on bool) { o.PrunesDecided = &on })
	}
}

func defineGaps(flags *pflag.FlagSet, o *traces.Options) {
	catalog := setup.Catalog(o.Protocols)
	if slices.ContainsFunc(catalog, setup.TakesMidRun) {
		toggle(flags, "mid-run", "the log starts in the middle of a run", func(on bool) { o.Settings["midRun"] = strconv.FormatBool(on) })
	}
	if catalog.Inferences() != nil {
		list(flags, &o.Infer, "infer", inferUsage(catalog))
	}
	if slices.ContainsFunc(catalog.Rules(), func(r refine.Rule) bool { return r.Waivable }) {
		list(flags, &o.Allow, "allow", "only warn when these `RULES` of the protocol are broken; the abstract levels must still hold")
	}
	for _, short := range catalog.Shorthands() {
		usage := fmt.Sprintf("short for --infer %s --allow %s", strings.Join(short.Infer, ","), strings.Join(short.Allow, ","))
		toggle(flags, short.Flag, usage, func(on bool) {
			if on {
				o.Infer, o.Allow = slices.Concat(o.Infer, short.Infer), slices.Concat(o.Allow, short.Allow)
			}
		})
	}
}

// defineSettings adds the flags for the protocols' quorums and other header keys.
func defineSettings(flags *pflag.FlagSet, o *traces.Options) {
	o.Settings = map[string]string{}
	for _, kind := range setup.Catalog(o.Protocols).Quorums() {
		flags.Func(kind.Flag, kind.Usage, func(value string) error {
			size, err := readCount(value)
			o.Settings[kind.Key] = strconv.Itoa(size)
			return err
		})
	}
	for _, setting := range setup.Catalog(o.Protocols).Settings() {
		if setting.Switch {
			toggle(flags, setting.Flag, setting.Usage, func(on bool) { o.Settings[setting.Key] = strconv.FormatBool(on) })
			continue
		}
		flags.Func(setting.Flag, setting.Usage, func(value string) (err error) {
			if setting.FromFlag != nil {
				value, err = setting.FromFlag(value)
			}
			o.Settings[setting.Key] = value
			return err
		})
	}
}

func toggle(flags *pflag.FlagSet, name, usage string, set func(on bool)) {
	flags.BoolFunc(name, usage, func(value string) error {
		on, err := strconv.ParseBool(value)
		set(on)
		return err
	})
}

// defineCheck adds the flags that say how to check a run.
func defineCheck(flags *pflag.FlagSet, o *traces.Options) {
	defineInput(flags, o)
	under(flags, demands, func() {
		list(flags, &o.Against, "against", "only these `LEVELS` decide the exit status (default all)")
		list(flags, &o.Require, "require", "exit 2 unless these `CASES` came up in each run: names from a report's steps and coverage, such as decide")
		list(flags, &o.RequireOverall, "require-overall", "exit 2 unless each of these `CASES` came up in at least one of the files")
	})
	under(flags, reporting, func() {
		count(flags, &o.MaxViolations, "max-violations", "list up to `N` failing slots for each level (default 20)")
	})
	under(flags, speed, func() {
		toggle(flags, "fail-fast", "stop at the first violation", func(on bool) { o.FailFast = on })
		count(flags, &o.Jobs, "jobs", "use `N` cores (default all)")
		defineShard(flags, o)
	})
}

func defineShard(flags *pflag.FlagSet, o *traces.Options) {
	flags.Func("shard", "check only part `I/N` of the slots, such as 1/4; paxtrace report joins the parts", func(value string) error {
		index, total, _ := strings.Cut(value, "/")
		var indexErr, totalErr error
		o.Shard, indexErr = strconv.Atoi(index)
		o.Shards, totalErr = strconv.Atoi(total)
		if indexErr != nil || totalErr != nil || o.Shards < 1 {
			return errors.New("give it as in 1/4")
		}
		return nil
	})
}

// list adds a flag that takes names with commas between, and may be repeated.
func list(flags *pflag.FlagSet, names *[]string, name, usage string) {
	flags.Func(name, usage, func(value string) error {
		*names = appendNames(*names, value)
		return nil
	})
}

// appendNames never returns nil, so that an empty flag still wins over a header.
func appendNames(names []string, value string) []string {
	names = append([]string{}, names...)
	for name := range strings.SplitSeq(value, ",") {
		names = append(names, strings.TrimSpace(name))
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

func count(flags *pflag.FlagSet, n *int, name, usage string) {
	flags.Func(name, usage, func(value string) (err error) {
		*n, err = readCount(value)
		return err
	})
}

func readCount(value string) (int, error) {
	if n, err := strconv.Atoi(value); err == nil && n > 0 {
		return n, nil
	}
	return 0, errors.New("give a whole number from 1")
}

// checkFlags refuses protocols whose own flags are taken. Package pflag would panic at those.
func checkFlags(catalog setup.Catalog) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the description of a protocol is wrong (%v): give each of its Quorums, Settings and Shorthands a Flag of its own", cause)
		}
	}()
	flags := pflag.NewFlagSet("check", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	checkCommand.define(flags, catalog)
	return nil
}

// inferUsage has a line for each name that --infer takes.
func inferUsage(catalog setup.Catalog) string {
	usages := map[string]string{}
	for _, p := range catalog {
		for _, inference := range p.Inferences {
			usages[inference.Name] = cmp.Or(usages[inference.Name], inference.Usage)
		}
	}
	text := "fill in `STEPS` that the log leaves out, any of:"
	for _, name := range slices.Sorted(slices.Values(catalog.Inferences())) {
		text += strings.TrimRight(fmt.Sprintf("\n  %-7s %s", name, usages[name]), " ")
	}
	return text
}
