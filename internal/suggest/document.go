package suggest

import (
	"bytes"
	"iter"
	"strings"

	"github.com/sidecar/sidecar/internal/jsonscan"
	"github.com/sidecar/sidecar/internal/lang"
)

// A node is a value with the children that have been listed so far. Listing scans
// the value once, so a walk costs the document's size times at most maxDepth.
type node struct {
	key string // its name in its parent, if that is an object
	raw jsonscan.Value

	opened   bool
	children []*node // at most maxElements
	partial  bool    // it has more children than those
}

// newNode looks through a string that holds JSON, as paths do.
func newNode(key string, raw jsonscan.Value) *node {
	if bytes.HasPrefix(raw, []byte(`"{`)) || bytes.HasPrefix(raw, []byte(`"[`)) {
		if inner, err := jsonscan.Parse(raw.Text()); err == nil {
			raw = inner
		}
	}
	return &node{key: key, raw: raw}
}

func (n *node) isObject() bool  { return n.raw.Kind() == jsonscan.Object }
func (n *node) isArray() bool   { return n.raw.Kind() == jsonscan.Array }
func (n *node) isString() bool  { return n.raw.Kind() == jsonscan.String }
func (n *node) isNull() bool    { return n.raw.Kind() == jsonscan.Null }
func (n *node) isBool() bool    { return n.raw.Kind() == jsonscan.True || n.raw.Kind() == jsonscan.False }
func (n *node) isPartial() bool { return n.partial }
func (n *node) isScalar() bool  { return !n.isObject() && !n.isArray() && !n.isNull() }

// text returns what a label would hold: nothing, unless n is a scalar.
func (n *node) text() string {
	if !n.isScalar() {
		return ""
	}
	return strings.ToValidUTF8(string(n.raw.Text()), "\uFFFD")
}

// A document opens nodes on demand, up to a total.
type document struct {
	spare int
}

// open returns n's children. Of a repeated member, the last counts.
func (d *document) open(n *node) []*node {
	if n.opened {
		return n.children
	}
	n.opened = true
	admit := func() bool {
		if n.partial = len(n.children) == maxElements || d.spare <= 0; !n.partial {
			d.spare--
		}
		return !n.partial
	}
	for value := range n.raw.Elements() {
		if !admit() {
			break
		}
		n.children = append(n.children, newNode("", value))
	}
	positions := map[string]int{}
	for name, value := range n.raw.Members() {
		if !admit() {
			break
		}
		member := newNode(strings.ToValidUTF8(string(name.Text()), "\uFFFD"), value)
		if i, repeated := positions[member.key]; repeated {
			n.children[i] = member
		} else {
			positions[member.key] = len(n.children)
			n.children = append(n.children, member)
		}
	}
	return n.children
}

// topValues yields the values that follow each other in doc, up to a fault.
func topValues(doc []byte) iter.Seq[jsonscan.Value] {
	return func(yield func(jsonscan.Value) bool) {
		s := jsonscan.Scanner{Src: doc}
		for start, _ := jsonscan.Peek(doc, 0); start < len(doc); {
			end := s.Skip(start, 0)
			if end < 0 || !yield(doc[start:end]) {
				return
			}
			start, _ = jsonscan.Peek(doc, end)
		}
	}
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
