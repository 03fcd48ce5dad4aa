package workerpool

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"
)

// The model test lets the pool settle after each step. These let calls race.

// A call is one client's Submit, what the client does next, and what came of it.
type call struct {
	then   string
	limits Limits

	job  *Job
	runs atomic.Int32
}

func (c *call) perform(p *Pool) error {
	ctx, cancel := context.WithCancel(context.Background())
	job, err := p.Submit(ctx, func(context.Context) error {
		c.runs.Add(1)
		runtime.Gosched()
		return io.EOF
	})
	if err != nil {
		cancel()
		return except(err, ErrQueueFull, ErrClosed)
	}
	c.job = job
	if c.then == "cancel context" {
		cancel()
		return nil
	}
	go func() { <-job.Done(); cancel() }()
	switch c.then {
	case "cancel job":
		job.Cancel()
	case "wait":
		<-job.Done()
	case "set limits":
		return except(p.SetLimits(c.limits), ErrClosed)
	}
	return nil
}

// verify holds if the job ran once, or else was refused or cancelled and never ran.
func (c *call) verify(mode Mode) error {
	var result error
	if c.job != nil {
		if !hasEnded(c.job) {
			return errors.New("a job outlived the shutdown")
		}
		result = c.job.Wait(context.Background())
	}
	cancelled := mode == Cancel || c.then == "cancel job" || c.then == "cancel context"
	switch runs := c.runs.Load(); {
	case runs == 1 && errors.Is(result, io.EOF):
	case runs == 0 && c.job == nil:
	case runs == 0 && cancelled && errors.Is(result, context.Canceled):
	default:
		return fmt.Errorf("a job (then %q) ran %d times and ended with %w", c.then, runs, result)
	}
	return nil
}

func except(err error, expected ...error) error {
	if slices.Contains(expected, err) {
		return nil
	}
	return err
}

func TestExactlyOnceWhenCallsRace(t *testing.T) {
	anyCall := rapid.Custom(func(t *rapid.T) *call {
		then := []string{"go on", "wait", "cancel job", "cancel context", "set limits"}
		return &call{then: rapid.SampledFrom(then).Draw(t, "then"), limits: validLimits().Draw(t, "limits")}
	})
	rapid.Check(t, func(t *rapid.T) {
		clients := rapid.SliceOfN(rapid.SliceOfN(anyCall, 10, 30), 2, 4).Draw(t, "clients")
		mode := rapid.SampledFrom([]Mode{Drain, Cancel}).Draw(t, "mode")
		p, err := New(validLimits().Draw(t, "limits"))
		if err != nil {
			t.Fatal(err)
		}
		var wg sync.WaitGroup
		errs := make([]error, len(clients))
		finished := make(chan struct{}, len(clients))
		for i, calls := range clients {
			wg.Go(func() {
				for _, c := range calls {
					errs[i] = errors.Join(errs[i], c.perform(p))
				}
				finished <- struct{}{}
			})
		}
		<-finished // the shutdown races with the other clients
		err = p.Shutdown(context.Background(), mode)
		wg.Wait()
		for _, c := range slices.Concat(clients...) {
			err = errors.Join(err, c.verify(mode))
		}
		if err := errors.Join(append(errs, err)...); err != nil {
			t.Fatal(err)
		}
	})
}

func TestBoundsHoldInEveryReading(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := validLimits().Draw(t, "limits")
		p, err := New(l)
		if err != nil {
			t.Fatal(err)
		}
		var active atomic.Int32
		run := func(context.Context) error {
			defer active.Add(-1)
			if n := active.Add(1); int(n) > l.Max {
				t.Errorf("%d jobs run at once under %+v", n, l)
			}
			runtime.Gosched()
			return nil
		}
		var wg sync.WaitGroup
		var refused atomic.Uint64
		for range 3 {
			wg.Go(func() {
				for range 30 {
					if _, err := p.Submit(context.Background(), run); err != nil {
						refused.Add(1)
					}
					s := p.Stats()
					if brokenBound(l, s) != "" || s.Busy > l.Max || (l.Queue != Unbounded && s.Queued > l.Queue) {
						t.Errorf("%+v breaks %+v", s, l)
					}
					runtime.Gosched()
				}
			})
		}
		wg.Wait()
		if err := p.Shutdown(context.Background(), Drain); err != nil {
			t.Fatal(err)
		}
		if got, want := p.Stats(), (Stats{Rejected: refused.Load()}); got != want {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}

func TestOneWorkerRunsJobsInOrder(t *testing.T) {
	withPool(t, Limits{Max: 1, Increment: 1, Queue: Unbounded}, func(t *testing.T, p *Pool) {
		const jobs = 2000
		var order []int
		for i := range jobs {
			submit(t, p, func(context.Context) error {
				order = append(order, i)
				return nil
			})
		}
		wantErr(t, p.Shutdown(t.Context(), Drain), nil)
		if len(order) != jobs || !slices.IsSorted(order) {
			t.Errorf("jobs ran in the order %v", order)
		}
	})
}
