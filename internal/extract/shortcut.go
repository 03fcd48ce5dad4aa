package extract

import (
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/program"
)

// Most of what rules read is a plain member that holds a plain text or number. These
// give that without building a value, and leave every other case to the evaluator.
// Without them, the table workload of bench/compare.py takes 16% more CPU.

// plainPlace returns the place that t reads, if it is one fixed path that is there, or else 0.
func (r *Reader) plainPlace(t *program.Term) place {
	if t.Op != lang.Read || t.Memo >= 0 || !t.Route.Plain {
		return 0
	}
	at, _, ok := r.descend(r.scope[t.Route.Level].node, t.Route, 0)
	if !ok {
		return 0
	}
	if t.Route.Watch >= 0 {
		r.seen[t.Route.Watch].found = true
	}
	r.traceRead(at)
	return at
}

// convertPlainly is convert, for a rule that takes what its path finds as it is.
func (r *Reader) convertPlainly(at place) bool {
	s := &r.sample
	r.traceRead(at)
	if r.rule.Text {
		s.Text = r.doc.PlainText(at)
		return s.Text != nil && r.fits(s.Text)
	}
	var ok bool
	s.Number, ok = r.doc.PlainNumber(at)
	return ok && (!r.rule.Counter || s.Number.Float() >= 0)
}
