package index

import (
	"slices"
	"strconv"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A Place is a value that the plan reached or, if negative, the length of that array. 0 is none.
type Place = int32

// Root is the place of the whole document.
const Root Place = 1

// Count returns how many children an array or object has.
func (x *Index) Count(container Place) int { return int(x.nodes[container].count) }

// First returns the first child that a wildcard visits.
func (x *Index) First(container Place) Place { return x.nodes[container].first }

// Next returns the one after child.
func (x *Index) Next(child Place) Place { return x.nodes[child].next }

// Container returns the array or object at a place, which may be inside a string, or 0.
func (x *Index) Container(at Place) Place {
	switch {
	case at < 0:
		return 0
	case x.nodes[at].kind >= jsonscan.Array:
		return at
	case x.nodes[at].kind == jsonscan.String:
		return x.nodes[at].first
	}
	return 0
}

// Child takes a step by name or index from a place. It returns 0 if that finds nothing,
// and otherwise how many steps it took, since a member's name may hold dots.
func (x *Index) Child(at Place, s *Step) (child Place, taken int) {
	id := x.Container(at)
	if id == 0 {
		return 0, 0
	}
	n := &x.nodes[id]
	names := s.names
	if n.kind == jsonscan.Array {
		switch {
		case s.Plain && s.Name == "length":
			return -id, 1
		case !s.Indexes:
			return 0, 0
		case s.Index < 0:
			return x.nth(n, int(n.count)+s.Index), 1
		}
		names = names[len(names)-1:]
	}
	sel := x.plan.selectors[n.selector]
	for i := range names {
		if child := x.slots[int(n.slots)+sel.slot(names[i].name)]; child != 0 {
			return child, names[i].steps
		}
	}
	return 0, 0
}

func (x *Index) nth(array *node, position int) int32 {
	if position < 0 {
		return 0
	}
	id := array.first
	for range position {
		id = x.nodes[id].next
	}
	return id
}

// Raw returns a value as it is written.
func (x *Index) Raw(at Place) []byte {
	if at < 0 {
		return strconv.AppendUint(nil, uint64(x.nodes[-at].count), 10)
	}
	n := &x.nodes[at]
	return x.source(n)[n.start:n.end]
}

// Offset returns where a value begins in the document. It is not exact for
// a length, which has its array's, nor for a value inside a string, which has the string's.
func (x *Index) Offset(at Place) (offset int, exact bool) {
	id := max(at, -at)
	if x.nodes[id].flags&embedded != 0 {
		i, _ := slices.BinarySearch(x.opened, id)
		id = x.opened[i-1]
	}
	return int(x.nodes[id].start), id == at
}

// Value returns the value at a place. Its text may lie in the scratch of env.
func (x *Index) Value(at Place, env *functions.Env) functions.Value {
	if at < 0 {
		return functions.Number(number.Uint(uint64(x.nodes[-at].count)))
	}
	n := &x.nodes[at]
	switch {
	case n.kind <= jsonscan.Null || n.kind >= jsonscan.Array:
		return functions.Value{Kind: n.kind}
	case n.kind != jsonscan.String:
		return functions.Value{Kind: n.kind, Text: x.source(n)[n.start:n.end]}
	case n.flags&escaped == 0:
		return functions.Text(x.source(n)[n.start+1 : n.end-1])
	}
	start := len(env.Scratch)
	env.Scratch = jsonscan.Unescape(env.Scratch, x.source(n)[n.start+1:n.end-1])
	return functions.Text(env.Scratch[start:])
}

// Kind returns that of the value at a place, which is Absent for a fault.
func (x *Index) Kind(at Place) jsonscan.Kind {
	if at < 0 {
		return jsonscan.Number
	}
	return x.nodes[at].kind
}

// AppendKey appends the name or index under which a node stands in its parent.
func (x *Index) AppendKey(dst []byte, id int32) []byte {
	n := &x.nodes[id]
	switch {
	case n.flags&isElement != 0:
		return strconv.AppendUint(dst, uint64(n.keyStart), 10)
	case n.flags&keyEscaped != 0:
		return jsonscan.Unescape(dst, x.source(n)[n.keyStart:n.keyEnd])
	}
	return append(dst, x.source(n)[n.keyStart:n.keyEnd]...)
}

// Key is AppendKey as a value, whose text may lie in the scratch of env.
func (x *Index) Key(id Place, env *functions.Env) functions.Value {
	switch n := &x.nodes[id]; {
	case n.flags&isElement != 0:
		return functions.Number(number.Uint(uint64(n.keyStart)))
	case n.flags&keyEscaped == 0:
		return functions.Text(x.source(n)[n.keyStart:n.keyEnd])
	}
	start := len(env.Scratch)
	env.Scratch = x.AppendKey(env.Scratch, id)
	return functions.Text(env.Scratch[start:])
}

// PlainText returns nil unless the place is a string with no escapes.
func (x *Index) PlainText(at Place) []byte {
	if at <= 0 {
		return nil
	}
	if n := &x.nodes[at]; n.kind == jsonscan.String && n.flags&escaped == 0 {
		return x.source(n)[n.start+1 : n.end-1]
	}
	return nil
}

// PlainNumber returns false unless the place is a JSON number.
func (x *Index) PlainNumber(at Place) (number.Number, bool) {
	if at <= 0 || x.nodes[at].kind != jsonscan.Number {
		return number.Number{}, false
	}
	n := &x.nodes[at]
	if n.flags&small != 0 {
		return number.Uint(uint64(n.count)), true
	}
	return number.Parse(x.source(n)[n.start:n.end])
}
