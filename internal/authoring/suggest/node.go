package suggest

import (
	"bytes"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// These bound the work, whatever the document.
const (
	maxChildren = 5000    // of one node
	maxNodes    = 400_000 // under one root
	maxKey      = 200     // bytes in a name that is worth reading
)

// A node is one value of a valid document, opened on demand.
type node struct {
	key  string // its name or index in its parent
	text string // what a label would hold: nothing, unless it is a scalar
	raw  jsonscan.Value

	listed          *int // nodes under the same root
	opened, partial bool // partial is set if children left some out
	inner           nodes
}

func newNode(key string, raw jsonscan.Value, listed *int) *node {
	n := &node{key: strings.ToValidUTF8(key, "\uFFFD"), raw: Unwrap(raw), listed: listed}
	if n.isScalar() {
		n.text = strings.ToValidUTF8(string(n.raw.Text()), "\uFFFD")
	}
	return n
}

// Unwrap looks through a string that holds JSON, as paths do.
func Unwrap(v jsonscan.Value) jsonscan.Value {
	if bytes.HasPrefix(v, []byte(`"{`)) || bytes.HasPrefix(v, []byte(`"[`)) {
		if inner, err := jsonscan.Parse(v.Text()); err == nil {
			return inner
		}
	}
	return v
}

// Children returns the elements of v by their index, or its members by their name.
func Children(v jsonscan.Value) iter.Seq2[string, jsonscan.Value] {
	return func(yield func(string, jsonscan.Value) bool) {
		index := 0
		for element := range v.Elements() {
			if index++; !yield(strconv.Itoa(index-1), element) {
				return
			}
		}
		for name, value := range v.Members() {
			if !yield(string(name.Text()), value) {
				return
			}
		}
	}
}

func (n *node) isObject() bool { return n.raw.Kind() == jsonscan.Object }
func (n *node) isArray() bool  { return n.raw.Kind() == jsonscan.Array }
func (n *node) isString() bool { return n.raw.Kind() == jsonscan.String }
func (n *node) isNull() bool   { return n.raw.Kind() == jsonscan.Null }
func (n *node) isScalar() bool { return !n.isObject() && !n.isArray() && !n.isNull() }
func (n *node) isBool() bool   { return n.text == "true" || n.text == "false" }
func (n *node) isName() bool {
	return n.text != "" && n.isString() && len(n.raw) <= maxKey && !n.isNumber()
}

func (n *node) isNumber() bool {
	_, ok := number.Parse([]byte(n.text))
	return ok
}

func (n *node) float() float64 {
	value, _ := number.Parse([]byte(n.text))
	return value.Float()
}

// children returns n's elements or members. Of a repeated member, the last counts.
func (n *node) children() nodes {
	if n.opened {
		return n.inner
	}
	n.opened = true
	positions := map[string]int{}
	for key, value := range Children(n.raw) {
		if n.partial = len(n.inner) == maxChildren || *n.listed == maxNodes; n.partial {
			break
		}
		if i, repeated := positions[key]; repeated {
			n.inner[i] = newNode(key, value, n.listed)
		} else {
			positions[key], n.inner, *n.listed = len(n.inner), append(n.inner, newNode(key, value, n.listed)), *n.listed+1
		}
	}
	return n.inner
}

// find follows keys from n, and returns a null if one is not there.
func (n *node) find(keys ...string) *node {
	for _, key := range keys {
		i := slices.IndexFunc(n.children(), func(child *node) bool { return child.key == key })
		if i < 0 {
			return newNode(key, jsonscan.Value("null"), n.listed)
		}
		n = n.inner[i]
	}
	return n
}

// nodes are values that are looked at together.
type nodes []*node

func (ns nodes) some(is func(*node) bool) bool  { return slices.ContainsFunc(ns, is) }
func (ns nodes) every(is func(*node) bool) bool { return every(ns, is) }

func every[T any](all []T, is func(T) bool) bool {
	return !slices.ContainsFunc(all, func(one T) bool { return !is(one) })
}

func filter[S ~[]T, T any](all S, keep func(T) bool) S {
	return slices.DeleteFunc(slices.Clone(all), func(one T) bool { return !keep(one) })
}

// children returns those of each node, and whether they are few enough for a series each.
func (ns nodes) children() (all nodes, few bool) {
	for _, n := range ns {
		all = append(all, n.children()...)
	}
	return all, len(all) <= maxChildren && !ns.some(func(n *node) bool { return n.partial })
}

// A field is one member's name, with its values in a set of like objects.
type field struct {
	key    string
	step   string // key, as a step of a path
	words  words.List
	values nodes
}

// fields merges the members of the objects among ns, in the order of their first appearance.
func (ns nodes) fields() (all []field) {
	positions, stems := map[string]int{}, map[string]bool{"length": true} // which on an array would be its size
	members, _ := filter(ns, (*node).isObject).children()
	for _, m := range members {
		i, seen := positions[m.key]
		if short := m.key[:min(len(m.key), maxKey+1)]; !seen {
			i, positions[m.key] = len(all), len(all)
			all = append(all, field{key: m.key, step: lang.Segment(m.key), words: words.OfKey(short)})
			for at := strings.LastIndexByte(short, '.'); at >= 0; at = strings.LastIndexByte(short[:at], '.') {
				stems[short[:at]] = true
			}
		}
		all[i].values = append(all[i].values, m)
	}
	for i, f := range all {
		if stems[f.key] { // unquoted, it would join the next step into a sibling's dotted name
			all[i].step = jsonscan.Quote(f.key)
		}
	}
	return all
}
