package check

import (
	"sync"
	"sync/atomic"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/event"
)

// mostStores bounds the split of the slots, since each store looks at every event.
const mostStores = 16

// batchSize is small enough for a batch of each file to stay in a core's cache.
func (r *Run) batchSize() int { return max(4<<10, 96<<10/len(r.sources)) }

// stream checks the events of one file.
func (r *Run) stream(reader *event.Reader) error {
	if r.Jobs > 1 && !r.FailFast && r.mostEvents == 0 {
		if err := r.makeStores(min(r.Jobs, mostStores), false); err != nil {
			return err
		}
		return r.streamInParallel(reader)
	}
	if err := r.makeStores(1, false); err != nil {
		return err
	}
	return r.each(reader, r.take)
}

// each calls visit with each event of a file, up to the first error.
func (r *Run) each(reader *event.Reader, visit func(*event.Event) error) error {
	for batch := event.NewBatch(r.batchSize()); ; {
		reader.Fetch(batch)
		reader.Settle(batch)
		for i := range batch.Events {
			if err := visit(&batch.Events[i]); err != nil {
				return err
			}
		}
		if r.progress(r.seen.events); batch.Last() {
			return r.unreadable(reader.Name, batch.Err)
		}
	}
}

// take checks the next event, in a run with one store.
func (r *Run) take(e *event.Event) error {
	store := r.stores[0]
	if r.seen.add(e, r.Setup); r.onEvent != nil {
		r.onEvent(e)
	}
	if store.Sees(e) {
		if problem := store.Take(e, r.seen.events); problem != nil {
			r.lacksValue = true
			return problem
		}
	}
	if r.seen.events == r.mostEvents {
		return errStoppedEarly
	}
	if r.FailFast && store.FailedLevels()&r.Counting != 0 {
		r.stoppedAt = e.Line
		return errStoppedEarly
	}
	return nil
}

func (r *Run) progress(events int) {
	if r.OnProgress != nil {
		r.OnProgress(r.Trace.File, events, r.readMeter.done())
	}
}

// job is one batch on its way from the file, through a parser, to every store.
type job struct {
	*event.Batch
	parsed chan struct{}
	// before counts the events of earlier batches.
	before  int
	readers atomic.Int32
}

// worker is the goroutine of one store.
type worker struct {
	store Store
	jobs  chan *job
	// problem is the store's first, at the event with that number.
	problem *report.Problem
	number  int
}

// streamInParallel parses chunks side by side, puts them in order, and has each
// store take its own slots' events from every batch.
func (r *Run) streamInParallel(reader *event.Reader) error {
	depth := 2*len(r.stores) + 1
	free, toParse, inOrder := make(chan *job, depth), make(chan *job, depth), make(chan *job, depth)
	for range depth {
		free <- &job{parsed: make(chan struct{}, 1)}
	}
	var all sync.WaitGroup
	all.Go(func() { r.fetch(reader, free, toParse, inOrder) })
	workers := make([]worker, len(r.stores))
	for i := range workers {
		workers[i] = worker{store: r.stores[i], jobs: make(chan *job, depth)}
		parser := reader.NewParser()
		all.Go(func() { parseAhead(parser, toParse) })
		all.Go(func() { r.drive(&workers[i], free) })
	}
	err := r.sequence(reader, inOrder, workers, free)
	for i := range workers {
		close(workers[i].jobs)
	}
	all.Wait()

	var first *worker
	for i := range workers {
		if workers[i].problem != nil && (first == nil || workers[i].number < first.number) {
			first = &workers[i]
		}
	}
	if first != nil {
		r.lacksValue = true
		return first.problem
	}
	return r.unreadable(reader.Name, err)
}

func (r *Run) fetch(reader *event.Reader, free <-chan *job, toParse, inOrder chan<- *job) {
	defer close(toParse)
	defer close(inOrder)
	for last := false; !last; {
		p := <-free
		if p.Batch == nil {
			p.Batch = event.NewBatch(r.batchSize())
		}
		reader.Fetch(p.Batch)
		last = p.Last()
		toParse <- p
		inOrder <- p
	}
}

func parseAhead(parser *event.Parser, jobs <-chan *job) {
	for p := range jobs {
		if parser != nil {
			parser.ParseAhead(p.Batch)
		}
		p.parsed <- struct{}{}
	}
}

// sequence counts the events, hands the batches to the workers in order, and returns the file's error.
func (r *Run) sequence(reader *event.Reader, inOrder <-chan *job, workers []worker, free chan<- *job) (err error) {
	events := 0
	for p := range inOrder {
		if <-p.parsed; err != nil {
			free <- p
			continue
		}
		if reader.Settle(p.Batch); p.Err != nil {
			err = p.Err
			r.stop()
		}
		for i := range p.Events {
			r.seen.add(&p.Events[i], r.Setup)
		}
		p.before, events = events, events+len(p.Events)
		p.readers.Store(int32(len(workers)))
		for i := range workers {
			workers[i].jobs <- p
		}
		r.progress(events)
	}
	return err
}

func (r *Run) drive(l *worker, free chan<- *job) {
	for p := range l.jobs {
		for i := 0; i < len(p.Events) && l.problem == nil; i++ {
			e := &p.Events[i]
			if l.store.Sees(e) {
				// The workers share a cache line, so they write to it only at a problem.
				if problem := l.store.Take(e, p.before+i+1); problem != nil {
					l.problem, l.number = problem, p.before+i+1
				}
			}
		}
		if l.problem != nil {
			r.stop()
		}
		if p.readers.Add(-1) == 0 {
			free <- p
		}
	}
}
