package importer

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

const (
	commentWidth = 88
	// flowWidth is how much text a mapping may hold and still go on one line.
	flowWidth = 60
)

// write adds YAML at a depth, below the notes that are waiting.
func (im *importer) write(depth int, text string) {
	im.writeNotes(depth)
	im.out = append(im.out, indent(depth, text))
}

func (im *importer) writeNotes(depth int) {
	for _, note := range im.pending {
		line := "#"
		for word := range strings.SplitSeq(note, " ") {
			if len(line)+len(word) > commentWidth && strings.Trim(line, "# ") != "" {
				im.out = append(im.out, indent(depth, line))
				line = "#  "
			}
			line += " " + word
		}
		im.out = append(im.out, indent(depth, line))
	}
	im.pending = nil
}

// writeDisabled adds a setting as a comment, for the user to finish.
func (im *importer) writeDisabled(depth int, n *yaml.Node) {
	for line := range strings.Lines(encode(n)) {
		im.write(depth, strings.TrimSpace("# "+line))
	}
}

func indent(depth int, text string) string {
	var out strings.Builder
	for line := range strings.SplitSeq(strings.TrimSuffix(text, "\n"), "\n") {
		if line != "" {
			out.WriteString(strings.Repeat("  ", depth))
		}
		out.WriteString(line + "\n")
	}
	return out.String()
}

func encode(n *yaml.Node) string {
	var out strings.Builder
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	// Neither can fail: the nodes are ours, and a Builder takes all.
	_ = encoder.Encode(n)
	_ = encoder.Close()
	return out.String()
}

// quoted returns a text, in quotes if it needs them.
func quoted(text string) *yaml.Node {
	n := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text}
	first, _ := utf8.DecodeRuneInString(text)
	odd := strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !strconv.IsPrint(r) })
	// A | block with blank ends would depend on the lines around it.
	if odd || first <= ' ' || first >= utf8.RuneSelf || strings.HasSuffix(text, "\n\n") || text == "<<" {
		n.Style = yaml.DoubleQuotedStyle
	}
	return n
}

// bare returns a number or a boolean.
func bare(text string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: text} }

func sequence(items ...*yaml.Node) *yaml.Node {
	return &yaml.Node{Kind: yaml.SequenceNode, Content: items}
}

func emptyMapping() *yaml.Node { return &yaml.Node{Kind: yaml.MappingNode} }

func mapping(key string, value *yaml.Node) *yaml.Node {
	m := emptyMapping()
	set(m, key, value)
	return m
}

func set(m *yaml.Node, key string, value *yaml.Node) {
	m.Content = append(m.Content, quoted(key), value)
}

// compact puts a short mapping of texts on one line.
func compact(m *yaml.Node) *yaml.Node {
	width := 0
	for _, n := range m.Content {
		width += len(n.Value) + 2
	}
	if width <= flowWidth {
		m.Style = yaml.FlowStyle
	}
	return m
}

// unexpanded keeps a text from being read as ${VARIABLE}.
func unexpanded(text string) *yaml.Node { return quoted(escaped(text)) }

func escaped(text string) string { return strings.ReplaceAll(text, "${", "$${") }
