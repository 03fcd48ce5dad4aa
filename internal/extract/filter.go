package extract

import (
	"bytes"
	"regexp"

	"github.com/sidecar/sidecar/internal/jsonscan"
	"github.com/sidecar/sidecar/internal/number"
)

// A filter is a comparison, or terms joined by && or ||.
type filter struct {
	op          string
	terms       []*filter
	left, right operand
	pattern     *regexp.Regexp
}

type operand struct {
	path    *Path // nil for a literal
	literal scalar
}

// paths lists what f reads.
func (f *filter) paths() []*Path {
	var paths []*Path
	for _, term := range f.terms {
		paths = append(paths, term.paths()...)
	}
	for _, o := range []operand{f.left, f.right} {
		if o.path != nil {
			paths = append(paths, o.path)
		}
	}
	return paths
}

func (r *Reader) passes(f *filter) bool {
	if f.terms != nil {
		decisive := f.op == "||"
		for _, term := range f.terms {
			if r.passes(term) == decisive {
				return decisive
			}
		}
		return !decisive
	}
	r.scratch = r.scratch[:0]
	a, b := r.operand(f.left), r.operand(f.right)
	if a.kind == jsonscan.Absent || b.kind == jsonscan.Absent {
		return false
	}
	if f.pattern != nil {
		return a.hasText() && f.pattern.Match(a.text)
	}
	order, ordered := compareScalars(a, b)
	switch f.op {
	case "==", "!=":
		equal := ordered && order == 0 || a.kind == b.kind && (a.kind == jsonscan.Null || a.kind == jsonscan.True || a.kind == jsonscan.False)
		return equal == (f.op == "==")
	case "<":
		return ordered && order < 0
	case "<=":
		return ordered && order <= 0
	case ">":
		return ordered && order > 0
	}
	return ordered && order >= 0
}

func (r *Reader) operand(o operand) scalar {
	if o.path == nil {
		return o.literal
	}
	return r.lookUp(o.path)
}

// compareScalars orders two texts, or a number and anything that reads as one.
func compareScalars(a, b scalar) (order int, ordered bool) {
	switch {
	case a.kind == jsonscan.String && b.kind == jsonscan.String:
		return bytes.Compare(a.text, b.text), true
	case a.kind != jsonscan.Number && b.kind != jsonscan.Number:
		return 0, false
	}
	x, xOK := number.Parse(a.text)
	y, yOK := number.Parse(b.text)
	if !xOK || !yOK || x.IsNaN() || y.IsNaN() {
		return 0, false
	}
	return x.Compare(y), true
}
