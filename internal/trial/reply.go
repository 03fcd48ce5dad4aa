package trial

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"os"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/fetch"
	"github.com/sidecar/sidecar/internal/jsonscan"
	"github.com/sidecar/sidecar/internal/lang"
	"github.com/sidecar/sidecar/internal/source"
	"github.com/sidecar/sidecar/internal/yamljson"
)

// utf8Mark outranks the target's charset.
const utf8Mark = "\uFEFF"

// reply returns the bytes that a poll gets: a file's, or a document's.
func (r *reader) reply(document, file *yaml.Node, target *config.Target) []byte {
	reply := []byte(utf8Mark)
	switch {
	case file != nil:
		var err error
		if reply, err = os.ReadFile(r.beside(file)); err != nil {
			r.errorf(file.Line, "%v", err)
		}
	case document.Tag == "!!str": // the reply's own text, which need not be JSON
		reply = append(reply, document.Value...)
	case target.NDJSON && document.Kind == yaml.SequenceNode:
		for _, line := range document.Content {
			reply = append(append(reply, r.json(line)...), '\n')
		}
	default:
		reply = append(reply, r.json(document)...)
	}
	return reply
}

// receive unpacks and decodes a reply, as a poll of target would.
func receive(ctx context.Context, reply []byte, target *config.Target) (*fetch.Body, error) {
	return fetch.ReadAll(ctx, bytes.NewReader(reply), source.Request(&target.Module, target.URL, target.Timeout))
}

// edited returns reply with set applied to the document that rules see in it.
func (r *reader) edited(reply []byte, set *yaml.Node, target *config.Target) []byte {
	if set.Kind != yaml.MappingNode {
		r.errorf(set.Line, "set must be a mapping of path: value")
		return nil
	}
	body, err := receive(context.Background(), reply, target)
	if err != nil {
		r.errorf(set.Line, "set cannot read the reply: %v", err)
		return nil
	}
	defer body.Release()
	doc, before := bytes.Clone(body.Bytes()), len(r.problems)
	if target.NDJSON {
		lines := slices.DeleteFunc(bytes.Split(doc, []byte("\n")), func(line []byte) bool { return len(bytes.TrimSpace(line)) == 0 })
		doc = slices.Concat([]byte("["), bytes.Join(lines, []byte(",")), []byte("]"))
	}
	for i := 0; len(r.problems) == before && i < len(set.Content); i += 2 {
		if doc, err = replace(doc, r.text(set.Content[i]), r.json(set.Content[i+1])); err != nil {
			r.errorf(set.Content[i].Line, "set '%s': %v", set.Content[i].Value, err)
		}
	}
	reply = []byte(utf8Mark)
	if !target.NDJSON {
		return append(reply, doc...)
	}
	array, _ := jsonscan.Parse(doc) // nil after a mistake, which is reported
	for line := range array.Elements() {
		reply = append(append(reply, line...), '\n')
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
