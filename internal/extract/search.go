package extract

import (
	"encoding/binary"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/extract/keyset"
	"github.com/sidecar/sidecar/internal/extract/program"
)

// A search is the progress through the matches of a route with wildcards.
type search struct {
	term    *program.Term
	total   functions.Total // for a fold
	result  value           // the first match
	started bool            // the first wildcard found its array or object
	skipped bool            // a fold went on without a match that is missing
}

// search returns a route's first match, or the fold of them all.
func (r *Reader) search(t *program.Term) value {
	s := search{term: t}
	if r.visit(&s, r.scope[t.Route.Level].node, 0) {
		return s.result
	}
	if t.Fold != nil && (s.total.Count > 0 || !s.skipped || !t.NeedsOne) {
		if n, ok := t.Fold.Result(s.total); ok {
			r.trace.addMatches(t.Fold, s.total.Count)
			return functions.Number(n)
		}
	}
	r.problem = problem{kind: noMatch, reason: Missing, term: t}
	return value{}
}

// visit follows the route from step i, and reports whether s has its result.
func (r *Reader) visit(s *search, at place, i int) bool {
	p := s.term.Route
	at, i, ok := r.descend(at, p, i)
	c, wildcard := r.elements(p, at, i, ok)
	if wildcard < 0 {
		return r.take(s, r.arrive(p, at, i, ok))
	}
	s.started = true
	mark, step := len(r.env.Scratch), &p.Steps[wildcard]
	for ; c.node != 0; c = r.advance(c) {
		r.env.Scratch = r.env.Scratch[:mark]
		if !r.inTime() {
			return true
		}
		if !r.bind(step, c.node) {
			continue
		}
		passes, lost := r.filter(step, c.node)
		if lost != 0 || passes && r.visit(s, c.node, wildcard+1) {
			return true
		}
		// What the last filter picks is the match even if it lacks the value, so that
		// a value and its label come from one element.
		if passes && s.term.Fold == nil && step == p.LastFilter && r.doc.Kind(c.node) != jsonscan.Absent {
			if step.Level != p.Innermost {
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
	case fold != nil && !s.term.Skips: // the total is not absent but unknown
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
			r.problem = problem{kind: badValue, reason: WrongType, route: s.term.Route, value: v, expected: aNumber}
			return true
		}
	}
	fold.Add(&s.total, n)
	return false
}

// searches keeps the outcomes of long searches by their inputs, for one rule. Without
// it, dividing each of n values by the sum of its group takes n times a group's size.
type searches struct {
	keys     keyset.Set
	outcomes []memo
	key      []byte // a stack, since an input may be a search too
}

func (s *searches) reset() { s.keys.Reset(0) }

// size returns about how many bytes s uses.
func (s *searches) size() int { return s.keys.Size() + 128*s.keys.Len() }

// searchOnce is search, unless that was done for the same inputs.
func (r *Reader) searchOnce(t *program.Term) value {
	s, before, ticks := &r.searches, r.trace, r.ticks
	if t.Inputs != nil && s.keys.Len() > 0 {
		if k, ok := s.keys.Lookup(r.spellInputs(t)); ok {
			return r.reuse(&s.outcomes[k], t)
		}
	}
	v := r.search(t)
	if t.Inputs == nil || r.ticks-ticks <= fewChildren {
		return v
	}
	// Spelling the inputs disturbs the problem, which reuse sets again.
	var outcome memo
	if n := s.keys.Len(); n < len(s.outcomes) {
		outcome.text, s.outcomes[n].text = s.outcomes[n].text, nil
	}
	r.keep(&outcome, v, before)
	k, _ := s.keys.Add(r.spellInputs(t))
	s.outcomes = atLeast(s.outcomes, k+1)
	s.outcomes[k], r.trace = outcome, before
	return r.reuse(&s.outcomes[k], t)
}

// spellInputs returns a key that lasts until the next search.
func (r *Reader) spellInputs(t *program.Term) []byte {
	s, before := &r.searches, r.trace
	start := len(s.key)
	s.key = binary.AppendUvarint(binary.AppendUvarint(s.key, uint64(t.ID)), r.scope[t.Route.Level].stamp)
	for _, input := range t.Inputs {
		v := r.eval(input)
		text := r.env.Text(&v)
		s.key = append(binary.AppendUvarint(append(s.key, byte(v.Kind)), uint64(len(text))), text...)
		if v.Kind == jsonscan.Absent {
			s.key = append(s.key, byte(r.problem.reason))
		}
	}
	key := s.key[start:]
	s.key, r.trace = s.key[:start], before
	return key
}
