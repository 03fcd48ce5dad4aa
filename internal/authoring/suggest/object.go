package suggest

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
)

// objects visits a map, whose keys are data, or else a record, whose keys are names.
func (w *walker) objects(p place) {
	fields := p.values.fields()
	if !isMap(p, fields) {
		w.record(p, fields)
	} else if members, few := p.values.children(); !few {
		w.leave(p, tooMany)
	} else if isAddress(fields[0].key) {
		w.leave(p, churning)
	} else {
		w.visit(p.byKey(fields, members))
	}
}

// byKey returns the place of members, with their keys as a label.
func (p place) byKey(fields []field, members nodes) place {
	names := []words.List{labelFor(p.key), labelFor(p.key).Then(words.List{"name"})}
	if every(fields, func(f field) bool { return matches(`^[1-5][0-9xX]{2}$`, f.key) }) {
		names = slices.Insert(names, 0, words.List{"code"})
	}
	labels, key := withLabel(p.labels, label{}, names...)
	if isOpaque(fields[0].key) && members.every(func(n *node) bool { return n.find("name").isName() }) {
		labels, _ = withLabel(labels, label{path: "name", level: p.level + 1}, words.List{key, "name"})
	}
	return p.each("{"+key+"}", members, labels)
}

// record visits an object's scalars first, which keeps them together in the file.
func (w *walker) record(p place, fields []field) {
	if p.values.some(func(n *node) bool { return n.partial }) {
		w.leave(p, pastLimits)
	}
	patterns, covered := foldKeys(p, fields)
	var nested []place
	for i, m := range fields {
		switch next := p.member(fields, i); {
		case covered[m.key]:
		case len(m.key) > maxKey:
			w.leave(p, pastLimits)
		case m.values.every((*node).isScalar):
			w.visit(next)
		default:
			nested = append(nested, next)
		}
	}
	for _, next := range slices.Concat(nested, patterns) {
		w.visit(next)
	}
}

// isMap reports whether the keys of the objects at p are data, which belongs in a label.
func isMap(p place, fields []field) bool {
	members, _ := p.values.children()
	members = filter(members, func(n *node) bool { return !n.isNull() })
	data := len(filter(fields, func(f field) bool { return isData(f.key) }))
	// The likes of SERVFAIL are one of a set of codes, not a quantity's name.
	codes := len(filter(fields, func(f field) bool {
		return f.key == strings.ToUpper(f.key) && !isStatistic(f) && (len(f.words) == 1 || !isUnit(f.words.Last()))
	}))
	keyed := 2*data > len(fields) || len(p.key) > 1 && words.Set("by per").Has(p.key[len(p.key)-2]) && !every(fields, isStatistic)
	listed := p.key.IsPlural() && !wrappers.Has(p.key.Last())
	switch {
	case len(members) == 0:
		return false
	case members.every((*node).isNumber):
		return keyed || 4*codes >= 3*len(fields) && (len(fields) > 1 || listed)
	case members.every((*node).isArray):
		return keyed || data > 0 && listed
	case members.every(isHealthWord):
		return keyed || len(fields) > 1 && listed
	case !members.every((*node).isObject):
		return false
	}
	members = filter(members, func(n *node) bool { return len(n.children()) > 0 })
	inner := members.fields()
	shared := len(filter(inner, func(f field) bool { return len(f.values) == len(members) }))
	switch {
	case areEntries(inner), words.Set("gauges counters").Has(p.key.String()): // each is a metric, with a unit of its own
		return false
	case shared == 0:
		return data == len(fields)
	case keyed || listed:
		return true
	}
	return !every(inner, isStatistic) && (len(fields) > 1 && 3*shared >= 2*len(inner) || len(fields) > 2 && 2*shared >= len(inner))
}

// isData reports whether a key looks made by a running program, not chosen by its author.
func isData(key string) bool {
	const (
		method = `GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS`
		host   = `localhost|[a-z-]{2,}0[0-9]{1,2}|[a-z0-9.-]+[.](com|org|net|lan|svc|example|test)|[a-z.-]*[0-9].*[.](io|local|internal|cloud)`
	)
	return len(words.Split(key)) == 0 || isOpaque(key) || matches(`^[0-9]|[/:=@]|-[0-9]+$|^(`+method+`|`+host+`)$`, key)
}

// isAddress finds the likes of 0x7f3a5c001b20, which changes at each start.
func isAddress(text string) bool { return len(text) >= 10 && strings.HasPrefix(text, "0x") }

// isOpaque reports whether text looks like a generated identifier.
func isOpaque(text string) bool {
	return len(text) >= 16 && text != strings.ToUpper(text) && !strings.ContainsAny(text, " ./:") &&
		4*len(compiled(`[0-9]+|[A-Z][a-z]*|[a-z]+`).FindAllString(text, -1)) > len(text)+4
}

// A keyPattern finds data inside keys, such as the 2xx of responses_2xx.
type keyPattern struct {
	before, data, after string
	label               string // if empty, it is named after what comes before the data
	least               int    // keys that must differ in the data alone
}

// These statistics of one quantity share its unit, as its count and its sum do not.
const statistic = `avg|mean|min|max|p[0-9]+`

var keyPatterns = []keyPattern{
	{`[A-Z]{3,8}[.]`, `.+`, `[.][a-z_0-9]+`, "", 1}, // VBE.boot.default.req
	{`[A-Za-z_]+:`, `.+`, ``, "", 1},                // shard:/var/lib/a:1
	{`.*?`, `[1-5][xX][xX]`, `.*`, "code", 2},
	{`(?i:.*(?:http|status|code|req|requests|responses?)[_.-]?)`, `[1-5][0-9][0-9]`, `|\D.*`, "code", 2},
	{`|.*[^0-9.]`, `[0-9]+(?:[.][0-9]+){3}(?::[0-9]+)?`, `|\D.*`, "address", 1},
	{``, `/.*`, ``, "path", 1},
	{`|[A-Za-z_-]*[A-Za-z][_-]`, `[0-9]+`, ``, "", 2},
	{`[A-Za-z_-]+\[`, `[0-9]+`, `\].*`, "", 1}, // subnet[1].total
	{``, statistic, `_.+`, "stat", 3},
	{`.+[_.]`, statistic, ``, "stat", 3},
}

// foldKeys returns a place for each set of members whose keys differ only in some data.
func foldKeys(p place, fields []field) (places []place, covered map[string]bool) {
	const most = 500 // each is a pass over all the keys, in every poll too
	covered = map[string]bool{}
	for _, k := range keyPatterns {
		finder, tried := compiled("^("+k.before+")(?:"+k.data+")("+k.after+")$"), map[string]bool{}
		candidates := filter(fields, func(f field) bool { return len(f.key) <= maxKey && finder.MatchString(f.key) })
		for _, f := range candidates {
			parts := finder.FindStringSubmatch(f.key)
			labels, name := withLabel(p.labels, label{}, words.Split(k.label), words.Split(words.OfKey(parts[1]).Last()).Singular())
			// A class reads better than a backslash, which a path doubles.
			literal := func(text string) string { return strings.ReplaceAll(regexp.QuoteMeta(text), `\.`, "[.]") }
			pattern := "^" + literal(parts[1]) + "(?<" + name + ">" + k.data + ")" + literal(parts[2]) + "$"
			if covered[f.key] || tried[pattern] || len(tried) == most {
				continue
			}
			tried[pattern] = true
			exact := regexp.MustCompile(pattern)
			group, values := filter(fields, func(f field) bool { return exact.MatchString(f.key) }), nodes{}
			for _, member := range group {
				values = append(values, member.values...)
			}
			if len(group) < k.least || len(values) > maxChildren || !every(group, func(f field) bool { return !covered[f.key] }) {
				continue
			}
			next := p.step("{~"+jsonscan.Quote(pattern)+"}", words.OfKey(parts[1]+" "+parts[2]), values)
			next.element, next.level, next.labels, next.gaps = next.path, p.level+1, labels, p.gaps
			next.trail = next.trail.Then(words.List{"by", name}) // the parts may have their whole beside them
			for _, member := range group {
				covered[member.key] = true
			}
			places = append(places, next)
		}
	}
	return places, covered
}

var expressions sync.Map

// compiled keeps this package's constant expressions, so that only suggest pays for them.
func compiled(expression string) *regexp.Regexp {
	known, ok := expressions.Load(expression)
	if !ok {
		known, _ = expressions.LoadOrStore(expression, regexp.MustCompile(expression))
	}
	return known.(*regexp.Regexp)
}

func matches(expression, text string) bool { return compiled(expression).MatchString(text) }
