package importer

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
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
	pieces   []part // make the number's text, in place of the path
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
		l.noteAlike(stamp.line, lost, "the sample timestamps of %s, at '%s': samples get the time of the scrape; export the timestamp as a metric of its own", name, l.text(stamp))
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
		l.noteAlike(m.line, ignored, "%s has no values, so it gave no series", name)
		return
	}
	t, err := l.template(fields["path"], false)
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
		if im.listLayout { // which had only gauges
			return "gauge"
		}
	default:
		im.notef(f.line, ignored, "json_exporter does not know the valuetype %q, and takes it as untyped", kind)
	}
	return "untyped"
}

func (im *importer) template(f field, isLabel bool) (*template, error) {
	text, unbraced := braced(im.text(f))
	t, err := parseTemplate(text)
	if unbraced && err != nil && isLabel { // such as $5
		return &template{parts: []part{{text: im.text(f)}}}, nil
	}
	if err == nil && unbraced && !im.listLayout {
		im.notef(f.line, differs, "a path with no {braces} is read as json_exporter did before 0.3; later releases took it for plain text")
	}
	if err == nil && t.bareDot {
		im.notef(f.line, differs, "json_exporter 0.7 finds nothing at a dot with no name after it; here it is the value that the path has reached")
	}
	if err == nil && t.dotted != "" {
		im.noteAlike(f.line, differs, "json_exporter cannot find a member that is named %q in brackets; here it is found", t.dotted)
	}
	if err == nil && t.wholeNumber && !unbraced {
		im.notef(f.line, differs, "json_exporter fails on a filter that compares with a whole number (it needs 5.0 for 5) and gave no series; here the filter works")
	}
	return t, err
}

func (im *importer) value(name string, f field) (value, bool) {
	t, err := im.template(f, false)
	var v value
	if err == nil {
		v, err = t.value()
	}
	if err != nil {
		im.noteLost(name, f, err)
		return v, false
	}
	if slices.Contains(v.path, every) {
		im.noteAlike(f.line, differs, "%s: if '%s' matches several values, json_exporter gives no sample, and the sidecar gives the first and counts an error; add a label or aggregate", name, im.text(f))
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
	case slices.ContainsFunc(t.parts, func(p part) bool { return len(p.paths) > 1 || p.hasSlice() }):
		return value{}, errors.New("it picks several values for one sample; write one metric for each")
	case len(t.parts) > 1:
		return value{pieces: t.parts}, nil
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
	if v.pieces != nil { // beside expr, a path ends in its last wildcard
		whole = whole[:whole.afterWildcards()]
	}
	if v.pieces == nil || len(whole) > 0 {
		set(n, "path", quoted(whole.spell("$")))
	}
	if v.pieces != nil {
		set(n, "expr", quoted(concatenation(v.pieces, element[len(whole):])))
	}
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
	l.imported++
	l.write(metricDepth, encode(sequence(n)))
}

// concatenation spells the expression that joins pieces, whose paths go on from a prefix.
func concatenation(pieces []part, prefix path) string {
	var args []string
	for _, p := range pieces {
		if p.paths == nil {
			args = append(args, jsonscan.Quote(p.text))
		} else {
			args = append(args, slices.Concat(prefix, p.paths[0]).operand())
		}
	}
	return "concat(" + strings.Join(args, ", ") + ")"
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
