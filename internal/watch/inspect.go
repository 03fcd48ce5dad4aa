package watch

import (
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/alarm"
	"github.com/sidecar/sidecar/internal/intake"
)

// A Status is a target as of its last poll.
type Status struct {
	Health
	Config   *config.Module
	Skipped  uint64
	Problems []intake.Problem
}

// Inspect returns the target's status, and shows visit, unless it is nil, each
// instance as of the same poll. The next poll waits for it, so visit must be quick.
func (t *Target) Inspect(visit func(alarm.Instance)) Status {
	t.mu.Lock()
	defer t.mu.Unlock()
	if visit != nil {
		t.alarms.Visit(visit)
	}
	return Status{Health: t.health, Config: t.setup.config, Skipped: t.skipped.Load(), Problems: t.ledger.Problems()}
}

// Saved returns the monitors that have any state.
func (t *Target) Saved() []alarm.Saved {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.alarms.Saved()
}

// Restore is alarm.Set's, before the first poll.
func (t *Target) Restore(saved []alarm.Saved, now time.Time) (restored int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	restored = t.alarms.Restore(saved, now)
	t.publish(t.draft(t.setup))
	return restored
}
