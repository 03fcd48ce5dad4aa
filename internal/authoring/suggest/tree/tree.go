// Package tree remembers the values of a valid document that have been looked at.
//
// Listing a node's children scans it once, so a walk costs the document's size
// times the depth to which it goes.
package tree

import (
	"bytes"
	"strings"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// These bound the work, whatever the document.
const (
	MaxChildren = 5000    // of one node
	MaxNodes    = 400_000 // in one Document
	MaxKey      = 200     // bytes in a name that is worth reading
)

// A Node is one value.
type Node struct {
	Key string // its name in its parent, if that is an object
	Raw jsonscan.Value

	opened, partial bool
	children        Nodes
}

// New looks through a string that holds JSON, as paths do.
func New(raw jsonscan.Value) *Node {
	if bytes.HasPrefix(raw, []byte(`"{`)) || bytes.HasPrefix(raw, []byte(`"[`)) {
		if inner, err := jsonscan.Parse(raw.Text()); err == nil {
			raw = inner
		}
	}
	return &Node{Raw: raw}
}

// Lines returns valid JSON lines as an array, with the last of them.
func Lines(doc []byte) (all, last *Node) {
	all = &Node{Raw: jsonscan.Value("[]"), opened: true}
	s := jsonscan.Scanner{Src: doc}
	var line jsonscan.Value
	for start, _ := jsonscan.Peek(doc, 0); start < len(doc); start, _ = jsonscan.Peek(doc, start+len(line)) {
		line = doc[start:s.Skip(start, 0)]
		if all.partial = len(all.children) == MaxChildren; !all.partial {
			all.children = append(all.children, New(line))
		}
	}
	return all, New(line)
}

// IsObject reports whether n is an object.
func (n *Node) IsObject() bool { return n.Raw.Kind() == jsonscan.Object }

// IsArray reports whether n is an array.
func (n *Node) IsArray() bool { return n.Raw.Kind() == jsonscan.Array }

// IsString reports whether n is a string.
func (n *Node) IsString() bool { return n.Raw.Kind() == jsonscan.String }

// IsNull reports whether n is null.
func (n *Node) IsNull() bool { return n.Raw.Kind() == jsonscan.Null }

// IsBool reports whether n is true or false.
func (n *Node) IsBool() bool { return n.Raw.Kind() == jsonscan.True || n.Raw.Kind() == jsonscan.False }

// IsScalar reports whether n is a string, a number or a boolean.
func (n *Node) IsScalar() bool { return !n.IsObject() && !n.IsArray() && !n.IsNull() }

// IsPartial reports whether n has more children than Open returned.
func (n *Node) IsPartial() bool { return n.partial }

// Text returns what a label would hold: nothing, unless n is a scalar.
func (n *Node) Text() string {
	if n == nil || !n.IsScalar() {
		return ""
	}
	return text(n.Raw)
}

func text(v jsonscan.Value) string { return strings.ToValidUTF8(string(v.Text()), "\uFFFD") }

// A Document opens nodes on demand, up to MaxNodes. Its zero value is ready.
type Document struct {
	listed int
}

// IsSpent reports whether d has listed all the nodes that it may.
func (d *Document) IsSpent() bool { return d.listed >= MaxNodes }

// Open returns n's children. Of a repeated member, the last counts.
func (d *Document) Open(n *Node) Nodes {
	if n.opened {
		return n.children
	}
	n.opened = true
	for value := range n.Raw.Elements() {
		if !d.admit(n) {
			break
		}
		n.children = append(n.children, New(value))
	}
	positions := map[string]int{}
	for name, value := range n.Raw.Members() {
		if !d.admit(n) {
			break
		}
		member := New(value)
		member.Key = text(name)
		if i, repeated := positions[member.Key]; repeated {
			n.children[i] = member
		} else {
			positions[member.Key] = len(n.children)
			n.children = append(n.children, member)
		}
	}
	return n.children
}

func (d *Document) admit(parent *Node) bool {
	if parent.partial = len(parent.children) == MaxChildren || d.IsSpent(); !parent.partial {
		d.listed++
	}
	return !parent.partial
}

// Find follows names from n, and returns nil if one is not there.
func (d *Document) Find(n *Node, names ...string) *Node {
	if len(names) == 0 {
		return n
	}
	if n.IsObject() {
		for _, child := range d.Open(n) {
			if child.Key == names[0] {
				return d.Find(child, names[1:]...)
			}
		}
	}
	return nil
}

// TextAt returns the text of the scalar that names lead to, if there is one.
func (d *Document) TextAt(n *Node, names ...string) string { return d.Find(n, names...).Text() }
