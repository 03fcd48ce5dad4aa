package suggest

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/suggest/meaning"
	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/expr/lang"
)

// A place is a path, and all the values that it finds.
type place struct {
	meaning.Clues
	mbean string
	path  string // empty at the root
	level int    // how many wildcards the path has
	// element is the start of path, up to its last wildcard.
	element string
	labels  []label
	gaps    bool // some element lacks the value

	holder  string     // the path of the object that the last step chose from
	subject words.List // what the elements here are called, such as queues
	trail   words.List // every word on the way here
	family  string     // for draft.Rule
	by      words.List // ends the names, where they would be another metric's
}

// A label takes its value from a path or, without one, from a wildcard's key.
type label struct {
	name   string
	path   string // from the element at level
	level  int
	source string // from the root
}

// siblings reads the names of an object's fields.
func siblings(fields []tree.Field) []meaning.Sibling {
	all := make([]meaning.Sibling, len(fields))
	for i, f := range fields {
		all[i] = meaning.Sibling{Field: f, Words: meaning.Words(f.Key[:min(len(f.Key), tree.MaxKey)])}
	}
	return all
}

// member returns the place of one of the members of p's objects.
func (p place) member(members []meaning.Sibling, i int) place {
	const near = 50 // more siblings than these would add time, and no clues
	next := p.step(members[i].Step, members[i].Words, members[i].Values)
	next.Siblings = members[max(i-near, 0):min(i+near, len(members))]
	return next
}

// step returns the place of what a step called key finds at p.
func (p place) step(step string, key words.List, values tree.Nodes) place {
	next := p
	next.holder, next.path = p.path, join(p.path, step)
	next.Values, next.Depth, next.Siblings = values, p.Depth+1, nil
	next.Above, next.Key = p.Above.Then(p.ownName()), key
	next.subject, next.trail = key, p.trail.Then(key)
	next.gaps = p.gaps || len(values) < len(p.Values)
	if len(p.Key) > 0 {
		next.Parent = p.Key
	}
	if meaning.IsSection(key) {
		next.Section = key.String()
	}
	return next
}

// ownName is what p's last step adds to the names of the metrics below it.
func (p place) ownName() words.List {
	if p.Depth == 1 && p.Key.String() == "data" { // an API's envelope
		return nil
	}
	return p.Key.Without(meaning.Wrappers)
}

// each returns the place of the elements that a wildcard step finds at p.
func (p place) each(wildcard string, elements tree.Nodes, labels []label) place {
	next := p
	next.holder, next.path = p.path, join(p.path, wildcard)
	next.element, next.labels = next.path, slices.Clone(labels)
	for i, l := range labels {
		if l.level > p.level {
			next.labels[i].source = next.path + "." + l.path
		}
	}
	next.Values, next.Depth, next.level = elements, p.Depth+1, p.level+1
	next.Above, next.Parent = p.Above.Then(meaning.Element(p.subject)), p.subject
	next.Key, next.subject, next.Siblings = nil, nil, nil
	return next
}

// only narrows p to some of its values.
func (p place) only(values tree.Nodes) place {
	p.gaps, p.Values = p.gaps || len(values) < len(p.Values), values
	return p
}

// join begins a path with $ where it would otherwise look like YAML of its own.
func join(path, step string) string {
	switch {
	case path != "":
		return path + "." + step
	case strings.ContainsAny(step[:1], `*{"-`):
		return "$." + step
	}
	return step
}

// relative spells a step from the object at path as a label's path.
func (p place) relative(path, step string) string {
	return p.spell(strings.TrimPrefix(strings.TrimPrefix(join(path, step), p.element), "."))
}

// spell leaves $ out of a path that starts at a bean.
func (p place) spell(path string) string {
	if p.mbean != "" {
		return strings.TrimPrefix(path, "$.")
	}
	return draft.Where("", path)
}

func (p place) where() string { return draft.Where(p.mbean, p.spell(p.path)) }

// isLabel reports whether the value at p already gives a label.
func (p place) isLabel() bool {
	return slices.ContainsFunc(p.labels, func(l label) bool { return l.source == p.path })
}

// newRule returns a gauge for the values at p.
func (p place) newRule() *draft.Rule {
	r := &draft.Rule{
		Section: strings.TrimSuffix(draft.Where(p.mbean, p.holder), "$"), MBean: p.mbean, Path: p.spell(p.path),
		Words: p.Above.Then(p.Key), Full: p.trail, Family: p.family, Optional: p.gaps, Series: len(p.Values),
	}
	for _, l := range p.labels {
		switch {
		case l.path == "":
		case l.level == 0 && p.level > 0 && p.mbean == "":
			r.Labels = append(r.Labels, draft.Label{Name: l.name, Path: "$." + strings.TrimPrefix(l.path, "$.")})
		default:
			r.Labels = append(r.Labels, draft.Label{Name: l.name, Path: strings.Repeat("^.", p.level-l.level) + l.path})
		}
	}
	return r
}

// The sidecar or a PodMonitor sets these labels, or Prometheus gives them a meaning.
const reservedLabels words.Set = `target monitor severity event bound alertname value le quantile
	job instance namespace pod container endpoint`

// withLabel adds a label to those taken, under the first usable of its names.
func withLabel(taken []label, l label, names ...words.List) []label {
	free := func(name string) bool {
		return lang.IsLabelName(name) && len(name) <= 40 && !reservedLabels.Has(name) &&
			!slices.ContainsFunc(taken, func(other label) bool { return other.name == name })
	}
	for _, name := range append(names, words.List{"key"}, words.List{"subkey"}) {
		if l.name = name.String(); free(l.name) {
			return append(slices.Clip(taken), l)
		}
	}
	for n := 2; !free(l.name); n++ {
		l.name = "key_" + strconv.Itoa(n)
	}
	return append(slices.Clip(taken), l)
}

// withKey adds a label for a wildcard's key, and returns its name.
func withKey(taken []label, names ...words.List) (string, []label) {
	labels := withLabel(taken, label{}, names...)
	return labels[len(labels)-1].name, labels
}
