package importer

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
)

// This file reads YAML as json_exporter does. Its library takes keys in order,
// those merged in with << among them, and lets a later one win.

// A field is a key and its value. The zero field is one that was not written.
type field struct {
	key  string
	line int
	node *yaml.Node
}

// document returns the file's root, or nil after an error.
func (im *importer) document(data []byte) *yaml.Node {
	var doc yaml.Node
	if err := yaml.Unmarshal(data, &doc); err != nil {
		// Our own reader finds the true line and the fix, but is too strict to go first.
		_, mistake := yamlfile.Parse(data)
		mistake = cmp.Or(mistake, &yamlfile.Mistake{Line: 1, Message: "not valid YAML; save the file as UTF-8"})
		im.errorf(mistake.Line, "%s", mistake.Message)
		return nil
	}
	if len(doc.Content) == 0 {
		im.errorf(1, "the file is empty")
		return nil
	}
	if !yamlfile.Bounded(doc.Content[0]) {
		im.errorf(1, "the file nests too deeply, or an anchor contains itself; write its aliases out")
		return nil
	}
	return doc.Content[0]
}

// has reports whether f has a value, and complains if that is of another kind.
func (im *importer) has(f field, kind yaml.Kind, wanted string) bool {
	if f.node == nil || f.node.Tag == "!!null" {
		return false
	}
	if f.node.Kind != kind {
		im.errorf(f.line, "%s must be %s", keyName(f.key), wanted)
	}
	return f.node.Kind == kind
}

// keyName cuts off what follows a colon that lacks its space, which may be a secret.
func keyName(key string) string {
	name, _, _ := strings.Cut(key, ":")
	return name
}

func (im *importer) text(f field) string {
	if !im.has(f, yaml.ScalarNode, "a text; put it in 'single quotes'") {
		return ""
	}
	return f.node.Value
}

func (im *importer) boolean(f field) bool {
	switch strings.ToLower(im.text(f)) {
	case "true", "yes", "y", "on":
		return true
	case "false", "no", "n", "off", "":
	default:
		im.errorf(f.line, "%s must be true or false", f.key)
	}
	return false
}

func (im *importer) list(f field) []field {
	if !im.has(f, yaml.SequenceNode, "a list") {
		return nil
	}
	var items []field
	for _, n := range f.node.Content {
		items = append(items, field{"an item of " + f.key, n.Line, yamlfile.Resolve(n)})
	}
	return items
}

// pairs returns a mapping's fields, repeated keys and all.
func (im *importer) pairs(f field) []field {
	if !im.has(f, yaml.MappingNode, "a mapping of key: value") {
		return nil
	}
	var all []field
	for _, p := range yamlfile.Pairs(f.node) {
		all = append(all, field{p.Key.Value, p.Key.Line, p.Value})
	}
	return all
}

// entries returns a mapping whose keys the user chooses, in the file's order.
func (im *importer) entries(f field) []field {
	var all []field
	positions := map[string]int{}
	for _, entry := range im.pairs(f) {
		if i, repeated := positions[entry.key]; repeated {
			all[i] = entry
		} else {
			positions[entry.key], all = len(all), append(all, entry)
		}
	}
	return all
}

// fields returns the known fields of a mapping, and notes the others.
func (im *importer) fields(f field, known ...string) map[string]field {
	found := map[string]field{}
	for _, entry := range im.pairs(f) {
		if !slices.Contains(known, entry.key) {
			im.noteUnknown(entry, known)
			continue
		}
		// A repeated labels, values, headers or body adds to the earlier one.
		if earlier := found[entry.key].node; earlier != nil && entry.key != "http_client_config" &&
			earlier.Kind == yaml.MappingNode && entry.node.Kind == yaml.MappingNode {
			entry.node = &yaml.Node{Kind: yaml.MappingNode, Line: entry.line, Content: slices.Concat(earlier.Content, entry.node.Content)}
		}
		found[entry.key] = entry
	}
	return found
}

func (im *importer) noteUnknown(f field, known []string) {
	hint := ""
	for _, key := range known {
		if strings.EqualFold(strings.ReplaceAll(key, "_", ""), strings.ReplaceAll(f.key, "_", "")) {
			hint = " (it reads only " + key + ")"
		}
	}
	im.notef(f.line, ignored, "json_exporter does not know the key %q%s, so it had no effect", keyName(f.key), hint)
}
