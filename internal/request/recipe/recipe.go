// Package recipe describes the requests that make a target's document, where that is more than one fixed request.
//
// All of it is plain data, so reflect.DeepEqual tells whether a reload has changed it.
package recipe

import (
	"maps"
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/request/template"
)

// A Recipe is what a target has beyond a fixed request. Any of its fields may be zero.
type Recipe struct {
	// Varying has those of the target's own texts that hold a Ref.
	Varying Texts
	Login   *Login
	Pages   *Pages
	Each    *Each
	Socket  string
}

// Texts are the parts of a request that can hold a Ref.
type Texts struct {
	URL, Body template.Text
	Headers   map[string]template.Text
}

// A Login is the request that opens a session.
type Login struct {
	Texts      // its URL may be relative to the target's
	Method     string
	RenewAfter time.Duration // zero for never
}

// A Style is how a page leads to the next.
type Style string

// The styles, as `by` names them.
const (
	ByLink   Style = "link"
	ByURL    Style = "url"
	ByCursor Style = "cursor"
	ByPage   Style = "page"
	ByOffset Style = "offset"
)

// Pages says how to follow a list that comes in parts.
type Pages struct {
	By                 Style
	Items, From, Total Path
	Param              string
	Max                int
}

// Each says what to ask about each match of a path.
type Each struct {
	Path             Path
	URL              template.Text // may be relative to the target's
	Concurrency, Max int
}

// Refs returns those of the given kinds that the target's requests hold, the login's aside.
func (r *Recipe) Refs(kinds ...template.Kind) []template.Ref {
	texts := []template.Text{r.Varying.URL, r.Varying.Body}
	for _, name := range slices.Sorted(maps.Keys(r.Varying.Headers)) {
		texts = append(texts, r.Varying.Headers[name])
	}
	if r.Each != nil {
		texts = append(texts, r.Each.URL)
	}
	var refs []template.Ref
	for ref := range slices.Concat(texts...).Refs() {
		if slices.Contains(kinds, ref.Kind) && !slices.Contains(refs, ref) {
			refs = append(refs, ref)
		}
	}
	return refs
}
