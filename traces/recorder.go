package traces

import (
	"context"
	"errors"
	"io"
	"sync"

	"github.com/paxtrace/paxtrace/refine/report"
)

// Recorder turns an implementation's calls into a trace. It is safe for concurrent
// use, and a nil Recorder records nothing.
//
// Call it just before a message is sent, while holding whatever lock guards the
// state that the message reports. Ballots, slots and values are as in an [Event].
type Recorder struct {
	encoder *encoder

	mutex sync.Mutex
	w     io.Writer
	err   error
}

// NewRecorder returns a recorder that writes a trace to w, each event in one call.
// The header has the constants among the options.
func NewRecorder(w io.Writer, o Options) *Recorder {
	err := exact("a node's name", o.Acceptors, o.Faulty, o.Learners, o.Quorums, o.WeakQuorums, o.Phase1Quorums, o.Phase2Quorums)
	if err == nil {
		_, err = io.WriteString(w, o.header().String()+"\n")
	}
	return &Recorder{encoder: new(encoder), w: w, err: err}
}

// TB is what a recorder needs of a *testing.T.
type TB interface {
	Name() string
	Errorf(format string, args ...any)
	Cleanup(func())
}

// NewTestRecorder returns a recorder that checks as it goes. At the first violation
// it fails the test with the text report, and records no more. It also fails a test
// that ends with no verdict. Warnings go to t's Logf method, if it has one.
func NewTestRecorder(t TB, o Options) *Recorder {
	// The buffer lets the implementation run ahead, so that checking hardly changes its timing.
	lines := &queue{changed: sync.NewCond(new(sync.Mutex))}
	checked := make(chan struct{})
	rec := &Recorder{encoder: new(encoder), w: lines}
	o.FailFast = true
	go func() {
		defer close(checked)
		trace := Check(context.Background(), t.Name(), lines, o)
		lines.Close()
		rec.tell(t, trace)
	}()
	t.Cleanup(func() {
		lines.Close()
		if <-checked; rec.Err() != nil {
			t.Errorf("paxtrace: %v", rec.Err())
		}
	})
	return rec
}

// tell gives a test its verdict.
func (r *Recorder) tell(t TB, trace report.Trace) {
	if trace.Error == nil && trace.Verdict != report.Pass {
		text := trace.String() // it has the warnings
		if r.encoder.digested.Load() {
			text += digestAdvice
		}
		t.Errorf("paxtrace:\n%s", text)
		return
	}
	if logger, ok := t.(interface{ Logf(string, ...any) }); ok {
		for _, warning := range trace.Warnings {
			logger.Logf("paxtrace: warning: %s", report.Printable(warning.Error()))
		}
	}
	if trace.Error != nil {
		t.Errorf("paxtrace: no verdict: %s", report.Printable(trace.Error.Error()))
	}
}

// Record records any event.
func (r *Recorder) Record(e Event) {
	if r != nil {
		r.write(r.encoder.line(e))
	}
}

// write writes a line, or keeps the error that there is in place of one.
func (r *Recorder) write(line []byte, err error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.err == nil && err == nil {
		_, err = r.w.Write(line)
	}
	if r.err == nil {
		r.err = err
	}
}

// Err returns the first error in encoding or writing. Nothing is recorded after one.
func (r *Recorder) Err() error {
	if r == nil {
		return nil
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.err
}

// Prepare records that a leader starts a ballot in one slot (1a).
func (r *Recorder) Prepare(leader string, slot, ballot any) {
	r.Record(Event{Type: "1a", Node: leader, Slot: slot, Bal: ballot})
}

// PrepareFrom records that a leader starts a ballot in every slot from one on (1a).
func (r *Recorder) PrepareFrom(leader string, fromSlot uint64, ballot any) {
	r.Record(Event{Type: "1a", Node: leader, FromSlot: fromSlot, Bal: ballot})
}

// Promise records a promise in one slot, and the last vote that it reports (1b).
// With no vote, votedIn and votedFor are nil.
func (r *Recorder) Promise(acceptor string, slot, ballot, votedIn, votedFor any) {
	r.Record(Event{Type: "1b", Acc: acceptor, Slot: slot, Bal: ballot, MBal: votedIn, MVal: votedFor})
}

// PromiseFrom records a promise in every slot from one on, and the votes that it reports (1b).
func (r *Recorder) PromiseFrom(acceptor string, fromSlot uint64, ballot any, votes []Vote) {
	r.Record(Event{Type: "1b", Acc: acceptor, FromSlot: fromSlot, Bal: ballot, Votes: votes})
}

// Announce records that a leader announces a value as safe (1c; in PBFT, a pre-prepare).
func (r *Recorder) Announce(leader string, slot, ballot, value any) {
	r.Record(Event{Type: "1c", Node: leader, Slot: slot, Bal: ballot, Val: value})
}

// Propose records a proposal (2a).
func (r *Recorder) Propose(leader string, slot, ballot, value any) {
	r.Record(Event{Type: "2a", Node: leader, Slot: slot, Bal: ballot, Val: value})
}

// Vouch records that an acceptor vouches for a value (2av; in PBFT, a prepare).
func (r *Recorder) Vouch(acceptor string, slot, ballot, value any) {
	r.Record(Event{Type: "2av", Acc: acceptor, Slot: slot, Bal: ballot, Val: value})
}

// Vote records a vote (2b; in PBFT, a commit). The value may not be nil.
func (r *Recorder) Vote(acceptor string, slot, ballot, value any) {
	if r != nil && value == nil {
		r.write(nil, errors.New("this vote's value is nil, which would be read as a vote for whatever was proposed: give a no-op a value of its own"))
	}
	r.Record(Event{Type: "2b", Acc: acceptor, Slot: slot, Bal: ballot, Val: value})
}

// Prevote records a Tendermint validator's prevote. A nil value is a vote for nil.
func (r *Recorder) Prevote(validator string, height, round, value any) {
	r.Record(Event{Type: "prevote", Acc: validator, Slot: height, Round: round, Val: value})
}

// Precommit records a Tendermint validator's precommit. A nil value is a vote for nil.
func (r *Recorder) Precommit(validator string, height, round, value any) {
	r.Record(Event{Type: "precommit", Acc: validator, Slot: height, Round: round, Val: value})
}

// Decide records that a node acts on a value as chosen. The value may not be nil.
func (r *Recorder) Decide(node string, slot, value any) {
	if r != nil && value == nil {
		r.write(nil, errors.New("this decide's value is nil, which would be read as whatever was chosen: give a no-op a value of its own"))
	}
	r.Record(Event{Type: "decide", Node: node, Slot: slot, Val: value})
}
