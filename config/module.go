package config

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/extract"
)

var (
	sharedKeys = slices.Concat([]string{"labels", "format", "require", "interval", "max_series", "max_label_length"}, requestKeys)
	pollKeys   = slices.Concat([]string{"module", "without", "url", "requests", "metrics", "monitors"}, sharedKeys)
	moduleKeys = slices.Concat([]string{"keep_polling", "allow"}, pollKeys)
	targetKeys = slices.Concat([]string{"name"}, pollKeys)
)

func builtIn() Module {
	return Module{
		HTTPClient:     new(promconfig.DefaultHTTPClientConfig),
		Interval:       5 * time.Second,
		MaxBodySize:    32 << 20,
		MaxSeries:      100_000,
		MaxLabelLength: 1024,
	}
}

// layer writes a layer's keys over m. Labels and headers merge, metrics add up,
// monitors add up or amend, and everything else replaces.
func (l *loader) layer(m Module, from layer) Module {
	l.without(&m, from.fields["without"])
	for key, f := range from.fields {
		switch l.enter(f.line); key {
		case "module", "without":
		case "labels":
			m.Labels = merge(m.Labels, l.constantLabels(f, reservedOnTargets))
			l.warnOfRenames(f.line, slices.Collect(maps.Keys(m.Labels)))
		case "format":
			l.layerFormat(&m, f)
		case "require":
			m.require = l.requirement(f)
		case "interval":
			m.Interval = l.duration(f, 10*time.Millisecond)
		case "keep_polling":
			m.KeepPolling = l.duration(f, 10*time.Millisecond)
		case "allow":
			m.Allow = l.allow(f)
		case "max_series":
			m.MaxSeries = l.integer(f, 1)
		case "max_label_length":
			m.MaxLabelLength = l.integer(f, 1)
		case "metrics":
			m.Metrics = slices.Concat(m.Metrics, readAll(l.list(f), l.metric))
		case "monitors":
			l.layerMonitors(&m, from)
		default:
			l.layerRequest(&m, f, from.fields)
		}
	}
	return m
}

func (l *loader) allow(f field) []string {
	before := len(l.errors)
	patterns := l.texts(f)
	for _, pattern := range patterns {
		if _, err := regexp.Compile(pattern); err != nil {
			l.errorf(f.line, "allow: %v", err)
		}
	}
	if len(patterns) == 0 && len(l.errors) == before {
		l.errorf(f.line, "allow is empty, so nothing could be probed; list the URLs' patterns, or remove it")
	}
	return patterns
}

func merge[V ~string | *Module | writtenMonitor](under, over map[string]V) map[string]V {
	if len(under) == 0 {
		return over
	}
	all := maps.Clone(under)
	maps.Copy(all, over)
	return all
}

// readAll leaves out the items that are too broken to check any further.
func readAll[T Metric | Monitor](items []field, read func(field) *T) []*T {
	var all []*T
	for _, f := range items {
		if item := read(f); item != nil {
			all = append(all, item)
		}
	}
	return all
}

// finish checks what only shows once all layers are in, and compiles the plan.
func (l *loader) finish(m Module, line int, isTarget bool) Module {
	if m.Timeout == 0 && (isTarget || m.KeepPolling > 0) {
		m.Timeout = min(max(m.Interval, time.Second), 10*time.Second)
	}
	l.finishFormat(&m, line)
	l.finishRequest(&m, line, isTarget)
	l.checkFamilies(map[string]*Metric{}, m.Metrics)
	l.checkSeries(&m, isTarget)

	rules := m.Rules()
	var key strings.Builder
	fmt.Fprintf(&key, "%s%p", m.format, m.require)
	for _, rule := range rules {
		fmt.Fprintf(&key, "%p", rule)
	}
	if m.Plan = l.plans[key.String()]; m.Plan == nil {
		m.Plan = extract.NewDocumentPlan(rules, m.require)
		l.plans[key.String()] = m.Plan
	}
	return m
}
