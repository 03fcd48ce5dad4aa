package config

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/expr/units"
	"github.com/sidecar/sidecar/internal/extract"
)

// ruleKeys are the keys with which both metrics and monitors select values.
var ruleKeys = slices.Concat([]string{"path", "expr", "mbean", "labels", "labels_from", "label_templates", "aggregate", "default", "optional"}, conversionKeys)

var conversionKeys = []string{"regex", "map", "parse", "otherwise", "scale", "divide_by"}

// rule returns nil if the path is unusable. With text, the rule yields texts.
func (l *loader) rule(line int, fields fields, text bool) *extract.Rule {
	r := &extract.Rule{Text: text, Path: l.rulePath(line, fields)}
	// A counter monitor checks its own value, but cannot see a -1 within a total.
	r.Counter = fields.is("type", "counter") || fields["counter"].node != nil && fields["aggregate"].node != nil
	for key, f := range fields {
		switch key {
		case "counter", "gauge", "range", "string", "version", "condition":
			r.WarnsOfNoMatch = true
		case "value":
			n, _ := l.number(f)
			r.Constant = &n
		case "regex":
			r.Regex = l.regex(f)
		case "map":
			r.Map = l.valueMap(f)
		case "parse":
			r.Parse = l.choice(f, units.Names()...)
		case "scale":
			r.Scale = l.scale(f)
		case "aggregate":
			r.Aggregate = l.choice(f, functions.FoldNames()...)
		case "optional":
			r.Optional = l.boolean(f)
		case "default":
			r.Default = l.finalValue(f, text)
		case "otherwise":
			r.Otherwise = l.finalValue(f, text && fields["aggregate"].node == nil)
		}
	}
	for key, final := range map[string]*string{"default": r.Default, "otherwise": r.Otherwise} {
		if r.Counter && final != nil && (strings.HasPrefix(*final, "-") || *final == "NaN") {
			l.warnf(fields[key].line, "%s is %s, which no count can be, and rate() would take it for a restart; remove it, or use a gauge", key, *final)
		}
	}
	l.exclusive(fields, "map", "parse")
	l.exclusive(fields, "value", append([]string{"expr"}, conversionKeys...)...)
	l.exclusive(fields, "condition", append([]string{"expr", "aggregate", "default"}, conversionKeys...)...)
	l.exclusive(fields, "sum", "aggregate", "default", "otherwise", "value", "scale", "divide_by")
	for _, key := range []string{"aggregate", "default", "otherwise", "value"} {
		l.exclusive(fields, key, "buckets")
	}
	if r.Aggregate == "count" {
		l.exclusive(fields, "aggregate", "scale", "divide_by")
	}
	if r.Path == nil {
		return nil
	}
	l.expressions(r, fields)
	r.Labels = l.ruleLabels(fields, r.Path)
	return l.share(r)
}

func (l *loader) warnOfShortIncrease(line int, r *extract.Rule, interval time.Duration) {
	for _, call := range r.Remembered() {
		if call.Kind == extract.Increase && call.Over < interval {
			l.warnf(line, "increase() over %s gives that of a whole interval, which is %s; widen it, poll more often, or use rate()", call.Over, interval)
		}
	}
}

func (l *loader) share(r *extract.Rule) *extract.Rule {
	identity := fmt.Sprint(r.Identity(), r.Counter, r.WarnsOfNoMatch)
	if l.rules[identity] == nil {
		l.rules[identity] = r
	}
	return l.rules[identity]
}

func (l *loader) finalValue(f field, text bool) *string {
	if text {
		return new(l.text(f))
	}
	if n, ok := l.number(f); ok {
		return new(n.String())
	}
	return nil
}

func (l *loader) exclusive(fields fields, key string, others ...string) {
	f, written := fields[key]
	for _, other := range others {
		if _, both := fields[other]; written && both {
			l.errorf(f.line, "this %s cannot be combined with %s; remove one", key, other)
		}
	}
}

func (l *loader) rulePath(line int, fields fields) *lang.Path {
	root := new(lang.Path)
	if f, ok := fields["mbean"]; ok {
		if root, ok = l.mbean(f); !ok {
			return nil
		}
	}
	f, text := fields["path"], "$"
	computed := cmp.Or(fields["expr"].key, fields["condition"].key)
	if f.node != nil {
		var ok bool
		if text, ok = l.scalar(f, "a path"); !ok {
			return nil
		}
	} else if computed == "" && !countsBeans(fields) {
		l.errorf(line, "path is missing; add one, such as path: heap.used")
		return nil
	}
	if strings.HasPrefix(strings.ReplaceAll(text, " ", ""), "{.") {
		l.errorf(f.node.Line, "path '%s' is JSONPath; write it as a.b, or convert a json_exporter file with sidecar import", text)
		return nil
	}
	path, err := lang.ParsePathWithin(text, root)
	switch {
	case err != nil:
		l.errorf(f.node.Line, "path '%s': %v", text, err)
		return nil
	case computed != "" && !path.EndsInWildcard():
		l.errorf(f.node.Line, "path '%s': column %d: beside %s, a path must end in a wildcard, from whose elements that reads; move the steps from here on into %[3]s",
			text, path.TailColumn(), computed)
	}
	l.warnAll(f, path.Warnings())
	return path
}

// countsBeans reports whether a rule needs only that each bean is there.
func countsBeans(fields fields) bool {
	return fields["mbean"].node != nil && (fields["value"].node != nil || fields.is("aggregate", "count"))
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
