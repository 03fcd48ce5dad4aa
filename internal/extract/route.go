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
	list int32 // the array or object that holds it; 0 for the one element of a [] that has no array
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

// elements starts on those of the wildcard that descend came to, and returns its position among the steps.
// If descend came to none, or the wildcard has nothing to go through, the position is -1.
func (r *Reader) elements(p *route, at place, i int, reached bool) (first cursor, wildcard int) {
	list := r.container(at)
	if !reached {
		// A list with no elements may be left out. XML then writes its parent as an empty text.
		empty := list != 0 && r.nodes[list].kind == jsonscan.Object || r.kindAt(at) == jsonscan.String && r.nodes[at].end-r.nodes[at].start == 2
		if empty && i+1 < len(p.steps) && p.steps[i+1].List {
			return cursor{}, i + 1
		}
		return cursor{}, -1
	}
	switch kind := r.kindAt(at); {
	case i == len(p.steps) || kind == jsonscan.Absent || at < 0 || list == 0 && !p.steps[i].List:
		return cursor{}, -1
	case !p.steps[i].List || list != 0 && r.nodes[list].kind == jsonscan.Array:
		r.scope[p.steps[i].Level].list = list
		return r.children(&p.steps[i], list), i
	case kind == jsonscan.Null && !r.blank:
		return cursor{}, i
	}
	r.scope[p.steps[i].Level].list = 0
	return cursor{node: at}, i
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

// filter tests the element that was just bound. If it cannot tell, lost says why.
func (r *Reader) filter(s *step, id int32) (passes bool, lost Reason) {
	if s.filter == nil {
		return true, 0
	}
	if reason, _ := r.fault(id); reason == Missing { // whatever reads on finds the fault
		return true, 0
	}
	before := r.trace
	passes, ok := r.test(s.filter)
	if r.trace = before; !ok {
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
	r.traceRead(at)
	v := r.valueAt(at)
	if v.Kind <= jsonscan.Null {
		r.stopped(p, at, i)
	}
	return v
}
