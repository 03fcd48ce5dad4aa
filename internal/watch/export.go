package watch

import (
	"cmp"

	"github.com/sidecar/sidecar/internal/expo"
	"github.com/sidecar/sidecar/internal/fetch"
)

// A Layout groups the samples of many targets by family, as a scrape must. It
// fits the targets' snapshots until one of them is configured again.
type Layout []sharedFamily

type sharedFamily struct {
	name, help string
	kind       expo.Type
	members    []member
}

type member struct{ target, family int32 }

// NewLayout lays out the families of snapshots, in their first order of appearance.
func NewLayout(snapshots []*Snapshot) Layout {
	var layout Layout
	positions := map[string]int{}
	for target, s := range snapshots {
		for n, f := range s.shape.families {
			if _, ok := positions[f.name]; !ok {
				positions[f.name] = len(layout)
				layout = append(layout, sharedFamily{name: f.name, kind: typeOf(f.metrics[0])})
			}
			shared := &layout[positions[f.name]]
			shared.members = append(shared.members, member{int32(target), int32(n)})
			for _, m := range f.metrics {
				shared.help = cmp.Or(shared.help, m.Help)
			}
		}
	}
	for i := range layout {
		if f := &layout[i]; f.help == "" {
			first := snapshots[f.members[0].target].shape.families[f.members[0].family].metrics[0]
			f.help = "Read from " + first.Rule.Path.String() + "."
		}
	}
	return layout
}

func typeOf(m metric) expo.Type {
	if m.Rule.Text {
		return expo.Gauge
	}
	return expo.Type(m.Type)
}

// Export gives sink every series of the targets that l was made for.
func (l Layout) Export(sink expo.Sink, snapshots []*Snapshot) {
	for i := range l {
		f := &l[i]
		sink.Family(f.name, f.kind, f.help)
		for _, m := range f.members {
			labels, values := snapshots[m.target].family(int(m.family))
			for n := range labels {
				sink.Sample(labels[n], values[n])
			}
		}
	}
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
func (s *Snapshot) Export(sink expo.Sink) {
	only := []*Snapshot{s}
	NewLayout(only).Export(sink, only)
}

type ownFamily[Row Snapshot | instanceRow] struct {
	name   string
	kind   expo.Type
	help   string
	export func(expo.Sink, *Row)
}

var targetFamilies = []ownFamily[Snapshot]{
	{"sidecar_target_up", expo.Gauge, "Whether the last poll gave a usable document.", func(sink expo.Sink, s *Snapshot) {
		if s.health.Polls > 0 || s.health.Failure != nil {
			sink.Sample(s.shape.labels, expo.Bool(s.health.Up()))
		}
	}},
	{"sidecar_target_last_success_timestamp_seconds", expo.Gauge, "Unix time of the last good poll; 0 if there was none.", func(sink expo.Sink, s *Snapshot) {
		sink.Sample(s.shape.labels, float64(max(0, s.health.LastSuccess.UnixMilli()))/1000)
	}},
	{"sidecar_poll_duration_seconds", expo.Gauge, "How long the last poll took.", func(sink expo.Sink, s *Snapshot) {
		if s.health.Polls > 0 {
			sink.Sample(s.shape.labels, s.health.Duration.Seconds())
		}
	}},
	{"sidecar_polls_total", expo.Counter, "Polls finished, good or failed.", func(sink expo.Sink, s *Snapshot) {
		sink.Sample(s.shape.labels, float64(s.health.Polls))
	}},
	{"sidecar_polls_skipped_total", expo.Counter, "Polls that were due but did not run.", func(sink expo.Sink, s *Snapshot) {
		sink.Sample(s.shape.labels, float64(s.owner.skipped.Load()))
	}},
	{"sidecar_poll_failures_total", expo.Counter, "Polls that failed, by reason.", func(sink expo.Sink, s *Snapshot) {
		for reason := range fetch.Reasons {
			sink.SampleWith(s.shape.labels, "reason", reason.String(), float64(s.health.Failures[reason]))
		}
	}},
	{"sidecar_attribute_errors_total", expo.Counter, "Values that a metric or monitor could not use, by reason.", func(sink expo.Sink, s *Snapshot) {
		for _, p := range s.problems {
			sink.Sample(p.labels, float64(p.total))
		}
	}},
}

var monitorFamilies = []ownFamily[instanceRow]{
	{"sidecar_monitor_firing", expo.Gauge, "Whether the monitor's alarm is on.", func(sink expo.Sink, i *instanceRow) {
		sink.Sample(i.labels, expo.Bool(i.firing))
	}},
	{"sidecar_monitor_healthy", expo.Gauge, "Whether the last poll gave the monitor a usable value.", func(sink expo.Sink, i *instanceRow) {
		sink.Sample(i.labels, expo.Bool(i.healthy))
	}},
	{"sidecar_monitor_value", expo.Gauge, "The number that the monitor judged at the last poll.", func(sink expo.Sink, i *instanceRow) {
		if i.hasValue {
			sink.Sample(i.labels, i.value)
		}
	}},
	{"sidecar_monitor_threshold", expo.Gauge, "The monitor's thresholds in force.", func(sink expo.Sink, i *instanceRow) {
		judge := &i.monitor.config.Judge
		if judge.Counter != nil {
			sink.SampleWith(i.labels, "bound", "next", i.next)
		}
		if g := judge.Gauge; g != nil && g.High.IsNumber() {
			sink.SampleWith(i.labels, "bound", "high", g.High.Float64())
		}
		if g := judge.Gauge; g != nil && g.Low.IsNumber() {
			sink.SampleWith(i.labels, "bound", "low", g.Low.Float64())
		}
	}},
	{"sidecar_monitor_events_total", expo.Counter, "Events that the monitor sent, those between scrapes too.", func(sink expo.Sink, i *instanceRow) {
		for n, kind := range i.monitor.kinds {
			sink.SampleWith(i.labels, "event", string(kind), float64(i.events[n]))
		}
	}},
}
