package extract

import (
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// Most of what rules read is a plain member that holds a plain text or number. These
// give that without building a value, and leave every other case to the evaluator.

// plainPlace returns the place that t reads, if it is one fixed path that is there, or else 0.
func (r *Reader) plainPlace(t *term) place {
	if t.Op != lang.Read || t.memo >= 0 || !t.route.plain {
		return 0
	}
	at, _, ok := r.descend(r.scope[t.route.level].node, t.route, 0)
	if !ok {
		return 0
	}
	if t.route.watch >= 0 {
		r.sightings[t.route.watch].found = true
	}
	r.traceRead(at)
	return at
}

// plainText returns nil unless the place is a string with no escapes.
func (r *Reader) plainText(at place) []byte {
	if at <= 0 {
		return nil
	}
	if n := &r.nodes[at]; n.kind == jsonscan.String && n.flags&escaped == 0 {
		return r.source(n)[n.start+1 : n.end-1]
	}
	return nil
}

func (r *Reader) plainNumber(at place) (number.Number, bool) {
	if at <= 0 || r.nodes[at].kind != jsonscan.Number {
		return number.Number{}, false
	}
	n := &r.nodes[at]
	if n.flags&small != 0 {
		return number.Uint(uint64(n.count)), true
	}
	return number.Parse(r.source(n)[n.start:n.end])
}

// convertPlainly is convert, for a rule that takes what its path finds as it is.
func (r *Reader) convertPlainly(at place) bool {
	s := &r.sample
	r.traceRead(at)
	if r.rule.Text {
		s.Text = r.plainText(at)
		return s.Text != nil && r.fits(s.Text)
	}
	var ok bool
	s.Number, ok = r.plainNumber(at)
	return ok && (!r.rule.Counter || s.Number.Float() >= 0)
}
