// Package target takes one target's polls through the stages, into the snapshot that scrapes read.
package target

import (
	"maps"
	"net/url"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/memory"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
	"github.com/sidecar/sidecar/internal/target/samples"
	"github.com/sidecar/sidecar/internal/target/series"
)

// Hooks hear of what happens to a Target, in order. They run under its lock, so
// they must be quick and must not call it. Any may be nil.
type Hooks struct {
	// These three are as in alarm.Hooks.
	Event   func(alarm.Event)
	Alarm   func(i alarm.Instance, firing bool, now time.Time)
	Changed func()
	// Problem is called when a problem or a warning begins, at most once a minute.
	Problem func(samples.Problem)
	// History, if set, pays for the instances' recent observations.
	History *history.Budget
	// Memory, if set, pays for the series, the instances and the reading of a document.
	Memory *memory.Account
	// AlertBytes says what an alert would cost besides its labels, or 0 if none is sent. Each instance sets that aside.
	AlertBytes func() int
}

// A Target is safe for concurrent use.
type Target struct {
	name   string
	hooks  Hooks
	probed *url.URL // nil if the settings have the URL

	// polling is held from Begin to End, so that there is one poll at a time. It guards these two.
	polling sync.Mutex
	trends  samples.Trends
	working memory.Hold
	// mu guards the rest. It is never held while a document is fetched or read.
	mu         sync.Mutex
	setup      *setup
	windows    series.Windows
	sources    int // counts the calls of Rebase
	based      int // sources, as of the last poll
	alarms     alarm.Set
	problems   samples.Problems
	health     Health
	closed     bool
	lastGap    time.Duration // between the last two polls
	kept       memory.Hold
	keptBytes  int // the size of kept between polls
	trendBytes int // the part of it that is for trends

	skipped atomic.Uint64

	// published guards only current and each snapshot's readers, so a scrape never waits for a poll.
	published sync.Mutex
	current   *Snapshot
}

// Health is how a target's polls have gone.
type Health struct {
	Polls       uint64
	Failures    [pollerr.Reasons]uint64
	LastPoll    time.Time // when it ended
	LastSuccess time.Time
	Duration    time.Duration
	Failure     *pollerr.Error // of the last poll
	FailedSince time.Time
	Series      int // samples plus monitor instances
}

// Up reports whether the last poll succeeded.
func (h *Health) Up() bool { return h.Polls > 0 && h.Failure == nil }

// A setup is a target's settings, compiled. It never changes.
type setup struct {
	config   *config.Module
	labels   exposition.Labels
	shape    *series.Shape
	monitors alarm.Monitors
}

// New returns a target that has not been polled.
func New(name string, m *config.Module, hooks Hooks) *Target { return NewProbed(name, nil, m, hooks) }

// NewProbed is New for a URL that Prometheus has named. Its series have no target label.
func NewProbed(name string, u *url.URL, m *config.Module, hooks Hooks) *Target {
	t := &Target{name: name, probed: u, hooks: hooks}
	t.current = &Snapshot{owner: t}
	t.working, t.kept = hooks.Memory.Hold(memory.Working), hooks.Memory.Hold(memory.Kept)
	if u != nil {
		t.kept = hooks.Memory.Hold(memory.Probed)
	}
	t.alarms = alarm.NewSet(name, alarm.Hooks{Event: hooks.Event, Alarm: hooks.Alarm, Changed: hooks.Changed})
	t.Configure(m, time.Time{})
	return t
}

// Name returns the target's name.
func (t *Target) Name() string { return t.name }

// Skip counts polls that were due but did not run.
func (t *Target) Skip(n uint64) { t.skipped.Add(n) }

// Configure switches to new settings. Unchanged metrics keep their samples, and
// unchanged monitors their state and counts. It reports whether anything new
// is waiting for a poll.
func (t *Target) Configure(m *config.Module, now time.Time) bool {
	constants := map[string]string{}
	if t.probed == nil {
		constants["target"] = t.name
	}
	maps.Copy(constants, m.Labels)
	shape := series.NewShape(m.Metrics, constants)

	t.mu.Lock()
	defer t.mu.Unlock()
	fresh := t.alarms.Configure(m, constants, now)
	t.setup = &setup{config: m, labels: exposition.NewLabels(constants), shape: shape, monitors: t.alarms.Monitors()}
	t.problems.Configure(constants, func(name string) bool {
		return slices.ContainsFunc(m.Metrics, func(c *config.Metric) bool { return c.Name == name }) ||
			slices.ContainsFunc(m.Monitors, func(c *config.Monitor) bool { return c.Name == name })
	})
	next := t.current.draft(t.setup)
	fresh = next.frame.Carry(&t.current.frame, &t.windows) || fresh
	t.publish(next)
	return fresh || t.health.Failure != nil && t.health.Failure.Stage == pollerr.Parsing
}

// Rebase says that documents now come from another source. Differences and
// rates start afresh, and a poll that has begun comes to nothing.
func (t *Target) Rebase() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.sources++
}

// Close ends the target's alarms and drops its state. A poll under way comes to nothing.
func (t *Target) Close(now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.alarms.Close(now)
	t.closed = true
	t.kept.Release()
}
