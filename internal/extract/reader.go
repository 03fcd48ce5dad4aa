package extract

import (
	"unicode/utf8"

	"github.com/sidecar/sidecar/internal/jsonscan"
	"github.com/sidecar/sidecar/internal/lang"
	"github.com/sidecar/sidecar/internal/number"
)

// A Reason says why a rule gave no value.
type Reason uint8

// The zero Reason is none.
const (
	Missing Reason = iota + 1
	WrongType
)

// A Sample is one outcome of a rule. It is valid only during the call that gets it.
type Sample struct {
	// Labels has a value for each of the rule's Labels, empty where there is none.
	Labels [][]byte
	Number number.Number
	Text   []byte
	// Lost is set when the sample has no value because of a problem.
	Lost Reason
	// Unknown has a bit for each label that the problem hid, so that a lost
	// sample can stand for many.
	Unknown uint64
	// Partial marks an aggregate from which a match is missing without excuse.
	Partial bool
}

// MaxLabels is how many labels a rule may have.
const MaxLabels = 64

// A Sink receives a rule's outcomes.
type Sink interface {
	// Sample returns false to end the rule early.
	Sample(*Sample) bool
	// Problem may call the Reader's Explain, which costs more than the rule did.
	Problem(Reason)
}

// Options says how to read a document.
type Options struct {
	// Lines reads one value a line, as an array.
	Lines bool
	// MaxValues bounds how many values the plan may reach, at about 40 bytes each.
	MaxValues int
	// MaxLabelLength bounds, in bytes, each label's value and each sample's Text.
	MaxLabelLength int
}

// A Reader reads one document at a time, and allocates nothing for a value once
// its buffers have grown. The zero Reader is ready for use.
type Reader struct {
	index
	maxText int
	allUTF8 bool // one check of the document is far cheaper than one for each label
	scratch []byte

	rule    *Rule
	sink    Sink
	scope   []int32 // the root, then the current element of each wildcard
	sample  Sample
	problem problem
	groups  groups
	listing listing
}

// Read validates all of doc, which must be under 4 GiB and stay unchanged until
// Forget. An error other than ErrTooDeep and ErrTooManyValues means it is not JSON.
func (r *Reader) Read(plan *Plan, doc []byte, opts Options) error {
	r.maxText, r.listing = opts.MaxLabelLength, listing{}
	r.allUTF8 = plan.hasTexts && utf8.Valid(doc)
	return r.read(plan, doc, opts.Lines, opts.MaxValues)
}

// Apply gives sink the outcomes of a rule of the plan, in the document's order.
func (r *Reader) Apply(rule *Rule, sink Sink) {
	r.rule, r.sink = rule, sink
	r.scope = append(r.scope[:0], rootNode)
	if rule.Aggregate == "" {
		r.walk(rootNode, 0)
		return
	}
	r.groups.reset()
	r.walk(rootNode, 0)
	r.flushGroups()
}

// Forget lets go of the document, and returns about how many bytes r still holds.
func (r *Reader) Forget() int {
	r.doc, r.Src, r.plan, r.rule, r.sink = nil, nil, nil, nil, nil
	r.problem, r.listing, r.sample.Text = problem{}, listing{}, nil
	clear(r.sample.Labels[:cap(r.sample.Labels)])
	return 40*cap(r.nodes) + 4*cap(r.slots) + cap(r.embedded) + cap(r.scratch) + cap(r.key) +
		cap(r.keys.bytes) + cap(r.groups.keys.bytes)
}

// A place is a node or, if negative, the length of that array node.
type place = int32

// descend takes the steps of p from the one at i, up to a wildcard or the end.
// If a step finds nothing, it returns the place where that step was tried.
func (r *Reader) descend(at place, p *lang.Path, i int) (reached place, next int, ok bool) {
	for i < len(p.Steps) && !p.Steps[i].Wildcard {
		child, taken := r.step(at, &p.Steps[i])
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
	case r.nodes[at].kind == jsonscan.String:
		return r.nodes[at].first
	case r.nodes[at].kind >= jsonscan.Array:
		return at
	}
	return 0
}

func (r *Reader) step(at place, s *lang.Step) (child place, taken int) {
	id := r.container(at)
	if id == 0 {
		return 0, 0
	}
	n := &r.nodes[id]
	names := s.Names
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
		if child := r.slots[int(n.slots)+sel.slot(names[i].Name)]; child != 0 {
			return child, names[i].Steps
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

// lookUp returns the value at a relative path.
func (r *Reader) lookUp(p *lang.Path) scalar {
	if at, _, ok := r.descend(r.scope[p.Level], p, 0); ok {
		return r.scalar(at)
	}
	return scalar{}
}

// walk follows the rule's path from step i. It returns false once the sink has had enough.
func (r *Reader) walk(at place, i int) bool {
	p := r.rule.Path
	at, i, ok := r.descend(at, p, i)
	if ok && i == len(p.Steps) {
		r.scratch = r.scratch[:0]
		return r.deliver(r.convert(at))
	}
	parent := r.container(at)
	if !ok || parent == 0 {
		r.scratch = r.scratch[:0]
		return r.deliver(r.stopped(p, at, i))
	}
	r.groups.reached = true
	level, more := len(r.scope), true
	for id := r.nodes[parent].first; id != 0 && more; id = r.nodes[id].next {
		r.scope = append(r.scope[:level], id)
		if f := p.Steps[i].Filter; f == nil || r.passes(f) {
			more = r.walk(id, i+1)
		}
	}
	r.scope = r.scope[:level]
	return more
}

// deliver labels the value in r.sample, or the reason why there is none, and passes it on.
func (r *Reader) deliver(lost Reason) bool {
	rule, s := r.rule, &r.sample
	excused := lost == Missing && (rule.Optional || rule.Default != nil)
	if excused && rule.Default == nil {
		return true
	}
	if !r.label() {
		lost, excused = WrongType, false
	}
	if lost != 0 && !excused {
		r.sink.Problem(lost)
	}
	switch {
	case excused && s.Unknown != 0:
		return true // a default needs labels to go under
	case rule.Aggregate != "" && s.Unknown == 0:
		r.groups.add(rule, s, lost)
		return true
	case excused:
		r.useDefault()
		lost = 0
	}
	s.Lost = lost
	return r.sink.Sample(s)
}

func (r *Reader) useDefault() {
	start := len(r.scratch)
	r.scratch = append(r.scratch, *r.rule.Default...)
	r.sample.Text = r.scratch[start:]
	r.sample.Number, _ = number.Parse(r.sample.Text)
}

// label fills in the sample's labels. It returns false if one is unusable.
func (r *Reader) label() bool {
	s, usable := &r.sample, true
	s.Labels, s.Unknown, s.Partial = s.Labels[:0], 0, false
	for i := range r.rule.Labels {
		l := &r.rule.Labels[i]
		var value []byte
		if l.level >= len(r.scope) {
			s.Unknown |= 1 << i
		} else if value = r.labelValue(l); !r.fits(value) {
			r.problem = problem{kind: badText, label: l.Name, value: scalar{jsonscan.String, value}}
			s.Unknown, value, usable = s.Unknown|1<<i, nil, false
		}
		s.Labels = append(s.Labels, value)
	}
	return usable
}

func (r *Reader) fits(text []byte) bool {
	return len(text) <= r.maxText && (r.allUTF8 || utf8.Valid(text))
}

func (r *Reader) labelValue(l *Label) []byte {
	start := len(r.scratch)
	switch {
	case len(l.parts) == 0:
		r.scratch = r.appendKey(r.scratch, r.scope[l.level])
	case len(l.parts) == 1 && l.parts[0].Path != nil:
		return r.lookUp(l.parts[0].Path).text
	}
	for _, part := range l.parts {
		r.scratch = append(r.scratch, part.Text...)
		if part.Path != nil {
			end := len(r.scratch)
			v := r.lookUp(part.Path)
			if !v.hasText() {
				return nil
			}
			r.scratch = append(r.scratch[:end], v.text...)
		}
	}
	return r.scratch[start:]
}
