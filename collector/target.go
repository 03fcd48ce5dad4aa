package collector

import (
	"context"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/source"
	"github.com/sidecar/sidecar/internal/target"
)

// A scheduledTarget is a poller on a timer, whether the file lists it or Prometheus asks for it. Only
// a pair whose module does not keep polling has no timer. Between polls it has no goroutine.
type scheduledTarget struct {
	poller
	// weigh, if set, hears how many series the target has, when that changes.
	weigh func(series int)
	// alarms is nil for a pair, whose outages are Prometheus's to report.
	alarms *alarms
	series atomic.Int32
	hold   memory.Hold // for baseBytes

	mu       sync.Mutex
	settings *config.Module
	source   fetcher
	next     time.Time    // when it is due on the clock
	awaited  *awaitedPoll // nil while no probe waits
	polls    uint64
	onDemand bool
	phasing  bool // the gap before next is not a whole interval
	polling  bool // queued or running
	again    bool // poll once more as soon as this one ends
	retired  bool // end as soon as no probe waits
	stopped  bool
}

// baseBytes is what a target at u takes with no series: its own parts, and its connection with the kernel's share.
func baseBytes(u *url.URL) int {
	if u != nil && u.Scheme == "https" {
		return 24 << 10
	}
	return 8 << 10
}

func (c *Collector) newTarget(settings *config.Target) *scheduledTarget {
	t := &scheduledTarget{settings: &settings.Module, source: source.New(settings), alarms: c.alarms, hold: c.memory.Hold(memory.Kept)}
	t.hold.Set(baseBytes(settings.URL))
	t.dispatch, t.journal = c.dispatch, journal{logger: c.logger.With("target", settings.Name), events: &c.events}
	t.target = target.New(settings.Name, t.settings, t.listen(target.Hooks{
		Alarm: c.alarms.update, Changed: c.changed, History: c.history, Memory: c.memory, AlertBytes: c.alarms.alertBytes,
	}))
	return t
}

// configure calls open if the settings need another source. It reports whether the change calls for a poll at once.
func (t *scheduledTarget) configure(settings *config.Module, open func() fetcher, now time.Time) (due bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	due = settings.Interval != t.settings.Interval
	if !source.Same(t.settings, settings) {
		t.source.Close()
		t.target.Rebase()
		t.source, due = open(), true
	}
	t.settings = settings
	return t.target.Configure(settings, now) || due
}

// schedule polls at once, and from then on at that fraction of the interval.
func (t *scheduledTarget) schedule(phase float64) {
	if phase < 0.5 { // keep the first gap near the interval, for difference mode
		phase++
	}
	t.mu.Lock()
	now, gap := time.Now(), time.Duration(phase*float64(t.settings.Interval))
	// Waking up costs more than a typical poll, so targets that are due within a
	// moment of each other share one.
	gap -= now.Add(gap).Sub(t.dispatch.clock.epoch) % min(10*time.Millisecond, t.settings.Interval/100)
	t.dispatch.clock.remove(t, t.next)
	t.next, t.phasing = now.Add(gap), phase < 1
	t.dispatch.clock.add(t, t.next)
	busy := t.polling
	t.polling, t.again = true, busy
	t.mu.Unlock()
	if !busy {
		t.submit()
	}
}

func (t *scheduledTarget) tick() {
	if t.advance(time.Now()) {
		t.submit()
	}
}

// advance sets the next tick, and reports whether to poll. Ticks that were missed
// are counted and skipped, never made up in a burst.
func (t *scheduledTarget) advance(now time.Time) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.stopped || now.Before(t.next) { // a reload moved it
		return false
	}
	missed := now.Sub(t.next) / t.settings.Interval
	t.next = t.next.Add((missed + 1) * t.settings.Interval)
	t.dispatch.clock.add(t, t.next)
	busy := t.polling
	if busy && !t.phasing {
		missed++
	}
	t.target.Skip(uint64(missed))
	t.polling, t.phasing = true, false
	return !busy
}

func (t *scheduledTarget) submit() { t.dispatch.submit(t.suspect.Load(), t) }

func (t *scheduledTarget) run(ctx context.Context, budget *fetch.Budget) {
	var health target.Health
	defer func() { t.finish(health, nil) }()
	if from := t.prepare(); from != nil {
		health = t.poll(ctx, from, budget)
	}
	if series := int32(health.Series); health.Polls > 0 && t.series.Swap(series) != series && t.weigh != nil {
		t.weigh(health.Series)
	}
}

func (t *scheduledTarget) rejected(err error) { t.finish(target.Health{}, err) }

// finish ends a poll that gave health, which is zero if it was cut short or not run.
func (t *scheduledTarget) finish(health target.Health, rejection error) {
	t.mu.Lock()
	polled := health.Polls > t.polls
	if rejection != nil || t.onDemand && !polled {
		t.target.Skip(1)
	}
	if f := t.awaited; f != nil {
		f.polled, f.err, t.awaited = polled, rejection, nil
		close(f.done)
	}
	if t.retired {
		t.end()
	} else if polled && t.alarms != nil {
		t.alarms.polled(t.target, time.Now())
	}
	again := t.again && !t.stopped
	t.polls, t.polling, t.again = max(t.polls, health.Polls), again, false
	t.mu.Unlock()
	if again {
		t.submit()
	}
}

// stop ends the polls and the connections, and leaves the state to be saved.
func (t *scheduledTarget) stop() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.halt()
}

func (t *scheduledTarget) halt() {
	t.stopped = true
	t.dispatch.clock.remove(t, t.next)
	t.source.Close()
}

// End stops t and ends its alarms, once any probe that waits for it has its poll.
func (t *scheduledTarget) End() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.retired = true; t.awaited == nil {
		t.end()
	}
}

func (t *scheduledTarget) end() {
	t.halt()
	t.target.Close(time.Now())
	t.hold.Release()
	if t.alarms != nil {
		t.alarms.forget(t.target.Name(), time.Now())
	}
}
