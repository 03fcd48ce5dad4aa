package yamlfile

import (
	"cmp"
	"fmt"
	"slices"

	"go.yaml.in/yaml/v3"
)

// Resolve returns what n stands for: its anchor's node if it is an alias, or else itself.
func Resolve(n *yaml.Node) *yaml.Node { return cmp.Or(n.Alias, n) }

// A Pair is a key and its value, neither of them an alias.
type Pair struct {
	Key, Value *yaml.Node
	// In is the mapping in which it is written, which differs for one merged in with <<.
	In *yaml.Node
}

// Pairs returns all that a mapping has, repeated keys too, with what << brings in at its place. Of a
// list after << the first comes last, so that it wins where a later key replaces an earlier one.
func Pairs(mapping *yaml.Node) []Pair { return pairs(mapping, &[]*yaml.Node{mapping}) }

// pairs adds to seen the mappings that it merges, from the highest precedence to the lowest.
func pairs(mapping *yaml.Node, seen *[]*yaml.Node) (all []Pair) {
	for written := range slices.Chunk(mapping.Content, 2) {
		pair := Pair{Resolve(written[0]), Resolve(written[1]), mapping}
		sources := []*yaml.Node{pair.Value}
		if pair.Value.Kind == yaml.SequenceNode {
			sources = pair.Value.Content
		}
		if pair.Key.Tag != "!!merge" || slices.ContainsFunc(sources, func(n *yaml.Node) bool { return Resolve(n).Kind != yaml.MappingNode }) {
			all = append(all, pair)
			continue
		}
		at := len(all)
		for _, source := range sources {
			if source = Resolve(source); !slices.Contains(*seen, source) {
				*seen = append(*seen, source)
				all = slices.Insert(all, at, pairs(source, seen)...)
			}
		}
	}
	return all
}

// Entries returns a mapping's own pairs in order, then those merged in whose keys it lacks.
// It leaves out each one that is a mistake.
func Entries(mapping *yaml.Node) (entries []Pair, mistakes []Mistake) {
	seen := []*yaml.Node{mapping}
	all := pairs(mapping, &seen)
	slices.SortStableFunc(all, func(a, b Pair) int { return slices.Index(seen, a.In) - slices.Index(seen, b.In) })
	last := map[string]Pair{}
	for _, p := range all {
		earlier, taken := last[p.Key.Value]
		switch last[p.Key.Value] = p; {
		case p.Key.Kind != yaml.ScalarNode:
			mistakes = append(mistakes, Mistake{p.Key.Line, "a key is not plain text; put it in 'single quotes'"})
		case p.Key.Tag == "!!merge":
			mistakes = append(mistakes, Mistake{p.Key.Line, "<< must be a mapping of key: value"})
		case taken && earlier.In == p.In && (p.Value.Value != "" || p.Value.Tag != "!!null"): // with no value, it may be a piece of a secret
			mistakes = append(mistakes, Mistake{p.Key.Line, fmt.Sprintf("duplicate key %q: line %d has it too; remove one", p.Key.Value, earlier.Key.Line%LinesPerFile)})
		case !taken:
			entries = append(entries, p)
		}
	}
	return entries, mistakes
}

// LinesPerFile lets a reader of several files number their lines in one series: those of the nth count from n times this.
const LinesPerFile = 1 << 24

// Bounded reports whether n is of a sane size with its aliases written out. A small file can stand for an endless value.
func Bounded(n *yaml.Node) bool {
	const mostNodes, deepest = 1_000_000, 200
	nodes := 0
	var tooLarge func(n *yaml.Node, depth int) bool
	tooLarge = func(n *yaml.Node, depth int) bool {
		nodes++
		return nodes > mostNodes || depth > deepest ||
			slices.ContainsFunc(Resolve(n).Content, func(child *yaml.Node) bool { return tooLarge(child, depth+1) })
	}
	return !tooLarge(n, 0)
}
