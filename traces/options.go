package traces

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/mapping"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/check"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/profile"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Options are the flags of paxtrace check. Those that are set win over a trace's
// header, but Infer and Allow add to it. docs/format.md has their meaning.
type Options struct {
	// Protocols are those that Spec and a header may name. The default is the built-in ones.
	Protocols []*protocol.Protocol
	// Spec names one of them. The default is the first.
	Spec      string
	Acceptors []string
	// Faulty lists the Byzantine acceptors. FindFaulty finds them, in place of any list.
	Faulty     []string
	FindFaulty bool
	// Learners are known nodes that count for no quorum.
	Learners []string
	// Weights has the acceptors' voting power. One that it leaves out has 1.
	Weights map[string]int64

	Quorums, WeakQuorums, Phase1Quorums, Phase2Quorums Quorums
	// Settings has the JSON of any other header keys, such as those of your own protocol.
	Settings map[string]string

	// InitialBallot is the JSON of a ballot that needs no phase 1, such as "0".
	InitialBallot string
	Infer, Allow  []string
	// Lenient infers own and learnt, and allows promise-once.
	Lenient       bool
	PrunesDecided *bool
	// GroupBy names a key of the events. Those with different values of it belong to separate runs.
	GroupBy string
	// InOrder has each node decide its slots in order. MidRun says that the log starts in the middle of a run.
	InOrder, MidRun bool
	// Settled says that the run was left to finish, so that a slot with nothing chosen is a violation.
	Settled bool

	// Profile is the name or the file of a profile.
	Profile string
	// Stdin is what the path "-" stands for. The default is os.Stdin.
	Stdin io.Reader
	// Merge makes the files the logs of one run.
	Merge, IgnoreClocks bool
	// ClockSkew is how far their clocks may differ: a time such as "5ms" or, for a numeric ts, a number.
	ClockSkew string

	// Against lists the levels that decide the verdict. The default is all.
	Against []string
	// Require lists actions and hard cases without which a run has no verdict.
	Require []string
	// RequireOverall is Require for all the files of CheckFiles together: each case has to occur in one of them.
	RequireOverall []string
	// MaxViolations is how many violations a level lists. The default is report.DefaultLimit.
	MaxViolations int
	// FailFast stops at the first violation that counts.
	FailFast bool
	// Timelines fills in what the HTML page needs.
	Timelines bool

	// Jobs is how many cores to use. The default is all. The report is the same for any.
	Jobs int
	// Shard, from 1 to Shards, picks the share of the slots to check.
	Shard, Shards int

	// OnViolation is told of violations as they are found, up to those that the report
	// can show, and without their hints. OnProgress is told now and then how many events have been read, and what
	// share of the input that is, or -1. Both may be called from several goroutines at once.
	OnViolation func(level string, v report.Violation)
	OnProgress  func(file string, events int, done float64)
}

// Quorums is any Size of the acceptors, or with weights that much power, or a list of Sets. The zero value is the default.
type Quorums struct {
	Size int
	Sets [][]string
}

const mostShards, mostJobs = 1 << 20, 256

func (o Options) header() setup.Header {
	h := setup.Header{
		Spec: strings.ToLower(o.Spec), Acceptors: o.Acceptors, Faulty: o.Faulty, Infer: o.Infer, Allow: o.Allow, PrunesDecided: o.PrunesDecided,
		Quorums: map[string]setup.Quorums{}, Settings: o.Settings, Learners: o.Learners, GroupBy: o.GroupBy, Weights: o.Weights,
	}
	if o.InOrder {
		h.InOrder = new(true)
	}
	if o.MidRun {
		h.MidRun = new(true)
	}
	if o.Settled {
		h.Settled = new(true)
	}
	if o.ClockSkew != "" {
		h.ClockSkew = setup.FlagJSON(strings.TrimSpace(o.ClockSkew))
	}
	for key, given := range map[string]Quorums{"quorums": o.Quorums, "weakQuorums": o.WeakQuorums, "phase1Quorums": o.Phase1Quorums, "phase2Quorums": o.Phase2Quorums} {
		if given.Size != 0 || given.Sets != nil {
			h.Quorums[key] = setup.Quorums{Size: int64(given.Size), Sets: given.Sets}
		}
	}
	if o.InitialBallot != "" {
		h.InitialBallot = json.RawMessage(strings.TrimSpace(o.InitialBallot))
	}
	if o.Lenient {
		h.Infer, h.Allow = append(slices.Clip(h.Infer), "own", "learnt"), append(slices.Clip(h.Allow), "promise-once")
	}
	return h
}

func catalogOf(protocols []*protocol.Protocol) setup.Catalog {
	if len(protocols) == 0 {
		return mapping.Protocols()
	}
	return protocols
}

// flags returns the header that the options stand for, with its settings checked.
func (o Options) flags(catalog setup.Catalog) (setup.Header, error) {
	var members []jsontext.Member
	for _, key := range slices.Sorted(maps.Keys(o.Settings)) {
		if !slices.Contains(catalog.HeaderKeys(), key) {
			return setup.Header{}, errors.New(suggest.Unknown("setting", key, catalog.HeaderKeys()))
		}
		members = append(members, jsontext.Member{Key: key, Raw: setup.FlagJSON(strings.TrimSpace(o.Settings[key]))})
	}
	settings, err := catalog.Read(members)
	o.Settings = nil
	h := o.header().Over(settings)
	if err == nil {
		// A mistake in these is no file's, whatever its header says.
		_, err = setup.New(catalog, setup.Header{Spec: h.Spec, Infer: h.Infer, Allow: h.Allow, InitialBallot: h.InitialBallot, ClockSkew: h.ClockSkew}, nil)
	}
	return h, err
}

func usage(format string, args ...any) *report.Problem {
	return &report.Problem{Message: fmt.Sprintf(format, args...)}
}

func (o Options) resolve() (check.Options, *report.Problem) {
	options := check.Options{
		Catalog: catalogOf(o.Protocols), ProfileName: o.Profile, FindFaulty: o.FindFaulty, Against: o.Against, Require: o.Require,
		RequireOverall: o.RequireOverall, Hints: true,
		Merge: o.Merge, IgnoreClocks: o.IgnoreClocks, FailFast: o.FailFast, Timelines: o.Timelines,
		Limit: cmp.Or(o.MaxViolations, report.DefaultLimit), Jobs: min(cmp.Or(o.Jobs, runtime.GOMAXPROCS(0)), mostJobs),
		Shard: terms.Share{Index: o.Shard - 1, Count: o.Shards}, OnViolation: o.OnViolation, OnProgress: o.OnProgress,
	}
	switch {
	case o.MaxViolations < 0 || o.Jobs < 0:
		return options, usage("--max-violations and --jobs can't be negative: give 1 or more")
	case (o.Shard != 0 || o.Shards != 0) && (o.Shard < 1 || o.Shard > o.Shards || o.Shards > mostShards):
		return options, usage("there is no shard %d/%d: count them from 1, as in --shard 1/4 up to --shard 4/4", o.Shard, o.Shards)
	}
	err := options.Catalog.Check()
	if err == nil {
		options.Flags, err = o.flags(options.Catalog)
	}
	if err != nil {
		return options, usage("%v", err)
	}
	if o.Profile == "" {
		return options, nil
	}
	if options.Profile, err = profile.Load(options.Catalog, options.Flags.Spec, o.Profile); err == nil {
		err = options.ReadDefaults()
	}
	if problem, ok := errors.AsType[*report.Problem](err); ok {
		return options, problem
	}
	return options, nil
}

func (o Options) resolveFiles(paths []string) (options check.Options, sources []check.Source, warnings []report.Problem, problem *report.Problem) {
	if o.Stdin == nil {
		o.Stdin = os.Stdin
	}
	if options, problem = o.resolve(); problem == nil {
		sources, warnings, problem = check.Expand(paths, o.Stdin)
	}
	if problem == nil {
		sources, problem = options.ReadCompanions(sources)
	}
	return options, sources, warnings, problem
}

func (o Options) resolveOneRun(paths []string) (check.Options, []check.Source, *report.Problem) {
	options, sources, _, problem := o.resolveFiles(paths)
	if problem == nil && len(sources) > 1 && !o.Merge {
		problem = usage("that is %d files, and this takes one run: name one, or add --merge if they are the logs of one run", len(sources))
	}
	return options, sources, problem
}
