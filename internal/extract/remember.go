package extract

import (
	"time"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/program"
)

// A Call is one use of rate(), increase() or avg_over() in a rule.
type Call = program.Call

// The kinds of Call.
const (
	Rate     = lang.Rate
	Increase = lang.Increase
	AvgOver  = lang.AvgOver
)

// Remembered lists the rule's calls, by their numbers. If there are any, its Sink must be a Memory.
func (r *Rule) Remembered() []Call { return r.compiled().Calls }

// Aggregates reports whether the rule's value rests on a total of many matches.
func (r *Rule) Aggregates() bool { return r.Aggregate != "" || r.Expr.Find(lang.Fold) != nil }

// A Memory keeps the arguments of a rule's calls from poll to poll.
type Memory interface {
	// Select names the series that the next calls of Remember are about.
	Select(labels [][]byte)
	// Remember takes in a call's argument, and returns the call's value if it has one yet.
	// It is not called for an argument that is lost.
	Remember(call int, o Observation) (value float64, ok bool)
}

// An Observation is a call's argument at one poll. Its fields are as in Sample.
type Observation struct {
	Number  number.Number
	At      time.Time
	Matches uint64
}

// A callResult is a call's value for the current match, unless it is lost.
type callResult struct {
	value number.Number
	lost  Reason
}

// remember gives the Memory the argument of every call, inner calls first. Doing so before the
// expression is evaluated keeps a call up to date while && or ?? skips it.
func (r *Reader) remember() {
	r.memory.Select(r.sample.Labels)
	r.results = r.results[:0]
	for call := range r.program.Arguments {
		before := r.trace
		if n, ok := r.argument(call); ok {
			r.results = append(r.results, r.ask(call, n, r.trace.since(before)))
		} else {
			r.results = append(r.results, callResult{lost: r.problem.reason})
		}
	}
}

func (r *Reader) ask(call int, n number.Number, from trace) callResult {
	if v, ok := r.memory.Remember(call, Observation{n, r.timeOf(from), from.matches}); ok {
		return callResult{value: number.Float(v)}
	}
	return callResult{lost: NotYet}
}

// argument evaluates that of a call.
func (r *Reader) argument(call int) (number.Number, bool) {
	t, c := r.program.Arguments[call], &r.program.Calls[call]
	if n, ok := r.doc.PlainNumber(r.plainPlace(t)); ok && c.Expected(n) == "" {
		return n, true
	}
	v := r.operand(t, functions.Numbers)
	n, ok := v.Quantity()
	if ok && c.Expected(n) != "" {
		r.unusable(t, v, c.Expected(n))
		return n, false
	}
	return n, ok
}

// remembered returns the value of the call t.
func (r *Reader) remembered(t *program.Term) value {
	switch result := &r.results[t.Call]; result.lost {
	case 0:
		return functions.Number(result.value)
	case NotYet:
		r.problem = problem{reason: NotYet}
	default:
		r.argument(t.Call) // to set the problem again
	}
	return value{}
}

// rememberTotal applies the calls, and then scale, to a group's total. The elements of a group have
// no labels to tell them apart from poll to poll, so a sum of their rates is taken as the rate of their sum.
func (r *Reader) rememberTotal(total number.Number, from trace) callResult {
	r.memory.Select(r.sample.Labels)
	result := callResult{value: total}
	for call := 0; call < len(r.program.Calls) && result.lost == 0; call++ {
		result = r.ask(call, result.value, from)
	}
	if scale := r.rule.Scale; scale != nil {
		result.value = result.value.Times(*scale)
	}
	return result
}
