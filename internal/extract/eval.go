package extract

import (
	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/extract/program"
)

type value = functions.Value

// eval returns the value of t. If that is absent or null, r.problem says why.
// Its text lasts until the next element of the rule's path.
func (r *Reader) eval(t *program.Term) value {
	if t.Memo >= 0 {
		return r.recall(t)
	} else if t.Op == lang.Call { // each return is a copy
		return r.call(t)
	}
	return r.compute(t)
}

func (r *Reader) compute(t *program.Term) value {
	switch t.Op {
	case lang.Read, lang.Fold:
		if t.Route.Plain {
			return r.read(t.Route)
		}
		return r.searchOnce(t)
	case lang.Literal:
		if t.Value.Kind == jsonscan.Null {
			r.problem = problem{kind: noMatch, reason: Missing, term: t}
		}
		return t.Value
	case lang.Captured:
		return r.key(t.Key)
	case lang.Found:
		return r.found
	case lang.Call:
		return r.call(t)
	case lang.Remember:
		return r.remembered(t)
	case lang.Compare, lang.Match:
		return r.compare(t)
	case lang.Otherwise:
		if v := r.eval(t.Args[0]); v.Kind > jsonscan.Null || r.problem.reason != Missing {
			return v
		}
		return r.eval(t.Args[1])
	case lang.If:
		holds, ok := r.test(t.Args[0])
		if !ok {
			return value{}
		} else if holds {
			return r.eval(t.Args[1])
		}
		return r.eval(t.Args[2])
	}
	return r.connect(t)
}

// connect evaluates && or ||. An unknown operand does not matter if a later one decides.
func (r *Reader) connect(t *program.Term) value {
	decisive := t.Op == lang.Or
	var unknown problem
	for _, arg := range t.Args {
		switch holds, ok := r.test(arg); {
		case ok && holds == decisive:
			return functions.Bool(decisive)
		case ok:
		case r.problem.reason == Failed || r.problem.reason == NotYet:
			if unknown.reason != Failed {
				unknown = problem{kind: asBefore, reason: r.problem.reason, term: arg}
			}
		case unknown.reason != 0 && r.problem.reason == Missing: // a default must not cover the unknown one
			r.problem = unknown
			return value{}
		default:
			return value{}
		}
	}
	if unknown.reason != 0 {
		r.problem = unknown
		return value{}
	}
	return functions.Bool(!decisive)
}

// A memo is a term's outcome, kept so that it need not be computed again.
type memo struct {
	stamp  uint64 // that of the element that it is for
	value  value
	reason Reason
	trace  trace
	text   []byte
}

// recall returns the value of t for the current element of its level.
func (r *Reader) recall(t *program.Term) value {
	m := &r.memos[t.Memo]
	if stamp := r.scope[t.Level].stamp; m.stamp != stamp {
		before := r.trace
		m.stamp = stamp
		r.keep(m, r.compute(t), before)
		return m.value
	}
	return r.reuse(m, t)
}

// keep puts in m the value that was just computed, from when r.trace was before.
func (r *Reader) keep(m *memo, v value, before trace) {
	m.value, m.reason, m.trace = v, r.problem.reason, r.trace.since(before)
	if v.Text != nil { // it may lie in the scratch
		m.text = append(m.text[:0], v.Text...)
		m.value.Text = m.text
		m.value.Number()
	}
}

func (r *Reader) reuse(m *memo, t *program.Term) value {
	if r.trace.add(m.trace); m.value.Kind <= jsonscan.Null {
		r.problem = problem{kind: asBefore, reason: m.reason, term: t}
	}
	return m.value
}

// What an operand should have been, to complete "which is not ...".
const (
	aNumber      = "a number"
	aSingleValue = "a single value"
	aTest        = "true or false; compare it with something, or write x != null to test that x is there"
)

var expectations = [...]string{functions.Numbers: aNumber, functions.Texts: aSingleValue, functions.Tests: aTest}

// operand returns the value of t as that type, or else the zero value.
func (r *Reader) operand(t *program.Term, as functions.Type) value {
	v := r.eval(t)
	switch {
	case v.Kind <= jsonscan.Null && as == functions.Tests && t.InFilter && r.problem.reason == Missing:
		return functions.Bool(false)
	case v.Kind <= jsonscan.Null:
		return value{}
	case !r.env.Convert(&v, as):
		return r.unusable(t, v, expectations[as])
	}
	return v
}

func (r *Reader) test(t *program.Term) (holds, ok bool) {
	if (t.Op == lang.Compare || t.Op == lang.And || t.Op == lang.Or) && t.Memo < 0 { // nothing to convert
		kind := r.compute(t).Kind
		return kind == jsonscan.True, kind != jsonscan.Absent
	}
	kind := r.operand(t, functions.Tests).Kind
	return kind == jsonscan.True, kind != jsonscan.Absent
}

func (r *Reader) call(t *program.Term) value {
	base, f := len(r.stack), t.Function
	for _, arg := range t.Args {
		if f.Takes == functions.Numbers {
			if n, ok := r.doc.PlainNumber(r.plainPlace(arg)); ok {
				r.stack = append(r.stack, value{})
				r.stack[len(r.stack)-1].SetNumber(n)
				continue
			}
		}
		v := r.operand(arg, f.Takes)
		if v.Kind == jsonscan.Absent {
			if r.stack = r.stack[:base]; f.Quiet && r.problem.kind == badValue && r.problem.term == arg {
				r.problem.reason = Missing
			}
			return v
		}
		r.stack = append(r.stack, v)
	}
	args := r.stack[base:]
	r.stack = r.stack[:base]
	v := f.Call(&r.env, args)
	switch refusal := &r.env.Refusal; {
	case v.Kind != jsonscan.Absent:
	case refusal.Expected == "":
		r.problem = problem{kind: tooLong, reason: WrongType, term: t, size: refusal.Size}
	default:
		if r.unusable(t.Args[refusal.Argument], args[refusal.Argument], refusal.Expected); f.Quiet {
			r.problem.reason = Missing
		}
	}
	return v
}

// compare is lenient in a filter, where what cannot be compared does not pass.
func (r *Reader) compare(t *program.Term) value {
	var sides [2]value
	for i, arg := range t.Args {
		switch v := r.eval(arg); {
		case v.IsScalar():
			sides[i] = v
		case v.Kind == jsonscan.Absent && r.problem.reason != Missing:
			return v
		case t.InFilter && (v.Kind == jsonscan.Absent || t.Op == lang.Match):
			return functions.Bool(false)
		case t.InFilter || t.AsksForNull():
			sides[i].Kind = max(v.Kind, jsonscan.Null)
		case v.Kind <= jsonscan.Null:
			return value{}
		default:
			return r.unusable(arg, v, aSingleValue)
		}
	}
	a, b := &sides[0], &sides[1]
	if t.Op == lang.Match {
		return functions.Bool(t.Pattern.Match(r.env.Text(a)) == (t.Relation == lang.Equal))
	}
	if (a.Kind == jsonscan.Number) != (b.Kind == jsonscan.Number) {
		countAsNumber(a)
		countAsNumber(b)
	}
	if a.Kind == jsonscan.Null && b.Kind == jsonscan.Null && !t.AsksForNull() { // two things with no id are no pair
		return functions.Bool(false)
	}
	if !t.Orders() {
		return functions.Bool(functions.Equal(a, b) == (t.Relation == lang.Equal))
	}
	order, ordered := functions.Order(a, b, t.Args[0].Op == lang.Literal || t.Args[1].Op == lang.Literal)
	if ordered {
		return functions.Bool(t.Relation&(lang.Less<<(order+1)) != 0)
	}
	return r.unordered(t, &sides)
}

// countAsNumber turns a boolean into 1 or 0.
func countAsNumber(v *value) {
	if _, isTest := v.Bool(); isTest {
		n, _ := v.Quantity()
		*v = functions.Number(n)
	}
}

func (r *Reader) unordered(t *program.Term, sides *[2]value) value {
	culprit := 0
	if n, ok := sides[0].Number(); ok && !n.IsNaN() || t.Args[0].Op == lang.Literal {
		culprit = 1
	}
	if !t.InFilter {
		return r.unusable(t.Args[culprit], sides[culprit], aNumber)
	}
	if sides[0].Kind != jsonscan.Null && sides[1].Kind != jsonscan.Null {
		r.incomparable.note(t, t.Args[culprit], sides[culprit])
	}
	return functions.Bool(false)
}
