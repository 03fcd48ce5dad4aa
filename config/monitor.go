package config

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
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
	// Window, if not zero, is how far back the least and greatest derived value reach.
	Window time.Duration
	// Critical is the second tier, if there is one: a Monitor of the same name that is in no Module's list.
	Critical *Monitor
	// IsCritical is set in such a tier.
	IsCritical bool

	line int
}

// Tiers returns m, followed by its critical tier if it has one.
func (m *Monitor) Tiers() []*Monitor {
	if m.Critical == nil {
		return []*Monitor{m}
	}
	return []*Monitor{m, m.Critical}
}

// Rules returns the rule of each metric and of each monitor's tiers. One may be there several times.
func (m *Module) Rules() []*extract.Rule {
	var rules []*extract.Rule
	for _, metric := range m.Metrics {
		rules = append(rules, metric.Rule)
	}
	for _, monitor := range m.Monitors {
		for _, tier := range monitor.Tiers() {
			rules = append(rules, tier.Rule)
		}
	}
	return rules
}

var (
	kindKeys    = []string{"counter", "gauge", "range", "string", "version", "condition"}
	monitorKeys = slices.Concat([]string{"name"}, kindKeys, []string{"critical", "severity", "confirm", "for", "keep_firing_for", "window", "annotations"}, ruleKeys)
)

func (l *loader) monitor(f field) *Monitor {
	defer l.about("monitor", nameIn(f.node))()
	fields := l.mapping(f, monitorKeys...)
	if fields == nil {
		return nil
	}
	before := len(l.errors)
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
			if m.Annotations[a.key] = l.text(a); strings.Contains(m.Annotations[a.key], "{{") {
				l.warnf(a.line, "annotation %q is plain text, so its {{ }} stays as it is; remove it, since the alert has the annotations value, threshold and description", a.key)
			}
		}
	}
	if !l.monitorRule(m, fields) {
		return nil
	}
	if f, ok := fields["window"]; ok {
		if m.Window = l.duration(f, 10*time.Millisecond); m.Judge.Gauge == nil && m.Judge.Range == nil && m.Judge.Counter == nil {
			l.errorf(f.line, "window applies only to a gauge, a range or a counter; remove it")
		}
	}
	if _, ok := fields["critical"]; ok && len(l.errors) == before {
		m.Critical = l.criticalTier(m, fields)
	}
	return m
}

// monitorRule reads what m selects, and reports whether that is usable.
func (l *loader) monitorRule(m *Monitor, fields fields) bool {
	if m.Rule = l.rule(m.line, fields, m.Judge.String != nil || m.Judge.Version != nil); m.Rule == nil {
		return false
	}
	if c := m.Judge.Condition; c != nil && m.Rule.When != nil {
		if c.When = strings.TrimSpace(m.Rule.When.String()); m.Rule.Until != nil {
			c.Until = m.Rule.Until.String()
		}
	}
	l.warnOfPercentages(m, cmp.Or(fields["gauge"].line, fields["range"].line))
	return true
}

// warnOfPercentages finds a threshold such as 90 on a value that is a share of 1.
func (l *loader) warnOfPercentages(m *Monitor, line int) {
	r := m.Rule
	if r.Scale != nil || r.Aggregate == "sum" || r.Parse != "percent" && !isShare(r) {
		return
	}
	for _, bound := range m.Judge.Bounds {
		if f := bound.Float64(); f >= 5 && f <= 100 {
			l.warnf(line, "the value is a ratio, so %s means %v%%; write %v for %[1]s%%, or add scale: 1 if that is meant", bound, f*100, f/100)
			return
		}
	}
}

// isShare reports whether r divides by something that the document gives, and does no more.
func isShare(r *extract.Rule) bool {
	e := r.Expr
	if e == nil {
		return r.DivideBy != nil
	}
	return e.Function == functions.Over && e.Args[0].Op == lang.Read && e.Args[1].Op != lang.Literal
}
