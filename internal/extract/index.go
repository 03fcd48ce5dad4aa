package extract

import (
	"bytes"
	"math"
)

// A node notes where one wanted value lies. Nodes refer to each other by their
// position in index.nodes, where 0 stands for none.
type node struct {
	start, end       uint32
	keyStart, keyEnd uint32 // a member's name within its quotes; an element's index
	count            uint32 // an array's length
	selector         int32
	slots            int32 // where its named children begin in index.slots
	first, next      int32 // the children that a wildcard visits; for a string, the JSON in it
	kind             kind
	flags            flags
}

type flags uint8

const (
	escaped flags = 1 << iota
	keyEscaped
	isElement
	embedded // its offsets are into index.embedded
)

// An index is the outcome of the one pass over a document.
type index struct {
	scanner
	plan     *Plan
	doc      []byte
	embedded []byte // the JSON found inside strings, unescaped
	nodes    []node
	slots    []int32
	maxNodes int
	within   flags // embedded, while inside a string
	key      []byte
	keys     keySet
	holders  []int32
}

const rootNode = 1

func (x *index) read(plan *Plan, doc []byte, lines bool, maxNodes int) error {
	x.scanner, x.plan, x.doc, x.maxNodes, x.within = scanner{src: doc}, plan, doc, maxNodes, 0
	x.nodes, x.slots, x.embedded = append(x.nodes[:0], node{}), x.slots[:0], x.embedded[:0]
	var end int
	if lines {
		end = x.lines(plan.selectors[0])
	} else if end = x.value(0, 0, plan.selectors[0]); end >= 0 {
		if end, _ = peek(doc, end); end < len(doc) {
			end = x.expected(end, expectEnd)
		}
	}
	if end < 0 {
		return x.fault.err(doc)
	}
	return nil
}

// add appends a node, with a slot for each member that sel names if it has children.
func (x *index) add(start int, k kind, sel *selector) int32 {
	// append's small steps would leave four times the final size in garbage.
	if n := len(x.nodes); n == cap(x.nodes) {
		x.nodes = append(make([]node, 0, min(2*n, max(n, x.maxNodes)+1)), x.nodes...)
	}
	x.nodes = append(x.nodes, node{start: uint32(start), kind: k, selector: sel.id, slots: int32(len(x.slots)), flags: x.within})
	if k >= kindArray {
		x.slots = append(x.slots, make([]int32, len(sel.members))...)
	}
	return int32(len(x.nodes) - 1)
}

// value reads the value at i, whose node is the next to be added.
func (x *index) value(i, depth int, sel *selector) int {
	const slotsPerNode = 8 // by their sizes
	if len(x.nodes)+len(x.slots)/slotsPerNode > x.maxNodes {
		return x.exceeded(ErrTooManyValues)
	}
	i, c := peek(x.src, i)
	var id int32
	var end int
	switch c {
	case '"':
		id = x.add(i, kindString, sel)
		end = x.text(id, i, depth, sel)
	case '[', '{':
		k := kindArray
		if c == '{' {
			k = kindObject
		}
		id = x.add(i, k, sel)
		switch {
		case sel.isLeaf():
			end = x.skip(i, depth)
		case depth >= MaxDepth:
			end = x.exceeded(ErrTooDeep)
		case c == '[':
			end = x.array(id, i+1, depth+1, sel)
		default:
			end = x.object(id, i+1, depth+1, sel)
		}
	default:
		var k kind
		end, k = x.atom(i)
		id = x.add(i, k, sel)
	}
	x.nodes[id].end = uint32(end)
	return end
}

// children is the progress through one array or object.
type children struct {
	parent, last int32
	count        int
	sel          *selector
	elements     []element // those still to come
}

// child reads the value at i, and returns its node if it is wanted.
func (x *index) child(c *children, slot, i, depth int) (int32, int) {
	c.count++
	sel := c.sel.every
	if slot >= 0 {
		sel = c.sel.members[slot].next
	}
	if sel == nil {
		return 0, x.skip(i, depth)
	}
	id := int32(len(x.nodes))
	if i = x.value(i, depth, sel); i < 0 {
		return 0, -1
	}
	if slot >= 0 {
		x.slots[int(x.nodes[c.parent].slots)+slot] = id // of a repeated member, the last counts
	}
	if c.sel.every != nil {
		if c.last == 0 {
			x.nodes[c.parent].first = id
		} else {
			x.nodes[c.last].next = id
		}
		c.last = id
	}
	return id, i
}

func (x *index) element(c *children, i, depth int) int {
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

func (x *index) array(id int32, i, depth int, sel *selector) int {
	i, next := peek(x.src, i)
	if next == ']' {
		return i + 1
	}
	for c := (children{parent: id, sel: sel, elements: sel.elements}); ; i++ {
		if i = x.element(&c, i, depth); i < 0 {
			return -1
		}
		if i, next = peek(x.src, i); next == ']' {
			return i + 1
		}
		if next != ',' {
			return x.expected(i, expectMore(']'))
		}
	}
}

// lines reads values that each begin a line, as one array.
func (x *index) lines(sel *selector) int {
	c := children{parent: x.add(0, kindArray, sel), sel: sel, elements: sel.elements}
	i, _ := peek(x.src, 0)
	for i < len(x.src) {
		end := x.element(&c, i, 1)
		if end < 0 {
			return -1
		}
		if i, _ = peek(x.src, end); i < len(x.src) && bytes.IndexByte(x.src[end:i], '\n') < 0 {
			return x.expected(i, "the end of the line")
		}
	}
	return i
}

func (x *index) object(id int32, i, depth int, sel *selector) int {
	b := x.src
	i, next := peek(b, i)
	if next == '}' {
		return i + 1
	}
	for c := (children{parent: id, sel: sel}); ; i, next = peek(b, i+1) {
		if next != '"' {
			return x.expected(i, expectName)
		}
		end, hasEscapes := x.str(i)
		if end < 0 {
			return -1
		}
		keyStart, key := i+1, b[i+1:end-1]
		if hasEscapes {
			x.key = unescape(x.key[:0], key)
			key = x.key
		}
		if i, next = peek(b, end); next != ':' {
			return x.expected(i, expectColon)
		}
		var child int32
		if child, i = x.child(&c, sel.slotOfKey(key), i+1, depth); i < 0 {
			return -1
		}
		if child != 0 {
			n := &x.nodes[child]
			n.keyStart, n.keyEnd = uint32(keyStart), uint32(end-1)
			if hasEscapes {
				n.flags |= keyEscaped
			}
		}
		if i, next = peek(b, i); next == '}' {
			if sel.every != nil && c.count > 1 {
				x.dropRepeats(id, c.count)
			}
			return i + 1
		}
		if next != ',' {
			return x.expected(i, expectMore('}'))
		}
	}
}

// dropRepeats unlinks each member that a later one of the same name replaces.
func (x *index) dropRepeats(object int32, members int) {
	x.keys.reset(members)
	x.holders = x.holders[:0]
	for id := x.nodes[object].first; id != 0; id = x.nodes[id].next {
		x.key = x.appendKey(x.key[:0], id)
		if k, fresh := x.keys.add(x.key); fresh {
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
func (x *index) text(id int32, i, depth int, sel *selector) int {
	end, hasEscapes := x.str(i)
	if hasEscapes {
		x.nodes[id].flags |= escaped
	}
	if end < 0 || sel.isLeaf() {
		return end
	}
	raw := x.src[i+1 : end-1]
	if _, c := peek(raw, 0); c != '{' && c != '[' && c != '\\' {
		return end
	}
	nodes, slots, start := len(x.nodes), len(x.slots), len(x.embedded)
	if uint64(start)+uint64(len(raw)) > math.MaxInt32 {
		return x.exceeded(ErrTooManyValues)
	}
	x.embedded = unescape(x.embedded, raw)
	src, within := x.src, x.within
	x.src, x.within = x.embedded, embedded
	whole := false
	if _, c := peek(x.src, start); c == '{' || c == '[' {
		if after := x.value(start, depth, sel); after >= 0 {
			after, _ = peek(x.src, after)
			whole = after == len(x.src)
		}
	}
	x.src, x.within = src, within
	switch {
	case x.fault.limit != nil:
		return -1
	case whole:
		x.nodes[id].first = int32(nodes)
	default: // only a string after all
		x.nodes, x.slots, x.embedded = x.nodes[:nodes], x.slots[:slots], x.embedded[:start]
	}
	return end
}

func (x *index) source(n *node) []byte {
	if n.flags&embedded != 0 {
		return x.embedded
	}
	return x.doc
}
