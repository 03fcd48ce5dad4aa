package extract

import (
	"cmp"

	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A Finder gives the matches of one path as they stand in a document. It is safe for concurrent use.
type Finder struct {
	// MaxValues is as in Options.
	MaxValues int
	rule      *Rule
	plan      *Plan
}

// A Found is one match. It shares the document's memory.
type Found struct {
	Value jsonscan.Value
	// Key is the name or index that the innermost wildcard took, if there is one.
	Key string
	// Start is its offset in the document; -1 for a length, or a value inside a string.
	Start int
}

// A NotFound says where a path found nothing. It names members, but quotes no value.
type NotFound struct{ Message string }

func (e *NotFound) Error() string { return e.Message }

// NewFinder returns a Finder for a path from lang.ParsePath.
func NewFinder(path *lang.Path) *Finder {
	rule := &Rule{Path: path, Constant: new(number.Number)}
	return &Finder{MaxValues: defaultMaxValues, rule: rule, plan: NewPlan([]*Rule{rule})}
}

// Find gives each the matches, null ones too, until it returns false. Its error is one of Read's, or a *NotFound.
func (f *Finder) Find(doc []byte, each func(Found) bool) error {
	_, err := f.FindWarning(doc, each)
	return err
}

// FindWarning is Find, and also returns the warnings about the path's filters. They quote no value.
func (f *Finder) FindWarning(doc []byte, each func(Found) bool) (warnings []DocumentWarning, _ error) {
	s := &finding{each: each}
	s.reader.hideValues = true
	if err := s.reader.Open(f.plan, Document{Bytes: doc}, Options{MaxValues: f.MaxValues}); err != nil {
		return nil, err
	}
	s.reader.Apply(f.rule, s)
	for _, w := range s.reader.Warnings() {
		warnings = append(warnings, DocumentWarning{w.Reason, w.Message()})
	}
	return warnings, cmp.Or(s.reader.Err(), s.err)
}

// A finding is the Sink of one Find.
type finding struct {
	reader Reader
	each   func(Found) bool
	err    error
}

func (f *finding) Problem(Reason) {
	r := &f.reader
	if p := r.problem; p.kind == badValue || p.kind == asBefore {
		f.err = &NotFound{"its filter meets a value that it cannot use"}
	} else if p.route != r.program.Path || p.step < len(p.route.Steps) {
		f.err = &NotFound{r.Explain()}
	}
}

func (f *finding) Sample(*Sample) bool {
	if f.err != nil {
		return false
	}
	r := &f.reader
	found := Found{Value: r.doc.Raw(r.at), Start: -1}
	if r.bound > 0 {
		found.Key = string(r.doc.AppendKey(nil, r.scope[r.bound].node))
	}
	if offset, exact := r.doc.Offset(r.at); exact {
		found.Start = offset
	}
	return f.each(found)
}
