package watch

import (
	"fmt"
	"time"

	"github.com/sidecar/sidecar/internal/fetch"
)

// A Poll takes one document, or one failure, into a Target: Extract if there is
// a document, then Evaluate, Publish and End.
type Poll struct {
	target *Target
	start  time.Time
	next   *Snapshot
	work   *workspace
}

// Begin locks t for a poll that started at start.
func (t *Target) Begin(start time.Time) Poll {
	t.mu.Lock()
	return Poll{target: t, start: start, next: t.draft(t.setup)}
}

// End unlocks the target.
func (p *Poll) End() {
	p.work.release()
	p.target.mu.Unlock()
}

// Extract reads all of the target's paths from doc, and keeps no reference to
// it. It changes no monitor, so a document that fails halfway leaves no trace.
func (p *Poll) Extract(doc []byte) (err error) {
	defer func() {
		if v := recover(); v != nil {
			err = fmt.Errorf("a bug in sidecar, please report it: %v", v)
		}
	}()
	t, w := p.target, acquireWorkspace(len(doc))
	p.work = w
	if err := w.pass.Open(t.setup.config, doc, &t.ledger, p.start); err != nil {
		return err
	}
	if err := w.samples.Gather(&w.pass, &t.current.frame, &p.next.frame); err != nil {
		return err
	}
	return w.findings.Gather(&w.pass, t.setup.monitors)
}

// Evaluate runs the monitors at now: on what Extract found or, if the fetch or
// the extraction gave an error, on that.
func (p *Poll) Evaluate(err error, now time.Time) {
	t, h := p.target, &p.target.health
	if t.closed {
		return
	}
	h.Polls, h.LastPoll, h.Duration = h.Polls+1, now, now.Sub(p.start)
	if err != nil {
		if h.Failure == nil {
			h.FailedSince = now
		}
		h.Failure = fetch.AsError(err, fetch.Parse, fetch.Parsing)
		h.Failures[h.Failure.Reason]++
		p.next.frame = p.next.frame.Withdrawn() // with the room that too many series took
		t.alarms.Fail(now)
		t.ledger.Settle(nil, now, t.hooks.Problem)
	} else {
		h.Failure, h.FailedSince, h.LastSuccess = nil, time.Time{}, now
		t.alarms.Observe(&p.work.findings, now)
		t.ledger.Settle(&p.work.pass, now, t.hooks.Problem)
	}
	t.hooks.History.Record(&t.alarms, now)
}

// Publish makes the poll visible to scrapes, all at once.
func (p *Poll) Publish() Health {
	p.target.publish(p.next)
	return p.target.health
}

// Observe is a whole poll, for a caller that has the document or the error at hand.
func (t *Target) Observe(doc []byte, err error, start, now time.Time) Health {
	p := t.Begin(start)
	defer p.End()
	if err == nil {
		err = p.Extract(doc)
	}
	p.Evaluate(err, now)
	return p.Publish()
}
