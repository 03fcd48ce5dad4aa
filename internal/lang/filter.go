package lang

import (
	"regexp"

	"github.com/sidecar/sidecar/internal/jsonscan"
)

// A filter is a comparison, or terms joined by && or ||.
type Filter struct {
	Op          string
	Terms       []*Filter
	Left, Right Operand
	Pattern     *regexp.Regexp
}

type Operand struct {
	Path    *Path // nil for a literal
	Literal Scalar
}

// Paths lists what f reads.
func (f *Filter) Paths() []*Path {
	var paths []*Path
	for _, term := range f.Terms {
		paths = append(paths, term.Paths()...)
	}
	for _, o := range []Operand{f.Left, f.Right} {
		if o.Path != nil {
			paths = append(paths, o.Path)
		}
	}
	return paths
}

// A Scalar is a literal.
type Scalar struct {
	Kind jsonscan.Kind
	Text []byte
}
