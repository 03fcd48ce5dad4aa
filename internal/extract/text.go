package extract

import (
	"strconv"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// valueAt returns the value of a place, which is absent if that is a fault.
func (r *Reader) valueAt(at place) value {
	if at < 0 {
		return functions.Number(number.Uint(uint64(r.nodes[-at].count)))
	}
	n := &r.nodes[at]
	switch {
	case n.kind <= jsonscan.Null || n.kind >= jsonscan.Array:
		return value{Kind: n.kind}
	case n.kind != jsonscan.String:
		return value{Kind: n.kind, Text: r.source(n)[n.start:n.end]}
	case n.flags&escaped == 0:
		return functions.Text(r.source(n)[n.start+1 : n.end-1])
	}
	start := len(r.env.Scratch)
	r.env.Scratch = jsonscan.Unescape(r.env.Scratch, r.source(n)[n.start+1:n.end-1])
	return functions.Text(r.env.Scratch[start:])
}

func (r *Reader) kindAt(at place) jsonscan.Kind {
	if at < 0 {
		return jsonscan.Number
	}
	return r.nodes[at].kind
}

// appendKey appends the name or index under which a node stands in its parent.
func (x *index) appendKey(dst []byte, id int32) []byte {
	n := &x.nodes[id]
	switch {
	case n.flags&isElement != 0:
		return strconv.AppendUint(dst, uint64(n.keyStart), 10)
	case n.flags&keyEscaped != 0:
		return jsonscan.Unescape(dst, x.source(n)[n.keyStart:n.keyEnd])
	}
	return append(dst, x.source(n)[n.keyStart:n.keyEnd]...)
}
