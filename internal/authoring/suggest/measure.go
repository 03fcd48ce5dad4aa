package suggest

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/words"
)

const (
	tallies words.Set = "count cnt num number n ops samples"
	// A total of one of these can only rise.
	events words.Set = "requests responses errors failures exceptions retries timeouts restarts evictions rejections"
	// These often count up, but in some services they are levels.
	eventLike = events + ` total error failed fails hits misses calls queries rejected dropped completed processed
		handled accepted sent received rx tx written reads writes published delivered ops`
	levels words.Set = `current active open pending outstanding waiting queued flight inflight running free used available
		max min peak avg average mean rate per ratio percent last recent limit capacity size`
	// Statistics say how a quantity was measured, and leave its name to their object.
	statistics words.Set = `value current lifetime last count sum total min max mean avg average median stddev rate peak
		p50 p75 p90 p95 p98 p99 p999 m1 m5 m15 1 5 15 24 minute minutes hour hours units percentile`
)

func isStatistic(f field) bool { return len(f.words) > 0 && statistics.HasAll(f.words) }

// measure sets r's scale and type where the document leaves no doubt, since a wrong
// one gives a wrong number. What is merely likely becomes a comment.
func (r *proposal) measure() {
	p, key := r.at, joinPrefixes(r.at.key)
	kind, word := r.declared()
	parser := p.parser()
	// A percentage may run from 0 to 1 already.
	mayBeRatio := unitNamed(key.Last()).base == "ratio" && p.values.every(func(n *node) bool { return n.float() <= 1 }) && p.values.some(func(n *node) bool { return n.float() > 0 })
	switch {
	case parser.name != "":
		r.Parse, r.unit, word, key = parser.name, parser.unit, "", slices.DeleteFunc(key.Without("timestamp ts at date"), isUnit)
	case isUnit(word):
	case endsInItsUnit(key) && !mayBeRatio:
		word, key = key.Last(), withoutUnit(key)
	default:
		r.Comment = p.guessUnit(key)
	}
	if u := unitNamed(word); u.base != "" {
		r.unit, r.Scale = words.List{u.base}, u.scale
	}
	if r.Parse == "bytes" && !strings.Contains(p.values[0].text, "i") {
		r.Comment = "powers of 1024? parse: bytes_1024"
	} else if r.Scale != "" && r.unit[0] == "bytes" && !strings.HasSuffix(word, "ib") {
		r.Comment = "takes " + word + " for a power of 1024"
	}
	if r.words = p.above.Then(key); words.Set("value count total").HasAll(key) { // as in requests.total
		key = p.parent.Then(key)
	}
	counts := r.Parse == "" && !p.isSetting() && p.values.every(func(n *node) bool { return n.isNumber() && n.float() >= 0 })
	total := len(key) > 1 && (key[0] == "total" && events.Has(key.Last()) || key.Last() == "total" && events.Has(key[len(key)-2]))
	if counts && (kind == "counter" || kind == "" && total && r.unit == nil && !levels.HasAny(r.words)) {
		r.Type = "counter"
	}
	r.likeCounter = counts && kind == "" && eventLike.HasAny(key) && !levels.HasAny(key) && (r.unit.Last() != "bytes" || key.Last() != "total")
}

// An entry is an object that is one metric, such as {"value": 7, "type": "counter"}. These are its members.
const (
	entryValues words.Set = "value count"
	entryKinds  words.Set = "type kind metric_type flag"
	entryUnits  words.Set = "unit units base_unit duration_units duration_unit latency_unit format"
	entryHelps  words.Set = "description desc help"
)

// areEntries reports whether objects with these fields each describe a metric of their own.
func areEntries(fields []field) bool {
	has := func(names words.Set) bool {
		return slices.ContainsFunc(fields, func(f field) bool { return names.Has(f.words.String()) })
	}
	return has(entryValues) && has(entryKinds+" "+entryUnits+" "+entryHelps)
}

// declared returns the kind and the unit that all the entries around r give it, and takes their help.
func (r *proposal) declared() (kind, unit string) {
	p := r.at
	said := func(names words.Set) string {
		s, _ := p.sibling(func(s field) bool { return names.Has(s.words.String()) })
		if len(s.values) < max(len(p.values), 1) || !s.values.every(func(n *node) bool { return n.isName() && n.text == s.values[0].text }) {
			return ""
		}
		return s.values[0].text
	}
	if statistics.HasAll(p.key) && !words.Set("count rate").HasAny(p.key) {
		unit = strings.ToLower(said(entryUnits))
	}
	if entryValues.Has(p.key.String()) { // the letters are Varnish's
		kind = map[string]string{"counter": "counter", "c": "counter", "gauge": "gauge", "g": "gauge"}[strings.ToLower(said(entryKinds))]
		unit = cmp.Or(map[string]string{"B": "bytes", "d": "seconds"}[said("format")], unit)
		r.Help = strings.Join(strings.Fields(said(entryHelps)), " ")
	}
	return kind, unit
}

// guessUnit words the scale that is likely right, as for latency_ms.p99.
func (p place) guessUnit(key words.List) string {
	if scale, ok := epochScale(p.values); ok && scale != "" && words.Set("time timestamp ts at since date").HasAny(key) {
		return "a Unix time? scale: " + scale
	}
	name := p.parent.Then(key)
	for i, word := range name {
		if u := unitNamed(word); u.scale != "" && !tallies.HasAny(key) && endsInItsUnit(name[:i+1]) {
			return "in " + word + "? scale: " + u.scale
		}
	}
	return ""
}

// epochScale returns the scale that makes values Unix times from 2001 to 2096.
func epochScale(values nodes) (scale string, ok bool) {
	for i, scale := range []string{"", "0.001", "1e-6", "1e-9"} {
		if size := math.Pow(1000, float64(i)); values.every(func(n *node) bool { return n.float() >= 1e9*size && n.float() < 4e9*size }) {
			return scale, true
		}
	}
	return "", false
}
