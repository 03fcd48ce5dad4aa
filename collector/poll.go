package collector

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/alarm"
	"github.com/sidecar/sidecar/internal/fetch"
	"github.com/sidecar/sidecar/internal/history"
	"github.com/sidecar/sidecar/internal/source"
	"github.com/sidecar/sidecar/internal/watch"
)

// A poller runs the polls of one target, scheduled or probed, one at a time.
type poller struct {
	watch    *watch.Target
	dispatch *dispatcher
	journal  journal
	// suspect is set while the target's polls fail at a cost to others.
	suspect atomic.Bool
	// wasteful is the same, but unmoved by a poll that found no memory: the victim
	// of stalled replies must not be made to share its memory with them.
	wasteful atomic.Bool
}

func (c *Collector) newPoller(name string, m *config.Module, hooks watch.Hooks, events *history.EventLog, logger *slog.Logger) *poller {
	p := &poller{dispatch: c.dispatch, journal: journal{logger: logger, events: events}}
	hooks.Event, hooks.Problem = p.journal.event, p.journal.problem
	deliver := hooks.Alarm
	hooks.Alarm = func(i alarm.Instance, firing bool, now time.Time) {
		if !firing {
			p.journal.cleared(i)
		}
		if deliver != nil {
			deliver(i, firing, now)
		}
	}
	p.watch = watch.New(name, m, hooks)
	return p
}

// poll is one poll's whole path: fetch, extract, evaluate, publish.
func (p *poller) poll(ctx context.Context, from *source.Source, budget *fetch.Budget) {
	start := time.Now()
	body, err := from.Fetch(ctx, budget)
	defer body.Release()
	poll := p.watch.Begin(start)
	defer poll.End()
	if ctx.Err() != nil || from.Closed() {
		return // a stop or a reload ended it, which says nothing about the target
	}

	if err == nil {
		err = poll.Extract(body.Bytes(), body.GuessedCharset)
	}
	poll.Evaluate(err, time.Now())
	health := poll.Publish()

	p.assess(health)
	p.journal.polled(health)
}

func (p *poller) assess(h watch.Health) {
	p.suspect.Store(costly(h))
	if h.Failure != fetch.ErrNoMemory {
		p.wasteful.Store(costly(h))
	}
}

func (p *poller) budget() *fetch.Budget {
	if p.wasteful.Load() {
		return &p.dispatch.suspectBudget
	}
	return &p.dispatch.healthyBudget
}

// costly is false for a quick failure, such as a refused connection, so that
// such a target does not wait behind those that hang to be seen recovering.
func costly(h watch.Health) bool {
	return h.Failure != nil && (h.Duration > 100*time.Millisecond || h.Failure.Reason == fetch.Timeout || h.Failure.Reason == fetch.TooLarge)
}
