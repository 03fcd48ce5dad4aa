package procs

import (
	"context"
	"runtime"
	"testing"
)

func TestProcessorsFollowTheWork(t *testing.T) {
	defer runtime.SetDefaultGOMAXPROCS()
	g := &Governor{now: 1, most: 6}
	g.Expect(2500)
	for i, step := range []struct {
		used          float64
		periods, want int
	}{{1, 100, 2}, {1.9, 1, 4}, {3.9, 5, 6}, {0.1, calmFor - 1, 6}, {1, 1, 6}, {0.1, calmFor, 3}, {0.01, 100, 1}} {
		for range step.periods {
			g.set(g.next(step.used))
		}
		if got := runtime.GOMAXPROCS(0); got != step.want {
			t.Errorf("step %d: %d processors, want %d", i, got, step.want)
		}
	}
}

func TestTheVariableIsObeyed(t *testing.T) {
	t.Setenv("GOMAXPROCS", "3")
	before := runtime.GOMAXPROCS(0)
	g := Start()
	g.Expect(1e9)
	if g.Run(t.Context()); runtime.GOMAXPROCS(0) != before {
		t.Errorf("it became %d", runtime.GOMAXPROCS(0))
	}
}

func TestWantDoesNotWaitForTheNextPeriod(t *testing.T) {
	g := &Governor{now: 1, most: 4}
	ctx, stop := context.WithCancel(t.Context())
	go func() {
		defer stop()
		for range 2 { // the second send ends once Run has taken the first
			wanted <- struct{}{}
		}
	}()
	if g.Run(ctx); g.now < 2 {
		t.Errorf("%d processors", g.now)
	}
}
