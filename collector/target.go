package collector

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/fetch"
	"github.com/sidecar/sidecar/internal/source"
	"github.com/sidecar/sidecar/internal/watch"
)

// A target is a poller on a timer. Between polls it has no goroutine.
type target struct {
	*poller

	mu       sync.Mutex
	settings *config.Target
	source   *source.Source
	timer    *time.Timer
	next     time.Time // when the timer is due
	phasing  bool      // the gap before next is not a whole interval
	inFlight bool      // queued or running
	again    bool      // poll once more as soon as this one ends
	stopped  bool
}

func (c *Collector) newTarget(settings *config.Target) *target {
	hooks := watch.Hooks{Alarm: c.alarms.update, Changed: c.changed, History: &c.history}
	t := &target{settings: settings}
	t.poller = c.newPoller(settings.Name, &settings.Module, hooks, &c.events, c.logger.With("target", settings.Name))
	t.source = source.New(settings)
	return t
}

// configure reports whether the change calls for a poll at once.
func (t *target) configure(settings *config.Target, now time.Time) (due bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	due = settings.Interval != t.settings.Interval
	if !source.Same(&t.settings.Module, &settings.Module) {
		t.source.Close()
		t.watch.Rebase()
		t.source, due = source.New(settings), true
	}
	t.settings = settings
	return t.watch.Configure(&settings.Module, now) || due
}

// nextPhase steps by the golden ratio, which spreads any number of targets
// evenly, however many more are added later.
func (c *Collector) nextPhase() float64 {
	_, phase := math.Modf(float64(c.phases) * math.Phi)
	c.phases++
	return phase
}

// schedule polls at once, and from then on at that fraction of the interval.
func (t *target) schedule(phase float64) {
	if phase < 0.5 { // keep the first gap near the interval, for difference mode
		phase++
	}
	t.mu.Lock()
	now, gap := time.Now(), time.Duration(phase*float64(t.settings.Interval))
	// Waking up costs more than a typical poll, so targets that are due within a
	// moment of each other share one.
	gap -= now.Add(gap).Sub(t.dispatch.epoch) % min(10*time.Millisecond, t.settings.Interval/100)
	t.next, t.phasing = now.Add(gap), phase < 1
	if t.timer == nil {
		t.timer = time.AfterFunc(gap, t.tick)
	} else {
		t.timer.Reset(gap)
	}
	busy := t.inFlight
	t.inFlight, t.again = true, busy
	t.mu.Unlock()
	if !busy {
		t.submit()
	}
}

func (t *target) tick() {
	if t.advance(time.Now()) {
		t.submit()
	}
}

// advance sets the timer, and reports whether to poll. Ticks that were missed
// are counted and skipped, never made up in a burst.
func (t *target) advance(now time.Time) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.stopped || now.Before(t.next) { // a reload moved it
		return false
	}
	missed := now.Sub(t.next) / t.settings.Interval
	t.next = t.next.Add((missed + 1) * t.settings.Interval)
	t.timer.Reset(t.next.Sub(now))
	busy := t.inFlight
	if busy && !t.phasing {
		missed++
	}
	t.watch.Skip(uint64(missed))
	t.inFlight, t.phasing = true, false
	return !busy
}

func (t *target) submit() { t.dispatch.submit(t.suspect.Load(), t) }

func (t *target) run(ctx context.Context, budget *fetch.Budget) {
	defer t.finish()
	t.mu.Lock()
	from := t.source
	t.mu.Unlock()
	t.poll(ctx, from, budget)
}

func (t *target) rejected(error) {
	t.watch.Skip(1)
	t.finish()
}

func (t *target) finish() {
	t.mu.Lock()
	again := t.again && !t.stopped
	t.inFlight, t.again = again, false
	t.mu.Unlock()
	if again {
		t.submit()
	}
}

func (t *target) stop() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.stopped = true; t.timer != nil {
		t.timer.Stop()
	}
	t.source.Close()
}
