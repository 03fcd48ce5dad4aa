package extract

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// The reasons of a Warning.
const (
	unknownMember = "unknown_member"
	notComparable = "incomparable"
	nonePicked    = "no_match"
)

// A Warning says that a rule may not mean what its author thinks.
type Warning struct {
	Reason string
	reader *Reader
}

// Warnings returns those of the rule that was applied last. They last until the next Apply.
func (r *Reader) Warnings() []Warning {
	r.warnings = r.warnings[:0]
	if slices.ContainsFunc(r.sightings, sighting.unknown) {
		r.warnings = append(r.warnings, Warning{unknownMember, r})
	} else if r.picking.passed < len(r.program.picks) {
		r.warnings = append(r.warnings, Warning{nonePicked, r})
	}
	if r.incomparable.comparison != nil {
		r.warnings = append(r.warnings, Warning{notComparable, r})
	}
	return r.warnings
}

// Message words the warning, which may cost more than the rule did.
func (w Warning) Message() string {
	r := w.reader
	if w.Reason == nonePicked {
		return r.explainNoMatch()
	} else if w.Reason == notComparable {
		i := &r.incomparable
		return fmt.Sprintf("the filter %s leaves out an element whose %s is %s, which is not a number and so has no order",
			i.comparison, i.operand, r.describe(i.operand.String(), value{Kind: i.kind, Text: i.text}))
	}
	var messages []string
	for i, s := range r.sightings {
		if s.unknown() {
			if message := r.explainUnknown(r.program.watched[i], s); !slices.Contains(messages, message) {
				messages = append(messages, message)
			}
		}
	}
	return strings.Join(messages[:min(len(messages), 3)], ". Also, ")
}

// An incomparable is the first comparison of a filter that had no order.
type incomparable struct {
	comparison, operand *term
	kind                jsonscan.Kind
	text                []byte
}

func (i *incomparable) note(comparison, operand *term, v value) {
	if i.comparison == nil {
		*i = incomparable{comparison, operand, v.Kind, append(i.text[:0], v.Text[:min(len(v.Text), maxShown)]...)}
	}
}

// A sighting is whether any element had what a watched route reads.
type sighting struct {
	found bool
	// The first few places that lacked it, at the furthest step that any reached.
	misses [4]place
	missed int
	step   int
	list   int32 // the node that the wildcard was going through at the first of them
}

func (s sighting) unknown() bool { return !s.found && s.missed > 0 }

// missed notes that step i of p found nothing. A null, a fault, a short list or
// a key that has no partner is no sign of a wrong name.
func (r *Reader) missed(p *route, at place, i int) {
	if p.watch < 0 || r.unreliable || r.kindAt(at) <= jsonscan.Null {
		return
	}
	id, step, s := r.container(at), &p.steps[i], &r.sightings[p.watch]
	if step.Key != nil || step.Wildcard || id != 0 && r.nodes[id].kind == jsonscan.Array && step.Indexes {
		return
	}
	if i > s.step {
		s.step, s.missed = i, 0
	}
	if i == s.step && s.missed < len(s.misses) {
		if s.missed == 0 {
			_, s.list = r.wildcardBefore(p, i)
		}
		s.misses[s.missed] = at
		s.missed++
	}
}

// look tries a route that the rule may not come to read at this element: a
// filter stops early, and what it leaves out gets no labels.
func (r *Reader) look(p *route, missCounts bool) {
	if r.sightings[p.watch].found {
		return
	}
	if at, i, ok := r.descend(r.scope[p.level].node, p, 0); ok {
		r.sightings[p.watch].found = true
	} else if missCounts {
		r.missed(p, at, i)
	}
}

func (r *Reader) explainUnknown(p *route, s sighting) string {
	reader, wanted := "the filter compares", p.steps[s.step].Name
	if p.label != "" {
		reader = "label " + p.label + " reads"
	}
	var objects []int32
	for _, at := range s.misses[:s.missed] {
		if id := r.container(at); id != 0 && r.nodes[id].kind == jsonscan.Object && r.list(id).total > 0 {
			objects = append(objects, id)
		}
	}
	has := "the first is " + kindNames[r.kindAt(s.misses[0])]
	if objects != nil {
		has = "they have " + r.members(wanted, objects...)
	} else if r.kindAt(s.misses[0]) == jsonscan.Object {
		has = "the first is empty"
	}
	if star, _ := r.wildcardBefore(p, s.step); r.hasMember(s.list, p, s.step) {
		has += star.loneHint()
	}
	if len(p.steps) == 1 {
		return fmt.Sprintf("%s %s, which no element has; %s", reader, p, has)
	}
	return fmt.Sprintf("%s %s, but no element has %q there; %s", reader, p, wanted, has)
}

// guard notes that the rule is ready for what t reads to be missing.
func (c *compiler) guard(t *term) {
	if t.route != nil {
		c.guards = append(c.guards, t.route)
	}
	for _, arg := range t.args {
		c.guard(arg)
	}
}

// settleWatches keeps the routes whose absence would be a surprise.
func (c *compiler) settleWatches(optional bool) {
	guarded := map[guarded]bool{}
	for _, p := range c.guards {
		guarded[p.prefix(len(p.steps))] = true
	}
	c.watched = slices.DeleteFunc(c.watched, func(p *route) bool {
		for n := 1; n <= len(p.steps) && len(guarded) > 0; n++ {
			if guarded[p.prefix(n)] {
				return true
			}
		}
		return optional || len(p.steps) == 0
	})
	for i, p := range c.watched {
		p.watch = i
		// One by a key may need an element that is not yet known.
		if p.from.route == nil || !p.plain || slices.ContainsFunc(p.steps, func(s step) bool { return s.Key != nil }) {
			continue
		}
		if s := &p.from.route.steps[p.from.step]; p.label != "" {
			s.labelling = append(s.labelling, p)
		} else if p.depth == p.level {
			s.compared = append(s.compared, p)
		}
	}
}

// A guarded is the start of a route.
type guarded struct {
	from  anchor
	names string
}

func (p *route) prefix(n int) guarded {
	g := guarded{from: p.from}
	for _, s := range p.steps[:n] {
		g.names += s.Name + "."
	}
	return g
}
