package suggest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/expr/units"
	"github.com/sidecar/sidecar/internal/format"
)

// shortArray is the most elements that are told apart by their position alone.
const shortArray = 8

// What these hold comes and goes, so a series for each would churn.
const transient words.Set = `clients connections conns sessions sockets tasks requests queries transactions
	events logs entries messages traces spans history samples errors alerts silences`

func (w *walker) arrays(p place) {
	elements, few := p.values.children()
	labels, identified := w.identify(p)
	if few && len(elements) > 0 && (w.timedValues(p, elements) || identified && w.records(p, elements, labels)) {
		return
	}
	churns := transient.Has(p.key.Last()) && elements.every((*node).isObject) &&
		!(identified && elements.every(func(n *node) bool { return n.find("name").isName() && n.find("port").isNull() }))
	// A length means something only for a list of things: not for a tuple, a table or a history.
	if len(elements) == 0 && p.key.IsPlural() || len(elements) > 0 && (identified || churns) {
		w.add(p.step("length", words.List{"length"}, p.values))
	}
	switch {
	case !few:
		w.leave(p, tooMany)
	case len(elements) == 0:
	case churns:
		w.leave(p, churning)
	case identified:
		w.visit(p.each(w.everyElement(), elements, labels))
	case p.path == "" && len(elements) == 1 && elements[0].isObject(): // an envelope
		w.visit(p.position(0))
	case elements.some((*node).isArray), elements.some((*node).isName), p.values.some(func(n *node) bool { return len(n.children()) > shortArray }):
		w.leave(p, notUnderstood)
	default:
		w.visit(p.byIndex(elements))
	}
}

// everyElement is the wildcard over a list. In XML, a list of one is that element alone.
func (w *walker) everyElement() string {
	if w.Format == format.XML {
		return "[]"
	}
	return "*"
}

// byIndex returns the place of elements, with their position as a label.
func (p place) byIndex(elements nodes) place {
	labels, key := withLabel(p.labels, label{}, words.List{"index"}, p.key.Singular().Then(words.List{"index"}))
	return p.each("{"+key+"}", elements, labels)
}

// timedValues visits [time, value] as Prometheus writes it, [value, time] as Kea does, or the newest of a list of either.
func (w *walker) timedValues(p place, elements nodes) bool {
	for value, clock := range []int{1, 0} {
		isPair := func(n *node) bool {
			pair := n.children()
			return n.isArray() && len(pair) == 2 && timeOf(pair[clock]) > 0 && pair[value].isScalar() &&
				(timeOf(pair[value]) == 0 || pair[value].isString() != pair[clock].isString())
		}
		next := value
		if !p.values.every(isPair) {
			if !elements.every(isPair) {
				continue
			}
			next = -value // as those two order them, unless the times say otherwise
			for _, history := range p.values {
				if all := history.children(); len(all) > 1 {
					if change := cmp.Compare(timeOf(all[0].inner[clock]), timeOf(all[len(all)-1].inner[clock])); change != 0 {
						next = min(change, 0)
					}
				}
			}
		}
		w.leave(p, needless)
		w.visit(p.position(next))
		return true
	}
	return false
}

// timeOf returns a number that orders n by time, if n is a date or looks like a Unix time, or else 0.
func timeOf(n *node) float64 {
	if _, ok := epochScale(nodes{n}); ok {
		return n.float()
	} else if seconds, expected := units.Parse("timestamp", []byte(n.text)); n.isName() && expected == "" {
		return seconds.Float()
	}
	return 0
}

// recordShape returns the keys that lead to the name and to the value of each of
// some name/value records, such as {"name": "hits", "value": 7}.
func recordShape(elements nodes) (name, value []string) {
	first := func(is func(*node) bool, paths ...string) []string {
		for _, path := range paths {
			if keys := strings.Split(path, "."); len(elements) > 0 && elements.every(func(n *node) bool { return is(n.find(keys...)) }) {
				return keys
			}
		}
		return nil
	}
	return first((*node).isName, "name", "Name", "key", "field.name"), first(func(n *node) bool { return !n.isNull() }, "value.value", "value", "Value")
}

// records visits the numbers among name/value records, unless a plain wildcard would do.
func (w *walker) records(p place, elements nodes, labels []label) bool {
	const numeric = `^-?[0-9][0-9.e+-]*$`
	name, value := recordShape(elements)
	numbers := filter(elements, func(n *node) bool { return matches(numeric, n.find(value...).text) })
	if name == nil || len(numbers) == 0 || len(numbers) == len(elements) && len(name) == 1 {
		return false
	}
	w.leave(p, "All but the numbers under "+strings.Join(value, ".")+" in these records")
	p = p.each("*["+strings.Join(value, ".")+`=~"`+numeric+`"]`, numbers, labels)
	for _, key := range value {
		members := p.values.fields()
		p = p.member(members, slices.IndexFunc(members, func(f field) bool { return f.key == key }))
	}
	w.visit(p)
	return true
}
