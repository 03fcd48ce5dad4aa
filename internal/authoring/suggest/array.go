package suggest

import (
	"strconv"

	"github.com/sidecar/sidecar/internal/authoring/suggest/meaning"
	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

// shortArray is the most elements that are told apart by their position alone.
const shortArray = 8

const (
	// What these hold comes and goes, so a series for each would churn.
	transient words.Set = `clients connections conns sessions requests queries transactions
		events logs entries messages traces spans history samples errors alerts silences`
	uncounted words.Set = "cmdline args argv backtrace stacktrace"
)

func (w *walker) arrays(p place) {
	elements, few := w.children(p)
	if few && len(elements) > 0 {
		for _, shape := range []func(place, tree.Nodes) bool{w.timedValues, w.history, w.distribution, w.alternating, w.paired, w.entries, w.typed} {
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
