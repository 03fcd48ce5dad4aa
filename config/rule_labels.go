package config

import (
	"cmp"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract"
)

// ruleLabels reads the labels that come from the document.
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
		add(cmp.Or(fields["path"].line, fields["mbean"].line), label)
	}
	for _, f := range l.entries(fields["labels_from"]) {
		if label, ok := l.labelFrom(f, path); ok {
			add(f.line, label)
		}
	}
	for _, f := range l.entries(fields["label_templates"]) {
		if label, ok := l.parseLabel("label_templates", f.key, f, path, extract.LabelTemplate); ok {
			add(f.line, label)
		}
	}
	return labels
}

var labelKeys = []string{"path", "expr", "regex", "map", "default"}

func (l *loader) labelFrom(f field, path *lang.Path) (extract.Label, bool) {
	if name, bare := bareBraces(f.node); bare {
		l.errorf(f.line, "labels_from %s: YAML reads {%s} as a mapping; put it in 'single quotes'", f.key, name)
		return extract.Label{}, false
	}
	if f.node.Kind != yaml.MappingNode {
		return l.parseLabel("labels_from", f.key, f, path, extract.LabelFrom)
	}
	keys := l.mapping(f, labelKeys...)
	l.exclusive(keys, "path", "expr")
	source, parse := keys["path"], extract.LabelFrom
	if keys["expr"].node != nil {
		source, parse = keys["expr"], extract.LabelExpr
	} else if source.node == nil {
		l.errorf(f.line, "label %q needs a path or an expr; add one", f.key)
	}
	var re *regexp.Regexp
	var table map[string]string
	var fallback *string
	for key, f := range keys {
		switch key {
		case "regex":
			re = l.regex(f)
		case "map":
			table = map[string]string{}
			for _, entry := range l.entries(f) {
				table[entry.key] = l.text(entry)
			}
		case "default":
			fallback = new(l.text(f))
		}
	}
	label, ok := l.parseLabel("labels_from", f.key, source, path, parse)
	return label.Converted(re, table, fallback), ok
}

// bareBraces reports whether n is {name}, which was meant as a wildcard's key.
func bareBraces(n *yaml.Node) (name string, bare bool) {
	if n.Kind != yaml.MappingNode || len(n.Content) != 2 || n.Style&yaml.FlowStyle == 0 || n.Content[1].Tag != "!!null" {
		return "", false
	}
	return n.Content[0].Value, lang.IsLabelName("x" + n.Content[0].Value)
}

func (l *loader) parseLabel(key, name string, f field, path *lang.Path, parse func(name, text string, owner *lang.Path) (extract.Label, error)) (extract.Label, bool) {
	text, ok := l.scalar(f, "a path")
	if !ok {
		return extract.Label{}, false
	}
	label, err := parse(name, text, path)
	if err != nil {
		l.errorf(f.node.Line, "%s %s '%s': %v", key, name, text, err)
		return label, false
	}
	l.warnAll(f, label.Warnings())
	return label, true
}
