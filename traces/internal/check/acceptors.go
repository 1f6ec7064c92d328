package check

import (
	"errors"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/input"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
)

// askForAcceptors reads on, to list the acceptors that the events name.
func (r *Run) askForAcceptors(readers []*event.Reader) error {
	const enough = 100_000
	for _, reader := range readers {
		start := r.seen.events
		err := r.each(reader, func(e *event.Event) error {
			if r.seen.add(e, r.Setup); r.seen.events-start == enough {
				return errStoppedEarly
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStoppedEarly) {
			return err
		}
	}
	seen := slices.Sorted(slices.Values(r.Setup.Roster.All()))
	if len(seen) == 0 && !r.seen.used {
		return nil
	}
	const why = "the acceptors are not given, and are never guessed, since a silent one would shrink the quorum"
	if len(seen) == 0 {
		return input.Problem(r.Trace.File, 0, "%s: add --acceptors A,B,C, with all of their names", why)
	}
	list := suggest.ShellWord(strings.Join(seen, ","))
	if len(seen) == 1 {
		return input.Problem(r.Trace.File, 0, "%s. The log names only %s: add --acceptors with all of their names, and --merge with the other nodes' logs", why, seen[0])
	}
	return input.Problem(r.Trace.File, 0, "%s. The log names %s: if those are all, add --acceptors %s", why, strings.Join(seen, ", "), list)
}
