package config

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"unicode/utf8"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract"
)

var (
	reservedOnMonitors = []string{"target", "monitor", "severity", "event", "bound", "alertname"}
	// A target's labels go on every series about it, the sidecar's own too.
	reservedOnTargets   = slices.Concat(reservedOnMonitors, []string{"name", "reason"})
	renamedByPrometheus = []string{"job", "instance", "namespace", "pod", "container", "endpoint"}
)

func (l *loader) labelName(line int, name string, reserved []string) bool {
	switch {
	case !lang.IsLabelName(name):
		l.errorf(line, "%q is not a valid label name; use letters, digits and _, and begin with neither a digit nor __", name)
	case slices.Contains(reserved, name):
		l.errorf(line, "label %q is reserved: the sidecar sets it on these series; rename it", name)
	default:
		return true
	}
	return false
}

// braces finds {name}, but not ${VAR}.
var braces = regexp.MustCompile(`(^|[^$])\{[\w.$^@ ]+\}`)

func (l *loader) constantLabels(f field, reserved []string) map[string]string {
	if f.node == nil {
		return nil
	}
	labels := map[string]string{}
	for _, label := range l.entries(f) {
		value, _ := l.expanded(label)
		if !utf8.ValidString(value) {
			l.errorf(label.line, "label %q is not UTF-8; check the variable that fills it", label.key)
		}
		if braces.MatchString(label.node.Value) {
			l.warnf(label.line, "label %q is a constant, so its braces stay as they are; to read the document, move it to a rule's label_templates", label.key)
		}
		if l.labelName(label.line, label.key, reserved) {
			labels[label.key] = value
		}
	}
	return labels
}

func (l *loader) warnOfRenames(line int, names []string) {
	for _, name := range names {
		if slices.Contains(renamedByPrometheus, name) {
			l.warnf(line, "label %q becomes exported_%[1]s under a PodMonitor, which sets that label itself; rename it", name)
		}
	}
}

// checkSeries looks for labels and series that would collide within one target.
func (l *loader) checkSeries(m *Module, isTarget bool) {
	singles, windows := map[string]int{}, map[string]*Metric{}
	for _, metric := range m.Metrics {
		restore := l.about("metric", metric.Name)
		var reserved []string
		if isTarget { // /probe adds no target label
			reserved = append(reserved, "target")
		}
		if own := metric.ownLabel(); own != "" {
			reserved = append(reserved, own)
			if _, clash := m.Labels[own]; clash {
				l.labelName(metric.line, own, reserved)
			}
		}
		l.checkLabels(metric.line, metric.Rule, m.Labels, metric.Labels, reserved)
		l.warnOfShortIncrease(metric.line, metric.Rule, m.Interval)
		if rule := metric.Rule; len(rule.Labels) == 0 && !rule.Optional && rule.Path.Wildcards() == 0 && !metric.isText() {
			series := fmt.Sprint(metric.Name, metric.Labels)
			if first, taken := singles[series]; taken {
				l.warnf(metric.line, "duplicate of the series on line %d, so it is dropped; rename it, or add a label", first)
			}
			singles[series] = metric.line
		}
		if metric.Buckets != nil && metric.Rule.Path.Wildcards() == 0 {
			l.errorf(metric.line, "a histogram's path needs a wildcard, since each match is one bucket's count; write it as buckets.{__le}")
		}
		if first := cmp.Or(windows[metric.Name], metric); first.Window != metric.Window {
			l.errorf(metric.line, "its window differs from that on line %d; make them agree, or rename one", first.line)
		} else {
			windows[metric.Name] = first
		}
		if metric.Window > 0 && metric.Window < 2*m.Interval {
			l.warnf(metric.line, "window (%s) holds fewer than two polls at an interval of %s; widen it, or poll more often", metric.Window, m.Interval)
		}
		restore()
	}
	names := map[string]int{}
	for _, monitor := range m.Monitors {
		restore := l.about("monitor", monitor.Name)
		if first, taken := names[monitor.Name]; taken && monitor.Name != "" {
			l.errorf(monitor.line, "duplicate name: line %d has it too; rename one", first)
		}
		names[monitor.Name] = monitor.line
		l.checkLabels(monitor.line, monitor.Rule, m.Labels, monitor.Labels, reservedOnMonitors)
		l.warnOfShortIncrease(monitor.line, monitor.Rule, m.Interval)
		restore()
	}
}

func (l *loader) checkLabels(line int, rule *extract.Rule, inherited, own map[string]string, reserved []string) {
	names := slices.Collect(maps.Keys(own))
	for _, label := range rule.Labels {
		if _, constant := merge(inherited, own)[label.Name]; constant {
			l.errorf(line, "label %q is both a constant and read from the document; rename one", label.Name)
		}
		names = append(names, label.Name)
	}
	for _, name := range names {
		l.labelName(line, name, reserved)
	}
	l.warnOfRenames(line, names)
}
