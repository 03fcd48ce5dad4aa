package configtest

import (
	"bytes"
	"context"
	"errors"
	"os"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/source"
	"github.com/sidecar/sidecar/internal/yamlnode/yamljson"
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
	return source.Load(ctx, &target.Module, bytes.NewReader(reply))
}

func (r *reader) json(n *yaml.Node) []byte {
	text, err := yamljson.Encode(n)
	if e, ok := errors.AsType[*yamljson.Error](err); ok {
		r.errorf(e.Line, "%v", e)
	}
	return text
}
