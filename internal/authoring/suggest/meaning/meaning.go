// Package meaning guesses what a value stands for from the names around it.
//
// What it knows of English, and of well-known formats, is in tables: to teach it
// a word, add it to a set or add a row.
package meaning

import (
	"math"
	"slices"

	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/expr/number"
)

// Clues are the values that one path finds, with the names around them.
type Clues struct {
	Values   tree.Nodes
	Key      words.List // of the last step; none after a wildcard
	Parent   words.List // of the named step before that
	Above    words.List // of all the steps before the last, as a metric's name has them
	Siblings []Sibling  // the members of the object that the last step chose from
	Section  string     // the nearest name above for which IsSection holds
	Depth    int
}

// A Sibling is a field with its name read as words.
type Sibling struct {
	tree.Field
	Words words.List
}

func (c Clues) sibling(is func(Sibling) bool) (Sibling, bool) {
	if i := slices.IndexFunc(c.Siblings, is); i >= 0 {
		return c.Siblings[i], true
	}
	return Sibling{}, false
}

func (c Clues) hasSibling(is func(Sibling) bool) bool { return slices.ContainsFunc(c.Siblings, is) }

// beside reports whether a member's name has one of these words, but no unit.
func (c Clues) beside(set words.Set) bool {
	return c.hasSibling(func(s Sibling) bool { return set.HasAny(s.Words) && !slices.ContainsFunc(s.Words, isUnit) })
}

// said returns the text that all the objects have under one of these names.
func (c Clues) said(names words.Set) string {
	s, ok := c.sibling(func(s Sibling) bool { return names.Has(s.Words.String()) })
	if !ok || !s.Values.Every(func(n *tree.Node) bool { return n.IsString() && n.Text() == s.Values[0].Text() }) {
		return ""
	}
	return s.Values[0].Text()
}

// IsNumber reports whether n is a number, quoted or not.
func IsNumber(n *tree.Node) bool {
	_, ok := number.Parse([]byte(n.Text()))
	return ok
}

func numberOf(n *tree.Node) float64 {
	value, _ := number.Parse([]byte(n.Text()))
	return value.Float()
}

func isWhole(n *tree.Node) bool {
	_, fraction := math.Modf(numberOf(n))
	return fraction == 0
}
