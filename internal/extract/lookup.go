package extract

import (
	"bytes"
	"hash/maphash"
	"slices"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/extract/program"
)

var seed = maphash.MakeSeed()

// fewChildren is up to where a container is searched in turn, not through a table.
const fewChildren = 8

// A lookups finds a container's children by a hash: of their keys, or of what a
// filter compares. That makes joining two lists linear. It lasts for one rule.
type lookups struct {
	// The children that have one hash form a chain of links. Those of a list that
	// have none, so that only the filter can tell, form a chain too.
	first    map[uint64]int32 // by hash
	unhashed map[list]int32   // for each list that is in the table
	links    []link
	hashed   []hashedChild
}

// A link is referred to by its position plus one. The earlier its child, the greater that is.
type link struct{ node, next int32 }

// A list is the children of one container, as one step sees them.
type list struct {
	step   *program.Step
	parent int32
}

type hashedChild struct {
	hash   uint64
	node   int32
	hashed bool
}

func (l *lookups) reset() {
	if len(l.unhashed) > 0 {
		clear(l.unhashed)
		clear(l.first)
		l.links = l.links[:0]
	}
}

// size returns about how many bytes l uses.
func (l *lookups) size() int { return 40*len(l.links) + 16*len(l.hashed) }

// A cursor goes through a container's children: all of them, or those that a lookup found.
type cursor struct {
	node int32 // 0 at the end
	// The next links of two chains, or else link is -1 to follow the nodes' own order.
	link, other int32
}

func (r *Reader) advance(c cursor) cursor {
	switch next := max(c.link, c.other); {
	case c.link < 0:
		return cursor{node: r.doc.Next(c.node), link: -1}
	case next == 0:
		return cursor{}
	default:
		return cursor{r.lookups.links[next-1].node, r.lookups.links[next-1].next, min(c.link, c.other)}
	}
}

// children starts on those of parent that may pass s, which is a wildcard or a key.
func (r *Reader) children(s *program.Step, parent int32) cursor {
	all := cursor{node: r.doc.First(parent), link: -1}
	if r.doc.Count(parent) <= fewChildren || s.Wildcard && s.Joins == nil {
		return all
	}
	l := list{s, parent}
	found := cursor{other: r.tabulate(l)}
	if s.Key != nil {
		key := r.key(*s.Key)
		found.link = r.lookups.first[l.mix(maphash.Bytes(seed, r.env.Text(&key)))]
	} else if hash, lost := r.hashJoins(s, false); lost == 0 {
		found.link = r.lookups.first[l.mix(hash)]
	} else if lost != Missing {
		return all
	}
	return r.advance(found)
}

func (l list) mix(hash uint64) uint64 { return maphash.Comparable(seed, l) ^ hash }

// hashJoins hashes one side of the joins of s. If that is Missing it equals nothing; if otherwise lost, it may equal anything.
func (r *Reader) hashJoins(s *program.Step, inner bool) (hash uint64, lost Reason) {
	before := r.trace
	for i := 0; i < len(s.Joins) && (lost == 0 || lost == Failed); i++ {
		side := s.Joins[i].Outer
		if inner {
			side = s.Joins[i].Inner
		}
		if v := r.eval(side); v.Kind == jsonscan.Absent {
			lost = r.problem.reason
		} else if h, ok := functions.Hash(seed, &v); ok {
			hash = hash*31 + h
		} else {
			lost = Failed
		}
	}
	r.trace = before
	return hash, lost
}

// tabulate enters l's children in the table, once, and returns the first link of those that have no hash.
func (r *Reader) tabulate(l list) (unhashed int32) {
	t := &r.lookups
	if first, known := t.unhashed[l]; known {
		return first
	}
	if t.unhashed == nil {
		t.unhashed, t.first = map[list]int32{}, map[uint64]int32{}
	}
	start, mark := len(t.hashed), len(r.env.Scratch) // hashing a child may tabulate a list within it
	for id := r.doc.First(l.parent); id != 0 && r.inTime(); id = r.doc.Next(id) {
		hash, lost := r.hashChild(l.step, id)
		if r.env.Scratch = r.env.Scratch[:mark]; lost != Missing {
			t.hashed = append(t.hashed, hashedChild{hash, id, lost == 0})
		}
	}
	salt := l.mix(0)
	for _, child := range slices.Backward(t.hashed[start:]) { // so that each chain is in the document's order
		next, self := unhashed, int32(len(t.links)+1)
		if child.hashed {
			next, t.first[salt^child.hash] = t.first[salt^child.hash], self
		} else {
			unhashed = self
		}
		t.links = append(t.links, link{child.node, next})
	}
	t.hashed, t.unhashed[l] = t.hashed[:start], unhashed
	return unhashed
}

func (r *Reader) hashChild(s *program.Step, id int32) (uint64, Reason) {
	switch {
	case s.Key != nil:
		r.name = r.doc.AppendKey(r.name[:0], id)
		return maphash.Bytes(seed, r.name), 0
	case !r.bind(s, id):
		return 0, Missing
	}
	return r.hashJoins(s, true)
}

// byKey returns the child of parent that s names by a wildcard's key, or 0.
func (r *Reader) byKey(s *program.Step, parent int32) int32 {
	key := r.key(*s.Key)
	wanted := r.env.Text(&key)
	for c := r.children(s, parent); c.node != 0; c = r.advance(c) {
		if r.name = r.doc.AppendKey(r.name[:0], c.node); bytes.Equal(r.name, wanted) {
			return c.node
		}
	}
	return 0
}
