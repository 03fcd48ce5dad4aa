package extract

import (
	"github.com/sidecar/sidecar/internal/jsonscan"
	"github.com/sidecar/sidecar/internal/number"
	"github.com/sidecar/sidecar/internal/units"
)

// convert puts the rule's value for a place in r.sample, or says why there is none.
func (r *Reader) convert(at place) Reason {
	rule, s := r.rule, &r.sample
	v := r.scalar(at)
	onlyCounted := rule.Aggregate == "count" && rule.Regex == nil && rule.Map == nil && rule.Parse == ""
	switch {
	case v.kind == jsonscan.Null:
		return r.stopped(rule.Path, at, len(rule.Path.Steps))
	case onlyCounted:
		return 0
	case rule.Constant != nil:
		s.Number = *rule.Constant
		return 0
	case !v.hasText():
		return r.unusable(rule.Path, v, "a single value")
	}
	if rule.Regex != nil {
		found := rule.Regex.FindSubmatchIndex(v.text)
		if found == nil || found[2] < 0 {
			return r.unusable(rule.Path, v, "matched by the regex")
		}
		v = scalar{jsonscan.String, v.text[found[2]:found[3]]}
	}
	if rule.Text && !rule.converts() {
		if s.Text = v.text; !r.fits(v.text) {
			r.problem = problem{kind: badText, value: v}
			return WrongType
		}
		return 0
	}
	n, lost := r.numberOf(v)
	if lost == 0 && rule.Scale != nil {
		n = n.Times(*rule.Scale)
	}
	if lost == 0 && rule.DivideBy != nil {
		n, lost = r.divide(n)
	}
	r.setNumber(n)
	return lost
}

func (r *Reader) setNumber(n number.Number) {
	r.sample.Number = n
	if r.rule.Text {
		start := len(r.scratch)
		r.scratch = n.Append(r.scratch)
		r.sample.Text = r.scratch[start:]
	}
}

func (r *Reader) numberOf(v scalar) (number.Number, Reason) {
	rule := r.rule
	var n number.Number
	var expected string
	switch {
	case rule.Map != nil:
		var ok bool
		if n, ok = rule.Map[string(v.text)]; !ok {
			expected = "in the map; add it"
		}
	case rule.Parse != "":
		n, expected = units.Parse(rule.Parse, v.text)
	default:
		n, expected = plainNumber(v, "a number; convert it with map, parse or regex")
	}
	if expected != "" {
		return n, r.unusable(rule.Path, v, expected)
	}
	return n, 0
}

// plainNumber returns what was expected if v is not a number.
func plainNumber(v scalar, expected string) (number.Number, string) {
	switch string(v.text) { // services quote booleans as they do numbers
	case "true":
		return number.Uint(1), ""
	case "false":
		return number.Number{}, ""
	}
	if n, ok := number.Parse(v.text); ok {
		return n, ""
	}
	if v.kind == jsonscan.Number {
		expected = "within the range of a 64-bit float"
	}
	return number.Number{}, expected
}

func (r *Reader) divide(n number.Number) (number.Number, Reason) {
	p := r.rule.DivideBy
	at, i, ok := r.descend(r.scope[p.Level], p, 0)
	v := r.scalar(at)
	if !ok || v.kind == jsonscan.Null {
		return n, r.stopped(p, at, i)
	}
	divisor, expected := plainNumber(v, "a number to divide by")
	if expected == "" && divisor.Float() == 0 {
		expected = "a number to divide by"
	}
	if expected != "" {
		return n, r.unusable(p, v, expected)
	}
	return n.Over(divisor), 0
}
