package workerpool

import (
	"context"
	"errors"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// withPool runs test in a synctest bubble, which fails if a worker outlives it.
func withPool(t *testing.T, limits Limits, test func(*testing.T, *Pool)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		p, err := New(limits)
		wantErr(t, err, nil)
		defer func() { wantErr(t, p.Shutdown(context.Background(), Cancel), nil) }()
		test(t, p)
	})
}

func fixed(workers, queue int) Limits {
	return Limits{Min: workers, Max: workers, Increment: 1, Queue: queue}
}

func nothing(context.Context) error { return nil }

func untilCancelled(ctx context.Context) error {
	<-ctx.Done()
	return ctx.Err()
}

func takes(d time.Duration) func(context.Context) error {
	return func(context.Context) error {
		time.Sleep(d) // on the bubble's clock
		return nil
	}
}

func mustNotRun(t *testing.T) func(context.Context) error {
	return func(context.Context) error {
		t.Error("a job ran that should not have")
		return nil
	}
}

func submit(t *testing.T, p *Pool, run func(context.Context) error) *Job {
	t.Helper()
	j, err := p.Submit(t.Context(), run)
	wantErr(t, err, nil)
	return j
}

func wantErr(t *testing.T, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got error %v, want %v", got, want)
	}
}

func wantStats(t *testing.T, p *Pool, want Stats) {
	t.Helper()
	if got := p.Stats(); got != want {
		t.Fatalf("got %+v, want %+v", got, want)
	}
}

func TestGrowsByIncrementAndShrinks(t *testing.T) {
	withPool(t, Limits{1, 11, 1, 8, 4, 0}, func(t *testing.T, p *Pool) {
		wantStats(t, p, Stats{Idle: 1})
		for i, idle := range []int{4, 3, 2, 1, 4, 3, 2, 1, 2, 1, 0} {
			submit(t, p, takes(time.Second))
			wantStats(t, p, Stats{Busy: i + 1, Idle: idle})
		}
		time.Sleep(time.Minute)
		wantStats(t, p, Stats{Idle: 8})
	})
}

func TestFirstWorkers(t *testing.T) {
	for name, tc := range map[string]struct {
		limits             Limits
		idleNew, idleAfter int
	}{
		"from none":              {Limits{0, 9, 0, 8, 3, 0}, 0, 2},
		"none kept idle":         {Limits{0, 9, 0, 0, 3, 0}, 0, 0},
		"min_free above min":     {Limits{1, 9, 3, 8, 1, 0}, 3, 3},
		"min wins over max_free": {Limits{5, 9, 0, 1, 3, 0}, 5, 4},
		"fixed":                  {Limits{2, 2, 9, 0, 3, 0}, 2, 1},
		"largest values":         {Limits{1, 6, 1, math.MaxInt, math.MaxInt, math.MaxInt}, 1, 5},
	} {
		t.Run(name, func(t *testing.T) {
			withPool(t, tc.limits, func(t *testing.T, p *Pool) {
				wantStats(t, p, Stats{Idle: tc.idleNew})
				submit(t, p, untilCancelled)
				wantStats(t, p, Stats{Busy: 1, Idle: tc.idleAfter})
			})
		})
	}
}

func TestGrowthIsNotUndoneByTheJobThatCausedIt(t *testing.T) {
	for minFree := range 3 {
		withPool(t, Limits{0, 100, minFree, 3, 50, 0}, func(t *testing.T, p *Pool) {
			for range 3 {
				j := submit(t, p, takes(time.Second))
				wantStats(t, p, Stats{Busy: 1, Idle: 2})
				wantErr(t, j.Wait(t.Context()), nil)
				wantStats(t, p, Stats{Idle: 3})
			}
		})
	}
}

func TestMostRecentlyIdleWorkerIsNext(t *testing.T) {
	withPool(t, fixed(3, 0), func(t *testing.T, p *Pool) {
		wantErr(t, submit(t, p, nothing).Wait(t.Context()), nil)
		synctest.Wait()
		older := [2]worker(p.idle)
		submit(t, p, untilCancelled)
		if [2]worker(p.idle) != older {
			t.Error("the job went to a worker that had been idle for longer")
		}
	})
}

func TestFullQueueRejects(t *testing.T) {
	for _, queue := range []int{0, 2} {
		withPool(t, fixed(1, queue), func(t *testing.T, p *Pool) {
			for range 1 + queue {
				submit(t, p, untilCancelled)
			}
			_, err := p.Submit(t.Context(), mustNotRun(t))
			wantErr(t, err, ErrQueueFull)
			wantStats(t, p, Stats{Busy: 1, Queued: queue, Rejected: 1})
		})
	}
}

func TestWorkerIsFreeOnceWaitReturns(t *testing.T) {
	withPool(t, fixed(1, 0), func(t *testing.T, p *Pool) {
		for range 1000 {
			wantErr(t, submit(t, p, nothing).Wait(t.Context()), nil)
		}
	})
}

func TestJobMayUseItsPool(t *testing.T) {
	withPool(t, fixed(1, 1), func(t *testing.T, p *Pool) {
		outer := submit(t, p, func(ctx context.Context) error {
			inner, err := p.Submit(ctx, nothing)
			if err != nil {
				return err
			}
			return errors.Join(p.Set(Max, 2), inner.Wait(ctx))
		})
		wantErr(t, outer.Wait(t.Context()), nil)
	})
}

func TestBadInputChangesNothing(t *testing.T) {
	withPool(t, DefaultLimits(), func(t *testing.T, p *Pool) {
		_, newErr := New(Limits{})
		_, submitErr := p.Submit(t.Context(), nil)
		for name, err := range map[string]error{
			"New":       newErr,
			"Submit":    submitErr,
			"SetLimits": p.SetLimits(Limits{5, 4, 1, 2, 1, 0}),
			"Set":       p.Set(Max, 0),
			"Shutdown":  p.Shutdown(t.Context(), Cancel+1),
		} {
			if err == nil {
				t.Errorf("%s accepted bad input", name)
			}
		}
		if got := p.Limits(); got != DefaultLimits() {
			t.Errorf("limits became %+v", got)
		}
		wantStats(t, p, Stats{Idle: 1})
	})
}

func TestDrainRunsTheQueue(t *testing.T) {
	withPool(t, fixed(2, Unbounded), func(t *testing.T, p *Pool) {
		start := time.Now()
		for range 6 {
			submit(t, p, takes(time.Second))
		}
		wantErr(t, p.Shutdown(t.Context(), Drain), nil)
		if took := time.Since(start); took != 3*time.Second {
			t.Errorf("six jobs of 1s drained on two workers in %v", took)
		}
		_, err := p.Submit(t.Context(), mustNotRun(t))
		wantErr(t, err, ErrClosed)
		wantErr(t, p.SetLimits(DefaultLimits()), ErrClosed)
		wantErr(t, p.Set(Min, 5), ErrClosed)
		wantStats(t, p, Stats{})
	})
}

func TestCancelAfterDrainTimesOut(t *testing.T) {
	withPool(t, fixed(1, 1), func(t *testing.T, p *Pool) {
		running, queued := submit(t, p, untilCancelled), submit(t, p, mustNotRun(t))
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		wantErr(t, p.Shutdown(ctx, Drain), context.DeadlineExceeded)
		wantStats(t, p, Stats{Busy: 1, Queued: 1})

		wantErr(t, p.Shutdown(t.Context(), Cancel), nil)
		wantErr(t, running.Wait(ctx), context.Canceled)
		wantErr(t, queued.Wait(ctx), context.Canceled)
		wantErr(t, p.Shutdown(ctx, Drain), nil) // stopped wins over a spent deadline
	})
}

func TestCancelWaitsForAJobThatIgnoresIt(t *testing.T) {
	withPool(t, fixed(1, 1), func(t *testing.T, p *Pool) {
		running, queued := submit(t, p, takes(time.Hour)), submit(t, p, mustNotRun(t))
		synctest.Wait()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		wantErr(t, p.Shutdown(ctx, Cancel), context.DeadlineExceeded)
		wantErr(t, queued.Wait(ctx), context.Canceled)
		wantStats(t, p, Stats{Busy: 1})
		wantErr(t, running.Wait(t.Context()), nil)
	})
}
