package target

import (
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/output/exposition"
	"github.com/sidecar/sidecar/internal/target/alarm"
	"github.com/sidecar/sidecar/internal/target/series"
)

// A Layout is the order of a scrape of many targets. It fits their snapshots
// until one of them is configured again.
type Layout struct{ families series.Layout }

// NewLayout returns the layout for snapshots.
func NewLayout(snapshots []*Snapshot) Layout { return Layout{series.NewLayout(frames(snapshots))} }

func frames(snapshots []*Snapshot) []*series.Frame {
	all := make([]*series.Frame, len(snapshots))
	for i, s := range snapshots {
		all[i] = &s.frame
	}
	return all
}

// Export gives sink every series of the targets that l was made for.
func (l Layout) Export(sink exposition.Sink, snapshots []*Snapshot) {
	l.families.Export(sink, frames(snapshots))
	for _, f := range targetFamilies {
		sink.Family(f.name, f.kind, f.help)
		for _, s := range snapshots {
			f.export(sink, s)
		}
	}
	for _, f := range monitorFamilies {
		sink.Family(f.name, f.kind, f.help)
		for _, s := range snapshots {
			for n := range s.instances {
				f.export(sink, &s.instances[n])
			}
		}
	}
}

// Export gives sink the series of s alone.
func (s *Snapshot) Export(sink exposition.Sink) {
	only := []*Snapshot{s}
	NewLayout(only).Export(sink, only)
}

type ownFamily[Row Snapshot | alarm.Row] struct {
	name   string
	kind   exposition.Type
	help   string
	export func(exposition.Sink, *Row)
}

var targetFamilies = []ownFamily[Snapshot]{
	{"sidecar_target_up", exposition.Gauge, "Whether the last poll gave a usable document.", func(sink exposition.Sink, s *Snapshot) {
		if s.health.Polls > 0 || s.health.Failure != nil {
			sink.Sample(s.setup.labels, exposition.Bool(s.health.Up()))
		}
	}},
	{"sidecar_target_last_success_timestamp_seconds", exposition.Gauge, "Unix time of the last good poll; 0 if there was none.", func(sink exposition.Sink, s *Snapshot) {
		sink.Sample(s.setup.labels, float64(max(0, s.health.LastSuccess.UnixMilli()))/1000)
	}},
	{"sidecar_poll_duration_seconds", exposition.Gauge, "How long the last poll took.", func(sink exposition.Sink, s *Snapshot) {
		if s.health.Polls > 0 {
			sink.Sample(s.setup.labels, s.health.Duration.Seconds())
		}
	}},
	{"sidecar_polls_total", exposition.Counter, "Polls finished, good or failed.", func(sink exposition.Sink, s *Snapshot) {
		sink.Sample(s.setup.labels, float64(s.health.Polls))
	}},
	{"sidecar_polls_skipped_total", exposition.Counter, "Polls that were due but did not run.", func(sink exposition.Sink, s *Snapshot) {
		sink.Sample(s.setup.labels, float64(s.owner.skipped.Load()))
	}},
	{"sidecar_poll_failures_total", exposition.Counter, "Polls that failed, by reason.", func(sink exposition.Sink, s *Snapshot) {
		for reason := range pollerr.Reasons {
			sink.SampleWith(s.setup.labels, "reason", reason.String(), float64(s.health.Failures[reason]))
		}
	}},
	{"sidecar_attribute_errors_total", exposition.Counter, "Values that a metric or monitor could not use, by reason.", func(sink exposition.Sink, s *Snapshot) {
		for _, p := range s.problems {
			if !p.Warning {
				sink.Sample(p.Labels, float64(p.Total))
			}
		}
	}},
	{"sidecar_rule_warning", exposition.Gauge, "1 while a metric or monitor may not mean what its author thinks.", func(sink exposition.Sink, s *Snapshot) {
		for _, p := range s.problems {
			if p.Warning {
				sink.Sample(p.Labels, 1)
			}
		}
	}},
}

var monitorFamilies = []ownFamily[alarm.Row]{
	{"sidecar_monitor_firing", exposition.Gauge, "Whether the monitor's alarm is on.", func(sink exposition.Sink, i *alarm.Row) {
		sink.Sample(i.Labels, exposition.Bool(i.Firing))
	}},
	{"sidecar_monitor_healthy", exposition.Gauge, "Whether the last poll gave the monitor a usable value.", func(sink exposition.Sink, i *alarm.Row) {
		sink.Sample(i.Labels, exposition.Bool(i.Healthy))
	}},
	{"sidecar_monitor_value", exposition.Gauge, "The number that the monitor judged at the last poll.", func(sink exposition.Sink, i *alarm.Row) {
		if i.HasValue {
			sink.Sample(i.Labels, i.Value)
		}
	}},
	{"sidecar_monitor_value_min", exposition.Gauge, "The least number that the monitor judged over its window.", func(sink exposition.Sink, i *alarm.Row) {
		if i.HasValue && i.HasWindow {
			sink.Sample(i.Labels, i.Least)
		}
	}},
	{"sidecar_monitor_value_max", exposition.Gauge, "The greatest number that the monitor judged over its window.", func(sink exposition.Sink, i *alarm.Row) {
		if i.HasValue && i.HasWindow {
			sink.Sample(i.Labels, i.Greatest)
		}
	}},
	{"sidecar_monitor_threshold", exposition.Gauge, "The monitor's thresholds in force.", func(sink exposition.Sink, i *alarm.Row) {
		judge := i.Judge()
		if judge.Counter != nil {
			sink.SampleWith(i.Labels, "bound", "next", i.Next)
		}
		for name, bound := range judge.Bounds {
			sink.SampleWith(i.Labels, "bound", name, bound.Float64())
		}
	}},
	{"sidecar_monitor_events_total", exposition.Counter, "Events that the monitor sent, those between scrapes too.", func(sink exposition.Sink, i *alarm.Row) {
		for n, kind := range i.Kinds() {
			if kind != "" {
				sink.SampleWith(i.Labels, "event", string(kind), float64(i.Events[n]))
			}
		}
	}},
}
