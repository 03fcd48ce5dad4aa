package status

import (
	"encoding/json"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/history"
	"github.com/sidecar/sidecar/monitors"
)

// The JSON names in this file are promised for good: add, but never rename. The
// page reads the same types, so the two cannot disagree.

type processJSON struct {
	Time             time.Time          `json:"time"`
	Config           configJSON         `json:"config"`
	Pool             poolJSON           `json:"pool"`
	Alertmanagers    []alertmanagerJSON `json:"alertmanagers"`
	StateFileFailing bool               `json:"state_file_failing"`
}

type configJSON struct {
	LoadedAt    time.Time `json:"loaded_at"`
	ReloadError string    `json:"reload_error,omitempty"`
}

type poolJSON struct {
	Busy       int    `json:"busy"`
	Idle       int    `json:"idle"`
	MaxWorkers int    `json:"max_workers"`
	Queued     int    `json:"queued"`
	MaxQueued  *int   `json:"max_queued,omitempty"`
	Rejected   uint64 `json:"rejected"`
}

type alertmanagerJSON struct {
	URL      string `json:"url"`
	Sent     uint64 `json:"sent"`
	Failures uint64 `json:"failures"`
	Dropped  uint64 `json:"dropped"`
	Pending  int    `json:"pending"`
	Error    string `json:"error,omitempty"`
}

func describeProcess(p Process, now time.Time) processJSON {
	j := processJSON{
		Time:             now.UTC(),
		Config:           configJSON{LoadedAt: p.LoadedAt.UTC()},
		Pool:             poolJSON{Busy: p.Pool.Busy, Idle: p.Pool.Idle, MaxWorkers: p.Limits.Max, Queued: p.Pool.Queued, Rejected: p.Pool.Rejected},
		Alertmanagers:    []alertmanagerJSON{},
		StateFileFailing: p.StateFileFailing,
	}
	if p.ReloadErr != nil {
		j.Config.ReloadError = p.ReloadErr.Error()
	}
	if p.Limits.Queue >= 0 {
		j.Pool.MaxQueued = &p.Limits.Queue
	}
	for _, a := range p.Alertmanagers {
		j.Alertmanagers = append(j.Alertmanagers, alertmanagerJSON{a.Name, a.Sent, a.Failures, a.Dropped, a.Pending, a.LastError})
	}
	return j
}

// A targetJSON is followed by its "monitors", which are streamed.
type targetJSON struct {
	Name            string            `json:"name"`
	URL             string            `json:"url"`
	Labels          map[string]string `json:"labels"`
	IntervalSeconds float64           `json:"interval_seconds"`
	Health          string            `json:"health"`
	LastPoll        time.Time         `json:"last_poll,omitzero"`
	LastSuccess     time.Time         `json:"last_success,omitzero"`
	DurationSeconds *float64          `json:"duration_seconds,omitempty"`
	Polls           uint64            `json:"polls"`
	PollsFailed     uint64            `json:"polls_failed"`
	PollsSkipped    uint64            `json:"polls_skipped"`
	Series          int               `json:"series"`
	Error           *failureJSON      `json:"error,omitempty"`
	Problems        []problemJSON     `json:"problems"`
	Warnings        []warningJSON     `json:"warnings"`
	EmptyMonitors   []string          `json:"empty_monitors"`
}

type failureJSON struct {
	Reason  string    `json:"reason"`
	Stage   string    `json:"stage"`
	Message string    `json:"message"`
	Since   time.Time `json:"since"`
}

type problemJSON struct {
	Name    string `json:"name"`
	Reason  string `json:"reason"`
	Message string `json:"message"`
	Count   int    `json:"count"`
}

type warningJSON struct {
	Name    string `json:"name"`
	Reason  string `json:"reason"`
	Message string `json:"message"`
}

func describeTarget(t targetView) targetJSON {
	j := targetJSON{
		Name: t.name, URL: t.url(), Labels: t.Config.Labels, IntervalSeconds: t.Config.Interval.Seconds(),
		Health: t.health(), LastPoll: t.LastPoll.UTC(), LastSuccess: t.LastSuccess.UTC(),
		Polls: t.Polls, PollsSkipped: t.Skipped, Series: t.Series,
		Problems: []problemJSON{}, Warnings: []warningJSON{}, EmptyMonitors: append([]string{}, t.empty...),
	}
	if j.Labels == nil {
		j.Labels = map[string]string{}
	}
	if t.Polls > 0 {
		j.DurationSeconds = new(t.Duration.Seconds())
	}
	for reason := range pollerr.Reasons {
		j.PollsFailed += t.Failures[reason]
	}
	if f := t.Failure; f != nil {
		j.Error = &failureJSON{f.Reason.String(), f.Stage.String(), f.Message, t.FailedSince.UTC()}
	}
	for _, p := range t.Problems {
		j.Problems = append(j.Problems, problemJSON{p.Name, p.Reason, p.Message, p.Count})
	}
	for _, w := range t.Warnings {
		j.Warnings = append(j.Warnings, warningJSON{w.Name, w.Reason, w.Message})
	}
	return j
}

// A monitorJSON is one instance of a monitor.
type monitorJSON struct {
	Name        string            `json:"name"`
	Labels      map[string]string `json:"labels"`
	Kind        string            `json:"kind"`
	Severity    string            `json:"severity"`
	Annotations map[string]string `json:"annotations,omitempty"`
	Path        string            `json:"path"`
	MBean       string            `json:"mbean,omitempty"`
	Expr        string            `json:"expr,omitempty"`
	DivideBy    string            `json:"divide_by,omitempty"`
	Difference  bool              `json:"difference,omitempty"`
	Rate        bool              `json:"rate,omitempty"`
	Thresholds  thresholdsJSON    `json:"thresholds"`

	Healthy     bool            `json:"healthy"`
	Reason      monitors.Reason `json:"reason,omitempty"`
	Value       json.RawMessage `json:"value,omitempty"`
	State       string          `json:"state"`
	Firing      bool            `json:"firing"`
	FiringSince time.Time       `json:"firing_since,omitzero"`
	Transition  transitionJSON  `json:"last_transition,omitzero"`
	Why         string          `json:"why"`
	History     []pointJSON     `json:"history,omitzero"`
}

type thresholdsJSON struct {
	High    json.RawMessage `json:"high,omitempty"`
	Low     json.RawMessage `json:"low,omitempty"`
	Min     json.RawMessage `json:"min,omitempty"`
	Max     json.RawMessage `json:"max,omitempty"`
	Margin  json.RawMessage `json:"margin,omitempty"`
	Next    json.RawMessage `json:"next,omitempty"`
	OneOf   []string        `json:"one_of,omitempty"`
	AtLeast string          `json:"at_least,omitempty"`
	When    string          `json:"when,omitempty"`
	Until   string          `json:"until,omitempty"`
}

type transitionJSON struct {
	Time    time.Time       `json:"time"`
	Value   json.RawMessage `json:"value,omitempty"`
	Trigger json.RawMessage `json:"trigger,omitempty"`
}

type pointJSON struct {
	Time    time.Time       `json:"time"`
	Value   json.RawMessage `json:"value,omitempty"`
	Next    *uint64         `json:"next,omitempty"`
	State   monitors.Kind   `json:"state,omitempty"`
	Healthy bool            `json:"healthy"`
	Firing  bool            `json:"firing"`
	Event   bool            `json:"event"`
}

func describeMonitor(i instance) monitorJSON {
	m, latch := i.Monitor, i.State.Latch()
	j := monitorJSON{
		Name: m.Name, Labels: i.Key.Map(), Severity: m.Severity, Annotations: m.Annotations, Path: m.Rule.Path.String(),
		Healthy: i.State.Healthy(), Reason: i.State.Failure(), Value: valueJSON(i.State.Derived()),
		State: history.Level(i.Instance), Firing: latch.Firing, FiringSince: latch.FiringSince.UTC(), Why: history.Why(i.Instance),
	}
	if path := m.Rule.Path; path.Within() != nil {
		j.MBean = path.Steps[0].Name
	}
	if m.Rule.Expr != nil {
		j.Expr = m.Rule.Expr.String()
	}
	if m.Rule.DivideBy != nil {
		j.DivideBy = m.Rule.DivideBy.String()
	}
	if !latch.Since.IsZero() {
		j.Transition = transitionJSON{latch.Since.UTC(), valueJSON(latch.Cause), valueJSON(latch.Trigger)}
	}
	j.Difference, j.Rate = history.Change(&m.Judge)
	switch judge := &m.Judge; {
	case judge.Counter != nil:
		j.Kind = "counter"
		j.Thresholds.Next = valueJSON(monitors.Uint(judge.Counter.Next(i.State)))
	case judge.Gauge != nil:
		j.Kind = "gauge"
		j.Thresholds.High, j.Thresholds.Low = valueJSON(judge.Gauge.High), valueJSON(judge.Gauge.Low)
	case judge.Range != nil:
		j.Kind = "range"
		j.Thresholds.Min, j.Thresholds.Max, j.Thresholds.Margin = valueJSON(judge.Range.Min), valueJSON(judge.Range.Max), valueJSON(judge.Range.Margin)
	case judge.String != nil:
		j.Kind, j.Thresholds.OneOf = "string", judge.String.OneOf
	case judge.Condition != nil:
		j.Kind, j.Thresholds.When, j.Thresholds.Until = "condition", judge.Condition.When, judge.Condition.Until
	default:
		j.Kind, j.Thresholds.AtLeast = "version", judge.Version.AtLeast
	}
	return j
}

func describeHistory(m *config.Monitor, polls []history.Point) []pointJSON {
	points := make([]pointJSON, len(polls))
	for n, p := range polls {
		points[n] = pointJSON{Time: p.Time().UTC(), Value: valueJSON(p.Value()), State: p.Level(), Healthy: p.Healthy(), Firing: p.Firing(), Event: p.Event()}
		if m.Judge.Counter != nil {
			points[n].Next = &polls[n].Next
		}
	}
	return points
}

func valueJSON(v monitors.Value) json.RawMessage { return alarm.ValueJSON(history.Clip(v)) }
