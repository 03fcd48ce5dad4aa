package jmx

import (
	"net"
	"net/url"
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

// A ruleInput is what one rule reads.
type ruleInput struct {
	beans *Pattern
	// attributes has, for each path, the names that its attribute may have: since
	// names may hold dots, a.b is either the attribute a.b or a part of a.
	attributes [][]string
	all        bool // the rule ranges over the attributes
}

// inputsOf passes over the rules that have no mbean.
func inputsOf(rules []*extract.Rule) []ruleInput {
	var inputs []ruleInput
	for _, rule := range rules {
		if beans, ok := rule.Path.Within().(*Pattern); ok {
			attributes, all := rule.Members()
			inputs = append(inputs, ruleInput{beans, attributes, all})
		}
	}
	return inputs
}

// A Query is all that one target reads. It is safe for concurrent use.
type Query struct {
	format   Format
	groups   []group
	requests []readRequest
	byName   map[string]int // indexes requests
}

type group struct {
	*Pattern
	request int
	member  string // its name as JSON, with the colon
}

// A readRequest is what the bulk request asks of one name. Patterns that differ only in their labels share one.
type readRequest struct {
	name       string
	pattern    bool
	attributes []string // sorted; nil for all
	// list asks which beans there are. Jolokia lists a bean only along with an
	// attribute, so that takes a read of them all.
	list bool
}

// NewQuery merges what a target's rules need.
func NewQuery(format Format, rules []*extract.Rule) *Query {
	return newQuery(format, inputsOf(rules))
}

func newQuery(format Format, inputs []ruleInput) *Query {
	r := &Query{format: format, byName: map[string]int{}}
	grouped, all := map[string]bool{}, map[int]bool{}
	for _, in := range inputs {
		name := in.beans.String()
		i, known := r.byName[name]
		if !known {
			i, r.byName[name] = len(r.requests), len(r.requests)
			r.requests = append(r.requests, readRequest{name: name, pattern: in.beans.IsPattern()})
		}
		if g := in.beans.written; !grouped[g] {
			r.groups, grouped[g] = append(r.groups, group{in.beans, i, jsonscan.Quote(g) + ":"}), true
		}
		q := &r.requests[i]
		all[i], q.list = all[i] || in.all, q.list || len(in.attributes) == 0
		q.attributes = append(q.attributes, slices.Concat(in.attributes...)...)
	}
	for i := range r.requests {
		q := &r.requests[i]
		slices.Sort(q.attributes)
		if q.attributes = slices.Compact(q.attributes); all[i] {
			q.attributes, q.list = nil, false
		}
	}
	return r
}

// Equal reports whether r and other, of which either may be nil, make the same document of a reply.
func (r *Query) Equal(other *Query) bool {
	if r == nil || other == nil {
		return r == other
	}
	return slices.EqualFunc(r.groups, other.groups, func(a, b group) bool { return a.member == b.member })
}

// Origin returns the header without which an agent with strict-checking, as ActiveMQ's is, refuses a request.
// It is u's own, so no CORS filter objects. Only Artemis's console needs its loopback address called localhost.
func Origin(u *url.URL) string {
	if net.ParseIP(u.Hostname()).IsLoopback() && strings.HasPrefix(u.Path, "/console/") {
		return u.Scheme + "://" + strings.TrimSuffix("localhost:"+u.Port(), ":")
	}
	return u.Scheme + "://" + u.Host
}

// readSettings keep a throwing getter from failing the rest of its read, and undo
// settings of the agent that would hide what was read or swell the reply.
const readSettings = `"ignoreErrors":"true","includeRequest":"true","includeStackTrace":"false"`

// Request returns the body of the POST that Jolokia needs.
func (r *Query) Request() string {
	var reads []string
	for _, q := range r.requests {
		if q.attributes != nil || !q.list {
			reads = append(reads, q.read())
		}
		if q.list {
			reads = append(reads, q.readList())
		}
	}
	return "[" + strings.Join(reads, ",") + "]"
}

func (q readRequest) read() string {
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

// readList stops at the attributes' names. Deeper, the agent calls the getters
// of whatever object it finds, and one that it cannot call fails the whole reply.
func (q readRequest) readList() string {
	depth := "1"
	if q.pattern {
		depth = "2"
	}
	return `{"type":"read","mbean":` + jsonscan.Quote(q.name) + `,"config":{` + readSettings + `,"maxDepth":"` + depth + `"}}`
}
