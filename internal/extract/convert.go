package extract

import (
	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// convert puts the rule's value for a place in r.sample, or says why there is none.
func (r *Reader) convert(at place) Reason {
	rule, p := r.rule, r.program
	switch r.at = at; {
	case rule.plain && r.convertPlainly(at):
		return 0
	case r.doc.Kind(at) == jsonscan.Absent: // a fault
		return r.stopped(p.Path, at, len(p.Path.Steps))
	case rule.When != nil:
		return r.judge()
	case p.Value != nil:
		r.found = r.eval(p.Value)
	default:
		r.found = r.arrive(p.Path, at, len(p.Path.Steps), true)
	}
	switch {
	case r.found.Kind <= jsonscan.Null:
		return r.problem.reason
	case p.Fold != nil && p.Fold.Counts && p.Read == nil:
		return 0
	case rule.Constant != nil:
		r.sample.Number = *rule.Constant
		return 0
	case !r.found.IsScalar():
		r.unusable(nil, r.found, aSingleValue)
		return WrongType
	}
	if !r.interpret() {
		if rule.Otherwise == nil {
			return WrongType
		}
		r.useFinal(*rule.Otherwise)
		return 0
	}
	if p.Adjust != nil {
		if r.found = r.eval(p.Adjust); r.found.Kind == jsonscan.Absent {
			return r.problem.reason
		}
	}
	if !rule.Text || p.Fold != nil {
		if r.sample.Number, _ = r.found.Quantity(); rule.Counter && !(r.sample.Number.Float() >= 0) {
			r.unusable(nil, r.found, "a count; if it can be negative or NaN, it is a gauge")
			return WrongType
		}
		if p.Fold != nil && p.Calls != nil && p.Calls[0].Expected(r.sample.Number) != "" {
			r.unusable(nil, r.found, p.Calls[0].Expected(r.sample.Number))
			return WrongType
		}
		r.addExtras()
		return 0
	}
	if r.sample.Text = r.env.Text(&r.found); !r.fits(r.sample.Text) {
		r.problem = problem{kind: badText, reason: WrongType, size: len(r.sample.Text)}
		return WrongType
	}
	return 0
}

// interpret applies regex, map and parse to r.found, and checks that it is a number if one is needed.
func (r *Reader) interpret() bool {
	p := r.program
	if p.Read != nil {
		if r.found = r.eval(p.Read); r.found.Kind == jsonscan.Absent {
			return false
		}
	}
	if r.rule.Text && p.Adjust == nil && p.Fold == nil {
		return true
	}
	if _, ok := r.found.Quantity(); !ok {
		r.unusable(nil, r.found, aNumber)
		return false
	}
	return true
}

func (r *Reader) setNumber(n number.Number) {
	if r.sample.Number = n; r.rule.Text {
		r.sample.Text = r.env.Text(new(functions.Number(n)))
	}
}

// useFinal gives the sample a rule's default or otherwise.
func (r *Reader) useFinal(text string) {
	start := len(r.env.Scratch)
	r.env.Scratch = append(r.env.Scratch, text...)
	r.sample.Text = r.env.Scratch[start:]
	r.sample.Number, _ = number.Parse(r.sample.Text)
}

func (r *Reader) judge() Reason {
	met, ok := r.test(r.program.Value)
	cleared := !met
	if ok && !met && r.program.Until != nil {
		cleared, ok = r.test(r.program.Until)
	}
	switch {
	case !ok:
		return r.problem.reason
	case met:
		r.sample.Number = Met
	case cleared:
		r.sample.Number = Cleared
	default:
		r.sample.Number = Between
	}
	return 0
}

// addExtras reports its own problems. A missing le is none: that bucket is the last.
func (r *Reader) addExtras() {
	r.sample.Extras = r.sample.Extras[:0]
	for i, t := range r.program.Extras {
		extra := Extra{Lost: Missing}
		if t != nil {
			if v := r.operand(t, functions.Numbers); v.Kind != jsonscan.Absent {
				extra.Number, _ = v.Quantity()
				extra.Lost = 0
			} else if r.problem.reason != Missing {
				extra.Lost = WrongType
				r.report(r.problem.reason)
			} else if i > 0 && !r.rule.Optional {
				r.report(Missing)
			}
		}
		r.sample.Extras = append(r.sample.Extras, extra)
	}
}
