package jmx

import (
	"slices"
	"strings"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/extract/jsonscan"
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

// A query is what the bulk request asks of one name. Patterns that differ only in their labels share one.
type query struct {
	name       string
	pattern    bool
	attributes []string // sorted; nil for all
	// roster asks which beans there are. Jolokia lists a bean only along with an
	// attribute, so that takes a read of them all.
	roster bool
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
			r.queries = append(r.queries, query{name: name, pattern: need.beans.IsPattern()})
		}
		if g := need.beans.written; !grouped[g] {
			r.groups, grouped[g] = append(r.groups, group{need.beans, i, jsonscan.Quote(g) + ":"}), true
		}
		q := &r.queries[i]
		all[i], q.roster = all[i] || need.all, q.roster || len(need.attributes) == 0
		q.attributes = append(q.attributes, slices.Concat(need.attributes...)...)
	}
	for i := range r.queries {
		q := &r.queries[i]
		slices.Sort(q.attributes)
		if q.attributes = slices.Compact(q.attributes); all[i] {
			q.attributes, q.roster = nil, false
		}
	}
	return r
}

// readSettings keep a throwing getter from failing the rest of its read, and undo
// settings of the agent that would hide what was read or swell the reply.
const readSettings = `"ignoreErrors":"true","includeRequest":"true","includeStackTrace":"false"`

// Request returns the body of the POST that Jolokia needs.
func (r *Reading) Request() string {
	var reads []string
	for _, q := range r.queries {
		if q.attributes != nil || !q.roster {
			reads = append(reads, q.read())
		}
		if q.roster {
			reads = append(reads, q.readRoster())
		}
	}
	return "[" + strings.Join(reads, ",") + "]"
}

func (q query) read() string {
	text := `{"type":"read","mbean":` + jsonscan.Quote(q.name) + ","
	if q.attributes != nil {
		// Always a list, since ignoreErrors does not cover a read of one plain attribute.
		quoted := make([]string, len(q.attributes))
		for i, name := range q.attributes {
			quoted[i] = jsonscan.Quote(name)
		}
		text += `"attribute":[` + strings.Join(quoted, ",") + "],"
	}
	return text + `"config":{` + readSettings + "}}"
}

// readRoster stops at the attributes' names. Deeper, the agent calls the getters
// of whatever object it finds, and one that it cannot call fails the whole reply.
func (q query) readRoster() string {
	depth := "1"
	if q.pattern {
		depth = "2"
	}
	return `{"type":"read","mbean":` + jsonscan.Quote(q.name) + `,"config":{` + readSettings + `,"maxDepth":"` + depth + `"}}`
}
