package target

import (
	"cmp"
	"net/url"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/samples"
)

// A Status is a target as of its last poll.
type Status struct {
	Health
	samples.Report
	URL     *url.URL // may hold secrets
	Config  *config.Module
	Skipped uint64
}

// Inspect returns the target's status, and shows visit, unless it is nil, each
// instance as of the same poll. The next poll waits for it, so visit must be quick.
func (t *Target) Inspect(visit func(alarm.Instance)) Status {
	t.mu.Lock()
	defer t.mu.Unlock()
	if visit != nil {
		t.alarms.Visit(visit)
	}
	return Status{Health: t.health, URL: cmp.Or(t.probed, t.setup.config.URL), Config: t.setup.config, Skipped: t.skipped.Load(), Report: t.problems.Report()}
}

// Saved returns the monitors that have any state.
func (t *Target) Saved() []alarm.Saved {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.alarms.Saved()
}

// Restore is alarm.Set's, before the first poll.
func (t *Target) Restore(saved []alarm.Saved, recent bool) (restored int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	restored = t.alarms.Restore(saved, recent)
	t.publish(t.current.draft(t.setup))
	return restored
}
