package config

import (
	"maps"
	"slices"
	"strconv"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/message/spelling"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
	"github.com/sidecar/sidecar/modules"
)

// A layer is one module's own keys.
type layer struct {
	name   string // empty for a target or the defaults
	fields fields
	bases  []string // the modules that it builds on
}

// define notes the layers of the module that f's key names.
func (l *loader) define(f field) {
	own := layer{name: f.key, fields: l.mapping(f, moduleKeys...)}
	below := l.layersOf(own.fields["module"])
	for _, base := range below {
		own.bases = append(own.bases, base.name)
	}
	l.modules[f.key] = append(below, own)
}

// layersOf reads module: one name, or a list of them. A module that two of them build on counts once.
func (l *loader) layersOf(f field) []layer {
	names := []field{f}
	if f.node == nil {
		return nil
	} else if f.node.Kind == yaml.SequenceNode {
		names = l.list(f)
	}
	var all []layer
	for _, f := range names {
		name, ok := l.scalar(f, "a module's name, or a list of them")
		if ok && l.modules[name] == nil && !l.loadBuiltIn(name, f.node.Line) {
			known := append(slices.Sorted(maps.Keys(l.modules)), modules.Names()...)
			if slices.Contains(known, modules.Prefix+name) {
				known = []string{modules.Prefix + name}
			}
			l.errorf(f.node.Line, "unknown module %q; %s", name, spelling.Hint(name, known))
		}
		for _, next := range l.modules[name] {
			if ok && !slices.ContainsFunc(all, func(other layer) bool { return other.name == next.name }) {
				all = append(all, next)
			}
		}
	}
	return all
}

// loadBuiltIn reads the module of that name, if there is one, as if it stood on the line that names it.
func (l *loader) loadBuiltIn(name string, line int) bool {
	text, ok := modules.Text(name)
	if ok {
		root, _ := yamlfile.Parse(text) // the modules' tests load each one
		renumber(root, func(int) int { return line })
		l.define(field{name, line, root})
	}
	return ok
}

// builtInModules returns, for each, what compiles it over defaults when it is first needed.
func builtInModules(defaults Module) map[string]func() *Module {
	all := map[string]func() *Module{}
	for _, name := range modules.Names() {
		all[name] = sync.OnceValue(func() *Module {
			l := newLoader()
			l.files, l.stacks[""] = []string{""}, defaults
			l.loadBuiltIn(name, 0)
			if m := l.finish(l.stack(l.modules[name]), 0, false); len(l.errors) == 0 { // defaults may not suit it
				return &m
			}
			return nil
		})
	}
	return all
}

// stack applies layers to the defaults. Targets with the same modules share the result.
func (l *loader) stack(layers []layer) Module {
	key, m := "", l.stacks[""]
	for _, next := range layers {
		key += strconv.Quote(next.name)
		if _, known := l.stacks[key]; !known {
			restore := l.about("module", next.name)
			l.stacks[key] = l.layer(m, next)
			restore()
		}
		m = l.stacks[key]
	}
	return m
}
