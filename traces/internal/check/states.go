package check

import (
	"bufio"
	"errors"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/states"
)

// checkStates checks a state trace.
func (r *Run) checkStates(texts []*bufio.Reader, format states.Format) error {
	if len(texts) > 1 || r.onEvent != nil {
		return input.Problem(r.Trace.File, 0, "a state trace can't be merged or converted: give it to paxtrace check by itself")
	}
	r.whole = true
	source := states.Source{Name: r.Trace.File, Text: texts[0], Format: format}
	in := &r.Trace.Input
	var checker *states.Checker
	var err error
	for state := range source.States() {
		if in.States++; checker == nil {
			if checker, err = r.startStates(source.Header, state); err != nil {
				break
			}
		}
		if err = checker.Take(state); err != nil {
			break
		}
		r.tally.checked, r.tally.stutters = checker.Changes > 0, checker.Stutters
		if r.progress(in.States); r.FailFast && r.stores[0].Failed&r.Counting != 0 {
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
	return errors.Join(err, r.unreadable(source.Name, source.Err))
}

func (r *Run) startStates(header setup.Header, first string) (*states.Checker, error) {
	header, err := states.Complete(r.Flags.Over(header), first)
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
	if err := r.settle(header); err != nil {
		return nil, err
	}
	if err := r.makeStores(1, true); err != nil {
		return nil, err
	}
	return states.NewChecker(r.stores[0]), nil
}
