package index

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/sidecar/sidecar/internal/expr/lang"
)

// A Plan tells the pass over a document which values its paths can reach. It is read-only.
type Plan struct {
	selectors []*selector // the root is first
}

// A Path starts at the root, or else at each element of the wildcard that is step After of From.
type Path struct {
	Steps []Step
	From  *Path
	After int
}

// A Step is one of a Path.
type Step struct {
	lang.Step
	names []candidate // the members that may match at this step, longest first
}

// A candidate is a member's name that one or more steps spell, joined by dots.
type candidate struct {
	name
	steps int
}

// Steps prepares those of a path.
func Steps(steps []lang.Step) []Step {
	all := make([]Step, len(steps))
	for i, s := range steps {
		if all[i].Step = s; !s.Wildcard && s.Key == nil {
			all[i].names = candidates(steps[i:])
		}
	}
	return all
}

// Names lists the members that may match at s, longest first, or nil if any may.
func (s *Step) Names() (names []string) {
	for _, c := range s.names {
		names = append(names, c.text)
	}
	return names
}

// maxJoin bounds the steps in one dotted name, and so a step's candidates.
const maxJoin = 32

// candidates lists the dotted names that the first of steps can begin.
func candidates(steps []lang.Step) []candidate {
	all := []candidate{{newName(steps[0].Name), 1}}
	for n := 1; steps[0].Plain && n < min(len(steps), maxJoin) && steps[n].Plain; n++ {
		all = append(all, candidate{newName(all[n-1].text + "." + steps[n].Name), n + 1})
	}
	slices.Reverse(all)
	return all
}

// A position is a point within one path. A selector is the set of positions
// that a value can be at, as in the subset construction of an automaton.
type position struct {
	id    int
	steps []Step      // those still to take
	later []position  // those after this one, in order
	also  []*position // the starts of the paths that begin here
}

type planner struct {
	positions int
	chains    map[*Path][]position
	known     map[string]*selector
	// credit is how many more positions merging may copy. Merging n names with n
	// wildcards would take n² of them.
	credit int
	plan   Plan
}

// MergeCredit is the credit that suits any configuration.
const MergeCredit = 4096

// NewPlan merges paths. With less credit, the plan is smaller and the pass reads more values twice.
func NewPlan(paths []*Path, credit int) *Plan {
	p := planner{chains: map[*Path][]position{}, known: map[string]*selector{}}
	var roots []*position
	for _, path := range paths {
		if path.From == nil {
			roots = append(roots, &p.chain(path)[0])
		} else {
			element := &p.chain(path.From)[path.After+1]
			if start := &p.chain(path)[0]; !slices.Contains(element.also, start) { // two metrics may share a rule
				element.also = append(element.also, start)
			}
		}
	}
	p.credit = credit + 4*p.positions
	p.selector(roots)
	return new(p.plan)
}

func (p *planner) chain(r *Path) []position {
	if p.chains[r] == nil {
		chain := make([]position, len(r.Steps)+1)
		for i := range chain {
			p.positions++
			chain[i] = position{id: p.positions, steps: r.Steps[i:], later: chain[i+1:]}
		}
		p.chains[r] = chain
	}
	return p.chains[r]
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
	if slices.ContainsFunc(set, func(pos *position) bool { return pos.steps[0].List }) {
		s.alone = p.selector(pastLists(set))
	}
	return s
}

// pastLists returns where the positions are if the value is itself the element of each [] that comes next.
func pastLists(set []*position) (past []*position) {
	for _, pos := range set {
		if len(pos.steps) > 0 && pos.steps[0].List {
			past = append(past, pastLists(append([]*position{&pos.later[0]}, pos.later[0].also...))...)
		} else {
			past = append(past, pos)
		}
	}
	return past
}

func (p *planner) branch(s *selector, set []*position) {
	named := map[name][]*position{}
	var every []*position
	weight := 0
	for _, pos := range set {
		next := &pos.steps[0]
		// Which element a negative index or a key means is known only later.
		if next.Wildcard || next.Key != nil || next.Indexes && next.Index < 0 {
			every, weight = append(every, &pos.later[0]), weight+1+len(pos.later[0].also)
		}
		for _, c := range next.names {
			named[c.name] = append(named[c.name], &pos.later[c.steps-1])
		}
	}
	if every != nil {
		s.every = p.selector(every)
	}
	if s.merged = len(named)*weight <= p.credit; s.merged {
		p.credit -= len(named) * weight
	} else {
		every = nil
	}
	s.members = make([]member, 0, len(named))
	for n, at := range named {
		s.members = append(s.members, member{n, p.selector(append(at, every...))})
	}
	s.tabulate()
	for slot, m := range s.members {
		if index, ok := lang.IndexOf(m.text); ok && index >= 0 {
			s.elements = append(s.elements, element{index, slot})
		}
	}
	slices.SortFunc(s.elements, func(a, b element) int { return cmp.Compare(a.index, b.index) })
}
