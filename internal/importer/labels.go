package importer

import (
	"errors"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/lang"
)

type label struct {
	name   string
	source field
	*template
}

func (im *importer) labels(f field) []label {
	var labels []label
	for _, entry := range im.entries(f) {
		name := im.classicName(entry.line, entry.key, "_")
		t, err := im.template(entry)
		if err == nil && (!lang.IsLabelName(name) || slices.ContainsFunc(labels, func(l label) bool { return l.name == name })) {
			err = errors.New("its name is reserved or taken; rename it")
		}
		if err != nil {
			im.noteLost("label "+name, entry, err)
			continue
		}
		labels = append(labels, label{name, entry, t})
	}
	return labels
}

// classicName writes _ for what a name may not hold, as json_exporter does for
// a scraper that does not ask for UTF-8 names.
func (im *importer) classicName(line int, name, allowed string) string {
	var classic strings.Builder
	for i, r := range name {
		if r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' && i > 0 || strings.ContainsRune(allowed, r) {
			classic.WriteRune(r)
		} else {
			classic.WriteByte('_')
		}
	}
	if classic.String() != name {
		im.notef(line, differs, "%q becomes %s, which is how Prometheus 2 got it from json_exporter; Prometheus 3 got it unchanged", name, classic.String())
	}
	return classic.String()
}

// setLabels gives the metric n, whose path is whole, labels that json_exporter
// read from element.
func (im *importer) setLabels(n *yaml.Node, labels []label, element, whole path) {
	constants, paths, templates := emptyMapping(), emptyMapping(), emptyMapping()
	for _, l := range labels {
		if text, ok := l.constant(); ok {
			set(constants, l.name, unexpanded(text))
			continue
		}
		switch text, err := l.spell(element, whole); {
		case err != nil:
			im.noteLost("label "+l.name, l.source, err)
		case len(l.parts) == 1:
			set(paths, l.name, quoted(text[1:len(text)-1]))
		default:
			set(templates, l.name, quoted(text))
		}
	}
	for i, group := range []*yaml.Node{constants, paths, templates} {
		if len(group.Content) > 0 {
			set(n, []string{"labels", "labels_from", "label_templates"}[i], compact(group))
		}
	}
}

// spell returns l as one of our label templates.
func (l label) spell(element, whole path) (string, error) {
	var out strings.Builder
	for _, p := range l.parts {
		if p.paths == nil {
			out.WriteString(strings.NewReplacer("{", "{{", "}", "}}").Replace(p.text))
			continue
		}
		relative, ok := slices.Concat(element, p.paths[0]).relativeTo(whole)
		if !ok || len(p.paths) > 1 {
			return "", errors.New("it searches or joins a list, and the sidecar reads a label from one place; the series lack this label")
		}
		out.WriteString("{" + relative + "}")
	}
	return out.String(), nil
}
