package config

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	promconfig "github.com/prometheus/common/config"
	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/message/spelling"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
)

// A field is a key and its value. The zero field is one that was not written.
type field struct {
	key  string
	line int // of the key
	node *yaml.Node
}

type fields map[string]field

func (fs fields) is(key, value string) bool {
	return fs[key].node != nil && fs[key].node.Value == value
}

func (f field) isNull() bool { return f.node.Tag == "!!null" }

func resolve(n *yaml.Node) *yaml.Node { return yamlfile.Resolve(n) }

// has reports whether f is of the wanted kind, and complains if it is of another.
func (l *loader) has(f field, kind yaml.Kind, wanted string) bool {
	switch {
	case f.node == nil:
	case f.isNull():
		hint := ""
		if f.key == "path" || f.key == "expr" {
			hint = "; one that begins with #, such as '#text', needs quotes"
		}
		l.errorf(f.node.Line, "%s has no value; give it %s, or remove it%s", f.key, wanted, hint)
	case f.node.Kind == kind:
		return true
	case kind == yaml.ScalarNode && f.node.Style&yaml.FlowStyle != 0:
		l.errorf(f.node.Line, "%s must be %s, but YAML reads a leading { or [ as structure; put it in 'single quotes'", f.key, wanted)
	default:
		l.errorf(f.node.Line, "%s must be %s", f.key, wanted)
	}
	return false
}

func (l *loader) list(f field) []field {
	if !l.has(f, yaml.SequenceNode, "a list, with - before each item") {
		return nil
	}
	items := make([]field, len(f.node.Content))
	for i, n := range f.node.Content {
		items[i] = field{"an item of " + f.key, n.Line, resolve(n)}
	}
	return items
}

const aMapping = "a mapping of key: value"

// entries returns a mapping's fields in order, followed by those merged in with <<.
func (l *loader) entries(f field) []field {
	if !l.has(f, yaml.MappingNode, aMapping) {
		return nil
	}
	pairs, mistakes := yamlfile.Entries(f.node)
	for _, m := range mistakes {
		l.errorf(m.Line, "%s", m.Message)
	}
	var all []field
	for _, p := range pairs {
		if p.In.Style&yaml.FlowStyle != 0 && p.Value.Tag == "!!null" && p.Value.Value == "" && !strings.Contains(p.Key.Value, ":") {
			// This key may be the tail of a secret, so it is not shown.
			l.errorf(p.Key.Line, "a key in %s has no value; if a comma belongs to the value before it, put that value in 'single quotes'", f.key)
		} else {
			all = append(all, field{p.Key.Value, p.Key.Line, p.Value})
		}
	}
	return all
}

// mapping returns the known fields of f, or nil if it is no mapping.
func (l *loader) mapping(f field, known ...string) fields {
	if !l.has(f, yaml.MappingNode, aMapping) {
		return nil
	}
	found := fields{}
	for _, entry := range l.entries(f) {
		if slices.Contains(known, entry.key) {
			found[entry.key] = entry
		} else {
			l.errorf(entry.line, "%s", misplaced(entry.key, f.key, known))
		}
	}
	return found
}

// misplaced says what is wrong with a key that is not among those known under parent.
func misplaced(key, parent string, known []string) string {
	if key, _, joined := strings.Cut(key, ":"); joined {
		return key + ": needs a space after its colon" // the rest may be a secret
	}
	_, isClients := yamlKeys(reflect.TypeFor[promconfig.HTTPClientConfig]())[key]
	switch {
	case slices.Contains(known, "targets") && slices.Contains(targetKeys, key):
		return key + " belongs to a target; indent it to line up with that target's name"
	case parent == "defaults" && slices.Contains(targetKeys, key):
		return key + " cannot have a default; write it on a target or a module"
	case isClients && slices.Contains(known, "http_client_config"):
		return fmt.Sprintf("%s goes under http_client_config; write http_client_config: {%[1]s: ...}", key)
	}
	return fmt.Sprintf("unknown key %q; %s", key, spelling.Hint(key, known))
}

// nameIn peeks at an item's name, to head the messages about it.
func nameIn(n *yaml.Node) string {
	for i := 0; n.Kind == yaml.MappingNode && i+1 < len(n.Content); i += 2 {
		if n.Content[i].Value == "name" {
			return resolve(n.Content[i+1]).Value
		}
	}
	return ""
}
