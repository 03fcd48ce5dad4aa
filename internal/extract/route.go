package extract

import (
	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A place is a node or, if negative, the length of that array node.
type place = int32

// A level is the current element of one wildcard.
type level struct {
	node int32
	// stamp is new whenever the element is, even if the same node comes again.
	stamp uint64
	key   []byte
	parts [][]byte // of key, if the wildcard has lang.Keys
}

// descend takes the steps of p from the one at i, up to a wildcard or the end.
// If a step finds nothing, it returns the place where that step was tried.
func (r *Reader) descend(at place, p *route, i int) (reached place, next int, ok bool) {
	for i < len(p.steps) && !p.steps[i].Wildcard {
		child, taken := r.step(at, &p.steps[i])
		if child == 0 {
			return at, i, false
		}
		at, i = child, i+taken
	}
	return at, i, true
}

// container returns the array or object at a place, which may be inside a string, or 0.
func (r *Reader) container(at place) int32 {
	switch {
	case at < 0:
		return 0
	case r.nodes[at].kind >= jsonscan.Array:
		return at
	case r.nodes[at].kind == jsonscan.String:
		return r.nodes[at].first
	}
	return 0
}

func (r *Reader) step(at place, s *step) (child place, taken int) {
	id := r.container(at)
	if id == 0 {
		return 0, 0
	}
	if s.Key != nil {
		return r.byKey(s, id), 1
	}
	n := &r.nodes[id]
	names := s.names
	if n.kind == jsonscan.Array {
		switch {
		case s.Plain && s.Name == "length":
			return -id, 1
		case !s.Indexes:
			return 0, 0
		case s.Index < 0:
			return r.nth(n, int(n.count)+s.Index), 1
		}
		names = names[len(names)-1:]
	}
	sel := r.plan.selectors[n.selector]
	for i := range names {
		if child := r.slots[int(n.slots)+sel.slot(names[i].name)]; child != 0 {
			return child, names[i].steps
		}
	}
	return 0, 0
}

func (r *Reader) nth(array *node, position int) int32 {
	if position < 0 {
		return 0
	}
	id := array.first
	for range position {
		id = r.nodes[id].next
	}
	return id
}

// bind makes a node the element of the wildcard s, unless its key does not match.
func (r *Reader) bind(s *step, id int32) bool {
	l := &r.scope[s.Level]
	r.stamps++
	if l.node, l.stamp = id, r.stamps; s.Keys != nil {
		var matches bool
		l.key = r.appendKey(l.key[:0], id)
		if l.parts, matches = s.Keys.Match(l.parts[:0], l.key); !matches {
			return false
		}
	}
	for _, p := range s.compared {
		r.look(p, true)
	}
	return true
}

// enter is bind and the filter. If the filter cannot tell, lost says why.
func (r *Reader) enter(s *step, id int32) (passes bool, lost Reason) {
	if !r.bind(s, id) {
		return false, 0
	}
	if s.filter == nil || r.isFault(id) { // whatever reads on finds the fault
		return true, 0
	}
	passes, ok := r.test(s.filter)
	if !ok {
		return false, r.problem.reason
	}
	for i := 0; !passes && i < len(s.labelling); i++ {
		r.look(s.labelling[i], false)
	}
	return passes, 0
}

// key returns what a wildcard took.
func (r *Reader) key(k lang.Key) value {
	l := &r.scope[k.Level]
	switch n := &r.nodes[l.node]; {
	case k.Part != lang.Whole:
		return functions.Text(l.parts[k.Part])
	case n.flags&isElement != 0:
		return functions.Number(number.Uint(uint64(n.keyStart)))
	case n.flags&keyEscaped == 0:
		return functions.Text(r.source(n)[n.keyStart:n.keyEnd])
	}
	start := len(r.env.Scratch)
	r.env.Scratch = r.appendKey(r.env.Scratch, l.node)
	return functions.Text(r.env.Scratch[start:])
}

// read returns the value at a route that has no wildcard.
func (r *Reader) read(p *route) value {
	at, i, ok := r.descend(r.scope[p.level].node, p, 0)
	return r.arrive(p, at, i, ok)
}

// arrive returns the value at the place where descend ended. Unless that is a
// scalar or a container, it also sets the problem.
func (r *Reader) arrive(p *route, at place, i int, ok bool) value {
	if !ok || i < len(p.steps) {
		r.missed(p, at, i)
		r.stopped(p, at, i)
		return value{}
	}
	if p.watch >= 0 {
		r.sightings[p.watch].found = true
	}
	v := r.valueAt(at)
	if v.Kind <= jsonscan.Null {
		r.stopped(p, at, i)
	}
	return v
}

// A search is the progress through the matches of a route with wildcards.
type search struct {
	term    *term
	total   functions.Total // for a fold
	result  value           // the first match
	started bool            // the first wildcard found its array or object
}

// search returns a route's first match, or the fold of them all.
func (r *Reader) search(t *term) value {
	s := search{term: t}
	if r.visit(&s, r.scope[t.route.level].node, 0) {
		return s.result
	}
	if t.Fold != nil {
		if n, ok := t.Fold.Result(s.total); ok {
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
	parent := r.container(at)
	if !ok || i == len(p.steps) || parent == 0 {
		return r.take(s, r.arrive(p, at, i, ok))
	}
	s.started = true
	mark, step := len(r.env.Scratch), &p.steps[i]
	for c := r.children(step, parent); c.node != 0; c = r.advance(c) {
		r.env.Scratch = r.env.Scratch[:mark]
		if !r.inTime() {
			return true
		}
		if passes, lost := r.enter(step, c.node); lost != 0 || passes && r.visit(s, c.node, i+1) {
			return true
		}
	}
	return false
}

// take gives s one match. A fold fails at any that it cannot use, since its total would be wrong.
func (r *Reader) take(s *search, v value) (done bool) {
	fold := s.term.Fold
	switch {
	case v.Kind <= jsonscan.Null:
		return fold != nil || !s.started || r.problem.reason == WrongType
	case fold == nil:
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
