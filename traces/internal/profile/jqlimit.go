package profile

import (
	"errors"
	"fmt"
	"time"
)

// What one jq program may spend on one line.
const (
	baseSteps    = 2_000_000
	stepsPerByte = 200 // a long line may list many votes
	baseTime     = 5 * time.Second
	timePerByte  = 100 * time.Microsecond
	maxOutputs   = 100_000
	maxBytes     = 16 << 20 // of a value, and of a line's events
	maxIndex     = 1 << 20
	maxIntBits   = 1 << 12
	maxDepth     = 200

	untimedSteps         = 1024
	stepsPerClockReading = 64
)

var (
	errEndless  = errors.New("the program did not finish on this line; look for a loop or a recursion with no end")
	errTooMany  = fmt.Errorf("the program made more than %d outputs of this line; look for a loop with no end", maxOutputs)
	errTooLarge = errors.New("the program made a value too large to hold; look for a loop with no end")
	errFarIndex = fmt.Errorf("the program set an array's element past %d; use an object, with tostring on the key", maxIndex)
	errTooDeep  = fmt.Errorf("a value is nested more than %d deep; narrow the rule with `at`, or look for a loop with no end", maxDepth)
)

// budget is a context that ends after a number of steps. gojq asks for Done
// before each instruction, so counting the calls needs no timer or goroutine.
// The clock is read only in long runs, to catch few but costly steps.
type budget struct {
	steps, limit int
	patience     time.Duration
	started      time.Time
	err          error
}

var closed = func() chan struct{} {
	c := make(chan struct{})
	close(c)
	return c
}()

func (b *budget) Done() <-chan struct{} {
	if b.steps++; b.steps > untimedSteps && b.steps%stepsPerClockReading == 0 {
		if b.started.IsZero() {
			b.started = time.Now()
		}
		if b.steps > b.limit || time.Since(b.started) > b.patience {
			b.err = errEndless
		}
	}
	if b.err != nil {
		return closed
	}
	return nil
}

func (b *budget) Err() error                { return b.err }
func (*budget) Deadline() (time.Time, bool) { return time.Time{}, false }
func (*budget) Value(any) any               { return nil }
