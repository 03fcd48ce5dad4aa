// Package program works out what the evaluator needs to know about a rule before any document is read.
//
// A [Term] is an expression, and a [Route] a path, with its place in the rule. A level
// is as in package lang: 0 is the root, and n the current element of the nth wildcard.
package program

import (
	"math"
	"time"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/index"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A Program is a compiled rule. It is read-only.
type Program struct {
	Path *Route
	// A match's value is that of Value, or else what Path found. Read turns it into
	// a number, and Adjust scales that. Each takes the one before as lang.Found, and may be nil.
	Value, Read, Adjust *Term
	Until               *Term
	Extras, Labels      []*Term
	Fold                *functions.Fold

	// Calls are those of remembering functions, inner ones first. They apply to
	// their Arguments at each match or, under a Fold, to each group's total.
	Calls     []Call
	Arguments []*Term

	Routes  []*Route // all but Path
	Watched []*Route // those that may be misspelt unnoticed
	Picks   []Pick   // those of Path, if it is to warn that none passes
	Levels  int
	Memos   int
	// MakesBytes is set if a text may not be UTF-8 even though the document is.
	MakesBytes bool
}

// A Term is an expression with its place in the rule.
type Term struct {
	lang.Expr
	Args  []*Term
	Route *Route
	// Level is the innermost of the levels whose elements it uses.
	Level int
	uses  []int
	// Memo numbers a term that is needed more often than its level changes; -1 for others.
	Memo int
	// Inputs, if not nil, are all that a search takes from the elements around
	// it, so that it need run only once for the same values. ID tells such searches apart.
	Inputs []*Term
	ID     int
	Call   int // its position in Program.Calls, if it is one
	// Skips is set if an aggregate function goes on without the matches that are missing, and
	// NeedsOne if it is missing itself when they all are.
	Skips, NeedsOne bool
}

// A Route is a path with its place in the rule.
type Route struct {
	*lang.Path
	Steps      []Step
	From       Anchor // the wildcard whose element it starts at
	Plain      bool   // it has no wildcard
	Innermost  int    // the level of its last wildcard
	LastFilter *Step  // the last step that has one
	Watch      int    // its position in Program.Watched, or -1
	Label      string // the label that reads it, if no filter does

	depth   int // the level of the innermost wildcard around it
	indexed index.Path
}

// An Anchor is a step of a route. The zero Anchor is the root.
type Anchor struct {
	Route *Route
	Step  int
}

// A Step is one of a Route.
type Step struct {
	index.Step
	Filter *Term
	// Joins are equalities that the filter needs, by which its elements can be looked up.
	Joins []Join
	// Compared and Labelling are the watched routes, of filters and of labels, that start at its element.
	Compared, Labelling []*Route
}

// A Join is an equality whose Inner side depends only on a wildcard's element, and whose Outer side does not.
type Join struct{ Inner, Outer *Term }

// A Pick is a test such as name == "db" that the filter at Level needs.
type Pick struct {
	Test, Member *Term
	Level        int
}

// A Call is one use of rate(), increase() or avg_over() in a rule.
type Call struct {
	Kind lang.Trend
	// Over is how far back it reaches, or 0 for the last poll.
	Over time.Duration
	// Aggregate is set if its argument is a total of many matches.
	Aggregate bool
}

// Expected says what n should have been, if the call cannot take it. One NaN would spoil every later result.
func (c *Call) Expected(n number.Number) string {
	switch f := n.Float(); {
	case !(math.Abs(f) <= math.MaxFloat64):
		return "a finite number"
	case f < 0 && c.Kind != lang.AvgOver:
		return "a count, as rate() and increase() need"
	}
	return ""
}

// Paths lists all that the program can reach.
func (p *Program) Paths() []*index.Path {
	paths := []*index.Path{&p.Path.indexed}
	for _, r := range p.Routes {
		paths = append(paths, &r.indexed)
	}
	return paths
}

// AsksForNull reports whether t is x == null or x != null.
func (t *Term) AsksForNull() bool {
	return t.Op == lang.Compare && !t.Orders() && (t.Args[0].Is(jsonscan.Null) || t.Args[1].Is(jsonscan.Null))
}

// conjuncts returns the tests that must all hold for t to.
func (t *Term) conjuncts() (all []*Term) {
	if t.Op != lang.And {
		return []*Term{t}
	}
	for _, arg := range t.Args {
		all = append(all, arg.conjuncts()...)
	}
	return all
}

// Orders reports whether the comparison t is one of < <= > >=.
func (t *Term) Orders() bool { return t.Relation != lang.Equal && t.Relation != lang.Unequal }
