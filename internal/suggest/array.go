package suggest

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/suggest/meaning"
	"github.com/sidecar/sidecar/internal/suggest/tree"
	"github.com/sidecar/sidecar/internal/suggest/words"
)

// shortArray is the most elements that are told apart by their position alone.
const shortArray = 8

const (
	// What these hold comes and goes, so a series for each would churn.
	transient words.Set = `clients connections conns sessions requests queries transactions
		events logs entries messages traces spans history samples errors alerts silences`
	uncounted words.Set = "cmdline args argv backtrace stacktrace"
	// An array under one of these may name the numbers of an array beside it.
	legends words.Set = "names labels keys columns fields headers categories"
)

func (w *walker) arrays(p place) {
	elements, few := w.children(p)
	if few && len(elements) > 0 {
		for _, shape := range []func(place, tree.Nodes) bool{w.timedValues, w.alternating, w.paired, w.entries} {
			if shape(p, elements) {
				return
			}
		}
	}
	groups, longest := w.groups(p), 0
	for _, group := range groups {
		longest = max(longest, len(group))
	}
	numbers := len(elements) > 0 && !meaning.IsIdentifier(p.Key.Singular()) &&
		elements.Every(func(n *tree.Node) bool { return meaning.IsNumber(n) || n.IsNull() })
	// A tuple, a ring of samples and a table of size classes never change in length.
	fixed := numbers && (longest <= shortArray || len(p.Key) > 0 && !p.Key.IsPlural()) || p.IsMemStats()
	if !fixed && !uncounted.Has(p.Key.String()) && (numbers || !meaning.IsSection(p.Key)) {
		w.count(p, numbers)
	}
	if !few {
		return
	}
	if all := p.each("*", elements, nil); !numbers && elements.Every(func(n *tree.Node) bool { return n.IsScalar() || n.IsNull() }) {
		if meaning.IsIdentifier(p.Key.Singular()) {
			w.leave(all, identifying)
		} else {
			w.leave(all, mixed)
		}
		return
	}
	switch labels, identified := w.identify(p, groups, false); {
	case w.IsSpent():
		w.leave(p, unread)
	case elements.Some((*tree.Node).IsObject) && transient.Has(p.subject.Last()) && (!identified || !w.areNamed(elements)):
		w.leave(p, churning)
	case identified:
		w.visit(p.each("*", elements, labels))
	case longest <= shortArray:
		key, labels := withKey(p.labels, words.List{"index"}, p.subject.Singular().Then(words.List{"index"}))
		w.visit(p.each("{"+key+"}", elements, labels))
	default:
		w.leave(p, anonymous)
	}
}

// groups returns the elements of each array at p.
func (w *walker) groups(p place) []tree.Nodes {
	var all []tree.Nodes
	for _, array := range p.Values {
		all = append(all, w.Open(array))
	}
	return all
}

// at returns one element of each array at p that is long enough. A negative index counts from the end.
func (w *walker) at(p place, index int) (values tree.Nodes) {
	for _, group := range w.groups(p) {
		if index < 0 && len(group)+index >= 0 {
			values = append(values, group[len(group)+index])
		} else if index >= 0 && index < len(group) {
			values = append(values, group[index])
		}
	}
	return values
}

// position returns the place of one element of each array, which keeps the array's name.
func (w *walker) position(p place, index int) place {
	next := p.only(w.at(p, index))
	next.path, next.Depth, next.Siblings = join(p.path, strconv.Itoa(index)), p.Depth+1, nil
	return next
}

// count proposes the length of the arrays at p.
func (w *walker) count(p place, ofNumbers bool) {
	r := p.newRule()
	r.Path, r.Words, r.Full = p.spell(join(p.path, "length")), meaning.Length(p.Clues, p.subject, ofNumbers), p.trail.Then(words.List{"length"})
	if p.level > 0 && len(p.subject) == 0 {
		r.Section = p.path
	}
	w.add(p, r)
}

// timedValues reads Prometheus's [time, "value"], or the last of a list of them.
func (w *walker) timedValues(p place, elements tree.Nodes) bool {
	isPair := func(n *tree.Node) bool {
		pair := w.Open(n)
		return n.IsArray() && len(pair) == 2 && !pair[0].IsString() && meaning.IsEpoch(pair[0]) && meaning.IsNumber(pair[1]) &&
			(pair[1].IsString() || !meaning.IsEpoch(pair[1]))
	}
	switch {
	case p.Values.Every(isPair):
		w.leave(w.position(p, 0), clock)
		value := w.position(p, 1)
		value.Key = value.Key.Without("values")
		w.visit(value)
	case elements.Every(isPair):
		w.leave(p, earlier)
		w.visit(w.position(p, -1))
	default:
		return false
	}
	return true
}

// alternating reads ["name", value, "name", value], as Solr writes its maps. A path
// can find a value only by its position, so a label says what name stands before it.
func (w *walker) alternating(p place, _ tree.Nodes) bool {
	const most = 100
	groups := w.groups(p)
	first := groups[0]
	if len(first) == 0 || len(first)%2 != 0 || len(first) > 2*most || slices.ContainsFunc(groups, func(g tree.Nodes) bool { return len(g) != len(first) }) {
		return false
	}
	seen := map[string]bool{}
	for i := 0; i < len(first); i += 2 {
		name := first[i].Text()
		if !isName(first[i]) || seen[name] || !w.at(p, i).Every(func(n *tree.Node) bool { return n.Text() == name }) ||
			w.at(p, i+1).Some(func(n *tree.Node) bool { return n.IsString() }) {
			return false
		}
		seen[name] = true
	}
	for i := 0; i < len(first); i += 2 {
		name, value := first[i].Text(), w.position(p, i+1)
		l := label{path: p.relative(p.path, strconv.Itoa(i)), level: p.level}
		if value.Values.Every((*tree.Node).IsScalar) {
			value.family = p.path
			value.labels = withLabel(p.labels, l, labelFor(p.subject), words.List{"name"})
		} else {
			value = p.step(strconv.Itoa(i+1), meaning.Words(name), value.Values)
			value.labels = withLabel(p.labels, l, words.List{"group"}, words.List{"subgroup"})
		}
		w.visit(value)
	}
	return true
}

func isName(n *tree.Node) bool {
	return n.IsString() && n.Text() != "" && len(n.Raw) <= tree.MaxKey && !meaning.IsNumber(n)
}

// paired reads numbers whose names are in an array beside them.
func (w *walker) paired(p place, elements tree.Nodes) bool {
	if !elements.Every(func(n *tree.Node) bool { return meaning.IsNumber(n) || n.IsNull() }) {
		return false
	}
	for _, s := range p.Siblings {
		if !legends.Has(s.Words.Last()) || len(s.Values) != len(p.Values) || len(s.Key) > tree.MaxKey || !w.name(s.Values, p.Values) {
			continue
		}
		index := "__" + strings.Repeat("i", p.level+1)
		legend := label{path: p.relative(p.holder, s.Step) + ".{" + index + "}", level: p.level}
		w.visit(p.each("{"+index+"}", elements, withLabel(p.labels, legend, s.Words.Singular())))
		return true
	}
	return false
}

// name reports whether each of legends has a different name for each element of its array.
func (w *walker) name(legends, arrays tree.Nodes) bool {
	for i, legend := range legends {
		names := map[string]bool{}
		for _, n := range w.Open(legend).Filter(isName) {
			names[n.Text()] = true
		}
		if !legend.IsArray() || len(names) != len(w.Open(arrays[i])) || len(names) != len(w.Open(legend)) {
			return false
		}
	}
	return true
}
