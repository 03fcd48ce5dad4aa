package extract

import (
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"slices"

	"github.com/sidecar/sidecar/internal/lang"
)

// A Plan tells the pass over a document which values its rules can reach. It
// is read-only, so any number of Readers may share it.
type Plan struct {
	selectors []*selector // the root is first
	hasTexts  bool        // some rule has labels, or yields text
}

// A selector says which children of a value are wanted, for all paths at once.
type selector struct {
	id       int32
	members  []member  // by hash; a member's position is its slot
	sketch   uint64    // of all their names, to turn most other keys away at once
	elements []element // by index
	every    *selector // for the children not named above; nil if not wanted
}

type member struct {
	lang.Name
	next *selector
}

type element struct{ index, slot int }

func sketchOf[Text string | []byte](key Text) uint64 {
	if len(key) == 0 {
		return 1
	}
	return 1 << ((uint(len(key))*5 + uint(key[0])) % 64)
}

func (s *selector) isLeaf() bool { return len(s.members) == 0 && s.every == nil }

// firstSlot returns the first member whose hash is not below hash.
func (s *selector) firstSlot(hash uint64) int {
	lo, hi := 0, len(s.members)
	for lo < hi {
		if mid := int(uint(lo+hi) >> 1); s.members[mid].Hash < hash {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

// slot returns the position of the member called n, which s must have.
func (s *selector) slot(n lang.Name) int {
	i := s.firstSlot(n.Hash)
	for i+1 < len(s.members) && s.members[i+1].Hash == n.Hash && s.members[i].Text != n.Text {
		i++
	}
	return i
}

// slotOfKey returns the position of the member with that key, or -1.
func (s *selector) slotOfKey(key []byte) int {
	if s.sketch&sketchOf(key) == 0 {
		return -1
	}
	i := 0
	hash, few := uint64(0), len(s.members) <= 8 // comparing a few is quicker than hashing
	if !few {
		hash = maphash.Bytes(lang.Seed, key)
		i = s.firstSlot(hash)
	}
	for ; i < len(s.members) && (few || s.members[i].Hash == hash); i++ {
		if s.members[i].Text == string(key) {
			return i
		}
	}
	return -1
}

// A position is a point within one path. A selector is the set of positions
// that a value can be at, as in the subset construction of an automaton.
type position struct {
	id    int
	steps []lang.Step // those still to take
	later []position  // those after this one, in order
	also  []*position
}

type planner struct {
	positions int
	known     map[string]*selector
	plan      Plan
}

// NewPlan merges the paths of rules.
func NewPlan(rules []*Rule) *Plan {
	p := planner{known: map[string]*selector{}}
	var roots []*position
	for _, rule := range rules {
		own := p.chain(rule.Path)
		anchors := []*position{&own[0]}
		for i, s := range rule.Path.Steps {
			if s.Wildcard {
				anchors = append(anchors, &own[i+1])
			}
		}
		for _, path := range rule.relativePaths() {
			anchor := anchors[path.Level]
			anchor.also = append(anchor.also, &p.chain(path)[0])
		}
		roots = append(roots, &own[0])
		p.plan.hasTexts = p.plan.hasTexts || rule.Text || len(rule.Labels) > 0
	}
	p.selector(roots)
	return new(p.plan)
}

func (p *planner) chain(path *lang.Path) []position {
	chain := make([]position, len(path.Steps)+1)
	for i := range chain {
		p.positions++
		chain[i] = position{id: p.positions, steps: path.Steps[i:], later: chain[i+1:]}
	}
	return chain
}

func (p *planner) selector(at []*position) *selector {
	var set []*position
	for _, pos := range at {
		set = append(append(set, pos), pos.also...)
	}
	set = slices.DeleteFunc(set, func(pos *position) bool { return len(pos.steps) == 0 })
	slices.SortFunc(set, func(a, b *position) int { return cmp.Compare(a.id, b.id) })
	set = slices.Compact(set)
	var key []byte
	for _, pos := range set {
		key = binary.AppendUvarint(key, uint64(pos.id))
	}
	if s := p.known[string(key)]; s != nil {
		return s
	}
	s := &selector{id: int32(len(p.plan.selectors))}
	p.known[string(key)] = s
	p.plan.selectors = append(p.plan.selectors, s)
	p.branch(s, set)
	return s
}

func (p *planner) branch(s *selector, set []*position) {
	named := map[lang.Name][]*position{}
	var every []*position
	for _, pos := range set {
		next := pos.steps[0]
		// Which element a negative index means is known only at the array's end.
		if next.Wildcard || next.Indexes && next.Index < 0 {
			every = append(every, &pos.later[0])
		}
		for _, c := range next.Names {
			named[c.Name] = append(named[c.Name], &pos.later[c.Steps-1])
		}
	}
	if every != nil {
		s.every = p.selector(every)
	}
	s.members = make([]member, 0, len(named))
	for n, at := range named {
		s.members = append(s.members, member{n, p.selector(append(at, every...))})
		s.sketch |= sketchOf(n.Text)
	}
	slices.SortFunc(s.members, func(a, b member) int { return cmp.Compare(a.Hash, b.Hash) })
	for slot, m := range s.members {
		if step := lang.PlainStep(m.Text); step.Indexes && step.Index >= 0 {
			s.elements = append(s.elements, element{step.Index, slot})
		}
	}
	slices.SortFunc(s.elements, func(a, b element) int { return cmp.Compare(a.index, b.index) })
}
