package suggest

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/suggest/meaning"
	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// This file has the arrays that are not plain lists. Each shape reports whether it fits, and then has visited p.

const (
	// An array under one of these may name the numbers of an array beside it.
	legends words.Set = "names labels keys columns fields headers categories"
	// The arrays in one of these hold a number for each moment.
	histories words.Set = "samples history"
	ranks     words.Set = "percentile quantile"
	bins      words.Set = "histogram bucket bin"
)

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

// history reads the last of the numbers that a service keeps for its own charts.
func (w *walker) history(p place, elements tree.Nodes) bool {
	if !histories.Has(p.Parent.Last()) || len(p.Key) == 0 || !elements.Every(meaning.IsNumber) {
		return false
	}
	w.leave(p, earlier)
	w.visit(w.position(p, -1))
	return true
}

// distribution reads [[50, 3], [99, 8]], in which the first of each pair says which value it is.
func (w *walker) distribution(p place, elements tree.Nodes) bool {
	if !elements.Every(func(n *tree.Node) bool {
		return n.IsArray() && len(w.Open(n)) == 2 && w.Open(n).Every(meaning.IsNumber)
	}) {
		return false
	}
	switch one := p.Key.Singular().Last(); {
	case ranks.Has(one):
		pairs := p.each("*", elements, withLabel(p.labels, label{path: "0", level: p.level + 1}, words.List{"percentile"}))
		w.labelled = append(w.labelled, w.position(pairs, 0))
		w.visit(w.position(pairs, 1))
	case bins.Has(one):
		w.leave(p, "Buckets; use type: histogram if their bounds are fixed")
	default:
		return false
	}
	return true
}

// typed reads the commonest type of a list whose other types hold more than a
// number under the same name. A path to all of them would end at an array.
func (w *walker) typed(p place, elements tree.Nodes) bool {
	isMixed := func(f tree.Field) bool {
		return 2*len(f.Values.Filter(meaning.IsNumber)) > len(elements) && f.Values.Some(func(n *tree.Node) bool { return n.IsArray() || n.IsObject() })
	}
	fields := w.Fields(elements)
	at := slices.IndexFunc(fields, isMixed)
	if at < 0 || len(p.Values) > 1 || !elements.Every(func(n *tree.Node) bool { return n.IsObject() && w.TextAt(n, "type") != "" }) {
		return false
	}
	first := fields[at].Values.Filter(meaning.IsNumber)[0]
	kind := w.Find(elements.Filter(func(n *tree.Node) bool { return slices.Contains(w.Open(n), first) })[0], "type")
	if !isName(kind) {
		return false
	}
	f := w.gather(elements, "type", []string{kind.Text()})[0]
	labels, identified := w.identify(p, []tree.Nodes{f.members}, false)
	if !identified || len(f.members) == len(elements) || 2*len(f.members) < len(elements) {
		return false
	}
	w.leave(p.each("*[type!="+jsonscan.Quote(kind.Text())+"]", elements.Filter(func(n *tree.Node) bool { return !f.has[n] }), nil), oddOnes)
	w.visit(p.each("*["+f.test+"]", f.members, labels))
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
