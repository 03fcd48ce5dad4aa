package suggest

import (
	"bytes"
	"encoding/json"

	"github.com/sidecar/sidecar/internal/jsonscan"
	"github.com/sidecar/sidecar/internal/lang"
)

// A node is a value in a document that is known to be valid. encoding/json would
// refuse bare NaN, lose the order of members, and hold all of a huge array.
type node struct {
	key string // its name in its parent, if that is an object
	raw []byte

	opened   bool
	children []*node // at most maxElements
	partial  bool    // it has more children than those
}

const space = " \t\r\n"

// newNode looks through a string that holds JSON, as paths do.
func newNode(key string, raw []byte) *node {
	n := &node{key: key, raw: bytes.Trim(raw, space)}
	if bytes.HasPrefix(n.raw, []byte(`"{`)) || bytes.HasPrefix(n.raw, []byte(`"[`)) {
		if inner := []byte(n.text()); json.Valid(inner) {
			n.raw = bytes.Trim(inner, space)
		}
	}
	return n
}

func (n *node) isObject() bool  { return n.raw[0] == '{' }
func (n *node) isArray() bool   { return n.raw[0] == '[' }
func (n *node) isString() bool  { return n.raw[0] == '"' }
func (n *node) isNull() bool    { return n.raw[0] == 'n' }
func (n *node) isBool() bool    { return n.raw[0] == 't' || n.raw[0] == 'f' }
func (n *node) isPartial() bool { return n.partial }
func (n *node) isScalar() bool  { return !n.isObject() && !n.isArray() && !n.isNull() }

// text returns what a label would hold: nothing, unless n is a scalar.
func (n *node) text() string {
	switch {
	case n.isString():
		return unquote(n.raw)
	case n.isScalar():
		return string(n.raw)
	}
	return ""
}

func unquote(raw []byte) string {
	var text string
	_ = json.Unmarshal(raw, &text) // the document was validated
	return text
}

// A document opens nodes on demand, up to a total.
type document struct {
	spare int
}

// open returns n's children. Of a repeated member, the last counts.
func (d *document) open(n *node) []*node {
	if n.opened || !n.isObject() && !n.isArray() {
		return n.children
	}
	n.opened = true
	positions := map[string]int{}
	for rest := bytes.Trim(n.raw[1:len(n.raw)-1], space); len(rest) > 0; d.spare-- {
		if n.partial = len(n.children) == maxElements || d.spare <= 0; n.partial {
			break
		}
		var name, value []byte
		if n.isArray() {
			value, rest = cut(rest, ',')
			n.children = append(n.children, newNode("", value))
			continue
		}
		name, rest = cut(rest, ':')
		value, rest = cut(rest, ',')
		member := newNode(unquote(name), value)
		if i, repeated := positions[member.key]; repeated {
			n.children[i] = member
		} else {
			positions[member.key] = len(n.children)
			n.children = append(n.children, member)
		}
	}
	return n.children
}

// cut splits JSON at the first separator that is outside strings and brackets.
func cut(text []byte, separator byte) (before, after []byte) {
	depth, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		case c == separator && depth == 0:
			return text[:i], text[i+1:]
		}
	}
	return text, nil
}

func firstLine(doc []byte) (line, rest []byte) {
	line, rest = cut(bytes.TrimLeft(doc, space), '\n')
	return line, bytes.TrimLeft(rest, space)
}

// find follows names from n, and returns nil if one is not there.
func (d *document) find(n *node, names ...string) *node {
	if len(names) == 0 {
		return n
	}
	if n.isObject() {
		for _, child := range d.open(n) {
			if child.key == names[0] {
				return d.find(child, names[1:]...)
			}
		}
	}
	return nil
}

// textAt returns the text of the scalar that names lead to, if there is one.
func (d *document) textAt(n *node, names ...string) string {
	if found := d.find(n, names...); found != nil {
		return found.text()
	}
	return ""
}

// A field is one member's name, and its values in a set of like objects.
type field struct {
	key    string
	step   string // key, as a step of a path
	values []*node
}

// fields merges the members of objects, in the order of their first appearance.
func (d *document) fields(objects []*node) []field {
	var all []field
	positions := map[string]int{}
	for _, object := range filter(objects, (*node).isObject) {
		for _, member := range d.open(object) {
			i, seen := positions[member.key]
			if !seen {
				i, positions[member.key] = len(all), len(all)
				all = append(all, field{key: member.key})
			}
			all[i].values = append(all[i].values, member)
		}
	}
	spell(all, some(objects, (*node).isPartial))
	return all
}

// spell sets each field's step. A plain one may join the next into a dotted name,
// so a key is quoted if a sibling's goes on from it, or if some are unseen.
func spell(fields []field, partial bool) {
	stems := map[string]bool{"length": true} // which on an array would be its size
	for _, f := range fields {
		for i, c := range []byte(f.key[:min(len(f.key), maxKey+1)]) {
			if c == '.' {
				stems[f.key[:i]] = true
			}
		}
	}
	for i, f := range fields {
		if fields[i].step = lang.Segment(f.key); partial || stems[f.key] {
			fields[i].step = jsonscan.Quote(f.key)
		}
	}
}
