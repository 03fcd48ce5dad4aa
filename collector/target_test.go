package collector

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/workerpool"
)

// SuspectMemoryUsers tells the external tests how many targets use the suspects' memory.
func (c *Collector) SuspectMemoryUsers() (n int) {
	c.mu.RLock()
	defer c.mu.RUnlock()
	for _, t := range c.targets {
		if t.suspectMemory.Load() {
			n++
		}
	}
	return n
}

// Each poll fails for want of its token, before it needs the network or any time.
func TestTargetsKeepTheirOwnIntervalsAndAreSpreadOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		yaml := "defaults: {interval: 1s, http_client_config: {bearer_token_file: absent}}\ntargets:\n"
		for i := range 1000 {
			yaml += fmt.Sprintf("- {name: t%d, url: 'http://127.0.0.1:1'}\n", i)
		}
		cfg, err := config.Parse("test.yml", []byte(yaml+"- {name: quick, url: 'http://127.0.0.1:1', interval: 100ms}"))
		if err != nil {
			t.Fatal(err)
		}
		c, err := New(cfg, Options{})
		if err != nil {
			t.Fatal(err)
		}
		go func() { _ = c.Run(t.Context()) }()
		pollsIn := func(d time.Duration, targets []*scheduledTarget) (n int) {
			for _, t := range targets {
				n -= int(t.target.Inspect(nil).Polls)
			}
			time.Sleep(d)
			synctest.Wait()
			for _, t := range targets {
				n += int(t.target.Inspect(nil).Polls)
			}
			return n
		}
		synctest.Wait()
		if i := slices.IndexFunc(c.targets, func(t *scheduledTarget) bool { return t.target.Inspect(nil).Polls != 1 }); i >= 0 {
			t.Errorf("target %d was not polled at once", i)
		}
		pollsIn(2*time.Second, nil)
		for range 10 {
			if n := pollsIn(100*time.Millisecond, c.targets[:1000]); n < 88 || n > 112 {
				t.Errorf("%d of 1,000 polls in a tenth of the interval", n)
			}
		}
		if slow, quick := pollsIn(5*time.Second, c.targets[:1]), pollsIn(5*time.Second, c.targets[1000:]); slow != 5 || quick != 50 {
			t.Errorf("%d and %d polls in five seconds", slow, quick)
		}
	})
}

func TestTicksMissedInAPauseAreNotMadeUp(t *testing.T) {
	start := time.Now()
	paused := &scheduledTarget{
		poller:   poller{target: target.New("a", &config.Module{}, target.Hooks{}), dispatch: &dispatcher{clock: clock{epoch: start, batches: map[time.Duration]*batch{}}}},
		settings: &config.Module{Interval: time.Hour},
		next:     start,
	}
	polls := paused.advance(start.Add(10*time.Hour + time.Minute))
	if skipped := paused.target.Inspect(nil).Skipped; !polls || skipped != 10 || paused.next.Sub(start) != 11*time.Hour {
		t.Errorf("polls %t, skipped %d, next after %s", polls, skipped, paused.next.Sub(start))
	}
}

func TestWaitingForMemoryIsNotWastingIt(t *testing.T) {
	p := &poller{dispatch: new(dispatcher)}
	stalled := &pollerr.Error{Reason: pollerr.Timeout}
	for i, step := range []struct {
		failure                *pollerr.Error
		suspect, suspectMemory bool
	}{
		{pollerr.ErrNoMemory, true, false}, {stalled, true, true}, {pollerr.ErrNoMemory, true, true},
		{nil, false, false}, {&pollerr.Error{Reason: pollerr.Connect}, false, false},
	} {
		p.assess(target.Health{Failure: step.failure})
		if p.suspect.Load() != step.suspect || (p.budget() == &p.dispatch.suspectBudget) != step.suspectMemory {
			t.Errorf("step %d: suspect %t, suspectMemory %t", i, p.suspect.Load(), p.suspectMemory.Load())
		}
	}
}

type panickyJob struct{ *poller }

func (panickyJob) run(context.Context, *fetch.Budget) { panic("a bug") }
func (panickyJob) rejected(error)                     {}

func TestAPanicIsLoggedAndMakesWayForTheNextSuspect(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		limits := workerpool.Limits{Min: 1, Max: 1, MaxFree: 1, Increment: 1, Queue: 1}
		d, err := newDispatcher(limits, slog.New(slog.NewTextHandler(&log, nil)))
		if err != nil {
			t.Fatal(err)
		}
		d.configure(limits, 0)
		for range 3 {
			d.submit(true, panickyJob{&poller{dispatch: d}})
		}
		synctest.Wait()
		if d.shutdown(time.Second); strings.Count(log.String(), "A poll panicked") != 3 {
			t.Error(log.String())
		}
	})
}
