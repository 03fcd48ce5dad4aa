package extract

import (
	"bytes"

	"github.com/sidecar/sidecar/internal/jsonscan"
	"github.com/sidecar/sidecar/internal/lang"
	"github.com/sidecar/sidecar/internal/number"
)

func (r *Reader) passes(f *lang.Filter) bool {
	if f.Terms != nil {
		decisive := f.Op == "||"
		for _, term := range f.Terms {
			if r.passes(term) == decisive {
				return decisive
			}
		}
		return !decisive
	}
	r.scratch = r.scratch[:0]
	a, b := r.operand(f.Left), r.operand(f.Right)
	if a.kind == jsonscan.Absent || b.kind == jsonscan.Absent {
		return false
	}
	if f.Pattern != nil {
		return a.hasText() && f.Pattern.Match(a.text)
	}
	order, ordered := compareScalars(a, b)
	switch f.Op {
	case "==", "!=":
		equal := ordered && order == 0 || a.kind == b.kind && (a.kind == jsonscan.Null || a.kind == jsonscan.True || a.kind == jsonscan.False)
		return equal == (f.Op == "==")
	case "<":
		return ordered && order < 0
	case "<=":
		return ordered && order <= 0
	case ">":
		return ordered && order > 0
	}
	return ordered && order >= 0
}

func (r *Reader) operand(o lang.Operand) scalar {
	if o.Path == nil {
		return scalar{o.Literal.Kind, o.Literal.Text}
	}
	return r.lookUp(o.Path)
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
