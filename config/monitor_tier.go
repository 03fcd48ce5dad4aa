package config

import (
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/monitors"
)

// inheritedByTier are the keys of a kind that say what is judged, as opposed to when it fires.
var inheritedByTier = []string{"difference", "rate", "modulus"}

// criticalTier reads lower's fields again, with the keys under critical in place of its kind's and its for.
func (l *loader) criticalTier(lower *Monitor, fields fields) *Monitor {
	f, before := fields["critical"], len(l.errors)
	if lower.Severity == "critical" {
		l.errorf(f.line, "both tiers would have the severity critical; remove severity, or give the lower tier another")
	}
	kind := kindKeys[slices.IndexFunc(kindKeys, func(key string) bool { return fields[key].node != nil })]
	fields, keys := maps.Clone(fields), l.entries(f)
	for _, key := range l.entries(fields[kind]) {
		if slices.Contains(inheritedByTier, key.key) && !slices.ContainsFunc(keys, func(own field) bool { return own.key == key.key }) {
			keys = append(keys, key)
		}
	}
	delete(fields, "for")
	f.node = &yaml.Node{Kind: yaml.MappingNode, Line: f.line}
	for _, key := range keys {
		if key.key == "for" {
			fields["for"] = key
		} else {
			f.node.Content = append(f.node.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: key.key, Line: key.line}, key.node)
		}
	}
	if fields[kind] = f; len(l.errors) > before {
		return nil
	}
	tier := *lower
	tier.Severity, tier.IsCritical, tier.Window, tier.Judge = "critical", true, 0, l.judge(f.line, fields)
	if !l.monitorRule(&tier, fields) || len(l.errors) > before {
		return nil
	}
	l.checkTiers(f.line, lower.Judge, tier.Judge)
	return &tier
}

// checkTiers refuses a critical tier that is easier to reach than the lower one.
// It tries both on the values around their thresholds.
func (l *loader) checkTiers(line int, lower, critical monitors.Monitor) {
	a, aChange := immediate(lower)
	b, bChange := immediate(critical)
	if aChange != bChange || lower.Condition != nil {
		return // they judge different things
	}
	stricter := false
	for _, v := range append(turningPoints(b), turningPoints(a)...) {
		if fires(b, v) && !fires(a, v) {
			fix := "make critical the harder to reach, or swap the two"
			if g := a.Gauge; g != nil && g.NotifyLow && !b.Gauge.NotifyLow || a.String != nil && a.String.NotifyMatch && !b.String.NotifyMatch {
				fix = "critical does not inherit the notify flags, so write them there too"
			}
			if v.IsText() {
				v = monitors.Text(`"` + v.String() + `"`)
			}
			l.errorf(line, "critical would fire at %s, where the lower tier does not; %s", v, fix)
			return
		}
		stricter = stricter || fires(a, v) && !fires(b, v)
	}
	if !stricter && critical.For < lower.For {
		l.errorf(line, "critical fires at the same values as the lower tier, and sooner, since it does not inherit for; give it a for of at least %s", lower.For)
	}
}

// immediate returns a monitor that judges each value as it is and at once, and whether m judges its difference or rate.
func immediate(m monitors.Monitor) (plain monitors.Monitor, change [2]bool) {
	plain = monitors.Monitor{String: m.String, Version: m.Version}
	if c := m.Counter; c != nil {
		plain.Counter, change = &monitors.Counter{Threshold: c.Threshold}, [2]bool{c.Difference}
	}
	if g := m.Gauge; g != nil {
		plain.Gauge, change = &monitors.Gauge{High: g.High, Low: g.Low, NotifyHigh: g.NotifyHigh, NotifyLow: g.NotifyLow}, [2]bool{g.Difference, g.Rate}
	}
	if r := m.Range; r != nil {
		plain.Range, change = &monitors.Range{Min: r.Min, Max: r.Max}, [2]bool{r.Difference, r.Rate}
	}
	return plain, change
}

// turningPoints returns m's thresholds, each followed by values on either side of it.
func turningPoints(m monitors.Monitor) (values []monitors.Value) {
	for _, bound := range m.Bounds {
		f := bound.Float64()
		values = append(values, bound, monitors.Float(f+1), monitors.Float(f-1), monitors.Float(math.Inf(1)), monitors.Float(math.Inf(-1)))
	}
	switch {
	case m.Counter != nil:
		values = append(values, monitors.Uint(m.Counter.Threshold))
	case m.Version != nil:
		values = append(values, monitors.Text(m.Version.AtLeast))
	case m.String != nil:
		for _, text := range m.String.OneOf {
			values = append(values, monitors.Text(text))
		}
		values = append(values, monitors.Text("not "+strings.Join(m.String.OneOf, " or ")))
	}
	return values
}

func fires(m monitors.Monitor, v monitors.Value) bool {
	var s monitors.State
	_, _ = m.Observe(&s, v, time.Time{}) // a value that it cannot use fires nothing
	return s.Firing()
}
