// Package extract turns a JSON document into the samples of rules.
//
// A [Plan] merges the paths of many rules. [Reader.Open] makes one validating
// pass over a document and notes where the values that the plan can reach lie;
// [Reader.Apply] then yields each rule's samples from those notes. Package
// program compiles the rules, and package index makes the pass.
package extract

import (
	"cmp"
	"slices"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/extract/index"
	"github.com/sidecar/sidecar/internal/extract/program"
)

// A Plan is the rules that are applied to one document. It is read-only, so any number of Readers may share it.
type Plan struct {
	require  *Rule // may be nil
	index    *index.Plan
	hasTexts bool // some rule has labels, or yields text
}

// NewPlan merges the paths of rules.
func NewPlan(rules []*Rule) *Plan { return NewDocumentPlan(rules, nil) }

// NewDocumentPlan is NewPlan with a condition, which may be nil. Open refuses a document that does not meet it.
func NewDocumentPlan(rules []*Rule, require *Rule) *Plan {
	return newPlan(rules, require, index.MergeCredit)
}

func newPlan(rules []*Rule, require *Rule, credit int) *Plan {
	p := &Plan{require: require}
	if require != nil {
		rules = append(slices.Clip(rules), require)
	}
	var paths []*index.Path
	for _, rule := range rules {
		paths = append(paths, rule.compiled().Paths()...)
		p.hasTexts = p.hasTexts || rule.Text || len(rule.Labels) > 0
	}
	p.index = index.NewPlan(paths, credit)
	return p
}

func (r *Rule) compiled() *program.Program {
	if r.program != nil {
		return r.program
	}
	s := program.Source{
		Path: r.Path, Value: cmp.Or(r.Expr, r.When), Until: r.Until, Read: r.readingTree(), Adjust: r.adjustingTree(),
		Fold: functions.FoldNamed(r.Aggregate), Optional: r.Optional, Defaulted: r.Default != nil, WarnsOfNoMatch: r.WarnsOfNoMatch,
	}
	if b := r.Bucket; b != nil {
		s.Extras = []*lang.Expr{b.Le, b.Sum, b.Count}
	}
	for _, l := range r.Labels {
		s.Labels = append(s.Labels, program.Label{Name: l.Name, Value: l.value, Defaulted: l.fallback != nil})
	}
	r.plain = s.Value == nil && s.Read == nil && s.Adjust == nil && s.Extras == nil && r.Constant == nil && (s.Fold == nil || !r.Text)
	r.program = program.Compile(s)
	return r.program
}

// readingTree is the tree of regex, map and parse.
func (r *Rule) readingTree() *lang.Expr {
	e := &lang.Expr{Op: lang.Found}
	if r.Regex != nil {
		e = lang.Apply(functions.Search(r.Regex, false), e)
	}
	if r.Map != nil {
		entries := map[string]functions.Value{}
		for text, n := range r.Map {
			entries[text] = functions.Number(n)
		}
		e = lang.Apply(functions.Table(entries, false), e)
	} else if r.Parse != "" {
		e = lang.Apply(functions.Named(r.Parse), e)
	}
	return unlessFound(e)
}

// adjustingTree is the tree of scale and divide_by.
func (r *Rule) adjustingTree() *lang.Expr {
	e := &lang.Expr{Op: lang.Found}
	if r.Scale != nil {
		e = lang.Apply(functions.Times, e, lang.Constant(functions.Number(*r.Scale)))
	}
	if r.DivideBy != nil {
		e = lang.Apply(functions.ShareOf, e, r.DivideBy)
	}
	return unlessFound(e)
}

func unlessFound(e *lang.Expr) *lang.Expr {
	if e.Op == lang.Found {
		return nil
	}
	return e
}
