package extract

import (
	"hash/maphash"
	"unicode/utf8"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// walk follows the rule's path from step i. It returns false once the sink has had enough, or time is up.
func (r *Reader) walk(at place, i int) bool {
	p := r.program.Path
	r.env.Scratch = r.env.Scratch[:0]
	at, i, ok := r.descend(at, p, i)
	if ok && i == len(p.Steps) {
		return r.match(at)
	}
	c, wildcard := r.elements(p, at, i, ok)
	if wildcard < 0 {
		r.picking.passed = len(r.program.Picks) // this problem says more than no_match would
		return r.deliver(r.stopped(p, at, i))
	}
	r.groups.reached = true
	for s := &p.Steps[wildcard]; c.node != 0; c = r.advance(c) {
		if r.bound, r.env.Scratch = s.Level, r.env.Scratch[:0]; !r.inTime() {
			return false
		}
		if !r.bind(s, c.node) {
			continue
		}
		if r.program.Picks != nil {
			r.tryPicks(s.Level)
		}
		if passes, lost := r.filter(s, c.node); lost != 0 && !r.deliver(lost) || passes && !r.walk(c.node, wildcard+1) {
			return false
		}
	}
	return true
}

// match passes on the sample for a place that the rule's path found.
func (r *Reader) match(at place) bool {
	if r.trace = (trace{}); r.program.Arguments == nil || r.doc.Kind(at) == jsonscan.Absent {
		return r.deliver(r.convert(at))
	}
	// The Memory needs the labels first.
	if lost, unfit := r.label(false); lost != 0 {
		return r.emit(lost, unfit)
	}
	r.remember()
	lost := r.convert(at)
	if lost == 0 || lost == NotYet {
		return r.emit(lost, false)
	}
	return r.deliver(lost)
}

// deliver labels the value in r.sample, or the reason why there is none, and passes it on.
func (r *Reader) deliver(lost Reason) bool {
	rule, s := r.rule, &r.sample
	excused := lost == Missing && (rule.Optional || rule.Default != nil)
	switch {
	case r.err != nil:
		return false
	case lost == 0 && r.labelledBefore():
		return r.sink.Sample(s)
	case excused && rule.Bucket != nil && rule.Bucket.Le != nil && r.bound == r.program.Path.Innermost:
		excused = false // a histogram may be absent, but with one bucket short its counts are wrong
	case excused && rule.Default == nil:
		return true
	case lost != 0 && !excused:
		r.report(lost)
	}
	unusable, unfit := r.label(lost != 0 && !excused)
	switch {
	case unusable != 0:
		lost = unusable
	case excused && s.Unknown != 0:
		return true // a default needs labels to go under
	case excused && r.program.Fold == nil:
		r.useFinal(*rule.Default)
		lost = 0
	}
	return r.emit(lost, unfit)
}

// report tells the sink of r.problem.
func (r *Reader) report(lost Reason) {
	if r.err == nil {
		r.sink.Problem(lost.reported())
	}
}

// emit gives the labelled sample to its group, or else to the sink.
func (r *Reader) emit(lost Reason, unfit bool) bool {
	s := &r.sample
	switch {
	case r.err != nil:
		return false
	case r.program.Fold != nil && s.Unknown == 0:
		r.addToGroup(lost)
		return true
	case r.program.Fold != nil && !unfit:
		r.groups.addGap(s, lost)
	}
	for level := 1; s.Unknown != 0 && level <= r.bound; level++ {
		r.name = r.doc.AppendKey(r.name[:0], r.scope[level].node)
		s.ElementHash = s.ElementHash*31 + maphash.Bytes(seed, r.name[:min(len(r.name), 256)])
	}
	s.Lost, s.Element, s.Like = lost.reported(), r.scope[r.bound].node, -1
	s.At, s.Matches = r.timeOf(r.trace), r.trace.matches
	return r.sink.Sample(s)
}

// labelledBefore reports whether the current element is the next of those whose labels the sink has.
func (r *Reader) labelledBefore() bool {
	element := r.scope[r.bound].node
	for r.likeAt < len(r.like) && r.like[r.likeAt] < element {
		r.likeAt++
	}
	if r.likeAt == len(r.like) || r.like[r.likeAt] != element {
		return false
	}
	s := &r.sample
	s.Labels, s.Lost, s.Unknown, s.Partial, s.Element, s.Like = s.Labels[:0], 0, 0, false, element, r.likeAt
	s.At, s.Matches = r.timeOf(r.trace), r.trace.matches
	r.likeAt++
	return true
}

// label fills in the sample's labels, and reports the first that is not usable.
// unfit is set if one is known, but is a text that no series can have.
//
// Beside a lost value, a label that is missing is unknown, not empty: an element
// that is only {"error": "timeout"} may stand for any series.
func (r *Reader) label(lost bool) (unusable Reason, unfit bool) {
	s := &r.sample
	s.Labels, s.Unknown, s.ElementHash, s.Partial, r.matchLost = s.Labels[:0], 0, 0, false, lost
	before := r.trace
	for i, t := range r.program.Labels {
		if t.Level > r.bound {
			s.Labels, s.Unknown = append(s.Labels, nil), s.Unknown|1<<i
			continue
		}
		if text := r.doc.PlainText(r.plainPlace(t)); len(text) > 0 && r.fits(text) {
			s.Labels = append(s.Labels, text)
			continue
		}
		v := r.eval(t)
		text, failed := r.env.Text(&v), v.Kind == jsonscan.Absent && r.problem.reason != Missing
		if len(text) == 0 {
			text = r.rule.Labels[i].fallback
		}
		if !failed && !r.fits(text) {
			r.problem, failed, unfit = problem{kind: badText, reason: WrongType, size: len(text)}, true, true
		}
		if failed && unusable == 0 {
			r.problem.label, unusable = r.rule.Labels[i].Name, r.problem.reason
			if !lost || unusable != Failed { // one failed reply is one problem
				r.report(unusable)
			}
		}
		if failed || lost && v.Kind == jsonscan.Absent {
			text, s.Unknown = nil, s.Unknown|1<<i
		}
		s.Labels = append(s.Labels, text)
	}
	r.matchLost, r.trace = false, before
	return unusable, unfit
}

func (r *Reader) fits(text []byte) bool {
	return len(text) <= r.maxText && (r.allUTF8 && !r.program.MakesBytes || utf8.Valid(text))
}
