package jmx

import (
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/jsonscan"
)

// A Format is the shape of an agent's reply.
type Format string

// The formats, as a configuration names them.
const (
	Jolokia Format = "jolokia"
	Hadoop  Format = "hadoop"
)

// A need is what one rule reads.
type need struct {
	beans *Pattern
	// attributes has, for each path, the names that its attribute may have: since
	// names may hold dots, a.b is either the attribute a.b or a part of a.
	attributes [][]string
	all        bool // the rule ranges over the attributes
}

// needsOf passes over the rules that have no mbean.
func needsOf(rules []*extract.Rule) []need {
	var needs []need
	for _, rule := range rules {
		if beans, ok := rule.Path.Within().(*Pattern); ok {
			attributes, all := rule.Members()
			needs = append(needs, need{beans, attributes, all})
		}
	}
	return needs
}

// A Reading is all that one target reads. It is safe for concurrent use.
type Reading struct {
	format  Format
	groups  []group
	queries []query
	byName  map[string]int // indexes queries
}

type group struct {
	*Pattern
	query  int
	member string // its name as JSON, with the colon
}

// A query is one read of the bulk request. Patterns that differ only in their labels share one.
type query struct {
	name       string
	attributes []string // sorted; nil for all
}

// NewReading merges what a target's rules need.
func NewReading(format Format, rules []*extract.Rule) *Reading {
	return newReading(format, needsOf(rules))
}

func newReading(format Format, needs []need) *Reading {
	r := &Reading{format: format, byName: map[string]int{}}
	grouped, all := map[string]bool{}, map[int]bool{}
	for _, need := range needs {
		name := need.beans.String()
		i, known := r.byName[name]
		if !known {
			i, r.byName[name] = len(r.queries), len(r.queries)
			r.queries = append(r.queries, query{name: name})
		}
		if g := need.beans.written; !grouped[g] {
			r.groups, grouped[g] = append(r.groups, group{need.beans, i, jsonscan.Quote(g) + ":"}), true
		}
		// Jolokia lists a bean only along with an attribute, so a rule that names none needs them all.
		all[i] = all[i] || need.all || len(need.attributes) == 0
		r.queries[i].attributes = append(r.queries[i].attributes, slices.Concat(need.attributes...)...)
	}
	for i := range r.queries {
		q := &r.queries[i]
		slices.Sort(q.attributes)
		if q.attributes = slices.Compact(q.attributes); all[i] {
			q.attributes = nil
		}
	}
	return r
}

// readSettings keep a throwing getter from failing the rest of its read, and undo
// settings of the agent that would hide what was read or swell the reply.
const readSettings = `"config":{"ignoreErrors":"true","includeRequest":"true","includeStackTrace":"false"}`

// ReadEverything is the body of a POST for every attribute of every bean.
const ReadEverything = `[{"type":"read","mbean":"*:*",` + readSettings + `}]`

// Request returns the body of the POST that Jolokia needs.
func (r *Reading) Request() string {
	reads := make([]string, len(r.queries))
	for i, q := range r.queries {
		reads[i] = q.request()
	}
	return "[" + strings.Join(reads, ",") + "]"
}

func (q query) request() string {
	text := `{"type":"read","mbean":` + jsonscan.Quote(q.name) + ","
	if q.attributes != nil {
		// Always a list, since ignoreErrors does not cover a read of one plain attribute.
		quoted := make([]string, len(q.attributes))
		for i, name := range q.attributes {
			quoted[i] = jsonscan.Quote(name)
		}
		text += `"attribute":[` + strings.Join(quoted, ",") + "],"
	}
	return text + readSettings + "}"
}
