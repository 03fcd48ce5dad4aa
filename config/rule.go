package config

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/lang"
	"github.com/sidecar/sidecar/internal/number"
	"github.com/sidecar/sidecar/internal/units"
)

// ruleKeys are the keys with which both metrics and monitors select values.
var ruleKeys = []string{
	"path", "labels", "labels_from", "label_templates",
	"regex", "map", "parse", "scale", "divide_by", "aggregate", "default", "optional",
}

// rule returns nil if the path is unusable. With text, the rule yields texts.
func (l *loader) rule(line int, fields fields, text bool) *extract.Rule {
	r := &extract.Rule{Text: text, Path: l.path(line, fields["path"])}
	for key, f := range fields {
		switch key {
		case "value":
			n, _ := l.number(f)
			r.Constant = &n
		case "regex":
			r.Regex = l.regex(f)
		case "map":
			r.Map = l.valueMap(f)
		case "parse":
			r.Parse = l.choice(f, units.Parsers...)
		case "scale":
			r.Scale = l.scale(f)
		case "aggregate":
			r.Aggregate = l.choice(f, extract.Aggregates...)
		case "optional":
			r.Optional = l.boolean(f)
		case "default":
			if text {
				r.Default = new(l.text(f))
			} else if n, ok := l.number(f); ok {
				r.Default = new(n.String())
			}
		}
	}
	l.exclusive(fields, "map", "parse")
	l.exclusive(fields, "value", "regex", "map", "parse", "scale", "divide_by")
	if r.Aggregate == "count" {
		l.exclusive(fields, "aggregate", "scale", "divide_by")
	}
	if r.Path == nil {
		return nil
	}
	if text, ok := l.scalar(fields["divide_by"], "a path"); ok {
		var err error
		if r.DivideBy, err = lang.ParseRelative(text, r.Path); err != nil {
			l.errorf(fields["divide_by"].node.Line, "divide_by '%s': %v", text, err)
		}
	}
	r.Labels = l.ruleLabels(fields, r.Path)

	identity := r.Identity()
	if l.rules[identity] == nil {
		l.rules[identity] = r
	}
	return l.rules[identity]
}

func (l *loader) exclusive(fields fields, key string, others ...string) {
	f, written := fields[key]
	for _, other := range others {
		if _, both := fields[other]; written && both {
			l.errorf(f.line, "this %s cannot be combined with %s; remove one", key, other)
		}
	}
}

func (l *loader) path(line int, f field) *lang.Path {
	if f.node == nil {
		l.errorf(line, "path is missing; add one, such as path: heap.used")
	}
	text, ok := l.scalar(f, "a path")
	if !ok {
		return nil
	}
	if strings.HasPrefix(strings.ReplaceAll(text, " ", ""), "{.") {
		l.errorf(f.node.Line, "path '%s' is JSONPath; write it as a.b, or convert a json_exporter file with sidecar import", text)
		return nil
	}
	path, err := lang.ParsePath(text)
	if err != nil {
		l.errorf(f.node.Line, "path '%s': %v", text, err)
		return nil
	}
	for _, doubt := range path.Doubts() {
		l.warnf(f.node.Line, "%s", doubt)
	}
	return path
}

func (l *loader) regex(f field) *regexp.Regexp {
	text, ok := l.scalar(f, "a regular expression")
	re, err := regexp.Compile(text)
	switch {
	case !ok:
	case err != nil:
		l.errorf(f.node.Line, "regex: %v", err)
	case re.NumSubexp() == 0:
		l.errorf(f.node.Line, "regex has no group; put parentheses around the part to keep")
	default:
		return re
	}
	return nil
}

func (l *loader) valueMap(f field) map[string]number.Number {
	values := map[string]number.Number{}
	before := len(l.errors)
	for _, entry := range l.entries(f) {
		values[entry.key], _ = l.number(entry)
	}
	if len(values) == 0 && len(l.errors) == before {
		l.errorf(f.line, "map is empty; write it as {green: 0, red: 2}")
	}
	return values
}

func (l *loader) scale(f field) *number.Number {
	n, ok := l.number(f)
	if size := math.Abs(n.Float()); ok && !(size > 0 && size <= math.MaxFloat64) {
		l.errorf(f.node.Line, "scale is %s, which would erase every value; write a finite number other than 0", n)
	}
	return &n
}

func (l *loader) ruleLabels(fields fields, path *lang.Path) []extract.Label {
	var labels []extract.Label
	add := func(line int, label extract.Label) {
		switch {
		case slices.ContainsFunc(labels, func(other extract.Label) bool { return other.Name == label.Name }):
			l.errorf(line, "label %q is given twice; rename one", label.Name)
		case len(labels) == extract.MaxLabels:
			l.errorf(line, "more than %d labels; remove some", extract.MaxLabels)
		case l.labelName(line, label.Name, nil):
			labels = append(labels, label)
		}
	}
	for _, label := range extract.Captures(path) {
		add(fields["path"].line, label)
	}
	for _, source := range []struct {
		key   string
		parse func(name, text string, owner *lang.Path) (extract.Label, error)
	}{{"labels_from", extract.LabelFrom}, {"label_templates", extract.LabelTemplate}} {
		for _, f := range l.entries(fields[source.key]) {
			text, ok := l.scalar(f, "a path")
			if !ok {
				continue
			}
			if label, err := source.parse(f.key, text, path); err != nil {
				l.errorf(f.node.Line, "%s %s '%s': %v", source.key, f.key, text, err)
			} else {
				add(f.line, label)
			}
		}
	}
	return labels
}
