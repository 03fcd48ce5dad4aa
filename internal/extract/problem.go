package extract

import (
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/extract/program"
)

type problemKind uint8

const (
	notFound problemKind = iota // route's step found nothing at that place
	noMatch                     // term found nothing
	badValue                    // that of term, or else of route, or else the rule's own, is not as expected
	badText                     // a label or a text of that size does not fit
	tooLong                     // term would make a text of that size
	asBefore                    // term fails as it did for an earlier element
)

// A problem holds what is needed to word it, which happens only on demand.
type problem struct {
	kind     problemKind
	reason   Reason
	at       place
	step     int
	size     int
	route    *program.Route
	term     *program.Term
	value    value
	expected string
	label    string
}

func (r *Reader) stopped(p *program.Route, at place, step int) Reason {
	r.problem = problem{kind: notFound, reason: Missing, route: p, at: at, step: step}
	if reason, _ := r.fault(at); reason != 0 {
		r.problem.reason = reason
	} else if step < len(p.Steps) && p.Steps[step].Wildcard && r.doc.Kind(at) != jsonscan.Null {
		r.problem.reason = WrongType
	}
	return r.problem.reason
}

func (r *Reader) unusable(t *program.Term, v value, expected string) value {
	r.problem = problem{kind: badValue, reason: WrongType, term: t, value: v, expected: expected}
	return value{}
}
