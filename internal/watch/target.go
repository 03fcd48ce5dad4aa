// Package watch is what the sidecar remembers of one target between polls: its
// series, its monitors' instances, and the snapshot that scrapes read.
package watch

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/expo"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/fetch"
)

// Hooks hear of what happens to a Target, in order. They run under its lock, so
// they must be quick and must not call it. Any may be nil.
type Hooks struct {
	Event func(Event)
	// Alarm is called when an instance starts firing, has an event while it
	// fires, or stops, and again for each firing one after Configure or Restore.
	Alarm func(i Instance, firing bool, now time.Time)
	// Changed is called when Saved has something new.
	Changed func()
	// Problem is called when an attribute starts failing, at most once a minute.
	Problem func(Problem)
	// History, if set, pays for the instances' recent observations.
	History *HistoryBudget
}

// A Target is safe for concurrent use.
type Target struct {
	name  string
	hooks Hooks

	// mu is held from Begin to End, never while waiting for the network.
	mu       sync.Mutex
	shape    *shape
	monitors []*monitor
	problems []*problem
	byCause  map[cause]*problem
	health   Health
	closed   bool

	skipped atomic.Uint64

	// published guards only these and their readers, so a scrape never waits for a poll.
	published      sync.Mutex
	current, spare *Snapshot
}

// Health is how a target's polls have gone.
type Health struct {
	Polls       uint64
	Failures    [fetch.Reasons]uint64
	LastPoll    time.Time // when it ended
	LastSuccess time.Time
	Duration    time.Duration
	Failure     *fetch.Error // of the last poll
	FailedSince time.Time
	Series      int // samples plus monitor instances
}

// Up reports whether the last poll succeeded.
func (h *Health) Up() bool { return h.Polls > 0 && h.Failure == nil }

// A shape is a target's settings, compiled. It never changes.
type shape struct {
	config    *config.Module
	constants map[string]string
	labels    expo.Labels
	families  []family
}

// A family is a target's metrics of one name.
type family struct {
	name    string
	metrics []metric
}

type metric struct {
	*config.Metric
	template expo.Template
}

// New returns a target that has not been polled. With no name, as for /probe,
// its series have no target label.
func New(name string, m *config.Module, hooks Hooks) *Target {
	t := &Target{name: name, hooks: hooks, shape: &shape{}, current: &Snapshot{}}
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
	t.mu.Lock()
	defer t.mu.Unlock()
	old := t.shape
	t.shape = newShape(t.name, m)
	next := t.draft()
	fresh := t.carrySamples(old, next)
	fresh = t.configureMonitors(now) || fresh
	t.forgetProblems()
	t.publish(next)
	return fresh || t.health.Failure != nil && t.health.Failure.Stage == fetch.Parsing
}

// Close ends the target's alarms and drops its state. A poll in flight comes to nothing.
func (t *Target) Close(now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, m := range t.monitors {
		t.dropAll(m, now)
	}
	t.closed, t.monitors = true, nil
}

func newShape(name string, m *config.Module) *shape {
	s := &shape{config: m, constants: map[string]string{"target": name}}
	maps.Copy(s.constants, m.Labels)
	s.labels = expo.NewLabels(s.constants)
	plain := expo.NewTemplate(nil, s.constants)
	positions := map[string]int{}
	for _, c := range m.Metrics {
		names, template := labelNames(c.Rule), plain
		if c.Rule.Text {
			names = append(names, "value")
		}
		if len(names)+len(c.Labels) > 0 {
			template = expo.NewTemplate(names, s.constants, c.Labels)
		}
		if _, ok := positions[c.Name]; !ok {
			positions[c.Name] = len(s.families)
			s.families = append(s.families, family{name: c.Name})
		}
		f := &s.families[positions[c.Name]]
		f.metrics = append(f.metrics, metric{c, template})
	}
	return s
}

func labelNames(r *extract.Rule) []string {
	var names []string
	for _, l := range r.Labels {
		names = append(names, l.Name)
	}
	return names
}

// carrySamples spares unchanged families a gap between a reload and the next poll.
func (t *Target) carrySamples(old *shape, next *Snapshot) (fresh bool) {
	positions := map[string]int{}
	for i, f := range old.families {
		positions[f.name] = i
	}
	for _, f := range t.shape.families {
		if i, ok := positions[f.name]; ok && slices.EqualFunc(old.families[i].metrics, f.metrics, sameMetric) {
			labels, values := t.current.family(i)
			next.labels, next.values = append(next.labels, labels...), append(next.values, values...)
		} else {
			fresh = true
		}
		next.ends = append(next.ends, int32(len(next.labels)))
	}
	return fresh
}

func sameMetric(a, b metric) bool {
	return a.Type == b.Type && slices.Equal(a.States, b.States) && slices.Equal(a.template, b.template) && a.Rule.Identity() == b.Rule.Identity()
}
