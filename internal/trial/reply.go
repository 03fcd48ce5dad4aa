package trial

import (
	"cmp"
	"errors"
	"os"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/lang"
	"github.com/sidecar/sidecar/internal/yamljson"
)

// reply returns the bytes that a poll gets: a file's, or a document's, with set applied.
func (r *reader) reply(document, file, set *yaml.Node, target *config.Target) []byte {
	var reply []byte
	before := len(r.problems)
	switch {
	case file != nil:
		var err error
		if reply, err = os.ReadFile(r.beside(file)); err != nil {
			r.errorf(file.Line, "%v", err)
		}
	case document.Tag == "!!str": // the reply's own text, which need not be JSON
		reply = []byte(document.Value)
	case target.NDJSON && document.Kind == yaml.SequenceNode:
		for _, line := range document.Content {
			reply = append(append(reply, r.json(line)...), '\n')
		}
	default:
		reply = r.json(document)
	}
	if set != nil && set.Kind != yaml.MappingNode {
		r.errorf(set.Line, "set must be a mapping of path: value")
	}
	for i := 0; set != nil && len(r.problems) == before && i < len(set.Content); i += 2 {
		var err error
		if reply, err = replace(reply, r.text(set.Content[i]), r.json(set.Content[i+1])); err != nil {
			r.errorf(set.Content[i].Line, "set '%s': %v", set.Content[i].Value, err)
		}
	}
	return reply
}

func (r *reader) json(n *yaml.Node) []byte {
	text, err := yamljson.Encode(n)
	if e, ok := errors.AsType[*yamljson.Error](err); ok {
		r.errorf(e.Line, "%v", e)
	}
	return text
}

// replace puts value in place of each match of path.
func replace(doc []byte, path string, value []byte) ([]byte, error) {
	parsed, err := lang.ParsePath(path)
	if err != nil {
		return nil, err
	}
	var matches []extract.Found
	err = extract.NewFinder(parsed).Find(doc, func(f extract.Found) bool {
		matches = append(matches, f)
		return true
	})
	slices.SortFunc(matches, func(a, b extract.Found) int { return cmp.Compare(a.Start, b.Start) })
	switch {
	case err != nil:
		return nil, err
	case matches == nil:
		return nil, errors.New("it matches nothing")
	case matches[0].Start < 0:
		return nil, errors.New("a length, or a value inside a string, cannot be set; set what holds it")
	}
	var out []byte
	from := 0
	for _, m := range matches {
		out, from = append(append(out, doc[from:m.Start]...), value...), m.Start+len(m.Value)
	}
	return append(out, doc[from:]...), nil
}
