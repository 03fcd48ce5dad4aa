package importer

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// A metric is what the series of one json_exporter metric have in common.
type metric struct {
	line       int
	kind, help string
	optional   bool
	labels     []label
}

// A value is one name of a metric, and what to read for it from each element.
type value struct {
	name     string
	path     path
	constant string // stands in for the path
}

// A metricList is the metrics of one module, as far as they are written.
type metricList struct {
	*importer
	kinds map[string]string // by name
}

func (im *importer) metrics(f field) {
	im.write(settingDepth, "metrics:")
	heading := len(im.out) - 1
	list := metricList{im, map[string]string{}}
	for _, item := range im.list(f) {
		list.add(item)
	}
	if len(list.kinds) == 0 {
		im.out[heading] = indent(settingDepth, "metrics: []")
	}
	im.writeNotes(metricDepth)
}

func (l metricList) add(f field) {
	fields := l.fields(f, "name", "path", "labels", "type", "valuetype", "epochtimestamp", "help", "values", "allow_missing_key")
	name := l.text(fields["name"])
	if name == "" || l.text(fields["path"]) == "" {
		l.notef(f.line, lost, "this metric lacks a name or a path")
		return
	}
	m := metric{
		line: f.line, kind: l.valueType(fields["valuetype"]), help: strings.TrimSpace(l.text(fields["help"])),
		optional: l.boolean(fields["allow_missing_key"]), labels: l.labels(fields["labels"]),
	}
	if stamp := fields["epochtimestamp"]; l.text(stamp) != "" {
		l.notef(stamp.line, lost, "the sample timestamps of %s, at '%s': samples get the time of the scrape; export the timestamp as a metric of its own", name, l.text(stamp))
	}
	switch kind := l.text(fields["type"]); kind {
	case "", "value":
		if len(l.entries(fields["values"])) > 0 {
			l.notef(fields["values"].line, ignored, "json_exporter reads values only with type: object")
		}
		if v, ok := l.value(name, fields["path"]); ok {
			l.emit(m, nil, v)
		}
	case "object":
		l.object(m, name, fields)
	default:
		l.notef(fields["type"].line, lost, "%s: its type %q is neither value nor object, so json_exporter gave nothing for this whole module", name, kind)
	}
}

func (l metricList) object(m metric, name string, fields map[string]field) {
	values := l.entries(fields["values"])
	if len(values) == 0 {
		l.notef(m.line, ignored, "%s has no values, so it gave no series", name)
		return
	}
	t, err := l.template(fields["path"])
	if err == nil && (len(t.parts) != 1 || t.parts[0].paths == nil) {
		err = errors.New("an object's path must be one {expression}")
	}
	if err != nil {
		l.noteLost(name+"_*", fields["path"], err)
		return
	}
	for _, entry := range values {
		if v, ok := l.value(name+"_"+entry.key, entry); ok {
			for _, element := range t.parts[0].paths {
				l.emit(m, element, v)
			}
		}
	}
}

func (im *importer) valueType(f field) string {
	switch kind := im.text(f); kind {
	case "gauge", "counter":
		return kind
	case "untyped", "":
	default:
		im.notef(f.line, ignored, "json_exporter does not know the valuetype %q, and takes it as untyped", kind)
	}
	return "untyped"
}

func (im *importer) template(f field) (*template, error) {
	t, err := parseTemplate(im.text(f))
	if err == nil && t.wholeNumber {
		im.notef(f.line, differs, "json_exporter fails on a filter that compares with a whole number (it needs 5.0 for 5) and gave no series; here the filter works")
	}
	return t, err
}

func (im *importer) noteLost(what string, f field, why error) {
	im.notef(f.line, lost, "%s, at '%s': %v", what, im.text(f), why)
}

func (im *importer) value(name string, f field) (value, bool) {
	t, err := im.template(f)
	var v value
	if err == nil {
		v, err = t.value()
	}
	if err != nil {
		im.noteLost(name, f, err)
		return v, false
	}
	if slices.Contains(v.path, every) {
		im.notef(f.line, differs, "%s: if '%s' matches several values, json_exporter gives no sample, and the sidecar gives the first and counts an error; add a label or aggregate", name, im.text(f))
	}
	v.name = im.classicName(f.line, name, "_:")
	return v, true
}

func (t *template) value() (value, error) {
	if text, ok := t.constant(); ok {
		n, err := number(text)
		return value{constant: n}, err
	}
	switch {
	case len(t.parts) > 1:
		return value{}, errors.New("the sidecar does not piece a number together from text; use scale, or one path")
	case len(t.parts[0].paths) > 1:
		return value{}, errors.New("it picks several values for one sample; write one metric for each")
	}
	return value{path: t.parts[0].paths[0]}, nil
}

// number spells a constant value, which json_exporter reads with Go's own rules.
func number(text string) (string, error) {
	if n, err := strconv.ParseFloat(text, 64); err == nil {
		if n == math.Trunc(n) && math.Abs(n) < 1e15 {
			return strconv.FormatInt(int64(n), 10), nil
		}
		return strings.NewReplacer("+Inf", ".inf", "-Inf", "-.inf", "NaN", ".nan").Replace(strconv.FormatFloat(n, 'g', -1, 64)), nil
	}
	switch truth, err := strconv.ParseBool(text); {
	case err != nil:
		return "", errors.New("it is neither a number nor a path in {braces}, so json_exporter gave no sample")
	case truth:
		return "1", nil
	}
	return "0", nil
}

// emit writes the metric that reads v from each match of element.
func (l metricList) emit(m metric, element path, v value) {
	whole := slices.Concat(element, v.path)
	n := mapping("name", quoted(v.name))
	if m.help != "" {
		set(n, "help", quoted(m.help))
	}
	if m.kind != "gauge" {
		set(n, "type", quoted(m.kind))
	}
	set(n, "path", quoted(whole.spell("$")))
	if v.constant != "" {
		set(n, "value", bare(v.constant))
	}
	l.setLabels(n, m.labels, element, whole)
	if m.optional {
		set(n, "optional", bare("true"))
	}
	if refusal := l.refusal(n, v.name, m.kind); refusal != "" {
		l.notef(m.line, lost, "%s", refusal)
		l.writeDisabled(metricDepth, sequence(n))
		return
	}
	l.kinds[v.name] = m.kind
	l.write(metricDepth, encode(sequence(n)))
}

// refusal says why check would not pass the metric, if it would not.
func (l metricList) refusal(n *yaml.Node, name, kind string) string {
	if problems := l.check("metrics", sequence(n)); len(problems) > 0 {
		return problems[0].Message
	}
	if first := l.kinds[name]; first != "" && first != kind {
		return name + " is " + kind + " here but " + first + " above; make them agree, or rename one"
	}
	return ""
}
