package collector

import (
	"cmp"
	"time"

	"github.com/sidecar/sidecar/internal/server/probe"
)

// A flight is the probes that wait for one poll.
type flight struct {
	timeout  time.Duration
	deadline time.Time // at which the first of them gives up
	done     chan struct{}
	polled   bool // with err, set before done is closed
	err      error
}

// demand returns the flight that a probe must wait for, or nil if the latest snapshot
// will do. If the flight is the caller's to submit, it says so.
func (t *scheduledTarget) demand(r probe.Request) (f *flight, submit bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.onDemand && t.polls > 0 {
		return nil, false
	}
	if t.flight == nil {
		timeout := r.Timeout(t.settings.Timeout)
		t.flight = &flight{timeout: timeout, deadline: time.Now().Add(cmp.Or(r.Patience, timeout)), done: make(chan struct{})}
	}
	submit, t.inFlight = !t.inFlight, true
	return t.flight, submit
}

// board returns the source for a poll that has found a worker, or nil if it
// waited so long that the probe which asked for it has given up.
func (t *scheduledTarget) board() origin {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.onDemand {
		left := time.Until(t.flight.deadline)
		if left <= 0 {
			return nil
		}
		t.source.SetTimeout(min(t.flight.timeout, left))
	}
	return t.source
}
