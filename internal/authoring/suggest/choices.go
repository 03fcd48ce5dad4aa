package suggest

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/format"
	"github.com/sidecar/sidecar/internal/format/jmx"
)

// A Choice is a rule that reads a value that someone has pointed at.
type Choice struct {
	draft.Rule
	Title string `json:"title"`
	// Each is the start of Path, up to its last wildcard.
	Each string `json:"each"`
	// Good has the words that an alarm would take for healthy, if the value is a text.
	Good []string `json:"good"`
}

// A reach is how much a Choice covers beside the value itself.
type reach int

const (
	alone     reach = iota
	alike           // the same value of each element or key that has a name
	positions       // and of each element that has none
	siblings        // and the other members of its object
)

// Choices returns rules for the value that keys lead to in from's Tree, the narrowest first.
func Choices(from Source, doc []byte, keys []string) (all []Choice, err error) {
	w, root, err := from.start(doc)
	if err != nil {
		return nil, err
	}
	for r, title := range []string{"This value", "All like it", "All, by position", "With its siblings"} {
		p, n := root, root.values[0]
		for i, key := range keys {
			next := n.reveal(key)
			switch {
			case next == nil:
				return nil, errors.New("that value is no longer in the reply")
			case i > 0 || !from.HasBeans():
				p = w.towards(p, n, next, reach(r), i == len(keys)-1)
			case reach(r) == alone:
				p = beanPlace(next, false)
				p.mbean, p.labels = jmx.Literal(key), nil
			default:
				p = filter(beanPlaces(n.children()), func(p place) bool { return slices.Contains(p.values, next) })[0]
			}
			n = next
		}
		if p, w.proposals = p.only(filter(p.values, (*node).isScalar)), nil; len(p.values) > 0 {
			w.scalars(p)
		}
		w.add(p) // in case that proposed nothing
		chosen, c := w.proposals[0], Choice{Title: title, Each: strings.TrimPrefix(p.element, "$."), Good: p.healthy()}
		if c.Good == nil && (n.isBool() || n.isName() && chosen.Parse == "") {
			c.Good = []string{n.text}
		}
		if chosen.Alarm = nil; c.Good != nil && !n.isBool() {
			chosen.Type = "info"
		}
		nameRules(w.proposals[:1], w.Name)
		if c.Rule = chosen.Rule; every(all, func(other Choice) bool { return other.Path != c.Path || other.MBean != c.MBean }) {
			all = append(all, c)
		}
	}
	return all, nil
}

// reveal returns the child with that key, which it adds to n's children if the limits kept it out, or nil.
func (n *node) reveal(key string) *node {
	if child := n.find(key); slices.Contains(n.inner, child) {
		return child
	}
	for name, value := range Children(n.raw) {
		if name == key {
			n.inner = append(n.inner, newNode(key, value, new(int)))
			return n.inner[len(n.inner)-1]
		}
	}
	return nil
}

// towards takes the step from n, which is among the values at p, to its child next.
func (w *walker) towards(p place, n, next *node, r reach, last bool) place {
	p = p.only(filter(p.values, func(other *node) bool { return other.raw.Kind() == n.raw.Kind() }))
	others, _ := p.values.children()
	if n.isArray() {
		switch labels, identified := w.identify(p); {
		case identified && r > alone:
			return p.each(w.everyElement(), others, labels)
		case identified: // its position may change, but not its name
			return p.each(w.everyElement()+filterFor(next, labels[len(p.labels):]), nodes{next}, p.labels)
		case r == positions:
			return p.byIndex(others)
		}
		index, _ := strconv.Atoi(next.key)
		p = p.position(index)
		p.values = append(filter(p.values, func(other *node) bool { return other != next }), next)
		return p
	}
	fields := p.values.fields()
	if r > alone && isMap(p, fields) || r == siblings && last && w.Format != format.Prometheus && others.every((*node).isNumber) {
		return p.byKey(fields, others)
	}
	if r > alone {
		patterns, _ := foldKeys(p, fields)
		if i := slices.IndexFunc(patterns, func(p place) bool { return slices.Contains(p.values, next) }); i >= 0 {
			return patterns[i]
		}
	}
	if p = p.member(fields, slices.IndexFunc(fields, func(f field) bool { return f.key == next.key })); isData(next.key) {
		p.key = nil // it would make a poor name
	}
	return p
}

// filterFor returns one that passes the element with the same labels as n.
func filterFor(n *node, labels []label) string {
	var all []string
	for _, l := range filter(labels, func(l label) bool { return l.text(n) != "" }) {
		if strings.ContainsAny(l.path[:1], `"0123456789-*`) { // which alone would be no path
			l.path = "@." + l.path
		}
		all = append(all, l.path+"=="+jsonscan.Quote(l.text(n)))
	}
	return strings.TrimSuffix("["+strings.Join(all, " && ")+"]", "[]")
}
