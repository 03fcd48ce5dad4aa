package target

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/target/samples"
	"github.com/sidecar/sidecar/internal/target/window"
)

// A Poll takes one document, or one failure, into a Target: Extract if there is
// a document, then Evaluate, Publish and End.
type Poll struct {
	target  *Target
	start   time.Time
	sources int
	lastGap time.Duration
	next    *Snapshot
	work    *workspace
}

// Begin starts on the result of a poll that started at start.
func (t *Target) Begin(start time.Time) Poll {
	t.polling.Lock()
	t.mu.Lock()
	if t.based != t.sources {
		t.trends = samples.Trends{}
	}
	return Poll{target: t, start: start, sources: t.sources, lastGap: t.lastGap}
}

// interval returns how long after the last poll this one was due. Where scrapes
// cause the polls, only the gap before tells, and at first any gap is on time.
func (p *Poll) interval(m *config.Module) time.Duration {
	if p.target.probed == nil || m.KeepPolling > 0 {
		return m.Interval
	}
	return max(m.Interval, cmp.Or(p.lastGap, math.MaxInt64))
}

// End lets the next poll begin.
func (p *Poll) End() {
	p.work.release()
	p.target.working.Release()
	p.target.mu.Unlock()
	p.target.polling.Unlock()
}

// void reports whether the target has been closed or has changed its source since Begin.
func (p *Poll) void() bool { return p.target.closed || p.target.sources != p.sources }

// Extract reads all of the target's paths from doc, and keeps no reference to it. It changes
// no monitor, so a document that fails halfway leaves no trace, and nothing waits for it.
func (p *Poll) Extract(doc extract.Document) (err error) {
	t := p.target
	for !p.void() && (p.next == nil || p.next.setup != t.setup) { // again, after a reload
		previous := t.Snapshot()
		t.mu.Unlock()
		err = p.gather(previous, doc)
		previous.Release()
		t.mu.Lock()
	}
	if err != nil || p.void() || t.hooks.Memory == nil {
		return err
	}
	return p.reserve()
}

// reserve draws on the account for the instances and windows that Evaluate is about to make, and for the series that it keeps.
func (p *Poll) reserve() error {
	t, frame := p.target, &p.next.frame
	need := window.Need{Used: frame.Bytes(), New: max(0, frame.Bytes()-t.current.frame.Bytes())}
	t.windows.AddNeed(&need, frame)
	t.trends.AddNeed(&need)
	t.alarms.AddNeed(&need, &p.work.findings, t.alertBytes())
	least, peak := max(need.Used, t.keptBytes), t.keptBytes+need.New
	if err := t.kept.Resize(least); err != nil || peak <= least || t.kept.Resize(peak) == nil {
		return err
	}
	// What leaves cannot be kept beside what arrives. It goes with this poll, or a target that a flood has filled could never recover.
	p.work.pass.Away = -1
	return t.working.Grow(peak - least)
}

func (p *Poll) gather(previous *Snapshot, doc extract.Document) (err error) {
	defer func() {
		if v := recover(); v != nil {
			err = fmt.Errorf("a bug in sidecar, please report it: %v", v)
		}
	}()
	t, setup := p.target, previous.setup
	p.work.release()
	p.next, p.work = previous.draft(setup), acquireWorkspace(len(doc.Bytes), previous.health.Failure)
	w := p.work
	poll := samples.Poll{Now: p.start, Interval: p.interval(setup.config), Away: setup.config.MaxSeries / 4, Problems: &t.problems, Trends: &t.trends, Working: &t.working}
	if err := w.pass.Open(setup.config, doc, poll); err != nil {
		return err
	}
	if err := w.samples.Gather(&w.pass, &previous.frame, &p.next.frame); err != nil {
		return err
	}
	if err := w.findings.Gather(&w.pass, setup.monitors); err != nil {
		return err
	}
	w.awaitMonitors()
	return nil
}

// Evaluate runs the monitors at now: on what Extract found or, if the fetch or
// the extraction gave an error, on that.
func (p *Poll) Evaluate(err error, now time.Time) {
	t, h := p.target, &p.target.health
	if p.void() {
		return
	}
	if t.based != t.sources {
		t.based = t.sources
		t.alarms.Rebase()
	}
	if h.Polls > 0 {
		t.lastGap = now.Sub(h.LastPoll)
	}
	h.Polls, h.LastPoll, h.Duration = h.Polls+1, now, now.Sub(p.start)
	away := 0
	if err != nil {
		p.fail(pollerr.From(err, pollerr.Parse, pollerr.Parsing), now)
	} else {
		h.Failure, h.FailedSince, h.LastSuccess, away = nil, time.Time{}, now, p.work.pass.Away
		t.alarms.Observe(&p.work.findings, now)
		t.problems.Settle(&p.work.pass, now, t.hooks.Problem)
	}
	t.windows.Advance(&p.next.frame, err == nil, now, away)
	t.trends.EndPoll(err == nil, now, away)
	t.trendBytes = t.trends.Bytes()
	t.hooks.History.Record(&t.alarms, now)
}

func (p *Poll) fail(err *pollerr.Error, now time.Time) {
	t, h := p.target, &p.target.health
	if h.Failure == nil {
		h.FailedSince = now
	}
	h.Failure = err
	h.Failures[err.Reason]++
	if p.next == nil {
		p.next = t.current.draft(t.setup)
	}
	p.next.frame = p.next.frame.Withdrawn() // with the room that too many series took
	t.alarms.Fail(now)
	t.problems.Settle(nil, now, t.hooks.Problem)
}

// Publish makes the poll visible to scrapes, all at once.
func (p *Poll) Publish() Health {
	if !p.void() {
		p.target.publish(p.next)
	}
	return p.target.health
}

// Observe is a whole poll, for a caller that has the document or the error at hand.
func (t *Target) Observe(doc extract.Document, err error, start, now time.Time) Health {
	p := t.Begin(start)
	defer p.End()
	if err == nil {
		err = p.Extract(doc)
	}
	p.Evaluate(err, now)
	return p.Publish()
}
