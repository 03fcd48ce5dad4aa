package extract

import (
	"bytes"
	"hash/maphash"
	"slices"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// fewChildren is up to where a container is searched in turn, not through a table.
const fewChildren = 8

// A lookups finds a container's children by a hash: of their keys, or of what a
// filter compares. That makes joining two lists linear. It lasts for one rule.
type lookups struct {
	// usable has each list that was looked into, and is false if it must be searched in turn.
	usable map[list]bool
	first  map[uint64]int32 // in links, plus one
	links  []cursor
	hashed []hashedChild
}

// A list is the children of one container, as one step sees them.
type list struct {
	step   *step
	parent int32
}

type hashedChild struct {
	hash uint64
	node int32
}

func (l *lookups) reset() {
	if len(l.usable) > 0 {
		clear(l.usable)
		clear(l.first)
		l.links = l.links[:0]
	}
}

// size returns about how many bytes l uses.
func (l *lookups) size() int { return 40*len(l.links) + 16*len(l.hashed) }

// joins returns the equalities of a filter at that level, on a route that starts
// at start, if the same elements will be searched for many different values.
func joins(filter *term, start, level int) []join {
	var all []join
	if filter.Op == lang.And {
		for _, arg := range filter.args {
			all = append(all, joins(arg, start, level)...)
		}
	}
	for i := 0; filter.Op == lang.Compare && filter.Relation == lang.Equal && i < 2; i++ {
		if inner, outer := filter.args[i], filter.args[1-i]; slices.Equal(inner.uses, []int{0, level}) && outer.level > start && outer.level < level {
			all = append(all, join{inner, outer})
		}
	}
	return all
}

// A cursor goes through a container's children: all of them, or those that a lookup found.
type cursor struct {
	node int32 // 0 at the end
	link int32 // of the next one, plus one; -1 to follow the nodes' own order
}

func (r *Reader) advance(c cursor) cursor {
	switch {
	case c.link < 0:
		return cursor{r.nodes[c.node].next, -1}
	case c.link == 0:
		return cursor{}
	}
	return r.lookups.links[c.link-1]
}

// children starts on those of parent that may pass s, which is a wildcard or a key.
func (r *Reader) children(s *step, parent int32) cursor {
	all := cursor{r.nodes[parent].first, -1}
	if r.nodes[parent].count <= fewChildren || s.Wildcard && s.joins == nil || !r.tabulate(list{s, parent}) {
		return all
	}
	var hash uint64
	if s.Key != nil {
		key := r.key(*s.Key)
		hash = maphash.Bytes(seed, r.env.Text(&key))
	} else if sum, lost := r.hashJoins(s, false); lost != 0 && lost != Missing {
		return all // where the filter runs into it, too
	} else if hash = sum; lost == Missing {
		return cursor{}
	}
	return r.advance(cursor{link: r.lookups.first[list{s, parent}.mix(hash)]})
}

func (l list) mix(hash uint64) uint64 { return maphash.Comparable(seed, l) ^ hash }

func (r *Reader) hashJoins(s *step, inner bool) (hash uint64, lost Reason) {
	for _, j := range s.joins {
		side := j.outer
		if inner {
			side = j.inner
		}
		v := r.eval(side)
		if v.Kind == jsonscan.Absent {
			return 0, r.problem.reason
		}
		hash = hash*31 + functions.Hash(seed, &v)
	}
	return hash, 0
}

// tabulate enters l's children in the table, once, and reports whether they are there.
func (r *Reader) tabulate(l list) bool {
	t := &r.lookups
	if usable, known := t.usable[l]; known {
		return usable
	}
	if t.usable == nil {
		t.usable, t.first = map[list]bool{}, map[uint64]int32{}
	}
	t.usable[l] = false
	start, mark := len(t.hashed), len(r.env.Scratch) // hashing a child may tabulate a list within it
	defer func() { t.hashed = t.hashed[:start] }()
	for id := r.nodes[l.parent].first; id != 0 && r.inTime(); id = r.nodes[id].next {
		hash, lost := r.hashChild(l.step, id)
		if r.env.Scratch = r.env.Scratch[:mark]; lost != 0 && lost != Missing {
			return false
		} else if lost == 0 {
			t.hashed = append(t.hashed, hashedChild{hash, id})
		}
	}
	salt := l.mix(0)
	for _, child := range slices.Backward(t.hashed[start:]) { // so that each chain is in the document's order
		t.links = append(t.links, cursor{child.node, t.first[salt^child.hash]})
		t.first[salt^child.hash] = int32(len(t.links))
	}
	t.usable[l] = true
	return true
}

func (r *Reader) hashChild(s *step, id int32) (uint64, Reason) {
	switch {
	case s.Key != nil:
		r.name = r.appendKey(r.name[:0], id)
		return maphash.Bytes(seed, r.name), 0
	case !r.bind(s, id):
		return 0, Missing
	}
	return r.hashJoins(s, true)
}

// byKey returns the child of parent that s names by a wildcard's key, or 0.
func (r *Reader) byKey(s *step, parent int32) int32 {
	key := r.key(*s.Key)
	wanted := r.env.Text(&key)
	for c := r.children(s, parent); c.node != 0; c = r.advance(c) {
		if r.name = r.appendKey(r.name[:0], c.node); bytes.Equal(r.name, wanted) {
			return c.node
		}
	}
	return 0
}
