// Package index notes where the values that some paths can reach lie in a JSON document.
//
// It takes one pass, which also validates the document. A [Plan] merges the paths beforehand.
package index

import (
	"errors"
	"math"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/extract/keyset"
)

// A node notes where one wanted value lies. Nodes refer to each other by their
// position in Index.nodes, where 0 stands for none.
type node struct {
	start, end       uint32
	keyStart, keyEnd uint32 // a member's name within its quotes; an element's index
	count            uint32 // how many children it has; the value of a small number
	selector         int32
	slots            int32 // where its named children begin in Index.slots
	first, next      int32 // the children that a wildcard visits; for a string, the JSON in it
	kind             jsonscan.Kind
	flags            flags
}

type flags uint8

const (
	escaped flags = 1 << iota
	keyEscaped
	isElement
	small    // a whole number of up to eight digits
	embedded // its offsets are into Index.embedded
)

// An Index is the outcome of the pass over one document. It keeps its memory for the next.
type Index struct {
	jsonscan.Scanner
	plan      *Plan
	doc       []byte
	embedded  []byte  // the JSON found inside strings, unescaped
	opened    []int32 // the nodes of the document's strings that hold it
	nodes     []node
	slots     []int32
	opts      Options
	nextCheck int   // the number of nodes at which to call Reserve again
	within    flags // embedded, while inside a string
	name      []byte
	keys      keyset.Set
	holders   []int32
}

// Options says how to read a document. All but IsFault are as in package extract.
type Options struct {
	MaxValues int
	Reserve   func(bytes int) error
	// IsFault reports whether the content of a string, which has escapes, stands for no value at all.
	IsFault func(raw []byte) bool
}

// ErrTooManyValues is the error of a document that is over MaxValues.
var ErrTooManyValues = errors.New("the paths reach too many values in the document; narrow the wildcards, or raise max_series")

// Read validates and indexes doc, which must be under 4 GiB and stay unchanged until Forget.
func (x *Index) Read(plan *Plan, doc []byte, opts Options) error {
	x.Scanner, x.plan, x.doc, x.opts, x.within = jsonscan.Scanner{Src: doc}, plan, doc, opts, 0
	x.nodes, x.slots, x.embedded = append(x.nodes[:0], node{}), x.slots[:0], x.embedded[:0]
	x.opened, x.nextCheck = x.opened[:0], smallIndex/nodeSize
	if x.End(x.value(0, 0, plan.selectors[0])) < 0 {
		return x.Err()
	}
	return nil
}

// Forget lets go of the document, and returns about how many bytes x still holds.
func (x *Index) Forget() int {
	x.doc, x.Src, x.plan, x.opts = nil, nil, nil, Options{}
	return nodeSize*cap(x.nodes) + 4*cap(x.slots) + cap(x.embedded)
}

const (
	nodeSize   = 36
	smallIndex = 64 << 10 // in bytes; less is not worth accounting for
)

// Reserve accounts for the index as it is, and that many more bytes.
func (x *Index) Reserve(more int) error {
	if size := nodeSize*len(x.nodes) + 4*len(x.slots) + len(x.embedded) + more; x.opts.Reserve != nil && size > smallIndex {
		return x.opts.Reserve(size)
	}
	return nil
}

// add appends a node, with a slot for each member that sel names if it has children.
func (x *Index) add(start int, k jsonscan.Kind, sel *selector) int32 {
	// append's small steps would leave four times the final size in garbage.
	if n := len(x.nodes); n == cap(x.nodes) {
		x.nodes = append(make([]node, 0, min(2*n, max(n, x.opts.MaxValues)+1)), x.nodes...)
	}
	x.nodes = append(x.nodes, node{})
	n := &x.nodes[len(x.nodes)-1] // filled in place, which is twice as fast as a copy
	n.start, n.kind, n.selector, n.slots, n.flags = uint32(start), k, sel.id, int32(len(x.slots)), x.within
	if k >= jsonscan.Array {
		x.slots = append(x.slots, make([]int32, len(sel.members))...)
	}
	return int32(len(x.nodes) - 1)
}

// value reads the value at i, whose node is the next to be added.
func (x *Index) value(i, depth int, sel *selector) int {
	const slotsPerNode = 8 // by their sizes
	if n := len(x.nodes) + len(x.slots)/slotsPerNode; n > x.opts.MaxValues {
		return x.Exceeded(ErrTooManyValues)
	} else if n >= x.nextCheck {
		x.nextCheck = n + n/8
		if err := x.Reserve(2 * nodeSize * x.nextCheck); err != nil { // the copy, should they double before then
			return x.Exceeded(err)
		}
	}
	i, c := jsonscan.Peek(x.Src, i)
	var id int32
	var end int
	switch c {
	case '"':
		id = x.add(i, jsonscan.String, sel)
		end = x.text(id, i, depth, sel)
	case '[', '{':
		k := jsonscan.Array
		if c == '{' {
			k = jsonscan.Object
		}
		if c == '{' && sel.alone != nil {
			sel = sel.alone
		}
		id = x.add(i, k, sel)
		switch {
		case sel.isLeaf():
			end = x.Skip(i, depth)
		case depth >= jsonscan.MaxDepth:
			end = x.Exceeded(jsonscan.ErrTooDeep)
		case c == '[':
			end = x.array(id, i+1, depth+1, sel)
		default:
			end = x.object(id, i+1, depth+1, sel)
		}
	default:
		var k jsonscan.Kind
		end, k = x.Atom(i)
		id = x.add(i, k, sel)
		// Reading it now spares the rules a second trip to a document that has left the cache.
		if n, ok := jsonscan.SmallNumber(x.Src, i, end); ok {
			x.nodes[id].count, x.nodes[id].flags = n, x.within|small
		}
	}
	x.nodes[id].end = uint32(end)
	return end
}

// children is the progress through one array or object.
type children struct {
	parent, last int32
	count        int
	keyBytes     int // in the members' names
	sel          *selector
	elements     []element // those still to come
}

// child reads the value at i, and returns the node by which a wildcard visits it, if one does.
func (x *Index) child(c *children, slot, i, depth int) (int32, int) {
	c.count++
	sel := c.sel.every
	if slot >= 0 {
		named := c.sel.members[slot].next
		x.slots[int(x.nodes[c.parent].slots)+slot] = int32(len(x.nodes)) // of a repeated member, the last counts
		if sel != nil && c.sel.merged {
			sel = named
		} else if end := x.value(i, depth, named); end < 0 || sel == nil {
			return 0, end
		}
	}
	if sel == nil {
		return 0, x.Skip(i, depth)
	}
	id := int32(len(x.nodes))
	if i = x.value(i, depth, sel); i < 0 {
		return 0, -1
	}
	if c.last == 0 {
		x.nodes[c.parent].first = id
	} else {
		x.nodes[c.last].next = id
	}
	c.last = id
	return id, i
}

func (x *Index) element(c *children, i, depth int) int {
	slot, position := -1, c.count
	if len(c.elements) > 0 && c.elements[0].index == position {
		slot, c.elements = c.elements[0].slot, c.elements[1:]
	}
	id, end := x.child(c, slot, i, depth)
	if id != 0 {
		x.nodes[id].keyStart = uint32(position)
		x.nodes[id].flags |= isElement
	}
	x.nodes[c.parent].count = uint32(c.count)
	return end
}

func (x *Index) array(id int32, i, depth int, sel *selector) int {
	i, next := jsonscan.Peek(x.Src, i)
	if next == ']' {
		return i + 1
	}
	for c := (children{parent: id, sel: sel, elements: sel.elements}); ; i++ {
		if i = x.element(&c, i, depth); i < 0 {
			return -1
		}
		if i, next = jsonscan.Peek(x.Src, i); next == ']' {
			return i + 1
		}
		if next != ',' {
			return x.Expected(i, jsonscan.ExpectMore(']'))
		}
	}
}

func (x *Index) object(id int32, i, depth int, sel *selector) int {
	b := x.Src
	i, next := jsonscan.Peek(b, i)
	if next == '}' {
		return i + 1
	}
	for c := (children{parent: id, sel: sel}); ; i, next = jsonscan.Peek(b, i+1) {
		if next != '"' {
			return x.Expected(i, jsonscan.ExpectName)
		}
		end, hasEscapes := x.String(i)
		if end < 0 {
			return -1
		}
		keyStart, key := i+1, b[i+1:end-1]
		if hasEscapes {
			x.name = jsonscan.Unescape(x.name[:0], key)
			key = x.name
		}
		if i, next = jsonscan.Peek(b, end); next != ':' {
			return x.Expected(i, jsonscan.ExpectColon)
		}
		var child int32
		if child, i = x.child(&c, sel.slotOfKey(key), i+1, depth); i < 0 {
			return -1
		}
		if child != 0 {
			n := &x.nodes[child]
			n.keyStart, n.keyEnd, c.keyBytes = uint32(keyStart), uint32(end-1), c.keyBytes+end-keyStart
			if hasEscapes {
				n.flags |= keyEscaped
			}
		}
		if i, next = jsonscan.Peek(b, i); next == '}' {
			if x.nodes[id].count = uint32(c.count); sel.every != nil && c.count > 1 {
				if err := x.Reserve(32*c.count + c.keyBytes); err != nil {
					return x.Exceeded(err)
				}
				x.dropRepeats(id, c.count)
			}
			return i + 1
		}
		if next != ',' {
			return x.Expected(i, jsonscan.ExpectMore('}'))
		}
	}
}

// dropRepeats unlinks each member that a later one of the same name replaces.
func (x *Index) dropRepeats(object int32, members int) {
	x.keys.Reset(members)
	x.holders = x.holders[:0]
	for id := x.nodes[object].first; id != 0; id = x.nodes[id].next {
		x.name = x.AppendKey(x.name[:0], id)
		if k, fresh := x.keys.Add(x.name); fresh {
			x.holders = append(x.holders, id)
		} else {
			x.holders[k] = id
		}
	}
	link := &x.nodes[object].first
	for _, id := range x.holders {
		*link, link = id, &x.nodes[id].next
	}
	*link = 0
}

// text reads a string and, if a path goes on past it, the JSON that it holds.
func (x *Index) text(id int32, i, depth int, sel *selector) int {
	end, hasEscapes := x.String(i)
	if hasEscapes {
		x.nodes[id].flags |= escaped
	}
	if end < 0 {
		return end
	}
	raw := x.Src[i+1 : end-1]
	if hasEscapes && x.opts.IsFault(raw) {
		x.nodes[id].kind = jsonscan.Absent
		return end
	}
	if sel.isLeaf() {
		return end
	}
	if _, c := jsonscan.Peek(raw, 0); c != '{' && c != '[' && c != '\\' {
		return end
	}
	nodes, slots, start := len(x.nodes), len(x.slots), len(x.embedded)
	if uint64(start)+uint64(len(raw)) > math.MaxInt32 {
		return x.Exceeded(ErrTooManyValues)
	}
	if err := x.Reserve(start + len(raw)); err != nil {
		return x.Exceeded(err)
	}
	x.embedded = jsonscan.Unescape(x.embedded, raw)
	src, within := x.Src, x.within
	x.Src, x.within = x.embedded, embedded
	whole := false
	if _, c := jsonscan.Peek(x.Src, start); c == '{' || c == '[' {
		if after := x.value(start, depth, sel); after >= 0 {
			after, _ = jsonscan.Peek(x.Src, after)
			whole = after == len(x.Src)
		}
	}
	x.Src, x.within = src, within
	switch {
	case x.OverLimit():
		return -1
	case whole:
		if x.nodes[id].first = int32(nodes); within == 0 {
			x.opened = append(x.opened, id)
		}
	default: // only a string after all
		x.nodes, x.slots, x.embedded = x.nodes[:nodes], x.slots[:slots], x.embedded[:start]
	}
	return end
}

func (x *Index) source(n *node) []byte {
	if n.flags&embedded != 0 {
		return x.embedded
	}
	return x.doc
}
