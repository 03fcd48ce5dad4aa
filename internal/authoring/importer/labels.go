package importer

import (
	"errors"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/expr/lang"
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
		t, err := im.template(entry, true)
		if err == nil && (!lang.IsLabelName(name) || slices.ContainsFunc(labels, func(l label) bool { return l.name == name })) {
			err = errors.New("its name is reserved or taken; rename it")
		}
		if err == nil && slices.ContainsFunc(t.parts, part.hasSlice) {
			err = errors.New("it joins a slice of a list; name the elements in label_templates")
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
		im.noteAlike(line, differs, "%q becomes %s, which is how Prometheus 2 got it from json_exporter; Prometheus 3 got it unchanged", name, classic.String())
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
		text, searches := l.spell(element, whole)
		if searches {
			im.noteAlike(l.source.line, differs, "label %s: if '%s' matches several values, json_exporter joins them with spaces, and the sidecar takes the first", l.name, im.text(l.source))
		}
		if len(l.parts) == 1 && len(l.parts[0].paths) == 1 {
			set(paths, l.name, quoted(text[1:len(text)-1]))
		} else {
			set(templates, l.name, quoted(text))
		}
	}
	for i, group := range []*yaml.Node{constants, paths, templates} {
		if len(group.Content) > 0 {
			set(n, []string{"labels", "labels_from", "label_templates"}[i], compact(group))
		}
	}
}

// spell returns l as one of our label templates, and whether it takes the first of
// a list that no test of equality narrows.
func (l label) spell(element, whole path) (text string, searches bool) {
	var out strings.Builder
	for _, p := range l.parts {
		out.WriteString(strings.NewReplacer("{", "{{", "}", "}}").Replace(p.text))
		for i, choice := range p.paths {
			if i > 0 {
				out.WriteString(" ") // as json_exporter joins a union
			}
			relative, own := slices.Concat(element, choice).relativeTo(whole)
			searches = searches || slices.ContainsFunc(own, func(s step) bool { return s.isWildcard() && !strings.Contains(string(s), "==") })
			out.WriteString("{" + relative + "}")
		}
	}
	return out.String(), searches
}
