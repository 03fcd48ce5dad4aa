package tree

import (
	"slices"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// Nodes are values that are looked at together.
type Nodes []*Node

// Some reports whether a node passes.
func (ns Nodes) Some(is func(*Node) bool) bool { return slices.ContainsFunc(ns, is) }

// Every reports whether no node fails.
func (ns Nodes) Every(is func(*Node) bool) bool {
	return !ns.Some(func(n *Node) bool { return !is(n) })
}

// Filter returns the nodes that pass.
func (ns Nodes) Filter(keep func(*Node) bool) Nodes {
	return slices.DeleteFunc(slices.Clone(ns), func(n *Node) bool { return !keep(n) })
}

// A Field is one member's name, with its values in a set of like objects.
type Field struct {
	Key    string
	Step   string // Key, as a step of a path
	Values Nodes
}

// Fields merges the members of objects, in the order of their first appearance.
func (d *Document) Fields(objects Nodes) []Field {
	var all []Field
	positions := map[string]int{}
	for _, object := range objects.Filter((*Node).IsObject) {
		for _, member := range d.Open(object) {
			i, seen := positions[member.Key]
			if !seen {
				i, positions[member.Key] = len(all), len(all)
				all = append(all, Field{Key: member.Key})
			}
			all[i].Values = append(all[i].Values, member)
		}
	}
	spell(all, objects.Some((*Node).IsPartial))
	return all
}

// spell sets each field's step. A plain one may join the next into a dotted name,
// so a key is quoted if a sibling's goes on from it, or if some are unseen.
func spell(fields []Field, partial bool) {
	stems := map[string]bool{"length": true} // which on an array would be its size
	for _, f := range fields {
		for i, c := range []byte(f.Key[:min(len(f.Key), MaxKey+1)]) {
			if c == '.' {
				stems[f.Key[:i]] = true
			}
		}
	}
	for i, f := range fields {
		if fields[i].Step = lang.Segment(f.Key); partial || stems[f.Key] {
			fields[i].Step = jsonscan.Quote(f.Key)
		}
	}
}
