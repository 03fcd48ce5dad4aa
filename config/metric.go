package config

import (
	"cmp"
	"slices"
	"strings"

	"github.com/prometheus/common/model"
)

var metricKeys = slices.Concat([]string{"name", "type", "help", "states", "value", "window", "buckets", "sum"}, ruleKeys)

// ownMetrics are those that the sidecar exports about itself without its prefix.
// The list cannot grow, since that would break a file that uses the new name.
var ownMetrics = []string{
	"go_goroutines", "go_info", "go_memstats_alloc_bytes_total", "go_memstats_heap_alloc_bytes", "go_memstats_sys_bytes", "go_gc_cycles_total",
	"process_cpu_seconds_total", "process_max_fds", "process_open_fds", "process_resident_memory_bytes",
	"process_start_time_seconds", "process_virtual_memory_bytes",
}

func (l *loader) metric(f field) *Metric {
	defer l.about("metric", nameIn(f.node))()
	fields := l.mapping(f, metricKeys...)
	if fields == nil {
		return nil
	}
	m := &Metric{
		line:   f.node.Line,
		Name:   l.name(f.node.Line, fields),
		Help:   l.text(fields["help"]),
		Type:   cmp.Or(l.choice(fields["type"], "gauge", "counter", "untyped", "info", "stateset", "histogram", "summary"), "gauge"),
		States: l.texts(fields["states"]),
		Labels: l.constantLabels(fields["labels"], nil),
	}
	switch line := fields["name"].line; {
	case m.Name == "":
	case !model.LegacyValidation.IsValidMetricName(m.Name):
		l.errorf(line, "not a valid metric name; use letters, digits and _, and no digit first")
	case strings.HasPrefix(m.Name, "sidecar_") || slices.Contains(ownMetrics, m.Name):
		l.errorf(line, "this name is reserved for the sidecar's own metrics; begin it with your service's name")
	case m.Name == "up" || strings.HasPrefix(m.Name, "scrape_"):
		l.warnf(line, "Prometheus writes series of this name itself, and under /probe this one would replace them; begin it with your service's name")
	}
	switch _, written := fields["states"]; {
	case m.Type == "stateset" && len(m.States) == 0:
		l.errorf(m.line, "a stateset needs its states; add states: [UP, DOWN]")
	case m.Type != "stateset" && written:
		l.errorf(fields["states"].line, "states needs type: stateset; add that, or remove states")
	}
	l.distribution(m, fields)
	if m.isText() {
		l.exclusive(fields, "type", "value")
	}
	if m.Rule = l.rule(m.line, fields, m.isText()); m.Rule == nil {
		return nil
	}
	return m
}

func (m *Metric) isText() bool { return m.Type == "info" || m.Type == "stateset" }

// ownLabel returns the label that m's type sets, if any.
func (m *Metric) ownLabel() string {
	switch {
	case m.isText():
		return "value"
	case m.Type == "histogram":
		return "le"
	case m.Type == "summary":
		return "quantile"
	}
	return ""
}
