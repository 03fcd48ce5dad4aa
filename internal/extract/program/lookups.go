package program

import (
	"slices"

	"github.com/sidecar/sidecar/internal/expr/lang"
)

// joins returns the equalities of a filter at that level, on a route that starts
// at start, if the same elements will be searched for many different values.
func joins(filter *Term, start, level int) []Join {
	var all []Join
	for _, test := range filter.conjuncts() {
		for i := 0; test.Op == lang.Compare && test.Relation == lang.Equal && i < 2; i++ {
			if inner, outer := test.Args[i], test.Args[1-i]; slices.Equal(inner.uses, []int{0, level}) && outer.Level > start && outer.Level < level {
				all = append(all, Join{inner, outer})
			}
		}
	}
	return all
}

// inputs returns the terms through which p depends on the elements at levels above start,
// up to depth. It returns false if p depends on one of those elements as a whole.
func (p *Route) inputs(start, depth int) (all []*Term, ok bool) {
	ok = p.Level <= start || p.Level > depth
	var collect func(t *Term)
	collect = func(t *Term) {
		switch {
		case t.Level <= start:
		case t.Level <= depth:
			all = append(all, t)
		case t.Route != nil:
			within, fit := t.Route.inputs(start, depth)
			all, ok = append(all, within...), ok && fit
		default:
			for _, arg := range t.Args {
				collect(arg)
			}
		}
	}
	for _, s := range p.Steps {
		if s.Key != nil {
			collect(&Term{Expr: lang.Expr{Op: lang.Captured, Key: *s.Key}, Level: s.Key.Level, Memo: -1})
		} else if s.Filter != nil {
			collect(s.Filter)
		}
	}
	return all, ok
}
