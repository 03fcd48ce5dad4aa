package extract

import (
	"hash/maphash"
	"unicode/utf8"

	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// walk follows the rule's path from step i. It returns false once the sink has had enough, or time is up.
func (r *Reader) walk(at place, i int) bool {
	p := r.program.path
	r.env.Scratch = r.env.Scratch[:0]
	at, i, ok := r.descend(at, p, i)
	if ok && i == len(p.steps) {
		return r.deliver(r.convert(at))
	}
	parent := r.container(at)
	if !ok || parent == 0 {
		return r.deliver(r.stopped(p, at, i))
	}
	r.groups.reached = true
	s := &p.steps[i]
	for id := r.nodes[parent].first; id != 0; id = r.nodes[id].next {
		if r.known, r.env.Scratch = s.Level, r.env.Scratch[:0]; !r.inTime() {
			return false
		}
		if passes, lost := r.enter(s, id); lost != 0 && !r.deliver(lost) || passes && !r.walk(id, i+1) {
			return false
		}
	}
	return true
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
	case excused && rule.Default == nil:
		return true
	case lost != 0 && !excused:
		r.sink.Problem(lost)
	}
	usable, foreign := r.label(lost != 0 && !excused)
	if !usable {
		lost, excused = WrongType, false
	}
	switch {
	case r.err != nil:
		return false
	case excused && s.Unknown != 0:
		return true // a default needs labels to go under
	case r.program.fold != nil && s.Unknown == 0:
		r.groups.add(r.program.fold, s, lost)
		return true
	case r.program.fold != nil && !foreign:
		r.groups.overshadow(s, lost)
	case excused:
		r.useFinal(*rule.Default)
		lost = 0
	}
	for level := 1; s.Unknown != 0 && level <= r.known; level++ {
		r.name = r.appendKey(r.name[:0], r.scope[level].node)
		s.ElementHash = s.ElementHash*31 + maphash.Bytes(seed, r.name[:min(len(r.name), 256)])
	}
	s.Lost, s.Element, s.Like = lost, r.scope[r.known].node, -1
	return r.sink.Sample(s)
}

// labelledBefore reports whether the current element is the next of those whose labels the sink has.
func (r *Reader) labelledBefore() bool {
	element := r.scope[r.known].node
	for r.likeAt < len(r.like) && r.like[r.likeAt] < element {
		r.likeAt++
	}
	if r.likeAt == len(r.like) || r.like[r.likeAt] != element {
		return false
	}
	s := &r.sample
	s.Labels, s.Lost, s.Unknown, s.Partial, s.Element, s.Like = s.Labels[:0], 0, 0, false, element, r.likeAt
	r.likeAt++
	return true
}

// label fills in the sample's labels, and reports the first that is not usable.
// A foreign one is known, but is a text that no series can have.
//
// Beside a lost value, a label that is missing is unknown, not empty: an element
// that is only {"error": "timeout"} may stand for any series.
func (r *Reader) label(lost bool) (usable, foreign bool) {
	s := &r.sample
	s.Labels, s.Unknown, s.ElementHash, s.Partial, r.unreliable, usable = s.Labels[:0], 0, 0, false, lost, true
	for i, t := range r.program.labels {
		if t.level > r.known {
			s.Labels, s.Unknown = append(s.Labels, nil), s.Unknown|1<<i
			continue
		}
		if text := r.plainText(r.plainPlace(t)); len(text) > 0 && r.fits(text) {
			s.Labels = append(s.Labels, text)
			continue
		}
		v := r.eval(t)
		text, failed := r.env.Text(&v), v.Kind == jsonscan.Absent && r.problem.reason == WrongType
		if len(text) == 0 {
			text = r.rule.Labels[i].fallback
		}
		if !failed && !r.fits(text) {
			r.problem, failed, foreign = problem{kind: badText, reason: WrongType, size: len(text)}, true, true
		}
		if failed && usable && r.err == nil {
			r.problem.label, usable = r.rule.Labels[i].Name, false
			r.sink.Problem(WrongType)
		}
		if failed || lost && v.Kind == jsonscan.Absent {
			text, s.Unknown = nil, s.Unknown|1<<i
		}
		s.Labels = append(s.Labels, text)
	}
	r.unreliable = false
	return usable, foreign
}

func (r *Reader) fits(text []byte) bool {
	return len(text) <= r.maxText && (r.allUTF8 && !r.program.makesBytes || utf8.Valid(text))
}
