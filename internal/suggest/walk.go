package suggest

import (
	"github.com/sidecar/sidecar/internal/jsonscan"
	"github.com/sidecar/sidecar/internal/suggest/tree"
	"github.com/sidecar/sidecar/internal/suggest/words"
)

// A walker proposes rules. It visits like values together, so that a path is
// proposed once, in view of everything that it finds.
type walker struct {
	tree.Document
	rules []*rule
	notes notes
	full  bool
}

// shortArray is the most elements that are told apart by their position alone.
const shortArray = 8

// What these hold comes and goes, so a series for each would churn.
const transient words.Set = `clients connections conns sessions requests queries transactions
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
	w.notes.stop(p.path, "past the first %d values; ask the service for less", tree.MaxNodes)
}

func (w *walker) visit(p place) {
	objects, arrays, scalars := filter(p.values, (*tree.Node).IsObject), filter(p.values, (*tree.Node).IsArray), filter(p.values, (*tree.Node).IsScalar)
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
func (w *walker) children(p place) (all tree.Nodes, few bool) {
	for _, n := range p.values {
		if all = append(all, w.Open(n)...); n.IsPartial() || len(all) > tree.MaxChildren {
			return all, false
		}
	}
	return all, true
}

func (w *walker) objects(p place) {
	fields := w.Fields(p.values)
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
	if some(fields, func(f tree.Field) bool { return isOpaque(f.Key) }) && every(members, func(n *tree.Node) bool { return w.TextAt(n, "name") != "" }) {
		labels = withLabel(labels, label{path: "name", level: p.level + 1}, words.List{key, "name"})
	}
	w.visit(p.each("{"+key+"}", members, labels))
}

// record visits an object's scalars first, which keeps them together in the file.
func (w *walker) record(p place, fields []tree.Field) {
	if partial := some(p.values, (*tree.Node).IsPartial); partial && w.IsSpent() {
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
		case len(f.Key) > tree.MaxKey:
			w.notes.add(p.path, "a member whose name is over %d bytes long", tree.MaxKey)
		case p.isLabel(f.Step):
		case some(f.Values, (*tree.Node).IsScalar):
			w.visit(p.member(fields, i))
		case !some(families, func(family family) bool { return family.has[f.Values[0]] }):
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
	p.subject = words.Split(f.kind)
	test := "[" + f.field + "==" + jsonscan.Quote(f.kind) + "]"
	wildcard := "*"
	labels, ok := w.identify(p, []tree.Nodes{f.members}, true)
	if !ok {
		labels = withLabel(p.labels, label{}, p.subject.Singular())
		wildcard = "{" + labels[len(labels)-1].name + "}"
	}
	w.visit(p.each(wildcard+test, f.members, labels))
}

func (w *walker) arrays(p place) {
	elements, few := w.children(p)
	var groups []tree.Nodes
	longest := 0
	for _, array := range p.values {
		groups, longest = append(groups, w.Open(array)), max(longest, len(w.Open(array)))
	}
	numbers := len(elements) > 0 && !identifiers.Has(p.key.Singular().Last()) &&
		every(elements, func(n *tree.Node) bool { return isNumber(n) || n.IsNull() })
	records := some(elements, (*tree.Node).IsObject)
	// A tuple, a ring of samples and a table of size classes never change in length.
	fixed := numbers && (longest <= shortArray || len(p.key) > 0 && !p.key.IsPlural()) || isMemStats(p)
	if !fixed && !words.Set("cmdline args argv backtrace stacktrace").Has(p.key.String()) {
		w.count(p)
	}
	if !some(elements, func(n *tree.Node) bool { return n.IsObject() || n.IsArray() }) && !numbers {
		return
	}
	if !few {
		w.notes.add(p.path, "too many elements for a series each; use a filter or aggregate")
		return
	}
	labels, identified := w.identify(p, groups, false)
	switch {
	case w.IsSpent():
		w.giveUp(p)
	case records && transient.Has(p.subject.Last()) && (!identified || !w.areNamed(elements)):
		w.notes.add(p.path, "its elements seem to come and go; use aggregate")
	case identified:
		w.visit(p.each("*", elements, labels))
	case longest <= shortArray:
		labels = withLabel(p.labels, label{}, words.List{"index"}, p.subject.Singular().Then(words.List{"index"}))
		w.visit(p.each("{"+labels[len(labels)-1].name+"}", elements, labels))
	default:
		w.notes.add(p.path, "nothing identifies its elements; use aggregate")
	}
}

// count proposes the length of the arrays at p.
func (w *walker) count(p place) {
	p.key = p.subject
	r := p.newRule()
	if r.path = join(p.path, "length"); !p.key.IsPlural() {
		r.words = r.words.Then(words.List{"length"})
	}
	if p.level > 0 && len(p.key) == 0 {
		r.section = p.path
	}
	w.add(r)
}

// lines visits JSON lines. Unless something identifies each, they are taken for a
// log, whose last line is the news.
func (w *walker) lines(doc []byte, subject words.List) {
	root, last := tree.Lines(doc)
	p := place{values: tree.Nodes{root}, subject: subject}
	if !root.IsPartial() {
		if _, identified := w.identify(p, []tree.Nodes{w.Open(root)}, false); identified {
			w.visit(p)
			return
		}
	}
	w.count(p)
	w.notes.add("", "all lines but the last; they are too many, or nothing identifies each")
	w.visit(place{path: "$.-1", values: tree.Nodes{last}, depth: 1})
}
