package suggest

import (
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/draft"
	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
	"github.com/sidecar/sidecar/internal/format"
)

// A candidate is a field that may tell elements apart.
type candidate struct {
	label
	key  words.List
	rank int // one of the constants below
}

const (
	asTag = iota // always a label
	byName
	byID
	byOtherName
	byText
)

// identify returns p's labels with those that tell apart the elements of each array there, and whether any do.
func (w *walker) identify(p place) ([]label, bool) {
	elements, _ := p.values.children()
	all := append(w.candidates(elements), recordCandidates(elements)...)
	slices.SortStableFunc(all, func(a, b candidate) int { return a.rank - b.rank })
	tags, others := filter(all, func(c candidate) bool { return c.rank == asTag }), filter(all, func(c candidate) bool { return c.rank != asTag })

	// The fewest of the best fields that are enough. Where tags are, only a name or an ID adds to them.
	var tries [][]candidate
	for i, c := range others[:min(len(others), 6)] {
		tries = slices.Insert(tries, i, []candidate{c})
		for _, better := range others[:i] {
			tries = append(tries, []candidate{better, c})
		}
	}
	tries = slices.Insert(tries, min(len(filter(others, func(c candidate) bool { return c.rank < byText })), 6), nil)
	for _, chosen := range tries {
		if len(chosen) == 1 && chosen[0].rank == byID && others[0].rank == byName { // people know it by that
			chosen = append(chosen, others[0])
		}
		if chosen = append(chosen, tags...); (len(chosen) > 0 || w.Format == format.Prometheus) && len(p.labels)+len(chosen) <= 30 && p.values.every(tellsApart(chosen)) {
			labels := p.labels
			for _, c := range chosen {
				c.level = p.level + 1
				labels, _ = withLabel(labels, c.label, c.names(labelFor(p.key))...)
			}
			return labels, true
		}
	}
	return nil, false
}

// candidates lists the fields of elements, and of the objects in them that hold tags or a name.
func (w *walker) candidates(elements nodes) (all []candidate) {
	fields := elements.fields()
	for _, f := range fields[:min(len(fields), 200)] {
		read := func(n *node) string { return n.find(f.key).text }
		if w.Format == format.Prometheus && f.key != "value" {
			all = append(all, candidate{label{path: f.step, text: read}, f.words, asTag})
		} else {
			// A name is unique only within one of these, even if one document does not show it.
			all = appendCandidate(all, f, read, len(elements), words.Set("namespace vhost").Has(f.key))
		}
		if isTags := words.Set("tags labels metric dimensions").Has(f.words.String()); isTags || words.Set("ref metadata meta id field").Has(f.words.Last()) {
			inner := f.values.fields()
			for _, m := range inner[:min(len(inner), 24)] {
				m.step = f.step + "." + m.step
				all = appendCandidate(all, m, func(n *node) string { return n.find(f.key, m.key).text }, len(elements), isTags || m.key == "namespace")
			}
		}
	}
	return all
}

// recordCandidates is candidates for rows that are lists of name/value records, as HAProxy's are.
func recordCandidates(rows nodes) (all []candidate) {
	records, _ := filter(rows, (*node).isArray).children()
	name, value := recordShape(records)
	if name == nil || value == nil {
		return nil
	}
	for _, record := range records[:min(len(rows[0].children()), len(records), 24)] {
		key := record.find(name...).text
		in := func(row *node) *node {
			return append(filter(row.children(), func(n *node) bool { return n.find(name...).text == key }), row)[0].find(value...)
		}
		f := field{words: words.Split(key), step: "*[" + strings.Join(name, ".") + "==" + jsonscan.Quote(key) + "]." + strings.Join(value, ".")}
		for _, row := range rows {
			f.values = append(f.values, in(row))
		}
		all = appendCandidate(all, f, func(row *node) string { return in(row).text }, len(rows), false)
	}
	return all
}

func appendCandidate(all []candidate, f field, read func(*node) string, elements int, isTag bool) []candidate {
	// Prose, addresses with credentials in them, and words that change with every poll.
	const unfit words.Set = "message msg description error reason text title comment query url uri"
	c, values := candidate{label{path: f.step, text: read}, f.words, byText}, filter(f.values, func(n *node) bool { return n.text != "" })
	switch last := f.words.Last(); {
	case len(values) == 0, len(f.key) > maxKey, draft.IsSecret(f.words), unfit.Has(last),
		values.some(func(n *node) bool {
			return n.isBool() || len(n.raw) > maxKey || strings.Contains(n.text, "://") || isAddress(n.text)
		}):
		return all
	case isTag:
		c.rank = asTag
	case len(values) < elements, statusKeys.Has(last):
		return all
	case f.words.String() == "name":
		c.rank = byName
	case words.Set("id key").Has(f.words.String()):
		c.rank = byID
	case strings.HasSuffix(last, "name"):
		c.rank = byOtherName
	case last == "id" || words.Set("partition shard port code core node").Has(f.words.String()): // even as numbers
	case values.some((*node).isNumber) || (place{key: f.words, values: values[:1]}).parser().name != "":
		return all
	}
	return append(all, c)
}

// tellsApart returns a test of whether no two elements of an array are alike in all of these.
func tellsApart(by []candidate) func(array *node) bool {
	return func(array *node) bool {
		seen := map[string]bool{}
		for _, element := range array.children() {
			identity := ""
			for _, c := range by {
				identity += c.text(element) + "\xff"
			}
			seen[identity] = true
		}
		return len(seen) == len(array.children())
	}
}

// names returns some for c's label, the best first, where each element is called one.
func (c candidate) names(one words.List) []words.List {
	switch qualified := one.Then(c.key); {
	case strings.HasSuffix(c.path, ".__name__"):
		return []words.List{{"metric"}}
	case c.rank == asTag: // as Prometheus renames a label that it sets itself
		return []words.List{c.key, words.List{"exported"}.Then(c.key), qualified}
	case c.rank == byName:
		return []words.List{one, qualified}
	case c.rank == byID:
		return []words.List{qualified, c.key}
	default:
		return []words.List{c.key, qualified, c.key.Then(words.List{"name"})}
	}
}
