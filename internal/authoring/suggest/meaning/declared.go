package meaning

import (
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

// An entry is an object that is one metric, such as {"value": 7, "type": "counter"}.
// These are the members that it may have.
const (
	entryValues       words.Set = "value count"
	entryDescriptions words.Set = "description desc help"
	entryUnits        words.Set = "unit units base_unit"
	entryKinds        words.Set = "type kind metric_type"
	// Statistics say how a quantity was measured, and leave its name to their object.
	statistics words.Set = `value current lifetime last count sum total min max mean avg average median stddev
		rate peak p50 p75 p90 p95 p98 p99 p999 m1 m5 m15 1 5 15 24 minute minutes hour hours units
		percentile 50th 75th 95th 98th 99th 999th std dev one five fifteen`
)

// A declaration is a member by which an entry says what it is.
type declaration struct {
	members, texts words.Set
	kind, unit     string
}

var declarations = []declaration{
	{members: entryKinds, texts: "counter Counter COUNTER", kind: "counter"},
	{members: entryKinds, texts: "gauge Gauge GAUGE", kind: "gauge"},
	// Varnish
	{members: "flag", texts: "c a", kind: "counter"},
	{members: "flag", texts: "g i b q", kind: "gauge"},
	{members: "format", texts: "B", unit: "bytes"},
	{members: "format", texts: "d", unit: "seconds"},
}

// A section is an object or a list whose name says what its members are, as in Dropwizard.
type section struct {
	name    string
	element string // what a name calls one of them, since promtool refuses a type's name
	counted string // what a member's count is of
	// apart is set if the members have nothing else in common, not even a unit.
	apart bool
}

var sections = []section{
	{"gauges", "level", "", true},
	{"counters", "event", "", true},
	{"samples", "sample", "", false},
	{"meters", "meter", "events", false},
	{"timers", "timer", "calls", false},
	{"histograms", "distribution", "samples", false},
}

func sectionNamed(name string) section {
	if i := slices.IndexFunc(sections, func(s section) bool { return s.name == name }); i >= 0 {
		return sections[i]
	}
	return section{}
}

// IsSection reports whether key names a kind of metric.
func IsSection(key words.List) bool { return sectionNamed(key.String()).name != "" }

// Element returns what a metric's name calls one of the things called subject.
func Element(subject words.List) words.List {
	if s := sectionNamed(subject.String()); s.name != "" {
		return words.List{s.element}
	}
	return subject.Without(Wrappers).Singular()
}

// IsStatistic reports whether key is the likes of p99 or mean_rate.
func IsStatistic(key string) bool {
	name := words.Split(key)
	return len(name) > 0 && statistics.HasAll(name)
}

// AreEntries reports whether the things called subject, which have these fields
// among them, are each a metric of its own.
func AreEntries(subject words.List, fields []tree.Field) bool {
	described, valued := false, false
	for _, f := range fields {
		switch name := words.Split(f.Key).String(); {
		case entryDescriptions.Has(name), f.Values.Some(func(n *tree.Node) bool { return DeclaredKind(n) != "" }):
			described = true
		case entryValues.Has(name) || name == "current":
			valued = true
		case !IsStatistic(f.Key) && f.Values.Some(func(n *tree.Node) bool { return !n.IsString() && IsNumber(n) }):
			return false
		}
	}
	return valued && described || sectionNamed(subject.String()).apart && !slices.ContainsFunc(fields, func(f tree.Field) bool {
		return f.Values.Some(IsNumber) && !entryValues.Has(strings.ToLower(f.Key))
	})
}

// DeclaredKind returns counter or gauge, if an entry's member says so.
func DeclaredKind(member *tree.Node) string {
	for _, d := range declarations {
		if d.kind != "" && d.texts.Has(member.Text()) && d.members.Has(words.Split(member.Key).String()) {
			return d.kind
		}
	}
	return ""
}

// isEntry reports whether c is the value of an entry.
func (c Clues) isEntry() bool {
	return entryValues.Has(c.Key.String()) && (c.declared().kind != "" || sectionNamed(c.Section).apart)
}

// declared merges what an entry says of its value.
func (c Clues) declared() declaration {
	var all declaration
	if !entryValues.Has(c.Key.String()) {
		return all
	}
	for _, d := range declarations {
		if d.texts.Has(c.said(d.members)) {
			all.kind, all.unit = max(all.kind, d.kind), max(all.unit, d.unit)
		}
	}
	return all
}

func (c Clues) declaredUnit() string {
	switch {
	case c.declared().unit != "":
		return c.declared().unit
	case !statistics.HasAll(c.Key) || words.Set("count rate").HasAny(c.Key):
		return ""
	}
	return strings.ToLower(c.said(entryUnits + " duration_units duration_unit latency_unit"))
}

// help is an entry's description of itself.
func (c Clues) help() string {
	if text := strings.Join(strings.Fields(c.said(entryDescriptions)), " "); entryValues.Has(c.Key.String()) && len(text) <= tree.MaxKey {
		return text
	}
	return ""
}

// ownWords is what the last step adds to a name.
func (c Clues) ownWords() words.List {
	if counted := sectionNamed(c.Section).counted; counted != "" && c.Key.String() == "count" {
		return words.List{counted, "count"}
	}
	return c.Key
}
