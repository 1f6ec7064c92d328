package traces

import (
	"bytes"
	"io"
	"sync"
)

// queue is a pipe whose writer never waits. It drops what is written after Close.
type queue struct {
	mutex   sync.Mutex
	pending bytes.Buffer
	closed  bool
	arrived chan struct{}
}

func (q *queue) change(change func()) {
	q.mutex.Lock()
	change()
	q.mutex.Unlock()
	select {
	case q.arrived <- struct{}{}:
	default:
	}
}

func (q *queue) Write(p []byte) (int, error) {
	q.change(func() {
		if !q.closed {
			q.pending.Write(p)
		}
	})
	return len(p), nil
}

func (q *queue) Close() { q.change(func() { q.closed = true }) }

func (q *queue) Read(p []byte) (int, error) {
	for {
		q.mutex.Lock()
		n, _ := q.pending.Read(p) // an empty buffer is not the end
		closed := q.closed
		q.mutex.Unlock()
		switch {
		case n > 0:
			return n, nil
		case closed:
			return 0, io.EOF
		}
		<-q.arrived
	}
}
