package extract

import (
	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A search is the progress through the matches of a route with wildcards.
type search struct {
	term    *term
	total   functions.Total // for a fold
	result  value           // the first match
	started bool            // the first wildcard found its array or object
	skipped bool            // a fold went on without a match that is missing
}

// search returns a route's first match, or the fold of them all.
func (r *Reader) search(t *term) value {
	s := search{term: t}
	if r.visit(&s, r.scope[t.route.level].node, 0) {
		return s.result
	}
	if t.Fold != nil && (s.total.Count > 0 || !s.skipped || !t.needsOne) {
		if n, ok := t.Fold.Result(s.total); ok {
			r.trace.matches += s.total.Count
			return functions.Number(n)
		}
	}
	r.problem = problem{kind: noMatch, reason: Missing, term: t}
	return value{}
}

// visit follows the route from step i, and reports whether s has its result.
func (r *Reader) visit(s *search, at place, i int) bool {
	p := s.term.route
	at, i, ok := r.descend(at, p, i)
	c, wildcard := r.elements(p, at, i, ok)
	if wildcard < 0 {
		return r.take(s, r.arrive(p, at, i, ok))
	}
	s.started = true
	mark, step := len(r.env.Scratch), &p.steps[wildcard]
	for ; c.node != 0; c = r.advance(c) {
		r.env.Scratch = r.env.Scratch[:mark]
		if !r.inTime() {
			return true
		}
		passes, lost := r.enter(step, c.node)
		if lost != 0 || passes && r.visit(s, c.node, wildcard+1) {
			return true
		}
		// What the last filter picks is the match even if it lacks the value, so that
		// a value and its label come from one element.
		if passes && s.term.Fold == nil && step == p.lastFilter && r.kindAt(c.node) != jsonscan.Absent {
			if step.Level != p.innermost {
				r.problem = problem{kind: noMatch, reason: Missing, term: s.term}
			}
			return true
		}
	}
	return false
}

// take gives s one match, and reports whether s has its result.
func (r *Reader) take(s *search, v value) bool {
	fold := s.term.Fold
	switch {
	case v.Kind > jsonscan.Null:
	case !s.started || r.problem.reason != Missing:
		return true
	case fold != nil && !s.term.skips: // the total is not absent but unknown
		r.problem.reason = Failed
		return true
	default:
		s.skipped = true
		return false
	}
	if fold == nil {
		s.result = v
		return true
	}
	var n number.Number
	if !fold.Counts {
		var ok bool
		if n, ok = v.Quantity(); !ok {
			r.problem = problem{kind: badValue, reason: WrongType, route: s.term.route, value: v, expected: aNumber}
			return true
		}
	}
	fold.Add(&s.total, n)
	return false
}
