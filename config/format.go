package config

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/format/jmx"
)

func (l *loader) layerFormat(m *Module, f field) {
	m.format = l.formatName(f)
	m.NDJSON = m.format == format.NDJSON
}

func (l *loader) formatName(f field) string { return l.choice(f, format.Names()...) }

// mbean returns the path within which the rest of a rule is parsed.
func (l *loader) mbean(f field) (within *lang.Path, ok bool) {
	text, ok := l.scalar(f, "an ObjectName, such as java.lang:type=Memory")
	if !ok {
		return nil, false
	}
	pattern, err := jmx.ParsePattern(text)
	if err != nil {
		l.errorf(f.node.Line, "mbean '%s': %v", text, err)
		return nil, false
	}
	for _, key := range pattern.Keys() {
		if strings.TrimSpace(key) != key {
			l.warnf(f.node.Line, "mbean '%s': the space is part of the key %q; remove it, unless the bean has it too", text, key)
		}
	}
	return pattern.Path(), true
}

// finishFormat checks that m's rules suit its format, and sets m.Format.
func (l *loader) finishFormat(m *Module, line int) {
	name := l.checkBeans(m, line)
	if name == format.Jolokia {
		l.checkJolokiaRequest(m, line)
	}
	var o format.Options
	if r := m.Recipe; name == format.Jolokia || name == format.Hadoop || name == format.Prometheus && (r == nil || r.Pages == nil && r.Each == nil) {
		if o.Rules = m.Rules(); m.require != nil {
			o.Rules = append(o.Rules, m.require)
		}
		for _, metric := range m.Metrics {
			o.Exported = append(o.Exported, metric.Name)
		}
	}
	key := fmt.Sprint(name, o.Rules, o.Exported) // rules by their addresses
	if m.Format = l.converters[key]; m.Format == nil {
		m.Format = format.New(name, o)
		l.converters[key] = m.Format
	}
}

// checkBeans returns the name of m's format, which is jolokia by default if its rules have an mbean.
func (l *loader) checkBeans(m *Module, line int) string {
	var with, without string // the name of the first rule of each kind
	note := func(name string, rule *extract.Rule) {
		if rule.Path.Within() == nil {
			without = cmp.Or(without, name)
		} else {
			with = cmp.Or(with, name)
		}
	}
	for _, metric := range m.Metrics {
		note(metric.Name, metric.Rule)
	}
	for _, monitor := range m.Monitors {
		note(monitor.Name, monitor.Rule)
	}
	if m.require != nil && m.require.Path.Within() != nil {
		note("require", m.require)
	}
	switch hasBeans := m.format == format.Jolokia || m.format == format.Hadoop; {
	case with == "" && without != "" && hasBeans:
		l.errorf(line, "format is %s, but %q has no mbean; add one, such as mbean: java.lang:type=Memory", m.format, without)
	case with == "" && hasBeans: // with no rules, nothing is asked or converted
	case with == "":
		return cmp.Or(m.format, format.JSON)
	case !hasBeans && m.format != "":
		l.errorf(line, "format is %s, but %q has an mbean; set format: jolokia or hadoop", m.format, with)
	case without != "":
		l.errorf(line, "%q has an mbean, but %q has none; add one, or move that rule to a target of its own", with, without)
	case m.require != nil && m.require.Path.Within() == nil:
		l.errorf(line, "require cannot be combined with mbean, since the agent's errors are noticed anyway; remove it, or name a bean, as in require: {mbean: 'java.lang:type=Runtime', when: Uptime > 0}")
	default:
		return cmp.Or(m.format, format.Jolokia)
	}
	return format.JSON
}

func (l *loader) checkJolokiaRequest(m *Module, line int) {
	switch {
	case m.Body != "":
		l.errorf(line, "the request to Jolokia is written from the rules; remove body or form")
	case m.Method != "" && m.Method != http.MethodPost:
		l.errorf(line, "the request to Jolokia is a POST; remove method: %s", m.Method)
	}
}
