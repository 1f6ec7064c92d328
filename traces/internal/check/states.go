package check

import (
	"bufio"
	"errors"
	"fmt"
	"strings"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/states"
)

// checkStates checks a state trace.
func (r *Run) checkStates(texts []*bufio.Reader, format states.Format) error {
	if format == states.TLAText && len(texts) == 1 {
		return input.Problem(r.Trace.File, 0, "this is TLA+ text, and states are read only as JSON: run TLC with -dumpTrace json FILE and check that file, or check the .itf.json that Apalache writes")
	}
	if len(texts) > 1 || r.onEvent != nil {
		return input.Problem(r.Trace.File, 0, "a state trace can't be merged or converted: give it to paxtrace check by itself")
	}
	r.whole = true
	source := states.Source{Name: r.Trace.File, Text: texts[0], Format: format, Catalog: r.Catalog}
	in := &r.Trace.Input
	var checker *states.Checker
	var err error
	for state := range source.States() {
		if in.States++; checker == nil {
			if checker, err = r.startStates(&source, state); err != nil {
				break
			}
		}
		if err = checker.Take(state); err != nil {
			break
		}
		r.seen.checked, r.seen.stutters = checker.Changes > 0, checker.Stutters
		if r.progress(in.States); r.FailFast && r.stores[0].FailedLevels()&r.Counting != 0 {
			return errStoppedEarly
		}
	}
	if in.Lines, in.Skipped = source.Lines, source.Skipped; source.Torn != nil {
		r.Trace.Warnings = append(r.Trace.Warnings, *source.Torn)
	}
	if _, placed := errors.AsType[*report.Problem](err); err != nil && !placed {
		return &report.Problem{Place: report.Place{File: source.Name, State: in.States}, Message: err.Error()}
	}
	if err == nil && source.Err == nil && in.States == 0 {
		return input.Problem(source.Name, 0, `no step was checked, since there are no states: give a trace with "states", as Quint and Apalache write it, or TLC's -dumpTrace json`)
	}
	if err != nil || source.Err != nil {
		return errors.Join(err, r.unreadable(source.Name, source.Err))
	}
	return r.finishStates(checker, source.LoopsTo)
}

// finishStates checks the step that closes a loop, and refuses to pass a trace in which no step had a guard.
func (r *Run) finishStates(checker *states.Checker, loopsTo int) error {
	warn := func(state int, format string, args ...any) {
		r.Trace.Warnings = append(r.Trace.Warnings, report.Problem{Place: report.Place{File: r.Trace.File, State: state}, Message: fmt.Sprintf(format, args...)})
	}
	if none, ok := checker.UnusualNone(); ok {
		warn(1, "%s was taken for no value, since it stands wherever Init has None: if it is a value, this state is not the initial one", jsontext.Excerpt(none, 60))
	}
	if loopsTo > 0 && checker.LoopBack(loopsTo) {
		warn(r.Trace.Input.States+1, "this is state %d again: the trace loops back to it", loopsTo)
	}
	r.seen.checked, r.seen.stutters = checker.Changes > 0, checker.Stutters
	if checker.Changes == 0 || checker.Guarded || r.stores[0].FailedLevels()&r.Counting != 0 {
		return nil
	}
	var unguarded []string
	for _, m := range r.Setup.Protocol.Messages {
		if m.Unguarded {
			unguarded = append(unguarded, "a "+m.Type)
		}
	}
	if r.Setup.Protocol.Byzantine {
		unguarded = append(unguarded, "a faulty acceptor's message")
	}
	list := strings.Join(unguarded, ", ")
	if at := strings.LastIndex(list, ", "); at >= 0 {
		list = list[:at] + " or" + list[at+1:]
	}
	return input.Problem(r.Trace.File, 0, "no step was checked, since none has a guard (%s may be sent at any time): give a trace that goes on to promises and votes", list)
}

func (r *Run) startStates(source *states.Source, first states.State) (*states.Checker, error) {
	header, err := states.Complete(r.Catalog, r.Flags.Over(source.Header), first)
	if err != nil {
		return nil, err
	}
	if r.suspects != nil {
		return nil, errors.New("a state trace has no variables for its faulty acceptors, so --faulty auto can't find them: list them")
	}
	if header.InitialBallot != nil || len(header.Infer) > 0 || header.PrunesDecided != nil {
		r.Trace.Warnings = append(r.Trace.Warnings, *input.Problem(r.Trace.File, 0, "a state trace shows every step, so none is inferred or taken as sent"))
		header.InitialBallot, header.Infer, header.PrunesDecided = nil, nil, nil
	}
	if header.GroupBy != "" || header.InOrder != nil || header.MidRun != nil {
		r.Trace.Warnings = append(r.Trace.Warnings, *input.Problem(r.Trace.File, 0,
			"a state trace is one slot from its initial state, so --group-by, --in-order and --mid-run have no effect"))
		header.GroupBy, header.InOrder, header.MidRun = "", nil, nil
	}
	if err := r.settle(header); err != nil {
		return nil, err
	}
	if err := r.makeStores(1, true); err != nil {
		return nil, err
	}
	return states.NewChecker(r.slotStores()[0], source.Format, first), nil
}
