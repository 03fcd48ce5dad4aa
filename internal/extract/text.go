package extract

import (
	"strconv"

	"github.com/sidecar/sidecar/internal/jsonscan"
)

// A scalar is a value's kind and, unless it is null or has children, its text.
type scalar struct {
	kind jsonscan.Kind
	text []byte
}

func (s scalar) hasText() bool { return s.kind > jsonscan.Null && s.kind < jsonscan.Array }

// scalar returns the value of a place. Its text lasts until scratch is reset.
func (r *Reader) scalar(at place) scalar {
	start := len(r.scratch)
	if at < 0 {
		r.scratch = strconv.AppendUint(r.scratch, uint64(r.nodes[-at].count), 10)
		return scalar{jsonscan.Number, r.scratch[start:]}
	}
	n := &r.nodes[at]
	switch {
	case n.kind <= jsonscan.Null || n.kind >= jsonscan.Array:
		return scalar{kind: n.kind}
	case n.kind != jsonscan.String:
		return scalar{n.kind, r.source(n)[n.start:n.end]}
	case n.flags&escaped == 0:
		return scalar{jsonscan.String, r.source(n)[n.start+1 : n.end-1]}
	}
	r.scratch = jsonscan.Unescape(r.scratch, r.source(n)[n.start+1:n.end-1])
	return scalar{jsonscan.String, r.scratch[start:]}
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
