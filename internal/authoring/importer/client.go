package importer

import (
	"path/filepath"
	"slices"
	"strings"

	promconfig "github.com/prometheus/common/config"
	"go.yaml.in/yaml/v3"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
)

// client copies http_client_config. Both programs hand it to the same library,
// but only the sidecar is strict about its keys.
func (im *importer) client(f field) {
	block := mapping(f.key, im.copySettings(f))
	settings := block.Content[1]
	var written yaml.Node
	if yaml.Unmarshal([]byte(encode(block)), &written) == nil {
		im.dropRefused(settings, written.Content[0].Content[1], im.check(f.key, settings))
	}
	switch problems := im.check(f.key, settings); {
	case len(problems) == 0:
	case settings.Decode(new(promconfig.HTTPClientConfig)) != nil:
		im.errorf(f.line, "%s", problems[0].Message)
	default: // a certificate may exist only where the sidecar is to run
		im.notef(f.line, differs, "the sidecar reads certificates when it starts, so check refuses this file until it can: %s", problems[0].Message)
	}
	im.write(settingDepth, encode(block))
}

// copySettings leaves out keys that have no value. Keys keep their lines.
func (im *importer) copySettings(f field) *yaml.Node {
	switch f.node.Kind {
	case yaml.MappingNode:
		m := emptyMapping()
		for _, entry := range im.entries(f) {
			if entry.node.Tag != "!!null" || entry.key != keyName(entry.key) {
				set(m, entry.key, im.copySettings(entry))
				m.Content[len(m.Content)-2].Line = entry.line
			}
		}
		return m
	case yaml.SequenceNode:
		items := sequence()
		for _, n := range f.node.Content {
			items.Content = append(items.Content, im.copySettings(field{f.key, n.Line, yamlfile.Resolve(n)}))
		}
		return items
	}
	value := f.node.Value
	if (strings.HasSuffix(f.key, "_file") || f.key == "files") && value != "" && !filepath.IsAbs(value) {
		im.notef(f.line, differs, "json_exporter looked for %s in its working directory, and the sidecar looks beside this file", keyName(f.key))
	}
	if slices.Contains([]string{"!!bool", "!!int", "!!float"}, f.node.Tag) && value == printable(value) {
		return bare(value)
	}
	return quoted(value)
}

// dropRefused removes the keys on whose lines check has a problem. written is m
// as check saw it.
func (im *importer) dropRefused(m, written *yaml.Node, problems config.Problems) {
	if m.Kind != yaml.MappingNode {
		return
	}
	var kept []*yaml.Node
	for i := 0; i < len(m.Content); i += 2 {
		key, value := m.Content[i], m.Content[i+1]
		if at := slices.IndexFunc(problems, func(p config.Problem) bool { return p.Line == written.Content[i].Line }); at >= 0 {
			im.notef(key.Line, lost, "in http_client_config: %s", problems[at].Message)
			continue
		}
		im.dropRefused(value, written.Content[i+1], problems)
		kept = append(kept, key, value)
	}
	m.Content = kept
}
