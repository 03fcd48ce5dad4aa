package functions

import (
	"slices"

	"github.com/sidecar/sidecar/internal/expr/number"
)

// A Fold makes one number of many. Each is a value of aggregate, and a function
// over a path with wildcards.
type Fold struct {
	Name string
	// Counts is set if it needs only that a match is there, not its number.
	Counts  bool
	combine func(total, n number.Number) number.Number
	finish  func(Total) (number.Number, bool)
}

// A Total is a Fold's progress. The zero Total has had no number.
type Total struct {
	value number.Number
	Count uint64
}

// Folds lists them all.
var Folds = []Fold{
	{Name: "sum", combine: number.Number.Plus, finish: func(t Total) (number.Number, bool) { return t.value, true }},
	{Name: "min", combine: least, finish: ifAny},
	{Name: "max", combine: greatest, finish: ifAny},
	{Name: "avg", combine: number.Number.Plus, finish: func(t Total) (number.Number, bool) {
		return t.value.Over(number.Uint(max(t.Count, 1))), t.Count > 0
	}},
	{Name: "count", Counts: true, finish: func(t Total) (number.Number, bool) { return number.Uint(t.Count), true }},
}

// FoldNamed returns the Fold of that name, or nil.
func FoldNamed(name string) *Fold {
	if i := slices.Index(FoldNames(), name); i >= 0 {
		return &Folds[i]
	}
	return nil
}

// FoldNames lists the names of Folds.
func FoldNames() []string {
	var names []string
	for _, f := range Folds {
		names = append(names, f.Name)
	}
	return names
}

// Add takes n into t.
func (f *Fold) Add(t *Total, n number.Number) {
	if t.Count++; t.Count > 1 && !f.Counts {
		n = f.combine(t.value, n)
	}
	t.value = n
}

// Result returns false if there was no number, and the fold needs one.
func (f *Fold) Result(t Total) (number.Number, bool) { return f.finish(t) }

func ifAny(t Total) (number.Number, bool) { return t.value, t.Count > 0 }

// Neither least nor greatest hides a NaN.
func least(a, b number.Number) number.Number {
	if b.IsNaN() || !a.IsNaN() && b.Compare(a) < 0 {
		return b
	}
	return a
}

func greatest(a, b number.Number) number.Number {
	if b.IsNaN() || !a.IsNaN() && b.Compare(a) > 0 {
		return b
	}
	return a
}
