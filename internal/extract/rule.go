package extract

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/expr/functions"
	"github.com/sidecar/sidecar/internal/expr/lang"
	"github.com/sidecar/sidecar/internal/expr/number"
	"github.com/sidecar/sidecar/internal/extract/program"
)

// A Rule selects values, converts them and labels them. It must not change once
// it is in a Plan, and two plans that share it must not be made at the same time.
type Rule struct {
	Path   *lang.Path
	Labels []Label // start from Captures(Path)

	// Expr, or else Constant, stands in for whatever Path finds.
	Expr     *lang.Expr
	Constant *number.Number
	// When makes the rule a condition, whose samples are Met, Cleared or Between.
	When, Until *lang.Expr
	// Bucket makes each match a histogram's bucket, or a summary's count.
	Bucket *Bucket

	Regex     *regexp.Regexp
	Map       map[string]number.Number
	Parse     string // one of units.Names
	Scale     *number.Number
	DivideBy  *lang.Expr
	Aggregate string // one of functions.FoldNames

	// Default is the final value when there is none, and Otherwise when it
	// cannot be converted. Both are numbers unless Text is set.
	Default, Otherwise *string
	Optional           bool
	// Text asks for each sample's Text in place of its Number.
	Text bool
	// Counter makes a negative or NaN match unusable. It is no part of Identity, which is older.
	Counter bool
	// WarnsOfNoMatch is for a monitor, which would otherwise vanish with the one element that it watches. It is no part of Identity.
	WarnsOfNoMatch bool

	program *program.Program
	plain   bool // a match's value is what the path finds
}

// The verdicts of a condition.
var (
	Cleared = number.Uint(0) // When is false, and Until, if there is one, is true
	Met     = number.Uint(1) // When is true
	Between = number.Uint(2)
)

// A Bucket has the expressions that give a sample's Extras. Any may be nil: a summary has only Sum.
type Bucket struct{ Le, Sum, Count *lang.Expr }

// A Label is a name and where its value comes from.
type Label struct {
	Name     string
	source   string // as written
	value    *lang.Expr
	fallback []byte // nil for none
}

// Captures returns the labels that a path's wildcards give.
func Captures(p *lang.Path) []Label {
	var labels []Label
	for _, c := range p.Captures() {
		labels = append(labels, Label{Name: c.Name, value: &lang.Expr{Op: lang.Captured, Key: c.Key}})
	}
	return labels
}

// LabelFrom returns a label whose value is the text at a path relative to owner.
func LabelFrom(name, path string, owner *lang.Path) (Label, error) {
	e, err := lang.ParseRelative(path, owner)
	return Label{Name: name, source: "{" + path + "}", value: e}, err
}

// LabelTemplate returns a label that mixes text with {paths} relative to owner.
func LabelTemplate(name, template string, owner *lang.Path) (Label, error) {
	e, err := lang.ParseTemplate(template, owner)
	return Label{Name: name, source: template, value: e}, err
}

// LabelExpr returns a label whose value is that of an expression relative to owner.
func LabelExpr(name, expr string, owner *lang.Path) (Label, error) {
	e, err := lang.ParseExpr(expr, owner, functions.Unknown)
	if err == nil {
		err = e.RefuseTrends("a label must name the series first, so compute it from this document alone")
	}
	return Label{Name: name, source: "}expr " + expr, value: e}, err // no template begins with one }
}

// Warnings describes what is valid in the label's source, but is probably not what was meant.
func (l Label) Warnings() []string { return l.value.Warnings() }

// Converted returns l with its text searched by re, then looked up in table. What
// that leaves without a text gets fallback. Each may be nil.
func (l Label) Converted(re *regexp.Regexp, table map[string]string, fallback *string) Label {
	if re != nil {
		l.value, l.source = lang.Apply(functions.Search(re, true), l.value), fmt.Sprintf("%s }regex %q", l.source, re)
	}
	if table != nil {
		entries := map[string]functions.Value{}
		for from, to := range table {
			entries[from] = functions.Text([]byte(to))
		}
		l.value, l.source = lang.Apply(functions.Table(entries, true), l.value), fmt.Sprintf("%s }map %q", l.source, table)
	}
	if fallback != nil {
		l.fallback, l.source = append([]byte{}, *fallback...), fmt.Sprintf("%s }default %q", l.source, *fallback)
	}
	return l
}

// LabelNames returns the names of the rule's labels, in the order of a Sample's.
func (r *Rule) LabelNames() []string {
	var names []string
	for _, l := range r.Labels {
		names = append(names, l.Name)
	}
	return names
}

// LabelledLike reports whether r and other give one sample for each of the same elements, with the same labels.
func (r *Rule) LabelledLike(other *Rule) bool {
	single := func(r *Rule) bool { return r.Aggregate == "" && r.Bucket == nil && len(r.Labels) > 0 }
	return single(r) && single(other) && r.Optional == other.Optional && r.Path.SameElements(other.Path) &&
		slices.EqualFunc(r.Labels, other.Labels, func(a, b Label) bool { return a.Name == b.Name && a.source == b.source })
}

// Source says in a few words where the rule's values come from.
func (r *Rule) Source() string {
	source, e := r.Path.String(), cmp.Or(r.Expr, r.When)
	switch {
	case e != nil && source == "$":
		source = e.String()
	case e != nil:
		source = e.String() + " for each " + source
	}
	if group := r.Path.Group(); group != "" {
		source += " of " + group
	}
	return source
}

// Identity is equal for rules that give the same samples. State files hold a
// hash of it, so a rule's identity must stay the same in later releases: a new
// field adds to it only when set.
func (r *Rule) Identity() string {
	var b strings.Builder
	field := func(name, value string) { fmt.Fprintf(&b, "%s=%q;", name, value) }
	expr := func(name string, e *lang.Expr) {
		if e != nil {
			field(name, e.String())
		}
	}
	field("path", r.Path.String())
	for _, l := range slices.SortedFunc(slices.Values(r.Labels), func(a, b Label) int { return strings.Compare(a.Name, b.Name) }) {
		field("label "+l.Name, l.source)
	}
	for _, key := range slices.Sorted(maps.Keys(r.Map)) {
		field("map "+r.Map[key].String(), key)
	}
	if r.Constant != nil {
		field("value", r.Constant.String())
	}
	if r.Regex != nil {
		field("regex", r.Regex.String())
	}
	if r.Parse != "" {
		field("parse", r.Parse)
	}
	if r.Scale != nil {
		field("scale", r.Scale.String())
	}
	expr("divide_by", r.DivideBy)
	if r.Aggregate != "" {
		field("aggregate", r.Aggregate)
	}
	if r.Default != nil {
		field("default", *r.Default)
	}
	if r.Optional {
		field("optional", "true")
	}
	if r.Text {
		field("text", "true")
	}
	if r.Otherwise != nil {
		field("otherwise", *r.Otherwise)
	}
	if group := r.Path.Group(); group != "" {
		field("within", group)
	}
	expr("expr", r.Expr)
	expr("when", r.When)
	expr("until", r.Until)
	if r.Bucket != nil {
		expr("le", r.Bucket.Le)
		expr("sum", r.Bucket.Sum)
		expr("count", r.Bucket.Count)
	}
	return b.String()
}

// Members lists, for each path that starts at the rule's root, the names that its
// first member may have, longest first. With all, it may need any member.
func (r *Rule) Members() (names [][]string, all bool) {
	p := r.compiled()
	add := func(steps []program.Step) {
		if len(steps) == 0 {
			return
		}
		if candidates := steps[0].Names(); candidates != nil {
			names = append(names, candidates)
		} else {
			all = true
		}
	}
	root, steps := r.Path.Root()
	add(p.Path.Steps[steps:])
	for _, route := range p.Routes {
		if route.Level == root {
			add(route.Steps)
		}
	}
	return names, all
}
