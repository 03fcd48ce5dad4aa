package config

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"unique"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/format/jmx"
)

func (l *loader) layerFormat(m *Module, f field) {
	m.format = l.choice(f, "json", "ndjson", "jolokia", "hadoop")
	m.NDJSON = m.format == "ndjson"
}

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

// beanReading returns nil for a module that reads no beans. For Jolokia it also writes the request.
func (l *loader) beanReading(m *Module, format string, line int) extract.Reshaper {
	var rules []*extract.Rule
	var with, without string // the name of the first rule of each kind
	sort := func(name string, rule *extract.Rule) {
		if rule.Path.Within() == nil {
			without = cmp.Or(without, name)
		} else {
			rules, with = append(rules, rule), cmp.Or(with, name)
		}
	}
	for _, metric := range m.Metrics {
		sort(metric.Name, metric.Rule)
	}
	for _, monitor := range m.Monitors {
		sort(monitor.Name, monitor.Rule)
	}
	shape := cmp.Or(jmx.Format(format), jmx.Jolokia)
	hasBeans := slices.Contains([]jmx.Format{jmx.Jolokia, jmx.Hadoop}, shape)
	switch {
	case rules == nil && without != "" && hasBeans && format != "":
		l.errorf(line, "format is %s, but %q has no mbean; add one, such as mbean: java.lang:type=Memory", format, without)
	case rules == nil:
	case !hasBeans:
		l.errorf(line, "format is %s, but %q has an mbean; set format: jolokia or hadoop", format, with)
	case without != "":
		l.errorf(line, "%q has an mbean, but %q has none; add one, or move that rule to a target of its own", with, without)
	case m.require != nil:
		l.errorf(line, "require cannot be combined with mbean, since the agent's errors are noticed anyway; remove it")
	default:
		reading := jmx.NewReading(shape, rules)
		if shape == jmx.Jolokia {
			l.bulkRead(m, reading, line)
		}
		return reading
	}
	return nil
}

func (l *loader) bulkRead(m *Module, reading *jmx.Reading, line int) {
	switch {
	case m.Body != "":
		l.errorf(line, "the request to Jolokia is written from the rules; remove body or form")
	case m.Method != "" && m.Method != http.MethodPost:
		l.errorf(line, "the request to Jolokia is a POST; remove method: %s", m.Method)
	case m.URL == nil || m.URL.Scheme != "file":
		// A fleet of like targets shares the text.
		m.Body = promconfig.Secret(unique.Make(reading.Request()).Value())
	}
}
