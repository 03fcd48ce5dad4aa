package config

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/message/spelling"
)

// inheritance is what a layer needs to know of those below it, in order to change them.
type inheritance struct {
	written map[string]writtenMonitor // by name
	dropped []string                  // the names that a without has removed
}

// A writtenMonitor is a monitor's keys, with all amendments so far, and the layer that last wrote them.
type writtenMonitor struct {
	keys  field
	layer string
}

// valueKeys are those of which a monitor needs one, to say what it reads.
var valueKeys = []string{"path", "expr", "condition", "mbean"}

// layerMonitors adds a layer's monitors to m. One with the name of an inherited one amends it.
func (l *loader) layerMonitors(m *Module, from layer) {
	inherited, own := m.written, map[string]writtenMonitor{}
	m.Monitors = slices.Clone(m.Monitors)
	for _, f := range l.list(from.fields["monitors"]) {
		name, before := nameIn(f.node), len(l.errors)
		base, amends := inherited[name]
		if first, repeated := own[name]; repeated && amends {
			l.errorf(f.node.Line, "monitor %q: duplicate name: %s amends it too; merge the two", name, l.lineName(first.keys.node.Line))
			continue
		}
		if amends {
			f = l.amended(base, f, from)
		} else if len(inherited) > 0 && name != "" && !l.isWhole(f) {
			l.unknownMonitor(f, slices.Sorted(maps.Keys(inherited)))
			continue
		}
		monitor := l.monitor(f)
		for i := before; amends && i < len(l.errors); i++ {
			l.errors[i].Message = strings.Replace(l.errors[i].Message, "swap them", "write both", 1) + " (it inherits its other keys from " + base.layer + "; null removes one)"
		}
		if own[name] = (writtenMonitor{f, from.name}); amends {
			m.Monitors = slices.DeleteFunc(m.Monitors, func(old *Monitor) bool { return old.Name == name })
		}
		if monitor != nil {
			m.Monitors = append(m.Monitors, monitor)
		}
	}
	m.written = merge(inherited, own)
}

// isWhole reports whether f says both what to read and how to judge it.
func (l *loader) isWhole(f field) bool {
	has := func(keys []string) bool {
		return slices.ContainsFunc(l.entries(f), func(e field) bool { return slices.Contains(keys, e.key) })
	}
	return has(valueKeys) && has(kindKeys)
}

func (l *loader) unknownMonitor(f field, names []string) {
	name := nameIn(f.node)
	defer l.about("monitor", name)()
	l.mapping(f, monitorKeys...) // a misspelt key may be the cause
	l.errorf(f.node.Line, "no inherited monitor has this name, and a new one needs both a path or expr and a kind, such as gauge; to amend one, choose from %s",
		strings.Join(names, ", "))
}

// amended returns base with f's keys over its own. Mappings merge one level down.
func (l *loader) amended(base writtenMonitor, f field, from layer) field {
	defer l.about("monitor", nameIn(f.node))()
	if from.name != "" && !slices.Contains(from.bases, base.layer) {
		l.warnf(f.node.Line, "modules %s and %s both have it, so the second amends the first; to keep both, rename one", base.layer, from.name)
	}
	under, over := l.entries(base.keys), l.entries(f)
	for i, e := range over {
		at := slices.IndexFunc(under, func(u field) bool { return u.key == e.key })
		switch {
		case at >= 0 && e.node.Kind == yaml.MappingNode && under[at].node.Kind == yaml.MappingNode:
			over[i] = overlay(e, l.entries(under[at]), l.entries(e))
		case at < 0 && slices.Contains(kindKeys, e.key) && !e.isNull(): // the tier was of the old kind
			under = slices.DeleteFunc(under, func(u field) bool { return slices.Contains(kindKeys, u.key) || u.key == "critical" })
		}
	}
	for i := range under { // a clash with an inherited key is the amendment's mistake
		under[i].line = f.node.Line
	}
	return overlay(f, under, over)
}

// overlay returns a mapping in f's place with the entries of both, where over's win, and its nulls remove.
func overlay(f field, under, over []field) field {
	f.node = &yaml.Node{Kind: yaml.MappingNode, Tag: "!!map", Line: f.node.Line}
	add := func(e field) {
		f.node.Content = append(f.node.Content, &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: e.key, Line: e.line}, e.node)
	}
	for _, e := range under {
		if !slices.ContainsFunc(over, func(o field) bool { return o.key == e.key }) {
			add(e)
		}
	}
	for _, e := range over {
		if !e.isNull() || e.node.Value == "" { // a key with nothing after it is a slip
			add(e)
		}
	}
	return f
}

// without drops from m the inherited monitors, metrics and requests that f names.
func (l *loader) without(m *Module, f field) {
	for _, entry := range l.list(f) {
		pattern, ok := l.scalar(entry, "a name")
		matches := regexp.MustCompile(`(?s)^` + strings.ReplaceAll(regexp.QuoteMeta(pattern), `\*`, ".*") + `$`).MatchString
		var kept []string
		m.dropped = slices.Clip(m.dropped)
		drops := func(name string) bool {
			if matches(name) {
				m.dropped = append(m.dropped, name)
			} else if !slices.Contains(kept, name) {
				kept = append(kept, name)
			}
			return matches(name)
		}
		m.Monitors = slices.DeleteFunc(slices.Clone(m.Monitors), func(c *Monitor) bool { return drops(c.Name) })
		m.Metrics = slices.DeleteFunc(slices.Clone(m.Metrics), func(c *Metric) bool { return drops(c.Name) })
		m.dropRequests(drops)
		m.written = maps.Clone(m.written)
		maps.DeleteFunc(m.written, func(name string, _ writtenMonitor) bool { return drops(name) })
		switch {
		case !ok || slices.ContainsFunc(m.dropped, matches): // two modules may drop the same
		case kept == nil:
			l.errorf(entry.line, "without: %q matches nothing, since nothing is inherited; name a module, or remove it", pattern)
		default:
			l.errorf(entry.line, "without: %q matches no inherited monitor, metric or request; %s", pattern, spelling.Hint(pattern, kept))
		}
	}
}
