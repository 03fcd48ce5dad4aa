package collector

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/target"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
	"github.com/sidecar/sidecar/internal/target/samples"
	"github.com/sidecar/sidecar/monitors"
)

// eventLinesPerPoll keeps a thousand instances that cross together from flooding the log.
const eventLinesPerPoll = 20

// A journal reports on one target, to the log and the list of recent events. It
// is called only under that target's lock.
type journal struct {
	logger       *slog.Logger
	events       *history.EventLog // may be nil
	eventLines   int               // in this poll
	blind        string            // the last monitor that this poll's failure was listed for
	muted        atomic.Bool       // the alarms go on elsewhere, so their end here is no news
	failedSince  time.Time
	itemsFailing bool // the last document lacked the replies of some items
}

func (j *journal) event(e alarm.Event) {
	if e.Reason == monitors.TargetFailed {
		// The failure has its own line, and says nothing about any one instance.
		if e.Monitor != j.blind {
			j.blind, e.Labels = e.Monitor, ""
			j.events.Add(e)
		}
		return
	}
	j.events.Add(e)
	if j.eventLines++; j.eventLines > eventLinesPerPoll {
		return
	}
	attrs := []slog.Attr{slog.String("monitor", e.Monitor), slog.String("event", string(e.Kind)), slog.String("severity", e.Severity)}
	if e.Labels != "" {
		attrs = append(attrs, slog.String("labels", string(e.Labels)))
	}
	if e.Kind == monitors.Error {
		attrs = append(attrs, slog.String("reason", string(e.Reason)))
	} else {
		attrs = append(attrs, slog.String("value", e.Value.String()), slog.String("trigger", e.Trigger.String()))
	}
	j.logger.LogAttrs(context.Background(), slog.LevelInfo, "Monitor event", attrs...)
}

// cleared reports the end of an alarm, which is no event.
func (j *journal) cleared(i alarm.Instance) {
	if j.muted.Load() {
		return
	}
	end := monitors.Event{Kind: history.Cleared}
	if !i.State.Firing() {
		end.Value = i.State.Derived()
	}
	j.events.Add(alarm.Event{Event: end, Time: time.Now(), Target: i.Target, Monitor: i.Monitor.Name, Severity: i.Monitor.Severity, Labels: i.Key})
	if j.eventLines++; j.eventLines > eventLinesPerPoll {
		return
	}
	attrs := []slog.Attr{slog.String("monitor", i.Monitor.Name), slog.String("severity", i.Monitor.Severity)}
	if i.Key != "" {
		attrs = append(attrs, slog.String("labels", string(i.Key)))
	}
	if i.State.Firing() {
		attrs = append(attrs, slog.String("reason", "it is gone from the document, or no longer watched"))
	} else {
		attrs = append(attrs, slog.String("value", i.State.Derived().String()))
	}
	j.logger.LogAttrs(context.Background(), slog.LevelInfo, "Alarm cleared", attrs...)
}

func (j *journal) problem(p samples.Problem) {
	if p.Warning {
		j.logger.Warn("A rule may not mean what it says", "name", p.Name, "reason", p.Reason, "warning", p.Message)
		return
	}
	j.logger.Warn("Cannot use a value", "name", p.Name, "reason", p.Reason, "values", p.Count, "err", p.Message)
}

// fetched logs once that items of an each are failing, and once that they no longer are.
func (j *journal) fetched(body *fetch.Body) {
	if body == nil || j.itemsFailing == (len(body.FailedItems) > 0) {
		return
	}
	if j.itemsFailing = !j.itemsFailing; j.itemsFailing {
		first := body.FailedItems[0]
		j.logger.Warn("Items have no reply", "items", len(body.FailedItems), "reason", first.Reason.String(), "err", first.Message)
	} else {
		j.logger.Info("Every item has a reply again")
	}
}

// polled logs an outage once, and its end.
func (j *journal) polled(h target.Health) {
	if unlogged := j.eventLines - eventLinesPerPoll; unlogged > 0 {
		j.logger.Info("More monitor events in the same poll; sidecar_monitor_events_total has them all", "events", unlogged)
	}
	switch {
	case h.Failure != nil && j.failedSince.IsZero():
		j.logger.Warn("Poll failed", "reason", h.Failure.Reason.String(), "stage", h.Failure.Stage.String(), "err", h.Failure.Message)
	case h.Failure == nil && !j.failedSince.IsZero():
		j.logger.Info("Target recovered", "down_for", h.LastPoll.Sub(j.failedSince).Round(time.Millisecond).String())
	}
	j.eventLines, j.blind, j.failedSince = 0, "", h.FailedSince
}
