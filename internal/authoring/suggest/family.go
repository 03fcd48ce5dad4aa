package suggest

import (
	"regexp"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/suggest/meaning"
	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// A family is those members or elements that give the same name for their kind,
// as do InfluxDB's "shard:/a": {"name": "shard"} and "shard:/b": {"name": "shard"}.
type family struct {
	test    string // the filter that finds them
	name    words.List
	members tree.Nodes
	has     map[*tree.Node]bool
}

// gather sorts nodes into families by their text under key, where that is one of kinds.
func (w *walker) gather(nodes tree.Nodes, key string, kinds []string) []*family {
	var all []*family
	byKind := map[string]*family{}
	for _, kind := range kinds {
		if byKind[kind] == nil {
			byKind[kind] = &family{test: key + "==" + jsonscan.Quote(kind), name: meaning.Words(kind), has: map[*tree.Node]bool{}}
			all = append(all, byKind[kind])
		}
	}
	for _, n := range nodes {
		if f := byKind[w.TextAt(n, key)]; f != nil {
			f.members, f.has[n] = append(f.members, n), true
		}
	}
	return all
}

// families finds them among an object's members, where each key begins with the member's kind.
func (w *walker) families(p place, fields []tree.Field) []*family {
	const most = 50 // each is a pass over all the members
	if len(p.Values) > 1 {
		return nil
	}
	for _, key := range []string{"name", "type", "kind"} {
		var kinds []string
		for _, f := range fields {
			kind := w.TextAt(f.Values[0], key)
			if kind != "" && len(kind) <= tree.MaxKey && kind != f.Key && strings.HasPrefix(f.Key, kind) && meaning.IsData(f.Key) &&
				w.Find(f.Values[0], key).IsString() && !meaning.AreEntries(nil, w.Fields(f.Values)) {
				kinds = append(kinds, kind)
			}
		}
		if all := w.gather(w.Open(p.Values[0]), key, kinds); len(all) > 0 && len(all) <= most && len(all) < len(fields) {
			return all
		}
	}
	return nil
}

// family visits its members by a filter.
func (w *walker) family(p place, f *family) {
	p.subject, p.trail = f.name, p.trail.Then(f.name)
	wildcard := "*"
	labels, ok := w.identify(p, []tree.Nodes{f.members}, true)
	if !ok && (len(f.members) > 1 || p.Values[0].IsObject()) {
		var key string
		key, labels = withKey(p.labels, p.subject.Singular())
		wildcard = "{" + key + "}"
	} else if !ok {
		labels = p.labels
	}
	next := p.each(wildcard+"["+f.test+"]", f.members, labels)
	if p.Values[0].IsArray() { // an entry's name is a metric's, plural and all
		next.Above = p.Above.Then(f.name)
	}
	w.visit(next)
}

// entries visits a list in which each element is a metric with a name of its own.
func (w *walker) entries(p place, elements tree.Nodes) bool {
	fields := w.Fields(elements)
	at := slices.IndexFunc(fields, func(f tree.Field) bool {
		return strings.EqualFold(f.Key, "name") && len(f.Values) == len(elements) &&
			f.Values.Every(func(n *tree.Node) bool { return n.IsString() && n.Text() != "" && len(n.Raw) <= tree.MaxKey })
	})
	if at < 0 || len(p.Values) > 1 || len(elements) > maxRules || !meaning.AreEntries(p.subject, fields) {
		return false
	}
	var names []string
	for _, n := range fields[at].Values {
		names = append(names, n.Text())
	}
	host := hostIn(names)
	for _, f := range w.gather(elements, fields[at].Key, names) {
		if before, after, found := strings.Cut(w.TextAt(f.members[0], fields[at].Key), "."+host+"."); found && host != "" {
			f.test = fields[at].Key + "=~" + jsonscan.Quote("^"+literal(before+".")+".+"+literal("."+after)+"$")
			f.name = meaning.Words(before + "." + after)
		}
		w.family(p, f)
	}
	return true
}

// hostIn finds the host's name that Consul, Vault and Nomad put in their gauges' names.
func hostIn(names []string) string {
	pattern := regexp.MustCompile(`^\w+[.](.+)[.]runtime[.]num_goroutines$`)
	for _, name := range names {
		if found := pattern.FindStringSubmatch(name); found != nil {
			return found[1]
		}
	}
	return ""
}
