// Package check runs a whole check: it opens the files, settles the constants,
// feeds the events to the slots, and gives the verdict.
package check

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"hash"
	"hash/crc32"
	"io"
	"slices"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/profile"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/states"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// Options are those of package traces, checked and with their defaults.
type Options struct {
	Catalog setup.Catalog
	// Flags win over a trace's header, which wins over Defaults.
	Flags, Defaults  setup.Header
	Profile          *profile.Profile
	ProfileName      string
	FindFaulty       bool
	Against, Require []string
	RequireOverall   []string
	Merge            bool
	IgnoreClocks     bool
	FailFast         bool
	Timelines, Hints bool
	Limit, Jobs      int
	// Shard has a Count of 0 if the whole is checked.
	Shard       terms.Share
	OnViolation func(level string, v report.Violation)
	OnProgress  func(file string, events int, done float64)

	// suspects and onlyFirstLevel serve the search for faulty acceptors.
	suspects       *setup.Suspects
	onlyFirstLevel bool
	// plan is what earlier attempts at a merge have learnt.
	plan plan
	// only, unless nil, has the only slots whose violations are wanted, and mostEvents, unless 0, ends the check early.
	only       map[terms.Slot]bool
	mostEvents int
	// isTrial is set if the check only tries a hint or a suspect, for which progress does not matter.
	isTrial bool
}

// Run is one check of one trace.
type Run struct {
	Options
	// Trace is the outcome.
	Trace report.Trace
	Setup *setup.Setup
	// Counting is the levels that decide the verdict.
	Counting refine.Levels

	ctx       context.Context
	stop      context.CancelFunc
	sources   []Source
	scope     *event.Scope
	stores    []Store
	seen      eventCounts
	readMeter readMeter
	// digests sum each source, if the run is one shard of several.
	digests []hash.Hash32
	// observed is what a merge has seen of its logs.
	observed observed
	// mayBeTorn has the last lines of text that end without a newline.
	mayBeTorn []report.Place
	// stoppedAt is the line at which --fail-fast ended the check.
	stoppedAt int
	// lacksValue is set if the check ended at a step with no value, and none to take.
	lacksValue bool
	// whole is set if the trace can't be split by slot.
	whole bool
	// onEvent, if set, is told each event in the order checked.
	onEvent func(*event.Event)
}

// Check checks the trace in the sources, of which there is one unless they are merged.
func Check(ctx context.Context, sources []Source, o Options) *Run {
	if o.FindFaulty {
		return findFaulty(ctx, sources, o)
	}
	sources, remove := record(sources)
	defer remove()
	return check(ctx, sources, o)
}

func check(ctx context.Context, sources []Source, o Options) *Run {
	r, err := read(ctx, sources, o)
	if r.conclude(err); o.Hints {
		r.addHints()
	}
	return r
}

// read takes every event or state, and returns the error that ended the input, if any.
func read(ctx context.Context, sources []Source, o Options) (*Run, error) {
	if o.Merge {
		return attemptMerge(ctx, sources, o)
	}
	r := newRun(ctx, sources, o)
	return r, r.read()
}

func newRun(ctx context.Context, sources []Source, o Options) *Run {
	// A merge has the same outcome in any order of the arguments.
	sources = slices.SortedStableFunc(slices.Values(sources), func(s, t Source) int { return cmp.Compare(s.Name, t.Name) })
	r := &Run{Options: o, ctx: ctx, sources: sources, Trace: report.Trace{File: sources[0].Name, Levels: []report.Level{}}}
	if o.Merge {
		r.Trace.Files = r.fileNames()
		if len(sources) > 1 && !slices.ContainsFunc(sources, func(s Source) bool { return s.folder != sources[0].folder }) {
			r.Trace.Folder = sources[0].folder
		}
	}
	return r
}

func (r *Run) fileNames() []string {
	names := make([]string, len(r.sources))
	for i, source := range r.sources {
		names[i] = source.Name
	}
	return names
}

// errStoppedEarly ends a run at its first violation.
var errStoppedEarly = errors.New("stopped at the first violation")

func (r *Run) read() error { return r.readWith(r.checkEvents) }

// readWith checks a state trace, or gives the readers of any other to use.
func (r *Run) readWith(use func([]*event.Reader) error) error {
	return r.open(func(texts []*bufio.Reader) error {
		if format := r.formatOf(texts); format != states.Events {
			return r.checkStates(texts, format)
		}
		readers, err := r.start(texts)
		if err != nil {
			return err
		}
		defer r.countLines(readers)
		return use(readers)
	})
}

func (r *Run) checkEvents(readers []*event.Reader) error {
	switch {
	case r.Setup.Config == nil:
		return r.askForAcceptors(readers)
	case r.Merge:
		return r.merge(readers)
	}
	return r.stream(readers[0])
}

// open calls use with the text of each source.
func (r *Run) open(use func([]*bufio.Reader) error) error {
	// Cancelling ends a read that still waits on a pipe.
	ctx, cancel := context.WithCancel(r.ctx)
	defer cancel()
	r.stop = cancel
	var texts []*bufio.Reader
	for _, source := range r.sources {
		file, err := source.open(ctx)
		if err != nil {
			return input.Unreadable(source.Name, err)
		}
		defer file.close()
		text, err := input.Open(r.readMeter.wrap(file))
		if err != nil {
			return r.unreadable(source.Name, err)
		}
		if r.Shard.Count > 0 {
			digest := crc32.New(crc32.MakeTable(crc32.Castagnoli))
			text, r.digests = bufio.NewReaderSize(io.TeeReader(text, digest), input.PeekSize), append(r.digests, digest)
		}
		texts = append(texts, text)
	}
	err := use(texts)
	if r.digests != nil && errors.Is(err, errStoppedEarly) {
		r.finishDigests(texts)
	}
	return err
}

// unreadable places an error of reading in its file, unless the run was interrupted.
func (r *Run) unreadable(file string, err error) error {
	if err == nil || r.ctx.Err() != nil && errors.Is(err, r.ctx.Err()) {
		return err
	}
	return input.Unreadable(file, err)
}

func (r *Run) formatOf(texts []*bufio.Reader) (format states.Format) {
	for _, text := range texts {
		if r.Profile == nil && format == states.Events {
			format = states.Detect(r.Catalog, text)
		}
	}
	return format
}

// start reads the headers, and settles the constants.
func (r *Run) start(texts []*bufio.Reader) ([]*event.Reader, error) {
	var readers []*event.Reader
	var common setup.Header
	for i, text := range texts {
		reader := event.NewReader(r.Catalog, r.sources[i].Name, text, r.Profile, r.ProfileName)
		header, err := reader.Header(r.batchSize())
		if err != nil {
			return nil, r.unreadable(reader.Name, err)
		}
		if !r.Flags.Over(common).Agrees(r.Flags.Over(header)) {
			return nil, &report.Problem{Place: header.Place, Message: "this header differs from the one at " + common.Place.String() + ": merge only the logs of one run"}
		}
		readers, common = append(readers, reader), common.Over(header)
	}
	if err := r.settle(r.Flags.Over(common).Over(r.Defaults)); err != nil {
		return nil, err
	}
	r.scope = event.NewScope(r.Setup)
	r.scope.Merged = r.Merge
	for i, reader := range readers {
		reader.Start(r.scope, i)
	}
	return readers, nil
}

func (r *Run) settle(header setup.Header) (err error) {
	header.Merged = len(r.sources) > 1
	if r.Setup, err = setup.New(r.Catalog, header, r.suspects); err != nil {
		return &report.Problem{Place: cmp.Or(header.Place, report.Place{File: r.Trace.File}), Message: err.Error()}
	}
	// Acceptors are often learners too, and a stored header may say so.
	if i := slices.IndexFunc(header.Learners, func(name string) bool { return slices.Contains(header.Acceptors, name) }); i >= 0 {
		both := input.Problem(r.Trace.File, 0, "%q is both acceptor and learner, and so counts for quorums: list as learners only the nodes that do not", header.Learners[i])
		if r.Flags.Learners != nil {
			return both
		}
		r.Trace.Warnings = append(r.Trace.Warnings, *both)
	}
	r.Trace.Spec, r.Trace.Words, r.Trace.WholeRun = r.Setup.Protocol.Name, r.Setup.Protocol.Words, r.isWholeRun()
	r.Trace.Warnings = append(r.Trace.Warnings, idleSettings(r.Setup, r.Trace.File)...)
	return nil
}
