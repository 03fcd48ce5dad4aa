package draft

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/prometheus/common/model"

	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
)

// YAML returns the configuration.
func (d *Draft) YAML() string {
	var p printer
	if d.Request.Target != "" {
		p.comment(0, fmt.Sprintf("Put this module in the file that has the target %q, and add it to that target's module key.", d.Request.Target))
		p.line(0, "modules:\n  "+yamlfile.Quote(d.Name)+":")
	} else {
		p.line(0, "targets:\n  - name: "+yamlfile.Quote(d.Name))
		p.request(d)
	}
	p.body(d)
	return p.String()
}

// Comment returns text as one line of comment. It escapes whatever could end the
// line or upset a terminal, as a path's quoted step would.
func Comment(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if strconv.IsPrint(r) && r != '\uFFFD' {
			safe.WriteRune(r)
			continue
		}
		for _, half := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&safe, `\u%04x`, half)
		}
	}
	return "# " + safe.String()
}

// A printer writes YAML by hand, since the library cannot put blank lines in a list.
type printer struct{ strings.Builder }

func (p *printer) line(indent int, text string) {
	p.WriteString(strings.Repeat(" ", indent) + text + "\n")
}

func (p *printer) comment(indent int, text string) { p.line(indent, Comment(text)) }

// setting writes one of the target's keys, unless it is empty.
func (p *printer) setting(key, value string) {
	if value != "" {
		p.line(4, key+": "+yamlfile.QuoteInBlock(value))
	}
}

// body writes the keys that do not depend on where the document comes from.
func (p *printer) body(d *Draft) {
	p.setting("format", d.Format)
	if len(d.Modules) > 0 {
		p.line(4, "module: "+oneOrList(d.Modules))
	}
	p.setting("require", d.Require)
	if d.Interval > 0 {
		p.setting("interval", model.Duration(d.Interval).String())
	}
	if d.Request.Unavailable {
		p.line(4, "valid_status_codes: [200, 503] # A health check says that it is down with a 503.")
	}
	for _, remark := range d.Remarks {
		p.comment(4, remark)
	}
	if d.Modules == nil && !slices.ContainsFunc(d.Rules, isEnabled) {
		p.line(4, "metrics: [] # sidecar_target_up still says whether the reply can be read.")
	}
	p.rules("monitors:", d.where(func(r *Rule) bool { return r.Alarm != nil }))
	p.rules("metrics:", d.where(func(r *Rule) bool { return r.Alarm == nil }))
}

func isEnabled(r *Rule) bool { return !r.Disabled }

func (d *Draft) where(is func(*Rule) bool) []*Rule {
	return slices.DeleteFunc(slices.Clone(d.Rules), func(r *Rule) bool { return !is(r) })
}

func (p *printer) rules(key string, rules []*Rule) {
	if slices.ContainsFunc(rules, isEnabled) {
		p.line(4, key)
	} else if len(rules) > 0 {
		p.comment(4, key)
	}
	for i, r := range rules {
		if r.Heading != "" && (i == 0 || r.Heading != rules[i-1].Heading) {
			p.comment(6, r.Heading)
		}
		line := "- " + r.mapping().String()
		if r.Disabled {
			line = "# " + line
		}
		if r.Comment != "" {
			line += " " + Comment(r.Comment)
		}
		p.line(6, line)
	}
}

// A mapping is "key: value" pairs on one line.
type mapping []string

func (m mapping) String() string { return "{" + strings.Join(m, ", ") + "}" }

// with adds a text, unless it is empty.
func (m mapping) with(key, text string) mapping {
	if text == "" {
		return m
	}
	return append(m, yamlfile.Quote(key)+": "+yamlfile.Quote(text))
}

// withNumber quotes what is no number, and leaves the complaint to the loader.
func (m mapping) withNumber(key, text string) mapping {
	if _, ok := number.Parse([]byte(text)); !ok || text != strings.TrimSpace(text) {
		return m.with(key, text)
	}
	return append(m, key+": "+text)
}

func (m mapping) withMapping(key string, inner mapping) mapping {
	return append(m, key+": "+inner.String())
}

func (r *Rule) mapping() mapping {
	m := mapping{}.with("name", r.Name).with("mbean", r.MBean).with("path", r.Path).with("expr", r.Expr)
	if r.Alarm == nil {
		m = m.with("type", r.Type)
	}
	m = m.with("parse", r.Parse).withNumber("scale", r.Scale).with("divide_by", r.DivideBy)
	var labels mapping
	for _, l := range r.Labels {
		labels = labels.with(l.Name, l.Path)
	}
	if labels != nil {
		m = m.withMapping("labels_from", labels)
	}
	if r.Optional {
		m = append(m, "optional: true")
	}
	m = m.with("window", r.Window).with("help", r.Help)
	if r.Alarm != nil {
		m = r.Alarm.addTo(m).with("for", r.Alarm.For)
	}
	return m
}

func (a *Alarm) addTo(m mapping) mapping {
	fires, clears := "high", "low"
	switch a.When {
	case Differs:
		if len(a.Good) == 1 {
			return m.withMapping("string", mapping{"compare: " + oneOrList(a.Good)})
		}
		return m.withMapping("string", mapping{"one_of: " + oneOrList(a.Good)})
	case Outside:
		return m.withMapping("range", mapping{}.withNumber("min", a.Limit).withNumber("max", a.Clear))
	case Below:
		fires, clears = clears, fires
	}
	gauge := mapping{}.withNumber(fires, a.Limit).withNumber(clears, a.Clear)
	if a.When == Below && a.Clear != "" {
		gauge = append(gauge, "notify_low: true")
	}
	if m = m.withMapping("gauge", gauge); a.Critical != "" {
		m = m.withMapping("critical", mapping{}.withNumber(fires, a.Critical))
	}
	return m
}

func oneOrList(texts []string) string {
	if len(texts) == 1 {
		return yamlfile.Quote(texts[0])
	}
	return list(texts)
}

func list(texts []string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = yamlfile.Quote(text)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
