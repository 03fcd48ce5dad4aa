// Package schema describes the configuration file to editors, as a JSON Schema.
package schema

import (
	"bytes"
	_ "embed"
	"encoding/json"

	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/internal/yamlnode/yamljson"
)

// The source is YAML so that targets, modules and defaults can share their keys,
// which draft 7, the one that every editor reads, cannot do for a closed object.
//
//go:embed schema.yml
var source []byte

// JSON returns the schema.
func JSON() ([]byte, error) {
	var document yaml.Node
	if err := yaml.Unmarshal(source, &document); err != nil {
		return nil, err
	}
	compact, err := yamljson.Encode(document.Content[0])
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = json.Indent(&out, append(compact, '\n'), "", "  ")
	return out.Bytes(), err
}
