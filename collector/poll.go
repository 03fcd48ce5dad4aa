package collector

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
)

// A fetcher is a *source.Source, or a test's stand-in for the network.
type fetcher interface {
	Fetch(context.Context, *fetch.Budget) (*fetch.Body, error)
	SetTimeout(time.Duration)
	Close()
	Closed() bool
}

// A poller runs the polls of one target, one at a time.
type poller struct {
	target   *target.Target
	dispatch *dispatcher
	journal  journal
	// suspect is set while the target's polls fail at a cost to others.
	suspect atomic.Bool
	// suspectMemory is set while its bodies come out of the suspects' half of body_memory. Waiting in vain
	// for memory does not set it: the victim of stalled replies must not be made to share with them.
	suspectMemory atomic.Bool
}

// listen returns hooks that also write to the journal.
func (p *poller) listen(hooks target.Hooks) target.Hooks {
	deliver := hooks.Alarm
	hooks.Event, hooks.Problem = p.journal.event, p.journal.problem
	hooks.Alarm = func(i alarm.Instance, firing bool, now time.Time) {
		if !firing {
			p.journal.cleared(i)
		}
		if deliver != nil {
			deliver(i, firing, now)
		}
	}
	return hooks
}

// poll is one poll's whole path: fetch, extract, evaluate, publish.
func (p *poller) poll(ctx context.Context, from fetcher, budget *fetch.Budget) target.Health {
	start := time.Now()
	body, err := from.Fetch(ctx, budget)
	defer body.Release()
	poll := p.target.Begin(start)
	defer poll.End()
	if ctx.Err() != nil || from.Closed() {
		return target.Health{} // a stop or a reload ended it, which says nothing about the target
	}

	if err == nil {
		err = poll.Extract(body.Document())
	}
	poll.Evaluate(err, time.Now())
	health := poll.Publish()

	p.assess(health)
	p.journal.fetched(body)
	p.journal.polled(health)
	return health
}

func (p *poller) assess(h target.Health) {
	p.suspect.Store(costly(h))
	if h.Failure != pollerr.ErrNoMemory {
		p.suspectMemory.Store(costly(h))
	}
}

func (p *poller) budget() *fetch.Budget {
	if p.suspectMemory.Load() {
		return &p.dispatch.suspectBudget
	}
	return &p.dispatch.healthyBudget
}

// costly is false for a quick failure, such as a refused connection, so that
// such a target does not wait behind those that hang to be seen recovering.
func costly(h target.Health) bool {
	return h.Failure != nil && (h.Duration > 100*time.Millisecond || h.Failure.Reason == pollerr.Timeout || h.Failure.Reason == pollerr.TooLarge || h.Failure.Reason == pollerr.Limit)
}
