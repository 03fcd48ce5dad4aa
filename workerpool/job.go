package workerpool

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
)

var errGoexit = errors.New("job called runtime.Goexit; return an error instead")

// PanicError is the result of a job that panicked.
type PanicError struct {
	// Value is what was passed to panic.
	Value any
	// Stack is the job's stack at the panic, as [debug.Stack] formats it.
	Stack []byte
}

// Error gives the panic's value, without the stack.
func (e *PanicError) Error() string { return fmt.Sprintf("job panicked: %v", e.Value) }

// Unwrap returns Value if it is an error, or else nil.
func (e *PanicError) Unwrap() error {
	err, _ := e.Value.(error)
	return err
}

// Job is a handle on work that a pool has accepted. It is safe for concurrent
// use, and may be dropped by a caller that needs no result.
type Job struct {
	pool   *Pool
	ctx    context.Context
	cancel context.CancelFunc
	run    func(context.Context) error

	// Guarded by pool.mu.
	list       *jobList // the pool's queued or running list; nil once ended
	prev, next *Job
	unwatch    func() bool   // while queued, stops the watch on ctx
	done       chan struct{} // made on demand: many jobs are never waited for
	err        error
}

// Done returns a channel that is closed when the job has ended, whether it ran
// or not. By then its worker or its place in the queue is free again.
func (j *Job) Done() <-chan struct{} {
	j.pool.mu.Lock()
	defer j.pool.mu.Unlock()
	if j.done == nil {
		j.done = make(chan struct{})
		if j.list == nil {
			close(j.done)
		}
	}
	return j.done
}

// Wait blocks until the job ends and returns its result: what its function
// returned, a [*PanicError], or its context's error if it never ran. If ctx ends
// first, Wait returns ctx's error and the job carries on.
func (j *Job) Wait(ctx context.Context) error {
	if err := await(ctx, j.Done()); err != nil {
		return err
	}
	return j.err
}

// Cancel cancels the job's context and does not wait. A queued job ends at once
// with [context.Canceled] and never runs; a running one ends when its function
// returns. On a job that has ended, Cancel does nothing.
func (j *Job) Cancel() {
	j.cancel()
	j.leaveQueue()
}

// leaveQueue ends a job whose context has ended, unless a worker has it.
func (j *Job) leaveQueue() {
	p := j.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	if j.list == &p.queued {
		j.end(j.ctx.Err())
	}
}

// call runs the job's function. It does not return if that calls runtime.Goexit.
func (j *Job) call() (err error) {
	if err := j.ctx.Err(); err != nil {
		return err
	}
	returned := false // recover alone misses panic(nil) under GODEBUG=panicnil=1
	defer func() {
		if !returned {
			err = &PanicError{Value: recover(), Stack: debug.Stack()}
		}
	}()
	err = j.run(j.ctx)
	returned = true
	return err
}

// detach takes the job off its list. It needs pool.mu.
func (j *Job) detach() {
	j.list.remove(j)
	if j.unwatch != nil {
		j.unwatch()
		j.unwatch = nil
	}
}

// end records the result and releases waiters. It needs pool.mu.
func (j *Job) end(err error) {
	j.detach()
	j.err = err
	j.run = nil // a handle that is kept must not pin what the function captured
	if j.done != nil {
		close(j.done)
	}
}

// await waits for done or ctx, and prefers done when both are ready.
func await(ctx context.Context, done <-chan struct{}) error {
	select {
	case <-done:
		return nil
	case <-ctx.Done():
	}
	select {
	case <-done:
		return nil
	default:
		return ctx.Err()
	}
}
