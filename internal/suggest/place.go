package suggest

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/lang"
	"github.com/sidecar/sidecar/internal/suggest/tree"
	"github.com/sidecar/sidecar/internal/suggest/words"
)

// A place is a path, and all the values that it finds.
type place struct {
	path   string // empty at the root
	values tree.Nodes
	depth  int
	level  int // how many wildcards the path has
	labels []label
	// element is the start of path, up to its last wildcard.
	element string

	key      words.List   // of the last step; none after a wildcard
	parent   words.List   // of the named step before that
	above    words.List   // of all the steps before the last, as a metric's name has them
	siblings []tree.Field // the members of the object that the last step chose from
	section  string       // the path of that object
	subject  words.List   // what the elements here are called, such as queues
}

// A label takes its value from a path or, without one, from a wildcard's key.
type label struct {
	name  string
	path  string
	level int
}

// Names that only wrap the values inside add nothing to a metric's name.
const wrappers words.Set = "values value details stats statistics metrics counters gauges"

// member returns the place of one of the fields of p's objects.
func (p place) member(fields []tree.Field, i int) place {
	const near = 100 // more siblings than these would add time, and no clues
	f, siblings := fields[i], fields[max(i-near, 0):min(i+near, len(fields))]
	next := p
	next.section, next.path = p.path, join(p.path, f.Step)
	next.values, next.depth, next.siblings = f.Values, p.depth+1, siblings
	next.above, next.key = p.above.Then(p.key.Without(wrappers)), words.Split(f.Key)
	if len(p.key) > 0 {
		next.parent = p.key
	}
	next.subject = next.key
	return next
}

// each returns the place of the elements that a wildcard step finds at p.
func (p place) each(wildcard string, elements tree.Nodes, labels []label) place {
	next := p
	next.path = join(p.path, wildcard)
	next.element = next.path
	next.values, next.depth, next.level = elements, p.depth+1, p.level+1
	next.section, next.siblings, next.labels = p.path, nil, labels
	next.above, next.parent = p.above.Then(p.subject.Without(wrappers).Singular()), p.subject
	next.key, next.subject = nil, nil
	return next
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

func shown(path string) string {
	if path == "" {
		return "$"
	}
	return path
}

// isLabel reports whether the member at a step from p already gives a label.
func (p place) isLabel(step string) bool {
	return some(p.labels, func(l label) bool { return l.level == p.level && p.element+"."+l.path == p.path+"."+step })
}

// newRule returns a gauge for the values at p.
func (p place) newRule() *rule {
	r := &rule{section: p.section, path: shown(p.path), words: p.above.Then(p.key)}
	for _, l := range p.labels {
		if l.path != "" {
			r.labels = append(r.labels, label{name: l.name, path: strings.Repeat("^.", p.level-l.level) + l.path})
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
			!some(taken, func(other label) bool { return other.name == name })
	}
	for _, name := range names {
		if l.name = name.String(); free(l.name) {
			return append(slices.Clip(taken), l)
		}
	}
	l.name = "key"
	for n := 2; !free(l.name); n++ {
		l.name = "key_" + strconv.Itoa(n)
	}
	return append(slices.Clip(taken), l)
}
