// Package lang is the syntax in which rules name their values: text in, tree out.
//
// A [Path] is steps into a document. An [Expr] computes with the values at
// paths, and a path's filter is an Expr again. A *level* says where a path
// starts: 0 is the root, and n the current element of the nth wildcard around it.
package lang

import (
	"regexp"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A Path selects values in a document.
type Path struct {
	Steps []Step
	Level int

	text     string
	tail     int   // the offset after the last wildcard
	scope    scope // at its end
	warnings []string
}

// String returns the path as it was written.
func (p *Path) String() string { return p.text }

// Wildcards returns how many wildcards the path has.
func (p *Path) Wildcards() int {
	n := 0
	for _, s := range p.Steps {
		if s.Wildcard {
			n++
		}
	}
	return n
}

// EndsInWildcard reports whether p's matches are where relative paths start, as the root is too.
func (p *Path) EndsInWildcard() bool { return len(p.Steps) == 0 || p.Steps[len(p.Steps)-1].Wildcard }

// TailColumn is where the steps after p's last wildcard begin.
func (p *Path) TailColumn() int { return utf8.RuneCountInString(p.text[:p.tail]) + 1 }

// SameElements reports whether p and other are written alike up to their last wildcard.
func (p *Path) SameElements(other *Path) bool {
	return p.text[:p.tail] == other.text[:other.tail] && p.Group() == other.Group()
}

// Warnings describes what is valid in the path, but is probably not what was meant.
func (p *Path) Warnings() []string { return p.warnings }

// Captures lists the names in a rule's path that are labels.
func (p *Path) Captures() []Capture {
	return slices.DeleteFunc(slices.Clone(p.scope.names), func(c Capture) bool { return isHidden(c.Name) })
}

// A Step is a name or an index, a wildcard, or else the Key that a wildcard took.
type Step struct {
	Name    string
	Plain   bool // may join its plain neighbours into one dotted name
	Index   int
	Indexes bool // on an array, Name stands for Index

	Wildcard bool
	Level    int  // that of its elements
	Keys     Keys // nil for all
	Filter   *Expr
	// List makes it the wildcard [], over a list that may also be one element alone, or absent.
	List bool

	Key *Key
}

// A Key is the name or index of the element at Level or, from 0, one Part that Keys found in it.
type Key struct{ Level, Part int }

// Whole is the Part that is all of a key.
const Whole = -1

// A Capture is a Key with its name.
type Capture struct {
	Name string
	Key  Key
}

// An Op is a kind of Expr.
type Op uint8

// The kinds, with the fields that they use.
const (
	Literal   Op = iota // Value
	Read                // Path; with wildcards, its first match
	Captured            // Key
	Found               // the value that a rule's conversions start from; it has no syntax
	Call                // Function, Args
	Fold                // Fold, Path
	Compare             // Relation, two Args
	Match               // Pattern, Relation (Equal or Unequal), one of Args
	And                 // Args
	Or                  // Args
	Otherwise           // two Args
	If                  // three Args
	Remember            // Trend, Over, one of Args
)

// A Relation is the set of outcomes for which a comparison holds.
type Relation uint8

// The outcomes. Unequal does not ask for an order.
const (
	Less Relation = 1 << iota
	Equal
	Greater
	Unequal
)

// An Expr is one node of an expression.
type Expr struct {
	Op       Op
	Relation Relation
	// InFilter makes a test of something missing false, where it would be missing too.
	InFilter bool
	Args     []*Expr
	Value    functions.Value
	Path     *Path
	Key      Key
	Function *functions.Function
	Fold     *functions.Fold
	Pattern  *regexp.Regexp
	Trend    Trend
	Over     time.Duration // 0 for since the last poll

	text     string
	at       int
	warnings []string
}

// String returns the expression as it was written, or "" if Apply or Constant made it.
func (e *Expr) String() string { return e.text }

// Warnings describes what is valid in the expression, but is probably not what was meant.
func (e *Expr) Warnings() []string { return e.warnings }

// Apply returns a call of f.
func Apply(f *functions.Function, args ...*Expr) *Expr {
	return &Expr{Op: Call, Function: f, Args: args}
}

// Constant returns the literal v.
func Constant(v functions.Value) *Expr {
	v.Number() // now, so that no poll has to
	return &Expr{Op: Literal, Value: v}
}

// Is reports whether e is a literal of that kind.
func (e *Expr) Is(kind jsonscan.Kind) bool { return e.Op == Literal && e.Value.Kind == kind }
