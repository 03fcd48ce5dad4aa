// Package extract reads values out of JSON documents by path.
//
// A [Plan] merges the paths of many rules. [Reader.Read] makes one validating
// pass over a document and notes where the values that the plan can reach lie;
// [Reader.Apply] then yields each rule's samples from those notes.
package extract

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/lang"
	"github.com/sidecar/sidecar/internal/number"
)

// A Rule selects values, converts them and labels them. It must not change once
// it is in a Plan.
type Rule struct {
	Path   *lang.Path
	Labels []Label // start from Captures(Path)

	Constant  *number.Number // stands in for whatever Path finds
	Regex     *regexp.Regexp
	Map       map[string]number.Number
	Parse     string // one of Parsers
	Scale     *number.Number
	DivideBy  *lang.Path
	Aggregate string // one of Aggregates

	Default  *string // the final value when there is none; a number unless Text is set
	Optional bool
	// Text asks for each sample's Text in place of its Number.
	Text bool
}

// A Label is a name and where its value comes from.
type Label struct {
	Name   string
	source string      // as written
	level  int         // the innermost wildcard that it depends on
	parts  []lang.Part // none for the key of the wildcard at level
}

// Captures returns the labels that a path's {name} steps give.
func Captures(p *lang.Path) []Label {
	var labels []Label
	level := 0
	for _, s := range p.Steps {
		if s.Wildcard {
			level++
		}
		if s.Capture != "" {
			labels = append(labels, Label{Name: s.Capture, level: level})
		}
	}
	return labels
}

// LabelFrom returns a label whose value is the text at a path relative to owner.
func LabelFrom(name, path string, owner *lang.Path) (Label, error) {
	p, err := lang.ParseRelative(path, owner)
	if err != nil {
		return Label{}, err
	}
	return Label{Name: name, source: "{" + path + "}", level: p.Level, parts: []lang.Part{{Path: p}}}, nil
}

// LabelTemplate returns a label that mixes text with {paths} relative to owner.
func LabelTemplate(name, template string, owner *lang.Path) (Label, error) {
	parts, err := lang.ParseTemplate(template, owner)
	label := Label{Name: name, source: template, parts: parts}
	for _, part := range parts {
		if part.Path != nil {
			label.level = max(label.level, part.Path.Level)
		}
	}
	return label, err
}

// Identity is equal for rules that give the same samples. State files hold a
// hash of it, so a rule's identity must stay the same in later releases: a new
// field adds to it only when set.
func (r *Rule) Identity() string {
	var b strings.Builder
	field := func(name, value string) { fmt.Fprintf(&b, "%s=%q;", name, value) }
	field("path", r.Path.Text)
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
	if r.DivideBy != nil {
		field("divide_by", r.DivideBy.Text)
	}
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
	return b.String()
}

// converts reports whether the rule makes a number even when it is asked for text.
func (r *Rule) converts() bool {
	return r.Map != nil || r.Parse != "" || r.Scale != nil || r.DivideBy != nil || r.Aggregate != ""
}

// relativePaths lists everything that the rule reads besides its own path.
func (r *Rule) relativePaths() []*lang.Path {
	var paths []*lang.Path
	if r.DivideBy != nil {
		paths = append(paths, r.DivideBy)
	}
	for _, l := range r.Labels {
		for _, part := range l.parts {
			if part.Path != nil {
				paths = append(paths, part.Path)
			}
		}
	}
	for _, s := range r.Path.Steps {
		if s.Filter != nil {
			paths = append(paths, s.Filter.Paths()...)
		}
	}
	return paths
}

// IsLabelName is lang.IsLabelName.
func IsLabelName(s string) bool { return lang.IsLabelName(s) }
