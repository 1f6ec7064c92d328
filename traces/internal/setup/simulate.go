package setup

import (
	"fmt"
	"io"
	"slices"

	"github.com/paxtrace/paxtrace/traces/internal/rules"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Simulate writes a made-up run of the protocol with that name. It writes nothing if there can be no such run.
func (c Catalog) Simulate(w io.Writer, name string, s protocol.Simulation) error {
	p, err := c.Find(name)
	if err == nil && s.Bug != "" && !slices.Contains(p.Bugs, s.Bug) {
		_, err = rules.Explain(c.Rules(), s.Bug)
	}
	switch {
	case err != nil:
		return err
	case p.Simulate == nil:
		return fmt.Errorf("spec %s has no simulator: check a trace of your own, or set Simulate in its Protocol", p.Name)
	case s.Events < 0:
		return fmt.Errorf("cannot simulate %d events: give a positive number", s.Events)
	}
	return p.Simulate(w, s)
}
