package extract

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/sidecar/sidecar/internal/expr/lang"
)

// A Plan tells the pass over a document which values its rules can reach. It
// is read-only, so any number of Readers may share it.
type Plan struct {
	document  PlanOptions
	selectors []*selector // the root is first
	hasTexts  bool        // some rule has labels, or yields text
}

// PlanOptions say what Read does to a whole document. Either part may be nil.
type PlanOptions struct {
	Reshape Reshaper
	// Require is a condition without wildcards. Read refuses a document that does not meet it.
	Require *Rule
}

// Reshaper returns that of the plan's PlanOptions.
func (p *Plan) Reshaper() Reshaper { return p.document.Reshape }

// A position is a point within one route. A selector is the set of positions
// that a value can be at, as in the subset construction of an automaton.
type position struct {
	id    int
	steps []step     // those still to take
	later []position // those after this one, in order
	also  []*position
}

type planner struct {
	positions int
	chains    map[*route][]position
	known     map[string]*selector
	// credit is how many more positions merging may copy. Merging n names with n
	// wildcards would take n² of them.
	credit int
	plan   Plan
}

// NewPlan merges the paths of rules.
func NewPlan(rules []*Rule) *Plan { return NewDocumentPlan(rules, PlanOptions{}) }

// NewDocumentPlan is NewPlan for a document that needs more than to be JSON.
func NewDocumentPlan(rules []*Rule, d PlanOptions) *Plan { return newPlan(rules, d, 4096) }

func newPlan(rules []*Rule, d PlanOptions, credit int) *Plan {
	p := planner{chains: map[*route][]position{}, known: map[string]*selector{}, plan: Plan{document: d}}
	if d.Require != nil {
		rules = append(slices.Clip(rules), d.Require)
	}
	var roots []*position
	for _, rule := range rules {
		program := rule.compiled()
		if p.chains[program.path] != nil {
			continue
		}
		for _, r := range append([]*route{program.path}, program.routes...) {
			if r.from.route == nil {
				roots = append(roots, &p.chain(r)[0])
			} else {
				element := &p.chain(r.from.route)[r.from.step+1]
				element.also = append(element.also, &p.chain(r)[0])
			}
		}
		p.plan.hasTexts = p.plan.hasTexts || rule.Text || len(rule.Labels) > 0
	}
	p.credit = credit + 4*p.positions
	p.selector(roots)
	return new(p.plan)
}

func (p *planner) chain(r *route) []position {
	if p.chains[r] == nil {
		chain := make([]position, len(r.steps)+1)
		for i := range chain {
			p.positions++
			chain[i] = position{id: p.positions, steps: r.steps[i:], later: chain[i+1:]}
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
		s.sketch |= sketchOf(n.text)
	}
	slices.SortFunc(s.members, func(a, b member) int { return cmp.Compare(a.hash, b.hash) })
	for slot, m := range s.members {
		if index, ok := lang.IndexOf(m.text); ok && index >= 0 {
			s.elements = append(s.elements, element{index, slot})
		}
	}
	slices.SortFunc(s.elements, func(a, b element) int { return cmp.Compare(a.index, b.index) })
}
