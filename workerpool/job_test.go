package workerpool

import (
	"context"
	"errors"
	"io"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func panicsWithEOF(context.Context) error { panic(io.EOF) }

func TestPanicFailsOnlyItsJob(t *testing.T) {
	withPool(t, fixed(1, 1), func(t *testing.T, p *Pool) {
		bad, good := submit(t, p, panicsWithEOF), submit(t, p, nothing)
		err := bad.Wait(t.Context())
		wantErr(t, err, io.EOF)
		panicked, ok := errors.AsType[*PanicError](err)
		if !ok || err.Error() != "job panicked: EOF" {
			t.Fatalf("got %T: %v", err, err)
		}
		if !strings.Contains(string(panicked.Stack), "panicsWithEOF") {
			t.Errorf("the stack lacks the function that panicked:\n%s", panicked.Stack)
		}
		wantErr(t, good.Wait(t.Context()), nil)
		wantStats(t, p, Stats{Idle: 1})
	})
}

func TestNilPanicIsNotSuccess(t *testing.T) {
	t.Setenv("GODEBUG", "panicnil=1")
	withPool(t, fixed(1, 0), func(t *testing.T, p *Pool) {
		var value error
		err := submit(t, p, func(context.Context) error { panic(value) }).Wait(t.Context())
		if _, ok := errors.AsType[*PanicError](err); !ok {
			t.Fatalf("got %v", err)
		}
	})
}

func TestGoexitFailsOnlyItsJob(t *testing.T) {
	withPool(t, fixed(1, 1), func(t *testing.T, p *Pool) {
		bad := submit(t, p, func(context.Context) error {
			runtime.Goexit()
			return nil
		})
		good := submit(t, p, nothing)
		wantErr(t, bad.Wait(t.Context()), errGoexit)
		wantErr(t, good.Wait(t.Context()), nil)
		wantStats(t, p, Stats{Idle: 1})
	})
}

func TestCancelFreesThePlaceInTheQueueAtOnce(t *testing.T) {
	withPool(t, fixed(1, 1), func(t *testing.T, p *Pool) {
		submit(t, p, untilCancelled)
		j := submit(t, p, mustNotRun(t))
		j.Cancel()
		wantStats(t, p, Stats{Busy: 1})
		wantErr(t, j.Wait(t.Context()), context.Canceled)
	})
}

func TestDeadlineEndsAQueuedJob(t *testing.T) {
	withPool(t, fixed(1, 1), func(t *testing.T, p *Pool) {
		submit(t, p, untilCancelled)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		j, err := p.Submit(ctx, mustNotRun(t))
		wantErr(t, err, nil)
		<-j.Done()
		wantErr(t, j.Wait(t.Context()), context.DeadlineExceeded)

		_, err = p.Submit(ctx, mustNotRun(t))
		wantErr(t, err, context.DeadlineExceeded)
		wantStats(t, p, Stats{Busy: 1})
	})
}

// The worker is free before the queue has heard that the context ended.
func TestJobCancelledJustBeforeItsTurnNeverRuns(t *testing.T) {
	withPool(t, fixed(1, 1), func(t *testing.T, p *Pool) {
		for range 100 {
			ctx, cancel := context.WithCancel(t.Context())
			submit(t, p, func(context.Context) error {
				time.Sleep(time.Second)
				cancel()
				return nil
			})
			j, err := p.Submit(ctx, mustNotRun(t))
			wantErr(t, err, nil)
			wantErr(t, j.Wait(t.Context()), context.Canceled)
			synctest.Wait()
		}
	})
}

func TestWaitGivesUpWithoutCancellingTheJob(t *testing.T) {
	withPool(t, fixed(1, 0), func(t *testing.T, p *Pool) {
		j := submit(t, p, func(ctx context.Context) error {
			time.Sleep(time.Minute)
			return ctx.Err()
		})
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		wantErr(t, j.Wait(ctx), context.DeadlineExceeded)
		wantErr(t, j.Wait(t.Context()), nil)
		j.Cancel()
		wantErr(t, j.Wait(ctx), nil)
	})
}

func TestJobContextHasTheCallersValuesAndEndsWithTheJob(t *testing.T) {
	type key struct{}
	withPool(t, fixed(1, 0), func(t *testing.T, p *Pool) {
		var seen context.Context
		j, err := p.Submit(context.WithValue(t.Context(), key{}, "value"), func(ctx context.Context) error {
			seen = ctx
			return io.EOF
		})
		wantErr(t, err, nil)
		wantErr(t, j.Wait(t.Context()), io.EOF)
		wantErr(t, seen.Err(), context.Canceled)
		if got := seen.Value(key{}); got != "value" {
			t.Errorf("the job saw %v", got)
		}
	})
}
