package suggest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/suggest/meaning"
	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/expr/number"
)

// objects visits a map, whose keys are data, or else a record, whose keys are names.
func (w *walker) objects(p place) {
	fields := w.Fields(p.Values)
	if !w.isMap(p, fields) {
		w.record(p, fields)
		return
	}
	members, few := w.children(p)
	if !few {
		return
	}
	key, labels := withKey(p.labels, keyLabel(p, fields)...)
	if slices.ContainsFunc(fields, func(f tree.Field) bool { return meaning.IsOpaque(f.Key) }) &&
		members.Every(func(n *tree.Node) bool { return w.TextAt(n, "name") != "" }) {
		labels = withLabel(labels, label{path: "name", level: p.level + 1}, words.List{key, "name"})
	}
	w.visit(p.each("{"+key+"}", members, labels))
}

// record visits an object's scalars first, which keeps them together in the file.
func (w *walker) record(p place, fields []tree.Field) {
	if p.Values.Some((*tree.Node).IsPartial) {
		w.leave(p, unread)
	}
	families := w.families(p, fields)
	fields = slices.DeleteFunc(slices.Clone(fields), func(f tree.Field) bool {
		return slices.ContainsFunc(families, func(family *family) bool { return family.has[f.Values[0]] })
	})
	members := siblings(fields)
	patterns, covered := w.keyPatterns(p, fields)
	var nested []place
	for i, m := range members {
		switch next := p.member(members, i); {
		case covered[m.Key]:
		case len(m.Key) > tree.MaxKey:
			w.leave(p, fmt.Sprintf("Members whose names are over %d bytes long", tree.MaxKey))
		case next.isLabel():
			w.labelled = append(w.labelled, next)
		case m.Values.Every((*tree.Node).IsScalar):
			w.visit(next)
		default:
			nested = append(nested, next)
		}
	}
	for _, next := range slices.Concat(nested, patterns) {
		w.visit(next)
	}
	for _, f := range families {
		w.family(p, f)
	}
}

func (w *walker) isMap(p place, fields []tree.Field) bool {
	var members tree.Nodes
	data, statistics := 0, 0
	for _, f := range fields {
		members = append(members, f.Values.Filter(func(n *tree.Node) bool { return !n.IsNull() })...)
		// It takes two numbered keys to make a series.
		if meaning.IsData(f.Key) && (len(fields) > 1 || !meaning.IsNumbered(f.Key)) {
			data++
		}
		if meaning.IsStatistic(f.Key) {
			statistics++
		}
	}
	keyed := 2*data > len(fields) || len(p.Key) > 1 && words.Set("by per").Has(p.Key[len(p.Key)-2]) && statistics < len(fields)
	listed := p.Key.IsPlural() && !meaning.Wrappers.Has(p.Key.Last())
	switch {
	case len(members) == 0:
		return false
	case members.Every(meaning.IsNumber):
		return keyed
	case members.Every((*tree.Node).IsArray):
		return keyed || data > 0 && listed
	case members.Every(meaning.IsHealthWord):
		return keyed || len(fields) > 1 && listed
	case !members.Every((*tree.Node).IsObject):
		return false
	}

	members = members.Filter(func(n *tree.Node) bool { return len(w.Open(n)) > 0 })
	inner := w.Fields(members)
	shared := len(slices.DeleteFunc(slices.Clone(inner), func(f tree.Field) bool { return len(f.Values) < len(members) }))
	switch {
	case len(w.families(p, fields)) > 1:
		return false
	case meaning.AreEntries(p.Key, inner):
		return data == len(fields) && w.areOfOneKind(members)
	case shared == 0:
		return data == len(fields)
	case keyed || listed:
		return true
	case !slices.ContainsFunc(inner, func(f tree.Field) bool { return !meaning.IsStatistic(f.Key) }):
		return false
	}
	return len(fields) > 1 && 3*shared >= 2*len(inner) || len(fields) > 2 && 2*shared >= len(inner)
}

// areOfOneKind reports whether no two entries declare different kinds.
func (w *walker) areOfOneKind(entries tree.Nodes) bool {
	kinds := map[string]bool{"": true}
	for _, entry := range entries.Filter((*tree.Node).IsObject) {
		for _, member := range w.Open(entry) {
			kinds[meaning.DeclaredKind(member)] = true
		}
	}
	return len(kinds) <= 2
}

// keyLabel returns names for the label that takes a map's keys, the best first.
func keyLabel(p place, fields []tree.Field) []words.List {
	one := labelFor(p.subject)
	for _, kind := range keyKinds {
		if !slices.ContainsFunc(fields, func(f tree.Field) bool { return !kind.is(f.Key) }) && (kind.label != "" || !p.subject.IsPlural()) {
			if kind.label == "" {
				return nil
			}
			return []words.List{{kind.label}, one}
		}
	}
	return []words.List{one, one.Then(words.List{"name"})}
}

// labelFor names one of the things called subject: a queue of queues, or a host of load_by_host.
func labelFor(subject words.List) words.List {
	one := subject.Without(meaning.Wrappers).Singular()
	if meaning.IsSection(subject) && len(one) > 0 {
		return meaning.Element(subject)
	}
	return one[slices.IndexFunc(one, words.Set("by per").Has)+1:]
}

// Keys that all pass one test name their own label. Plain numbers say nothing.
var keyKinds = []struct {
	label string
	is    func(key string) bool
}{
	{"code", func(key string) bool {
		return len(key) == 3 && key >= "100" && key < "600" && strings.Trim(key, "0123456789xX") == ""
	}},
	{"method", meaning.IsMethod},
	{"window", func(key string) bool { return meaning.Reads("duration", key) }},
	{"path", func(key string) bool { return strings.HasPrefix(key, "/") }},
	{"", func(key string) bool { _, ok := number.Parse([]byte(key)); return ok }},
}
