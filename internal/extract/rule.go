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

	"github.com/sidecar/sidecar/internal/number"
)

// A Rule selects values, converts them and labels them. It must not change once
// it is in a Plan.
type Rule struct {
	Path   *Path
	Labels []Label // start from Captures(Path)

	Constant  *number.Number // stands in for whatever Path finds
	Regex     *regexp.Regexp
	Map       map[string]number.Number
	Parse     string // one of Parsers
	Scale     *number.Number
	DivideBy  *Path
	Aggregate string // one of Aggregates

	Default  *string // the final value when there is none; a number unless Text is set
	Optional bool
	// Text asks for each sample's Text in place of its Number.
	Text bool
}

// A Label is a name and where its value comes from.
type Label struct {
	Name   string
	source string // as written
	level  int    // the innermost wildcard that it depends on
	parts  []part // none for the key of the wildcard at level
}

// A part of a label's value is fixed text, or the text at a path.
type part struct {
	text string
	path *Path
}

// Captures returns the labels that a path's {name} steps give.
func Captures(p *Path) []Label {
	var labels []Label
	level := 0
	for _, s := range p.steps {
		if s.wildcard {
			level++
		}
		if s.capture != "" {
			labels = append(labels, Label{Name: s.capture, level: level})
		}
	}
	return labels
}

// LabelFrom returns a label whose value is the text at a path relative to owner.
func LabelFrom(name, path string, owner *Path) (Label, error) {
	p, err := ParseRelative(path, owner)
	if err != nil {
		return Label{}, err
	}
	return Label{Name: name, source: "{" + path + "}", level: p.level, parts: []part{{path: p}}}, nil
}

// LabelTemplate returns a label that mixes text with {paths} relative to owner.
// {{ and }} stand for braces.
func LabelTemplate(name, template string, owner *Path) (Label, error) {
	label := Label{Name: name, source: template, parts: []part{{}}}
	p := parser{text: template}
	for p.at < len(template) {
		last := &label.parts[len(label.parts)-1]
		switch {
		case p.takes("{{") || p.takes("}}"):
			last.text += template[p.at-1 : p.at]
		case p.takes("{"):
			p.stops = "}"
			path := p.relative(owner.wildcards)
			if !p.takes("}") {
				p.fail("expected } here; write {{ for a plain brace")
			}
			label.parts = append(label.parts, part{path: path}, part{})
			label.level = max(label.level, path.level)
		case p.sees("}"):
			p.fail("this } closes nothing; write }} for a plain brace")
		default:
			last.text += template[p.at : p.at+1]
			p.at++
		}
	}
	if p.err != nil {
		return Label{}, p.err
	}
	return label, nil
}

// Identity is equal for rules that give the same samples. State files hold a
// hash of it, so a rule's identity must stay the same in later releases: a new
// field adds to it only when set.
func (r *Rule) Identity() string {
	var b strings.Builder
	field := func(name, value string) { fmt.Fprintf(&b, "%s=%q;", name, value) }
	field("path", r.Path.text)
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
		field("divide_by", r.DivideBy.text)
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
func (r *Rule) relativePaths() []*Path {
	var paths []*Path
	if r.DivideBy != nil {
		paths = append(paths, r.DivideBy)
	}
	for _, l := range r.Labels {
		for _, part := range l.parts {
			if part.path != nil {
				paths = append(paths, part.path)
			}
		}
	}
	for _, s := range r.Path.steps {
		if s.filter != nil {
			paths = append(paths, s.filter.paths()...)
		}
	}
	return paths
}
