package configtest

import (
	"maps"
	"path/filepath"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/message/spelling"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
)

// pairs returns a mapping's values by key, or nil if n is none or has a key twice.
func pairs(n *yaml.Node) map[string]*yaml.Node {
	if n.Kind != yaml.MappingNode {
		return nil
	}
	entries, mistakes := yamlfile.Entries(n)
	if mistakes != nil {
		return nil
	}
	found := map[string]*yaml.Node{}
	for _, p := range entries {
		found[p.Key.Value] = p.Value
	}
	return found
}

func (r *reader) mapping(n *yaml.Node, what string, known ...string) map[string]*yaml.Node {
	found := pairs(n)
	if found == nil {
		r.errorf(n.Line, "%s must be a mapping of key: value, with no key twice", what)
	}
	for _, key := range slices.Sorted(maps.Keys(found)) {
		if !slices.Contains(known, key) {
			r.errorf(found[key].Line, "unknown key %q; %s", key, spelling.Hint(key, known))
		}
	}
	return found
}

func (r *reader) list(n *yaml.Node, key string) []*yaml.Node {
	if n != nil && n.Kind != yaml.SequenceNode {
		r.errorf(n.Line, "%s must be a list, as in [a, b] or []", key)
	}
	var items []*yaml.Node
	for i := 0; n != nil && n.Kind == yaml.SequenceNode && i < len(n.Content); i++ {
		items = append(items, yamlfile.Resolve(n.Content[i]))
	}
	return items
}

func (r *reader) text(n *yaml.Node) string {
	if n == nil {
		return ""
	} else if n.Kind != yaml.ScalarNode {
		r.errorf(n.Line, "expected a text here; put it in 'single quotes'")
	}
	return n.Value
}

// beside returns the file that n names, relative to the test file.
func (r *reader) beside(n *yaml.Node) string {
	if name := r.text(n); filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(filepath.Dir(r.file), n.Value)
}
