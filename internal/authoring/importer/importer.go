// Package importer turns a json_exporter configuration into one of ours that
// gives the same series. It says where it could not.
package importer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
)

// A Result is a converted file.
type Result struct {
	YAML string
	// Notes are the differences, in line order. Each is a comment in YAML too.
	// None quotes a header, a body or a credential.
	Notes config.Problems
	// Metrics is how many came over.
	Metrics int
}

type importer struct {
	file          string
	out           []string // whole lines
	pending       []string // notes that go above whatever is written next
	notes, errors config.Problems
	// The notes by their cause: so far, and in the whole file.
	causes, allCauses map[string][]note
	imported          int  // metrics
	listLayout        bool // the file is a list of metrics, from when paths had no braces
}

// Import converts the content of file. Its error is a config.Problems, for a
// file that json_exporter would not load either.
func Import(file string, data []byte) (Result, error) {
	// A note is written with its count, so a first pass counts.
	im := convert(file, data, nil)
	if len(im.errors) > 0 {
		return Result{}, inOrder(im.errors)
	}
	im = convert(file, data, im.causes)
	return Result{strings.Join(im.out, ""), inOrder(im.notes), im.imported}, nil
}

func convert(file string, data []byte, counted map[string][]note) *importer {
	im := &importer{file: file, causes: map[string][]note{}, allCauses: counted}
	if root := im.document(data); root != nil {
		im.root(root)
	}
	return im
}

func (im *importer) root(root *yaml.Node) {
	has := func(key string) bool {
		return slices.ContainsFunc(im.entries(field{node: root}), func(f field) bool { return f.key == key })
	}
	hasPath := func(n *yaml.Node) bool {
		n = yamlfile.Resolve(n)
		return n.Kind == yaml.MappingNode && slices.ContainsFunc(yamlfile.Pairs(n), func(p yamlfile.Pair) bool { return p.Key.Value == "path" })
	}
	if im.listLayout = root.Kind == yaml.SequenceNode && slices.ContainsFunc(root.Content, hasPath); im.listLayout {
		root = &yaml.Node{Kind: yaml.MappingNode, Line: root.Line, Content: []*yaml.Node{quoted("metrics"), root}}
	}
	var modules []field
	switch {
	case root.Kind != yaml.MappingNode || has("targets") || !has("modules") && !has("metrics"):
		im.errorf(root.Line, "this is not a json_exporter configuration, which has modules, each with metrics, and no targets")
		return
	case has("modules"):
		if modules = im.entries(im.fields(field{node: root}, "modules")["modules"]); len(modules) == 0 && len(im.errors) == 0 {
			im.errorf(root.Line, "there are no modules to import")
		}
	default:
		im.notef(root.Line, differs, "this is the layout from before json_exporter had modules; it becomes the module default")
		modules = []field{{"default", root.Line, root}}
	}
	im.write(0, "modules:")
	for i, module := range modules {
		if i > 0 {
			im.write(0, "")
		}
		im.module(module)
	}
}

func (im *importer) errorf(line int, format string, args ...any) {
	im.errors = append(im.errors, config.Problem{File: im.file, Line: line, Message: printable(fmt.Sprintf(format, args...))})
}

// inOrder also drops repeats, which come from an anchor that is used twice.
func inOrder(ps config.Problems) config.Problems {
	slices.SortFunc(ps, func(a, b config.Problem) int {
		return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Message, b.Message))
	})
	return slices.Compact(ps)
}

// check returns what `sidecar check` would say of a module with only this
// setting. Lines count from the setting's key.
func (im *importer) check(key string, value *yaml.Node) config.Problems {
	_, err := config.Parse(im.file, []byte("modules:\n  m:\n"+indent(2, encode(mapping(key, value)))))
	var problems config.Problems
	errors.As(err, &problems)
	for i, p := range problems {
		problems[i].Line, problems[i].Message = p.Line-2, strings.TrimPrefix(p.Message, `module "m": `)
	}
	return problems
}
