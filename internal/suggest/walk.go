package suggest

import (
	"github.com/sidecar/sidecar/internal/jsonscan"
)

// A walker proposes rules. It visits like values together, so that a path is
// proposed once, in view of everything that it finds.
type walker struct {
	document
	rules []*rule
	notes notes
	full  bool
}

// shortArray is the most elements that are told apart by their position alone.
const shortArray = 8

// What these hold comes and goes, so a series for each would churn.
const transient vocabulary = `clients connections conns sessions requests queries transactions
	events logs entries messages traces spans history samples errors`

func (w *walker) add(r *rule) {
	switch {
	case len(w.rules) < maxRules:
		w.rules = append(w.rules, r)
	case !w.full:
		w.full = true
		w.notes.stop(r.path, "past the first %d rules", maxRules)
	}
}

// giveUp ends the walk at p, once the document has no more nodes to spare.
func (w *walker) giveUp(p place) {
	w.full = true
	w.notes.stop(p.path, "past the first %d values; ask the service for less", maxNodes)
}

func (w *walker) visit(p place) {
	objects, arrays, scalars := filter(p.values, (*node).isObject), filter(p.values, (*node).isArray), filter(p.values, (*node).isScalar)
	switch most := max(len(objects), len(arrays), len(scalars)); {
	case w.full || most == 0:
	case most == len(scalars):
		p.values = scalars
		w.scalars(p)
	case p.depth == maxDepth:
		w.notes.add(p.path, "what is inside is over %d levels deep", maxDepth)
	case most == len(objects):
		p.values = objects
		w.objects(p)
	default:
		p.values = arrays
		w.arrays(p)
	}
}

// children returns those of all the values at p, and whether they are few enough to export.
func (w *walker) children(p place) (all []*node, few bool) {
	for _, n := range p.values {
		if all = append(all, w.open(n)...); n.partial || len(all) > maxElements {
			return all, false
		}
	}
	return all, true
}

func (w *walker) objects(p place) {
	fields := w.fields(p.values)
	if !w.isMap(p, fields) {
		w.record(p, fields)
		return
	}
	members, few := w.children(p)
	if !few {
		w.notes.add(p.path, "too many members for a series each; use a filter or aggregate")
		return
	}
	labels := withLabel(p.labels, label{}, keyLabel(p, fields)...)
	key := labels[len(labels)-1].name
	if some(fields, func(f field) bool { return isOpaque(f.key) }) && every(members, func(n *node) bool { return w.textAt(n, "name") != "" }) {
		labels = withLabel(labels, label{path: "name", level: p.level + 1}, words{key, "name"})
	}
	w.visit(p.each("{"+key+"}", members, labels))
}

// record visits an object's scalars first, which keeps them together in the file.
func (w *walker) record(p place, fields []field) {
	if partial := some(p.values, (*node).isPartial); partial && w.spare <= 0 {
		w.giveUp(p)
	} else if partial {
		w.notes.add(p.path, "only its first members were looked at")
	}
	families := w.families(p, fields)
	var nested []int
	for i, f := range fields {
		switch {
		case w.full:
			return
		case len(f.key) > maxKey:
			w.notes.add(p.path, "a member whose name is over %d bytes long", maxKey)
		case p.isLabel(f.step):
		case some(f.values, (*node).isScalar):
			w.visit(p.member(fields, i))
		case !some(families, func(family family) bool { return family.has[f.values[0]] }):
			nested = append(nested, i)
		}
	}
	for _, i := range nested {
		if !w.full {
			w.visit(p.member(fields, i))
		}
	}
	for _, f := range families {
		w.family(p, f)
	}
}

// family visits the members of an object that are of one kind, by a filter.
func (w *walker) family(p place, f family) {
	p.subject = split(f.kind)
	test := "[" + f.field + "==" + jsonscan.Quote(f.kind) + "]"
	wildcard := "*"
	labels, ok := w.identify(p, [][]*node{f.members}, true)
	if !ok {
		labels = withLabel(p.labels, label{}, p.subject.singular())
		wildcard = "{" + labels[len(labels)-1].name + "}"
	}
	w.visit(p.each(wildcard+test, f.members, labels))
}

func (w *walker) arrays(p place) {
	elements, few := w.children(p)
	var groups [][]*node
	longest := 0
	for _, array := range p.values {
		groups, longest = append(groups, array.children), max(longest, len(array.children))
	}
	numbers := len(elements) > 0 && !identifiers.has(singular(p.key.last())) &&
		every(elements, func(n *node) bool { return isNumber(n) || n.isNull() })
	records := some(elements, (*node).isObject)
	// A tuple, a ring of samples and a table of size classes never change in length.
	fixed := numbers && (longest <= shortArray || len(p.key) > 0 && !p.key.isPlural()) || isMemStats(p)
	if !fixed && !vocabulary("cmdline args argv backtrace stacktrace").has(p.key.String()) {
		w.count(p)
	}
	if !some(elements, func(n *node) bool { return n.isObject() || n.isArray() }) && !numbers {
		return
	}
	if !few {
		w.notes.add(p.path, "too many elements for a series each; use a filter or aggregate")
		return
	}
	labels, identified := w.identify(p, groups, false)
	switch {
	case w.spare <= 0:
		w.giveUp(p)
	case records && transient.has(p.subject.last()) && (!identified || !w.areNamed(elements)):
		w.notes.add(p.path, "its elements seem to come and go; use aggregate")
	case identified:
		w.visit(p.each("*", elements, labels))
	case longest <= shortArray:
		labels = withLabel(p.labels, label{}, words{"index"}, p.subject.singular().then(words{"index"}))
		w.visit(p.each("{"+labels[len(labels)-1].name+"}", elements, labels))
	default:
		w.notes.add(p.path, "nothing identifies its elements; use aggregate")
	}
}

// count proposes the length of the arrays at p.
func (w *walker) count(p place) {
	p.key = p.subject
	r := p.newRule()
	if r.path = join(p.path, "length"); !p.key.isPlural() {
		r.words = r.words.then(words{"length"})
	}
	if p.level > 0 && len(p.key) == 0 {
		r.section = p.path
	}
	w.add(r)
}

// lines visits JSON lines. Unless something identifies each, they are taken for a
// log, whose last line is the news.
func (w *walker) lines(doc []byte, subject words) {
	root := &node{raw: []byte("[]"), opened: true}
	var line jsonscan.Value
	for line = range topValues(doc) {
		if len(root.children) < maxElements {
			root.children = append(root.children, newNode("", line))
		} else {
			root.partial = true
		}
	}
	p := place{values: []*node{root}, subject: subject}
	if !root.partial {
		if _, identified := w.identify(p, [][]*node{root.children}, false); identified {
			w.visit(p)
			return
		}
	}
	w.count(p)
	w.notes.add("", "all lines but the last; they are too many, or nothing identifies each")
	w.visit(place{path: "$.-1", values: []*node{newNode("", line)}, depth: 1})
}
