package suggest

import (
	"cmp"
	"slices"
	"strings"
)

const (
	secrets vocabulary = "password passwd pass secret token credential credentials auth authorization apikey cookie pin dsn"
	// A name is unique only within one of these, even if one document does not show it.
	scopes vocabulary = "namespace vhost"
	// Prose, addresses with credentials in them, and words that change with every poll.
	notIdentities vocabulary = "message msg description error reason text title comment query url uri " + statusKeys
)

// A candidate is a field that may tell elements apart.
type candidate struct {
	names []string // that lead to it from the element
	path  string
	key   words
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
func (w *walker) identify(p place, groups [][]*node, tagsOnly bool) ([]label, bool) {
	elements := slices.Concat(groups...)
	if !every(elements, (*node).isObject) {
		return nil, false
	}
	all := w.candidates(elements)
	unique := func(cs ...candidate) bool { return len(cs) > 0 && w.tellApart(groups, cs) }
	tags := filter(all, func(c candidate) bool { return c.rank == byTag })
	// Paths on disk make long labels, and seldom say more than the other tags do.
	short := filter(tags, func(c candidate) bool { return c.key.last() != "path" })
	var chosen []candidate
	if !tagsOnly {
		chosen = choose(filter(all, func(c candidate) bool { return c.rank != byTag }), short, unique)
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
	base := slices.Concat(filter(all, func(c candidate) bool { return scopes.has(c.key.String()) }), tags)
	keys := filter(all, func(c candidate) bool { return c.always && !scopes.has(c.key.String()) })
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
func (w *walker) candidates(elements []*node) []candidate {
	var all []candidate
	fields := w.fields(elements)
	for _, f := range fields[:min(len(fields), 200)] {
		outer := split(f.key).last()
		if c, ok := newCandidate(f, len(elements), false); ok {
			all = append(all, c)
		}
		isTags := vocabulary("tags labels").has(outer)
		if !isTags && !vocabulary("ref metadata meta id").has(outer) || len(f.key) > maxKey {
			continue
		}
		inner := w.fields(f.values)
		for _, member := range inner[:min(len(inner), 12)] {
			if c, ok := newCandidate(member, len(elements), isTags); ok {
				c.names, c.path = []string{f.key, member.key}, f.step+"."+c.path
				all = append(all, c)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(a.rank, b.rank) })
	return all
}

func newCandidate(f field, elements int, isTag bool) (candidate, bool) {
	c := candidate{names: []string{f.key}, path: f.step, key: split(f.key), rank: byText}
	values := filter(f.values, func(n *node) bool { return n.text() != "" })
	c.always = len(values) == elements
	switch last := c.key.last(); {
	case len(values) == 0 || len(f.key) > maxKey || isSecret(c.key) || notIdentities.has(last),
		some(values, func(n *node) bool { return n.isBool() || len(n.raw) > maxKey || strings.Contains(n.text(), "://") }):
		return c, false
	case isTag:
		c.rank = byTag
	case c.key.String() == "name":
		c.rank = byName
	case c.key.String() == "id" || c.key.String() == "key":
		c.rank = byID
	case last == "name":
		c.rank = byOtherName
	case last == "id" || vocabulary("partition shard port code core node").has(c.key.String()): // even as numbers
	case some(values, isNumber) || parserOf(c.key, values[:min(len(values), 3)]) != "":
		return c, false
	}
	return c, true
}

func isSecret(key words) bool {
	return secrets.has(key.last()) || len(key) > 1 && key.last() == "key"
}

func (w *walker) tellApart(groups [][]*node, by []candidate) bool {
	for _, group := range groups {
		seen := map[string]bool{}
		for _, element := range group {
			var identity strings.Builder
			for _, c := range by {
				identity.WriteString(w.textAt(element, c.names...) + "\xff")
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
func (w *walker) areNamed(elements []*node) bool {
	return every(elements, func(n *node) bool {
		return w.textAt(n, "name") != "" && !some(w.open(n), func(m *node) bool { return vocabulary("id cid port").has(split(m.key).last()) })
	})
}

// labelNames returns names for c's label among elements called subject, the best first.
func (c candidate) labelNames(subject words) []words {
	one := subject.without(wrappers).singular()
	qualified := one.then(c.key)
	switch {
	case c.rank == byName && len(one) > 0:
		return []words{one, qualified}
	case c.rank == byID && len(one) > 0:
		return []words{qualified, c.key}
	}
	return []words{c.key, qualified, c.key.then(words{"name"})}
}
