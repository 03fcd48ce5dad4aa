package probe

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"time"

	"github.com/sidecar/sidecar/internal/source"
	"github.com/sidecar/sidecar/internal/watch"
)

var (
	errUnknownModule = errors.New("unknown module")
	errStopping      = errors.New("the sidecar is stopping")
)

// maxFlights bounds the polls that one probe waits for.
const maxFlights = 3

// A flight is one poll, and the probes that wait for it.
type flight struct {
	target  *watch.Target
	timeout time.Duration
	done    chan struct{}
	polled  bool // with err, set before done is closed
	err     error
}

// await returns the target once it has been polled, or else once patience and
// grace have passed: the poll may be queued, or be that of a more patient probe.
func (p *Prober) await(ctx context.Context, name string, u *url.URL, patience, grace time.Duration) (target *watch.Target, polled bool, err error) {
	f, err := p.join(name, u, patience)
	if err != nil {
		return nil, false, err
	}
	deadline := time.Now().Add(cmp.Or(patience, f.timeout))
	overdue := time.NewTimer(time.Until(deadline) + grace)
	defer overdue.Stop()
	for flights := 1; ; flights++ {
		select {
		case <-ctx.Done(): // the poll goes on, for those who share it
			return nil, false, ctx.Err()
		case <-p.closed:
			return nil, false, errStopping
		case <-overdue.C:
			return f.target, false, nil
		case <-f.done:
		}
		if f.err != nil {
			return nil, false, fmt.Errorf("the poll was not run: %w; raise pool.max or pool.queue", f.err)
		}
		left := time.Until(deadline)
		if f.polled || left <= 0 || flights == maxFlights {
			return f.target, f.polled, nil
		}
		// A reload cut the poll short, or it outstayed an earlier probe in the
		// queue. Neither means that the target is down.
		if f, err = p.join(name, u, left); err != nil {
			return nil, false, err
		}
	}
}

// join returns the poll that is under way for that module and URL, or starts one.
func (p *Prober) join(name string, u *url.URL, patience time.Duration) (*flight, error) {
	p.mu.Lock()
	m := p.modules[name]
	if m == nil {
		p.mu.Unlock()
		select {
		case <-p.closed:
			return nil, errStopping
		default:
			return nil, errUnknownModule
		}
	}
	e := p.touch(key{name, u.String()}, u, m)
	f, shared := e.flight, e.flight != nil
	if !shared {
		timeout := min(cmp.Or(m.Timeout, patience, defaultTimeout), cmp.Or(patience, longestTimeout))
		f = &flight{target: e.poller.Target(), timeout: timeout, done: make(chan struct{})}
		e.flight = f
	}
	p.mu.Unlock()
	if !shared {
		p.start(e, f, m, u, time.Now().Add(cmp.Or(patience, f.timeout)))
	}
	return f, nil
}

func (p *Prober) start(e *entry, f *flight, m *module, u *url.URL, deadline time.Time) {
	before := f.target.Inspect(nil).Polls
	e.poller.Start(func() *source.Source {
		if left := time.Until(deadline); left > 0 {
			return source.Through(m.client, m.Module, u, min(f.timeout, left))
		}
		return nil // it waited so long for a worker that its probe has given up
	}, func(err error) {
		status := f.target.Inspect(nil)
		if f.polled, f.err = status.Polls > before, err; !f.polled {
			f.target.Skip(1)
		}
		p.land(e, status.Series)
		close(f.done)
	})
}
