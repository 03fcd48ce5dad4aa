package collector

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/server/probe"
)

// ProbeHandler serves ?target=URL&module=NAME, if Options.ProbeAllow lets it, with the module's
// series. It polls that URL once or, for a module that keeps polling, gives the latest poll.
func (c *Collector) ProbeHandler() http.Handler { return c.pairs }

var errStopping = errors.New("the sidecar is stopping")

// maxAttempts bounds the polls that one probe waits for.
const maxAttempts = 3

func (p *pairs) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	request, ok := p.gate.Admit(w, r)
	if !ok {
		return
	}
	t, polled, err := p.await(r.Context(), request)
	if err != nil { // which says nothing about the target
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	p.owner.scrapes.Serve(w, r, int(t.series.Load()), func(s exposition.Sink) {
		snapshot := t.target.Snapshot()
		defer snapshot.Release()
		if polled {
			snapshot.Export(s)
		} else {
			snapshot.Overdue().Export(s)
		}
	})
}

// await returns the pair's target once it has a poll to show, or else once the probe's patience
// and grace have passed: the poll may be queued, or be that of a more patient probe.
func (p *pairs) await(ctx context.Context, r probe.Request) (t *scheduledTarget, polled bool, err error) {
	t, f, err := p.join(r)
	if f == nil {
		return t, true, err
	}
	deadline := time.Now().Add(cmp.Or(r.Patience, f.timeout))
	overdue := time.NewTimer(time.Until(deadline) + r.Grace)
	defer overdue.Stop()
	for attempts := 1; f != nil; attempts++ {
		select {
		case <-ctx.Done(): // the poll goes on, for those who share it
			return nil, false, ctx.Err()
		case <-p.closed:
			return nil, false, errStopping
		case <-overdue.C:
			return t, false, nil
		case <-f.done:
		}
		if f.err != nil {
			return nil, false, fmt.Errorf("the poll was not run: %w; raise pool.max or pool.queue", f.err)
		}
		if r.Patience = time.Until(deadline); f.polled || r.Patience <= 0 || attempts == maxAttempts {
			return t, f.polled, nil
		}
		// A reload cut the poll short, or it outstayed an earlier probe in the
		// queue. Neither means that the target is down.
		t, f, err = p.join(r)
	}
	return t, true, err
}
