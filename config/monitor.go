package config

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/monitors"
)

// A Monitor watches the values that its rule selects.
type Monitor struct {
	Name        string
	Severity    string
	Labels      map[string]string
	Annotations map[string]string
	Rule        *extract.Rule
	Judge       monitors.Monitor

	line int
}

var monitorKeys = slices.Concat(
	[]string{"name", "counter", "gauge", "string", "version", "severity", "confirm", "keep_firing_for", "annotations"}, ruleKeys)

func (l *loader) monitor(f field) *Monitor {
	defer l.about("monitor", nameIn(f.node))()
	fields := l.mapping(f, monitorKeys...)
	if fields == nil {
		return nil
	}
	m := &Monitor{
		line:        f.node.Line,
		Name:        l.name(f.node.Line, fields),
		Severity:    cmp.Or(l.text(fields["severity"]), "warning"),
		Labels:      l.constantLabels(fields["labels"], nil),
		Annotations: map[string]string{},
		Judge:       l.judge(f.node.Line, fields),
	}
	if usual := strings.ToLower(m.Severity); usual != m.Severity && (usual == "critical" || usual == "warning") {
		l.warnf(fields["severity"].line, "Alertmanager's routes match severity by its case; did you mean %s?", usual)
	}
	for _, a := range l.entries(fields["annotations"]) {
		if l.labelName(a.line, a.key, nil) {
			m.Annotations[a.key] = l.text(a)
		}
	}
	if m.Rule = l.rule(m.line, fields, m.Judge.String != nil || m.Judge.Version != nil); m.Rule == nil {
		return nil
	}
	return m
}

func (l *loader) judge(line int, fields fields) monitors.Monitor {
	var m monitors.Monitor
	before := len(l.errors)
	if f, ok := fields["counter"]; ok {
		if m.Counter, line = l.counter(f), f.line; m.Counter.Offset > 0 {
			m.KeepFiringFor = 5 * time.Minute // its cause lasts for one poll only
		}
	}
	if f, ok := fields["gauge"]; ok {
		m.Gauge, line = l.gauge(f), f.line
	}
	if f, ok := fields["string"]; ok {
		m.String, line = l.stringMonitor(f), f.line
	}
	if f, ok := fields["version"]; ok {
		m.Version, line = &monitors.Version{AtLeast: l.text(l.mapping(f, "at_least")["at_least"])}, f.line
	}
	if f, ok := fields["confirm"]; ok {
		m.Confirm = l.integer(f, 1)
	}
	if f, ok := fields["keep_firing_for"]; ok {
		m.KeepFiringFor = l.duration(f, 0)
	}
	if len(l.errors) > before {
		return m // what follows would only be an echo
	}
	if err := m.Validate(); err != nil {
		l.errorf(line, "%v", err)
	} else if !slices.ContainsFunc([]monitors.Kind{monitors.Threshold, monitors.High, monitors.Low, monitors.Match, monitors.Differ, monitors.Incompatible}, m.Notifies) {
		l.warnf(line, "no notify flag is on, so it never fires; set one to true")
	}
	return m
}

func (l *loader) counter(f field) *monitors.Counter {
	fields := l.mapping(f, "threshold", "offset", "modulus", "difference")
	if _, ok := fields["threshold"]; !ok && fields != nil {
		l.errorf(f.line, "a counter needs a threshold; add one")
	}
	return &monitors.Counter{
		Threshold:  l.unsigned(fields["threshold"]),
		Offset:     l.unsigned(fields["offset"]),
		Modulus:    l.unsigned(fields["modulus"]),
		Difference: l.boolean(fields["difference"]),
	}
}

func (l *loader) gauge(f field) *monitors.Gauge {
	fields := l.mapping(f, "high", "low", "notify_high", "notify_low", "difference")
	g := &monitors.Gauge{
		High:       l.bound(fields["high"]),
		Low:        l.bound(fields["low"]),
		NotifyHigh: l.boolean(fields["notify_high"]),
		NotifyLow:  l.boolean(fields["notify_low"]),
		Difference: l.boolean(fields["difference"]),
	}
	switch {
	case fields["notify_low"].node != nil:
		if g.NotifyLow && g.High.IsNumber() && fields["notify_high"].node == nil {
			l.warnf(f.line, "writing notify_low turns the high alarm off; add notify_high: true for both, or notify_high: false")
		}
	case !g.High.IsNumber():
		g.NotifyLow = true
	case fields["notify_high"].node == nil:
		g.NotifyHigh = true
	}
	return g
}

func (l *loader) bound(f field) monitors.Value {
	n, ok := l.number(f)
	if !ok {
		return monitors.Value{}
	}
	return monitors.Exact(n)
}

func (l *loader) stringMonitor(f field) *monitors.String {
	fields := l.mapping(f, "compare", "one_of", "notify_match", "notify_differ")
	l.exclusive(fields, "compare", "one_of")
	s := &monitors.String{
		OneOf:        l.texts(fields["one_of"]),
		NotifyMatch:  l.boolean(fields["notify_match"]),
		NotifyDiffer: l.boolean(fields["notify_differ"]),
	}
	if f, ok := fields["compare"]; ok {
		s.OneOf = []string{l.text(f)}
	}
	if fields["notify_match"].node == nil && fields["notify_differ"].node == nil {
		s.NotifyDiffer = true
	}
	return s
}
