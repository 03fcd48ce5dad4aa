package collector

import (
	"cmp"
	"time"

	"github.com/sidecar/sidecar/internal/server/probe"
)

// An awaitedPoll is the next poll to end, as the probes that wait for it see it.
type awaitedPoll struct {
	timeout  time.Duration
	deadline time.Time // at which the first of them gives up
	done     chan struct{}
	polled   bool // with err, set before done is closed
	err      error
}

// demand returns the poll that a probe must wait for, or nil if the latest snapshot
// will do. If the poll is the caller's to submit, it says so.
func (t *scheduledTarget) demand(r probe.Request) (f *awaitedPoll, submit bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.onDemand && t.polls > 0 {
		return nil, false
	}
	if t.awaited == nil {
		timeout := r.Timeout(t.settings.Timeout)
		t.awaited = &awaitedPoll{timeout: timeout, deadline: time.Now().Add(cmp.Or(r.Patience, timeout)), done: make(chan struct{})}
	}
	submit, t.polling = !t.polling, true
	return t.awaited, submit
}

// prepare returns the source for a poll that has found a worker, or nil if it
// waited so long that the probe which asked for it has given up.
func (t *scheduledTarget) prepare() fetcher {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.onDemand {
		left := time.Until(t.awaited.deadline)
		if left <= 0 {
			return nil
		}
		t.source.SetTimeout(min(t.awaited.timeout, left))
	} else if t.settings.Timeout > 0 { // a reload may have changed it
		t.source.SetTimeout(t.settings.Timeout)
	}
	return t.source
}
