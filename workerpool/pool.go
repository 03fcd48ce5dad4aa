package workerpool

import (
	"context"
	"errors"
	"fmt"
	"sync"
)

var (
	// ErrQueueFull means that Max workers are busy and no more jobs may wait.
	ErrQueueFull = errors.New("worker pool is busy and its queue is full; raise max or queue, or submit less")
	// ErrClosed means that [Pool.Shutdown] has been called.
	ErrClosed = errors.New("worker pool is shut down")

	errNilRun = errors.New("job's function is nil; pass one to Submit")
)

// Pool runs jobs on workers. Make one with [New]. It is safe for concurrent use,
// from its own jobs too.
type Pool struct {
	mu     sync.Mutex
	limits Limits
	closed bool

	// Jobs are queued only while Max or more are running, and then none is idle.
	queued  jobList
	running jobList  // one job for each busy worker
	idle    []worker // a stack: the most recently idle is last

	rejected   uint64
	goroutines int           // workers, and dismissed ones that have yet to exit
	stopped    chan struct{} // closed once the pool is closed and goroutines is 0
}

// New starts a pool with the fewest workers that the limits allow. They live
// until [Pool.Shutdown]. The error is that of [Limits.Validate].
func New(limits Limits) (*Pool, error) {
	p := &Pool{stopped: make(chan struct{})}
	if err := p.SetLimits(limits); err != nil {
		return nil, err
	}
	return p, nil
}

// Submit gives run to a worker, or queues it, and never blocks. It refuses the
// job with [ErrQueueFull], [ErrClosed], or ctx's error if ctx has already ended.
//
// The context passed to run derives from ctx, and also ends on [Job.Cancel], on
// a shutdown in [Cancel] mode, and when run returns. If it ends before the job
// starts, run is never called and the job ends with the context's error.
func (p *Pool) Submit(ctx context.Context, run func(context.Context) error) (*Job, error) {
	if run == nil {
		return nil, errNilRun
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	j := &Job{pool: p, run: run}
	j.ctx, j.cancel = context.WithCancel(ctx)
	if err := p.admit(j); err != nil {
		j.cancel()
		return nil, err
	}
	return j, nil
}

func (p *Pool) admit(j *Job) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case p.closed:
		return ErrClosed
	case p.running.len < p.limits.Max:
		p.running.push(j)
		p.dispatch(j)
	case p.limits.Queue == Unbounded || p.queued.len < p.limits.Queue:
		p.queued.push(j)
		j.unwatch = context.AfterFunc(j.ctx, j.leaveQueue)
	default:
		p.rejected++
		return ErrQueueFull
	}
	return nil
}

// promote moves the oldest queued job to the running list and returns it, or
// returns nil if there is none or Max are running. It needs p.mu.
func (p *Pool) promote() *Job {
	j := p.queued.first
	if j == nil || p.running.len >= p.limits.Max {
		return nil
	}
	j.detach()
	p.running.push(j)
	return j
}

// Limits returns the limits in force.
func (p *Pool) Limits() Limits {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.limits
}

// SetLimits replaces all the limits and resizes the pool. If they are not valid,
// or the pool is shut down ([ErrClosed]), nothing changes.
//
// No accepted job is lost: busy workers beyond a lowered Max exit as their jobs
// end, and jobs beyond a lowered Queue keep their places.
func (p *Pool) SetLimits(limits Limits) error {
	if err := limits.Validate(); err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.apply(limits)
}

// Set changes one limit and moves the others as [Limits.With] does, in one
// atomic step. Otherwise it is like [Pool.SetLimits].
func (p *Pool) Set(which Limit, n int) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	limits, err := p.limits.With(which, n)
	if err != nil {
		return err
	}
	return p.apply(limits)
}

func (p *Pool) apply(limits Limits) error {
	if p.closed {
		return ErrClosed
	}
	p.limits = limits
	for j := p.promote(); j != nil; j = p.promote() {
		p.dispatch(j)
	}
	p.grow(0)
	p.shrink()
	return nil
}

// Stats is the state of a pool at one instant.
type Stats struct {
	// Busy and Idle count the workers with a job and without one.
	Busy, Idle int
	// Queued counts the jobs that wait for a worker.
	Queued int
	// Rejected counts the jobs ever refused with [ErrQueueFull].
	Rejected uint64
}

// Stats returns one consistent reading, in constant time.
func (p *Pool) Stats() Stats {
	p.mu.Lock()
	defer p.mu.Unlock()
	return Stats{Busy: p.running.len, Idle: len(p.idle), Queued: p.queued.len, Rejected: p.rejected}
}

// Mode says what [Pool.Shutdown] does with the jobs already accepted.
type Mode int

const (
	// Drain lets running and queued jobs finish.
	Drain Mode = iota
	// Cancel cancels every job, as [Job.Cancel] does.
	Cancel
)

// Shutdown refuses new jobs, drains or cancels the accepted ones, and blocks
// until every worker has exited. If ctx ends first it returns ctx's error, and
// the shutdown goes on in the background.
//
// It may be called again, so Cancel can follow a Drain that took too long. A job
// that calls it waits for itself, and so until ctx ends.
func (p *Pool) Shutdown(ctx context.Context, mode Mode) error {
	if mode != Drain && mode != Cancel {
		return fmt.Errorf("shutdown mode %d is unknown; use Drain or Cancel", mode)
	}
	p.stop(mode)
	return await(ctx, p.stopped)
}

func (p *Pool) stop(mode Mode) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.closed {
		p.closed = true
		p.shrink()
		p.signalIfStopped()
	}
	if mode == Drain {
		return
	}
	for j := p.queued.first; j != nil; j = p.queued.first {
		j.unwatch() // or cancelling would start a goroutine for each queued job
		j.cancel()
		j.end(j.ctx.Err())
	}
	for j := p.running.first; j != nil; j = j.next {
		j.cancel()
	}
}

// signalIfStopped needs p.mu. A closed pool adds no workers, so it fires once.
func (p *Pool) signalIfStopped() {
	if p.closed && p.goroutines == 0 {
		close(p.stopped)
	}
}
