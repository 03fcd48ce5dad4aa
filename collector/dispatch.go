package collector

import (
	"container/list"
	"context"
	"fmt"
	"log/slog"
	"math"
	"runtime/debug"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/workerpool"
)

// A job is a poll to be. It gets one of the two calls, unless the pool shuts down.
type job interface {
	run(context.Context, *fetch.Budget)
	rejected(error)
	budget() *fetch.Budget
}

// A dispatcher puts polls on the pool. Those of suspect targets take turns at
// three quarters of the workers, so that any number of them leaves room for the
// healthy. The memory for bodies is split in two for the same reason.
type dispatcher struct {
	pool   *workerpool.Pool
	logger *slog.Logger
	// Polls run under life, since deriving a timeout from a job's own context allocates a map each time.
	life                         context.Context
	end                          context.CancelFunc
	clock                        clock
	phases                       atomic.Uint32 // how many have been handed out
	healthyBudget, suspectBudget fetch.Budget

	mu          sync.Mutex
	maxSuspects int
	suspects    int       // queued or running
	waiting     list.List // of job, at most one for each target
	waits       [len(waitBounds) + 1]float64
	waitTime    time.Duration
}

var waitBounds = [...]float64{0.001, 0.01, 0.1, 1, 10}

func newDispatcher(limits workerpool.Limits, logger *slog.Logger) (*dispatcher, error) {
	pool, err := workerpool.New(limits)
	d := &dispatcher{pool: pool, logger: logger, clock: clock{epoch: time.Now(), batches: map[time.Duration]*batch{}}}
	d.life, d.end = context.WithCancel(context.Background())
	return d, err
}

func (d *dispatcher) configure(limits workerpool.Limits, bodyMemory int) {
	_ = d.pool.SetLimits(limits) // they are valid, and the pool is open
	d.healthyBudget.SetLimit(bodyMemory / 2)
	d.suspectBudget.SetLimit(bodyMemory / 2)
	d.mu.Lock()
	d.maxSuspects = max(1, limits.Max-max(1, limits.Max/4))
	d.mu.Unlock()
	d.admit()
}

// schedule gives the targets phases that step by the golden ratio, which spreads any number of them
// evenly, however many more are added later. In a fleet, neighbours share a phase: they are
// neighbours in memory too, which makes their polls cheaper.
func (d *dispatcher) schedule(targets ...*scheduledTarget) {
	for neighbours := range slices.Chunk(targets, 1+len(targets)/256) {
		_, phase := math.Modf(float64(d.phases.Add(1)-1) * math.Phi)
		for _, t := range neighbours {
			t.schedule(phase)
		}
	}
}

func (d *dispatcher) submit(suspect bool, j job) {
	if !suspect {
		if err := d.enqueue(j, false); err != nil {
			j.rejected(err)
		}
		return
	}
	d.mu.Lock()
	d.waiting.PushBack(j)
	d.mu.Unlock()
	d.admit()
}

// admit queues as many waiting suspects as may run, first come first served.
func (d *dispatcher) admit() {
	for j := d.nextSuspect(); j != nil; j = d.nextSuspect() {
		if err := d.enqueue(j, true); err != nil {
			d.suspectDone()
			j.rejected(err)
		}
	}
}

func (d *dispatcher) nextSuspect() job {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.suspects >= d.maxSuspects || d.waiting.Len() == 0 {
		return nil
	}
	d.suspects++
	return d.waiting.Remove(d.waiting.Front()).(job)
}

func (d *dispatcher) suspectDone() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.suspects--
}

func (d *dispatcher) enqueue(j job, suspect bool) error {
	queued := time.Now()
	_, err := d.pool.Submit(context.Background(), func(context.Context) error {
		defer d.logPanic()
		d.waited(time.Since(queued))
		if suspect {
			defer d.admit()
			defer d.suspectDone()
		}
		j.run(d.life, j.budget())
		return nil
	})
	return err
}

func (d *dispatcher) logPanic() {
	if v := recover(); v != nil {
		d.logger.Error("A poll panicked; please report this bug", "panic", fmt.Sprint(v), "stack", string(debug.Stack()))
	}
}

func (d *dispatcher) waited(wait time.Duration) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.waitTime += wait
	for i := sort.SearchFloat64s(waitBounds[:], wait.Seconds()); i < len(d.waits); i++ {
		d.waits[i]++
	}
}

func (d *dispatcher) shutdown(patience time.Duration) {
	d.end()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	if err := d.pool.Shutdown(ctx, workerpool.Cancel); err != nil {
		d.logger.Warn("Stopping while a poll is still running")
	}
}

func (d *dispatcher) export(s exposition.Sink) {
	stats := d.pool.Stats()
	d.mu.Lock()
	waits, waitTime := d.waits, d.waitTime
	d.mu.Unlock()
	s.Family("sidecar_pool_workers", exposition.Gauge, "Workers in the pool, by state.")
	s.SampleWith("", "state", "busy", float64(stats.Busy))
	s.SampleWith("", "state", "idle", float64(stats.Idle))
	exposition.Single(s, "sidecar_pool_queue_length", exposition.Gauge, "Polls in the pool's queue.", float64(stats.Queued))
	exposition.Single(s, "sidecar_pool_rejected_total", exposition.Counter, "Polls that found the queue full.", float64(stats.Rejected))
	s.Family("sidecar_pool_queue_wait_seconds", exposition.Histogram, "How long polls waited in the queue for a worker.")
	s.Distribution("", exposition.Distribution{Bounds: waitBounds[:], Counts: waits[:], Sum: waitTime.Seconds()})
}
