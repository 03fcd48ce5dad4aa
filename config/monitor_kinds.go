package config

import (
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/expr/units"
	"github.com/sidecar/sidecar/monitors"
)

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
	if f, ok := fields["range"]; ok {
		m.Range, line = l.rangeMonitor(f), f.line
	}
	if f, ok := fields["string"]; ok {
		m.String, line = l.stringMonitor(f), f.line
	}
	if f, ok := fields["version"]; ok {
		m.Version, line = l.version(f), f.line
	}
	if f, ok := fields["condition"]; ok { // its tests are part of the rule
		m.Condition, line = new(monitors.Condition), f.line
	}
	if f, ok := fields["confirm"]; ok {
		if _, notDuration := units.Parse("duration", []byte(f.node.Value)); notDuration == "" && f.node.Tag == "!!str" && f.node.Value != "0" {
			l.errorf(f.line, "confirm counts polls; to wait for a time, write for: %s", f.node.Value)
		} else {
			m.Confirm = l.integer(f, 1)
		}
	}
	if f, ok := fields["for"]; ok {
		m.For = l.duration(f, 0)
	}
	if f, ok := fields["keep_firing_for"]; ok {
		m.KeepFiringFor = l.duration(f, 0)
	}
	if len(l.errors) > before {
		return m // what follows would only be an echo
	}
	if err := m.Validate(); err != nil {
		l.errorf(line, "%v", err)
	} else if len(m.Events()) == 1 {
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
	fields := l.mapping(f, "high", "low", "notify_high", "notify_low", "difference", "rate")
	g := &monitors.Gauge{
		High:       l.bound(fields["high"]),
		Low:        l.bound(fields["low"]),
		NotifyHigh: l.boolean(fields["notify_high"]),
		NotifyLow:  l.boolean(fields["notify_low"]),
		Difference: l.boolean(fields["difference"]),
		Rate:       l.boolean(fields["rate"]),
	}
	switch {
	case g.NotifyHigh && g.NotifyLow:
		l.warnf(f.line, "with both notify_high and notify_low, each state fires, so the alarm never clears; for an alarm outside two bounds, write range: {min: ..., max: ...} in place of gauge")
	case fields["notify_low"].node != nil:
		if g.NotifyLow && g.High.IsNumber() && fields["notify_high"].node == nil {
			l.warnf(f.line, "writing notify_low turns the high alarm off; add notify_high: false if that is meant, or use range for an alarm on both sides")
		}
	case !g.High.IsNumber():
		g.NotifyLow = true
	case fields["notify_high"].node == nil:
		g.NotifyHigh = true
	}
	return g
}

func (l *loader) rangeMonitor(f field) *monitors.Range {
	fields := l.mapping(f, "min", "max", "margin", "difference", "rate")
	return &monitors.Range{
		Min:        l.bound(fields["min"]),
		Max:        l.bound(fields["max"]),
		Margin:     l.bound(fields["margin"]),
		Difference: l.boolean(fields["difference"]),
		Rate:       l.boolean(fields["rate"]),
	}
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
	for _, text := range append(l.list(fields["one_of"]), fields["compare"]) {
		if text.node != nil && text.node.Tag == "!!bool" { // unquoted
			s.AnyCase = append(s.AnyCase, text.node.Value)
		}
	}
	if fields["notify_match"].node == nil && fields["notify_differ"].node == nil {
		s.NotifyDiffer = true
	}
	return s
}

func (l *loader) version(f field) *monitors.Version {
	atLeast := l.text(l.mapping(f, "at_least")["at_least"])
	if i := strings.IndexAny(atLeast, "-+"); i > 0 && strings.IndexAny(atLeast[i+1:], "0123456789") == 0 {
		l.warnf(f.line, "a version ends at %c, so at_least means only %s; for a date, use dots on both sides, as in expr: replace(built, \"-\", \".\")", atLeast[i], atLeast[:i])
	}
	return &monitors.Version{AtLeast: atLeast}
}
