package suggest

import (
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/suggest/tree"
	"github.com/sidecar/sidecar/internal/suggest/words"
)

// Fields that say how a quantity was measured, and leave its name to their object.
const statistics words.Set = `value current lifetime last count sum total min max mean avg average median stddev
	rate peak p50 p75 p90 p95 p98 p99 p999 m1 m5 m15 1 5 15 24 minute minutes hour hours units`

// isMap tells objects whose keys are data, and so labels, from those whose keys are names.
func (w *walker) isMap(p place, fields []tree.Field) bool {
	var members tree.Nodes
	for _, f := range fields {
		members = append(members, filter(f.Values, func(n *tree.Node) bool { return !n.IsNull() })...)
	}
	data := len(filter(fields, func(f tree.Field) bool { return isData(f.Key) }))
	if len(fields) == 1 && isNumbered(fields[0].Key) {
		data = 0 // it takes two to make a series
	}
	keyed := 2*data > len(fields) ||
		len(p.key) > 1 && words.Set("by per").Has(p.key[len(p.key)-2]) && !every(fields, isStatistic)
	switch {
	case len(members) == 0:
		return false
	case every(members, isNumber) || every(members, (*tree.Node).IsArray):
		return keyed
	case every(members, isStatusWord):
		return keyed || len(fields) > 1 && p.key.IsPlural() && !wrappers.Has(p.key.Last())
	case !every(members, (*tree.Node).IsObject):
		return false
	}

	members = filter(members, func(n *tree.Node) bool { return len(w.Open(n)) > 0 })
	inner := w.Fields(members)
	shared := len(filter(inner, func(f tree.Field) bool { return len(f.Values) == len(members) }))
	listed := p.key.IsPlural() && !wrappers.Has(p.key.Last())
	switch {
	case shared == 0 || len(w.families(p, fields)) > 1:
		return false
	case keyed || listed:
		return true
	case every(inner, isStatistic):
		return false
	}
	return len(fields) > 1 && 3*shared >= 2*len(inner) || len(fields) > 2 && 2*shared >= len(inner)
}

// isData reports whether a key looks made by a running program, not chosen by its author.
func isData(key string) bool {
	return len(words.Split(key)) == 0 || isDigit(key[0]) || strings.ContainsAny(key, "/:=") || isOpaque(key) || isNumbered(key)
}

// isNumbered finds the likes of worker-2.
func isNumbered(key string) bool {
	stem := strings.TrimRight(key, "0123456789")
	return stem != key && strings.HasSuffix(stem, "-") && !isOpaque(key) && !isDigit(key[0])
}

func isStatistic(f tree.Field) bool {
	key := words.Split(f.Key)
	return len(key) > 0 && every(key, statistics.Has)
}

// isOpaque reports whether text looks like a generated identifier.
func isOpaque(text string) bool {
	changes := 0
	for i := 1; i < len(text); i++ {
		if a, b := text[i-1], text[i]; isDigit(a) != isDigit(b) || isLower(a) && isUpper(b) || isUpper(a) && isUpper(b) {
			changes++
		}
	}
	return len(text) >= 16 && 3*changes >= len(text) && text != strings.ToUpper(text) && !strings.ContainsAny(text, " ./:")
}

// keyLabel returns names for the label that takes a map's keys, the best first.
func keyLabel(p place, fields []tree.Field) []words.List {
	all := func(is func(key string) bool) bool {
		return every(fields, func(f tree.Field) bool { return is(f.Key) })
	}
	one := p.subject.Without(wrappers).Singular()
	var names []words.List
	switch by := slices.IndexFunc(one, words.Set("by per").Has); {
	case by >= 0:
		one = one[by+1:]
	case all(func(key string) bool {
		return len(key) == 3 && key >= "100" && key < "600" && strings.Trim(key, "0123456789x") == ""
	}):
		names = []words.List{{"code"}}
	case all(func(key string) bool { return converts("duration", key) }):
		names = []words.List{{"window"}}
	case all(func(key string) bool { return strings.HasPrefix(key, "/") }):
		names = []words.List{{"path"}}
	case !p.subject.IsPlural() && all(func(key string) bool { return converts("", key) }):
		return nil
	}
	return append(names, one, one.Then(words.List{"name"}))
}

// A family is those members of an object that give the same name for their kind,
// as do InfluxDB's "shard:/a": {"name": "shard"} and "shard:/b": {"name": "shard"}.
type family struct {
	field, kind string
	members     tree.Nodes
	has         map[*tree.Node]bool
}

// families finds them where each key begins with the member's kind.
func (w *walker) families(p place, fields []tree.Field) []family {
	if len(p.values) > 1 {
		return nil
	}
	for _, name := range []string{"name", "type", "kind"} {
		var all []family
		positions := map[string]int{}
		for _, f := range fields {
			kind := w.TextAt(f.Values[0], name)
			if _, seen := positions[kind]; !seen && kind != "" && len(kind) <= tree.MaxKey && kind != f.Key && strings.HasPrefix(f.Key, kind) &&
				isData(f.Key) && w.Find(f.Values[0], name).IsString() {
				positions[kind] = len(all)
				all = append(all, family{field: name, kind: kind, has: map[*tree.Node]bool{}})
			}
		}
		// Each family is a pass over all the members, so they are only worth it when few.
		if len(all) == 0 || len(all) > 50 {
			continue
		}
		for _, f := range fields {
			if i, ok := positions[w.TextAt(f.Values[0], name)]; ok {
				all[i].members, all[i].has[f.Values[0]] = append(all[i].members, f.Values[0]), true
			}
		}
		if len(all) < len(fields) {
			return all
		}
	}
	return nil
}
