package extract

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/extract/program"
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
	if slices.ContainsFunc(r.seen, memberSeen.neverFound) {
		r.warnings = append(r.warnings, Warning{unknownMember, r})
	} else if r.picking.passed < len(r.program.Picks) {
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
	switch w.Reason {
	case nonePicked:
		return r.explainNoMatch()
	case notComparable:
		i := &r.incomparable
		return fmt.Sprintf("the filter %s leaves out an element whose %s is %s, which is not a number and so has no order",
			i.comparison, i.operand, r.describe(value{Kind: i.kind, Text: i.text}))
	}
	var messages []string
	for i, s := range r.seen {
		if s.neverFound() {
			if message := r.explainUnknown(r.program.Watched[i], s); !slices.Contains(messages, message) {
				messages = append(messages, message)
			}
		}
	}
	return strings.Join(messages[:min(len(messages), 3)], ". Also, ")
}

// An incomparable is the first comparison of a filter that had no order.
type incomparable struct {
	comparison, operand *program.Term
	kind                jsonscan.Kind
	text                []byte
}

func (i *incomparable) note(comparison, operand *program.Term, v value) {
	if i.comparison == nil {
		*i = incomparable{comparison, operand, v.Kind, append(i.text[:0], v.Text[:min(len(v.Text), maxShown)]...)}
	}
}

// A memberSeen is found once any element has the member that a watched route reads. If none does, the rule gets an unknown_member warning.
type memberSeen struct {
	found bool
	// The first few places that lacked it, at the furthest step that any reached.
	misses [4]place
	missed int
	step   int
	list   int32 // the node that the wildcard was going through at the first of them
}

func (s memberSeen) neverFound() bool { return !s.found && s.missed > 0 }

// missed notes that step i of p found nothing. A null, a fault, a short list or
// a key that has no partner is no sign of a wrong name.
func (r *Reader) missed(p *program.Route, at place, i int) {
	if p.Watch < 0 || r.matchLost || r.doc.Kind(at) <= jsonscan.Null {
		return
	}
	id, step, s := r.doc.Container(at), &p.Steps[i], &r.seen[p.Watch]
	if step.Key != nil || step.Wildcard || r.doc.Kind(id) == jsonscan.Array && step.Indexes {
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

// lookAhead tries a route that the rule may not come to read at this element: a
// filter stops early, and what it leaves out gets no labels.
func (r *Reader) lookAhead(p *program.Route, missCounts bool) {
	if r.seen[p.Watch].found {
		return
	}
	if at, i, ok := r.descend(r.scope[p.Level].node, p, 0); ok {
		r.seen[p.Watch].found = true
	} else if missCounts {
		r.missed(p, at, i)
	}
}

func (r *Reader) explainUnknown(p *program.Route, s memberSeen) string {
	reader, wanted := "the filter compares", p.Steps[s.step].Name
	if p.Label != "" {
		reader = "label " + p.Label + " reads"
	}
	var objects []int32
	for _, at := range s.misses[:s.missed] {
		if id := r.doc.Container(at); r.doc.Kind(id) == jsonscan.Object && r.list(id).total > 0 {
			objects = append(objects, id)
		}
	}
	has := "the first is " + kindNames[r.doc.Kind(s.misses[0])]
	if objects != nil {
		has = "they have " + r.members(wanted, objects...)
	} else if r.doc.Kind(s.misses[0]) == jsonscan.Object {
		has = "the first is empty"
	}
	if star, _ := r.wildcardBefore(p, s.step); r.hasMember(s.list, p, s.step) {
		has += loneHint(star)
	}
	if len(p.Steps) == 1 {
		return fmt.Sprintf("%s %s, which no element has; %s", reader, p, has)
	}
	return fmt.Sprintf("%s %s, but no element has %q there; %s", reader, p, wanted, has)
}
