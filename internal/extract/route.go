package extract

import (
	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/index"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/extract/program"
)

type place = index.Place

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
func (r *Reader) descend(at place, p *program.Route, i int) (reached place, next int, ok bool) {
	for i < len(p.Steps) && !p.Steps[i].Wildcard {
		child, taken := place(0), 1
		if s := &p.Steps[i]; s.Key == nil {
			child, taken = r.doc.Child(at, &s.Step)
		} else if parent := r.doc.Container(at); parent != 0 {
			child = r.byKey(s, parent)
		}
		if child == 0 {
			return at, i, false
		}
		at, i = child, i+taken
	}
	return at, i, true
}

// elements starts on those of the wildcard that descend came to, and returns its position among the steps.
// If descend came to none, or the wildcard has nothing to go through, the position is -1.
func (r *Reader) elements(p *program.Route, at place, i int, reached bool) (first cursor, wildcard int) {
	list := r.doc.Container(at)
	if !reached {
		// A list with no elements may be left out. XML then writes its parent as an empty text.
		empty := r.doc.Kind(list) == jsonscan.Object || at > 0 && string(r.doc.Raw(at)) == `""`
		if empty && i+1 < len(p.Steps) && p.Steps[i+1].List {
			return cursor{}, i + 1
		}
		return cursor{}, -1
	}
	switch kind := r.doc.Kind(at); {
	case i == len(p.Steps) || kind == jsonscan.Absent || at < 0 || list == 0 && !p.Steps[i].List:
		return cursor{}, -1
	case !p.Steps[i].List || r.doc.Kind(list) == jsonscan.Array:
		r.scope[p.Steps[i].Level].list = list
		return r.children(&p.Steps[i], list), i
	case kind == jsonscan.Null:
		return cursor{}, i
	}
	r.scope[p.Steps[i].Level].list = 0
	return cursor{node: at}, i
}

// bind makes a node the element of the wildcard s, unless its key does not match.
func (r *Reader) bind(s *program.Step, id int32) bool {
	l := &r.scope[s.Level]
	r.stamps++
	if l.node, l.stamp = id, r.stamps; s.Keys != nil {
		var matches bool
		l.key = r.doc.AppendKey(l.key[:0], id)
		if l.parts, matches = s.Keys.Match(l.parts[:0], l.key); !matches {
			return false
		}
	}
	for _, p := range s.Compared {
		r.lookAhead(p, true)
	}
	return true
}

// filter tests the element that was just bound. If it cannot tell, lost says why.
func (r *Reader) filter(s *program.Step, id int32) (passes bool, lost Reason) {
	if s.Filter == nil {
		return true, 0
	}
	if reason, _ := r.fault(id); reason == Missing { // whatever reads on finds the fault
		return true, 0
	}
	before := r.trace
	passes, ok := r.test(s.Filter)
	if r.trace = before; !ok {
		return false, r.problem.reason
	}
	for i := 0; !passes && i < len(s.Labelling); i++ {
		r.lookAhead(s.Labelling[i], false)
	}
	return passes, 0
}

// key returns what a wildcard took.
func (r *Reader) key(k lang.Key) value {
	l := &r.scope[k.Level]
	if k.Part != lang.Whole {
		return functions.Text(l.parts[k.Part])
	}
	return r.doc.Key(l.node, &r.env)
}

// read returns the value at a route that has no wildcard.
func (r *Reader) read(p *program.Route) value {
	at, i, ok := r.descend(r.scope[p.Level].node, p, 0)
	return r.arrive(p, at, i, ok)
}

// arrive returns the value at the place where descend ended. Unless that is a
// scalar or a container, it also sets the problem.
func (r *Reader) arrive(p *program.Route, at place, i int, ok bool) value {
	if !ok || i < len(p.Steps) {
		r.missed(p, at, i)
		r.stopped(p, at, i)
		return value{}
	}
	if p.Watch >= 0 {
		r.seen[p.Watch].found = true
	}
	r.traceRead(at)
	v := r.doc.Value(at, &r.env)
	if v.Kind <= jsonscan.Null {
		r.stopped(p, at, i)
	}
	return v
}
