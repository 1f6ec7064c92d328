package refine

import "github.com/paxtrace/paxtrace/refine/report"

// Levels is a set of levels, with a bit for each. The most concrete is bit 0.
type Levels uint64

// Has reports whether the level is in the set.
func (l Levels) Has(level int) bool { return l>>uint(level)&1 != 0 }

// Run is one instance of a chain: the state of every level in one slot.
type Run[M, C any] struct {
	// State is the most concrete level's.
	State M
	// Stopped holds the levels that have failed here, and judge no more.
	Stopped Levels

	bottom  stage[M, C]
	monitor *Monitor
}

// Start returns a run in the initial state, which reports to the monitor.
// Runs that share a monitor, or a chain, belong to one goroutine.
func (c Chain[M, C]) Start(m *Monitor) Run[M, C] {
	m.attach(c.levels)
	bottom := c.start(m, 0)
	return Run[M, C]{State: bottom.state(), bottom: bottom, monitor: m}
}

// Step takes one change through every level.
func (r *Run[M, C]) Step(change C) {
	if r.monitor.Mode == Count {
		r.monitor.all[0]++
	}
	r.bottom.step(change, &r.Stopped)
}

// Fork returns a copy of the run, which must not change while the copy is in use.
func (r *Run[M, C]) Fork() Run[M, C] {
	bottom := r.bottom.fork()
	return Run[M, C]{State: bottom.state(), Stopped: r.Stopped, bottom: bottom, monitor: r.monitor}
}

// States prints the whole state of every level.
func (r *Run[M, C]) States() []report.State {
	var states []report.State
	for s := anyStage(r.bottom); s != nil; s = s.above() {
		states = append(states, s.print())
	}
	return states
}

// StateOf returns the state of the run's most concrete level that has type S.
func StateOf[S, M, C any](r *Run[M, C]) (state S, ok bool) {
	for s := anyStage(r.bottom); s != nil; s = s.above() {
		if typed, ok := s.(interface{ state() S }); ok {
			return typed.state(), true
		}
	}
	return state, false
}
