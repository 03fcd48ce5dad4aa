package suggest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/suggest/meaning"
	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

const (
	// A name is unique only within one of these, even if one document does not show it.
	scopes words.Set = "namespace vhost"
	// Prose, addresses with credentials in them, and words that change with every poll.
	notIdentities words.Set = "message msg description error reason text title comment query url uri status state health phase"
	// Objects of tags, and objects that hold an element's name.
	tagObjects  words.Set = "tags labels metric dimensions"
	nameObjects words.Set = "ref metadata meta id"
)

// A candidate is a field that may tell elements apart.
type candidate struct {
	names []string // that lead to it from the element
	path  string
	key   words.List
	rank  int // one of the constants below
	// always is set if every element has it.
	always bool
}

const (
	byName = iota
	byTag
	byID
	byOtherName
	byText
)

// identify returns p's labels and those that tell apart the elements of each group.
// With tagsOnly, it looks no further than an object of tags.
func (w *walker) identify(p place, groups []tree.Nodes, tagsOnly bool) ([]label, bool) {
	elements := slices.Concat(groups...)
	if !elements.Every((*tree.Node).IsObject) {
		return nil, false
	}
	all := w.candidates(elements)
	unique := func(cs ...candidate) bool { return len(cs) > 0 && w.tellApart(groups, cs) }
	tags := among(all, func(c candidate) bool { return c.rank == byTag })
	// Paths on disk make long labels, and seldom say more than the other tags do.
	short := among(tags, func(c candidate) bool { return c.key.Last() != "path" })
	var chosen []candidate
	// Where tags are enough, only a name or an ID adds to them.
	if others := among(all, func(c candidate) bool { return c.rank != byTag }); !tagsOnly && len(others) > 0 && (others[0].rank != byText || !unique(short...)) {
		chosen = choose(others, short, unique)
	}
	switch {
	case chosen != nil:
	case unique(short...):
		chosen = short
	case unique(tags...):
		chosen = tags
	default:
		return nil, false
	}
	if len(p.labels)+len(chosen) > 30 { // with one for each further level, still under the limit
		return nil, false
	}
	labels := p.labels
	for _, c := range chosen {
		labels = withLabel(labels, label{path: c.path, level: p.level + 1}, c.labelNames(p.subject)...)
	}
	return labels, true
}

// choose returns the best field, or pair of fields, that is unique along with the tags.
func choose(all, tags []candidate, unique func(...candidate) bool) []candidate {
	base := slices.Concat(among(all, func(c candidate) bool { return scopes.Has(c.key.String()) }), tags)
	keys := among(all, func(c candidate) bool { return c.always && !scopes.Has(c.key.String()) })
	keys = keys[:min(len(keys), 6)]
	for _, c := range keys {
		if chosen := slices.Concat([]candidate{c}, base); unique(chosen...) {
			if c.rank == byID && all[0].rank == byName { // people know it by that
				return slices.Insert(chosen, 1, all[0])
			}
			return chosen
		}
	}
	for i, first := range keys {
		for _, second := range keys[i+1:] {
			if chosen := slices.Concat([]candidate{first, second}, base); unique(chosen...) {
				return chosen
			}
		}
	}
	return nil
}

// candidates lists the fields of elements that could be labels, the best first.
func (w *walker) candidates(elements tree.Nodes) []candidate {
	var all []candidate
	fields := w.Fields(elements)
	for _, f := range fields[:min(len(fields), 200)] {
		key := words.Split(f.Key)
		if c, ok := newCandidate(f, len(elements), false); ok {
			all = append(all, c)
		}
		// Of labels and discoveredLabels, the first are the tags.
		isTags := tagObjects.Has(key.String()) || tagObjects.Has(key.Last()) && key.IsPlural() &&
			!slices.ContainsFunc(fields, func(other tree.Field) bool { return other.Key == key.Last() })
		if !isTags && !nameObjects.Has(key.Last()) || len(f.Key) > tree.MaxKey {
			continue
		}
		inner := w.Fields(f.Values)
		for _, member := range inner[:min(len(inner), 24)] {
			if c, ok := newCandidate(member, len(elements), isTags); ok {
				c.names, c.path = []string{f.Key, member.Key}, f.Step+"."+c.path
				all = append(all, c)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(a.rank, b.rank) })
	return all
}

func newCandidate(f tree.Field, elements int, isTag bool) (candidate, bool) {
	c := candidate{names: []string{f.Key}, path: f.Step, key: words.Split(f.Key), rank: byText}
	values := f.Values.Filter(func(n *tree.Node) bool { return n.Text() != "" })
	c.always = len(values) == elements
	switch last := c.key.Last(); {
	case len(values) == 0 || len(f.Key) > tree.MaxKey || meaning.IsSecret(c.key) || notIdentities.Has(last) && (!isTag || !meaning.IsStatusKey(c.key)),
		values.Some(func(n *tree.Node) bool {
			return n.IsBool() || len(n.Raw) > tree.MaxKey || strings.Contains(n.Text(), "://")
		}):
		return c, false
	case isTag:
		c.rank = byTag
	case c.key.String() == "name":
		c.rank = byName
	case c.key.String() == "id" || c.key.String() == "key":
		c.rank = byID
	case last == "name":
		c.rank = byOtherName
	case last == "id" || words.Set("partition shard port code core node").Has(c.key.String()): // even as numbers
	case values.Some(meaning.IsNumber) || meaning.Parser(c.key, values[:min(len(values), 3)]) != "":
		return c, false
	}
	return c, true
}

func (w *walker) tellApart(groups []tree.Nodes, by []candidate) bool {
	for _, group := range groups {
		seen := map[string]bool{}
		for _, element := range group {
			var identity strings.Builder
			for _, c := range by {
				identity.WriteString(w.TextAt(element, c.names...) + "\xff")
			}
			if seen[identity.String()] {
				return false
			}
			seen[identity.String()] = true
		}
	}
	return true
}

// areNamed reports whether elements have names and nothing else that marks each
// as one of a stream, such as a connection's number.
func (w *walker) areNamed(elements tree.Nodes) bool {
	return elements.Every(func(n *tree.Node) bool {
		return w.TextAt(n, "name")+w.TextAt(n, "Name") != "" && !w.Open(n).Some(func(m *tree.Node) bool { return words.Set("id cid port").Has(words.Split(m.Key).Last()) })
	})
}

// labelNames returns names for c's label among elements called subject, the best first.
func (c candidate) labelNames(subject words.List) []words.List {
	one := labelFor(subject)
	qualified := one.Then(c.key)
	switch {
	case c.rank == byTag && c.names[1] == "__name__":
		return []words.List{{"metric"}, {"metric", "name"}}
	case c.rank == byTag: // as Prometheus renames a label that it sets itself
		return []words.List{c.key, slices.Concat(words.List{"exported"}, c.key), qualified}
	case c.rank == byName && len(one) > 0:
		return []words.List{one, qualified}
	case c.rank == byID && len(one) > 0:
		return []words.List{qualified, c.key}
	}
	return []words.List{c.key, qualified, c.key.Then(words.List{"name"})}
}

func among(all []candidate, keep func(candidate) bool) []candidate {
	return slices.DeleteFunc(slices.Clone(all), func(c candidate) bool { return !keep(c) })
}
