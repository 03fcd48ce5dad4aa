package suggest

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/expr/lang"
)

// A place is a path, with all the values that it finds and the names around them.
type place struct {
	values nodes
	gaps   bool // some element lacks the value
	labels []label

	mbean   string
	path    string // empty at the root
	element string // the start of path, up to its last wildcard
	holder  string // the path of the object that the last step chose from
	depth   int    // how many steps path has
	level   int    // how many of them are wildcards

	key      words.List // of the last step; none after a wildcard
	parent   words.List // of the named step before that
	above    words.List // of all the steps before the last, as a metric's name has them
	trail    words.List // every word on the way here
	siblings []field    // the members of the holder
}

// A label takes its value from a path or, without one, from a wildcard's key.
type label struct {
	name, path string
	level      int                        // of the element at which path starts
	text       func(element *node) string // reads path, if the label tells elements apart
}

// These only hold the values inside, and add nothing to a name.
const wrappers words.Set = "values value details stats statistics metrics counters gauges mbeans"

// member returns the place of one of the members of p's objects.
func (p place) member(members []field, i int) place {
	const near = 50 // more siblings than these would add time, and no clues
	next := p.step(members[i].step, members[i].words, members[i].values)
	next.siblings = members[max(i-near, 0):min(i+near, len(members))]
	return next
}

// step returns the place of what a step called key finds at p.
func (p place) step(step string, key words.List, values nodes) place {
	next := p.only(values)
	next.holder, next.path, next.depth, next.siblings = p.path, join(p.path, step), p.depth+1, nil
	if next.key, next.trail = key, p.trail.Then(key); p.path != "data" { // an API's envelope
		next.above = p.above.Then(p.key.Without(wrappers))
	}
	if len(p.key) > 0 {
		next.parent = p.key
	}
	return next
}

// each returns the place of the elements that a wildcard step finds at p.
func (p place) each(wildcard string, elements nodes, labels []label) place {
	next := p.step(wildcard, nil, elements)
	next.element, next.level, next.labels, next.gaps = next.path, p.level+1, labels, p.gaps
	next.above = p.above.Then(p.key.Without(wrappers).Singular())
	return next
}

// position returns the place of one element of each array, which keeps the array's name. -1 is the last.
func (p place) position(index int) place {
	var values nodes
	for _, array := range p.values {
		if all := array.children(); index < len(all) && len(all) > 0 {
			values = append(values, all[(len(all)+index)%len(all)])
		}
	}
	p = p.only(values)
	p.path, p.depth, p.siblings = join(p.path, strconv.Itoa(index)), p.depth+1, nil
	return p
}

// only narrows p to some of its values.
func (p place) only(values nodes) place {
	p.gaps, p.values = p.gaps || len(values) < len(p.values), values
	return p
}

// sibling returns the first that passes.
func (p place) sibling(is func(field) bool) (field, bool) {
	if i := slices.IndexFunc(p.siblings, is); i >= 0 {
		return p.siblings[i], true
	}
	return field{}, false
}

func (p place) isSetting() bool {
	return words.Set("config configuration settings limits options flags").HasAny(p.above)
}

// isLabel reports whether the value at p already gives a label.
func (p place) isLabel() bool {
	return slices.ContainsFunc(p.labels, func(l label) bool { return l.level == p.level && p.element+"."+l.path == p.path })
}

// join begins a path with $ where it would otherwise look like YAML of its own.
func join(path, step string) string {
	switch {
	case step == "[]":
		return path + step
	case path != "":
		return path + "." + step
	case strings.ContainsAny(step[:1], `*{"-`):
		return "$." + step
	}
	return step
}

// spell leaves $ out of a path that starts at a bean.
func (p place) spell(path string) string {
	if p.mbean != "" {
		return strings.TrimPrefix(path, "$.")
	}
	return cmp.Or(path, "$")
}

// rule returns an unnamed gauge for the values at p.
func (p place) rule() draft.Rule {
	r := draft.Rule{MBean: p.mbean, Path: p.spell(p.path), Optional: p.gaps}
	for _, l := range filter(p.labels, func(l label) bool { return l.path != "" }) {
		r.Labels = append(r.Labels, draft.Label{Name: l.name, Path: strings.Repeat("^.", p.level-l.level) + l.path})
	}
	return r
}

// The sidecar or a PodMonitor sets these labels, or Prometheus gives them a meaning.
const reservedLabels words.Set = `target monitor severity event bound alertname value le quantile
	job instance namespace pod container endpoint`

// withLabel adds a label to those taken, under the first usable of its names, which it also returns.
func withLabel(taken []label, l label, names ...words.List) ([]label, string) {
	for i := 0; ; i++ {
		if l.name = "key" + strings.Repeat("_key", max(i-len(names), 0)); i < len(names) {
			l.name = names[i].String()
		}
		if lang.IsLabelName(l.name) && !reservedLabels.Has(l.name) && every(taken, func(other label) bool { return other.name != l.name }) {
			return append(slices.Clip(taken), l), l.name
		}
	}
}

// labelFor names one of the things called subject: a queue of queues, or a host of load_by_host.
func labelFor(subject words.List) words.List {
	one := subject.Without(wrappers).Singular()
	return one[slices.IndexFunc(one, words.Set("by per").Has)+1:]
}
