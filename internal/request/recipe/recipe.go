// Package recipe describes the requests that make a target's document, where that is more than one fixed request.
package recipe

import (
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/sidecar/sidecar/internal/extract"
	"github.com/sidecar/sidecar/internal/request/template"
)

// A Recipe is what a target has beyond a fixed request. Any of its fields may be zero.
type Recipe struct {
	// Varying has those of the target's own texts that hold a Ref.
	Varying Texts
	Pages   *Pages
	Each    *Each
	Require *extract.Rule // the target's, only if it has Pages
	Format  string        // the target's, only if it has a Login
	// Requests, if there are any, are sent in place of the target's own, whose URL is then their base.
	Requests []Request
	Login    []Login // its steps
	Digest   *Digest
	Socket   string
}

// Texts are the parts of a request that can hold a Ref.
type Texts struct {
	URL, Body template.Text
	Headers   map[string]template.Text
}

// A Request gives one member of a target's document.
type Request struct {
	Name        string
	Texts       // its URL may be relative to the target's
	Method      string
	ValidStatus []int // empty for any 2xx
	Format      string
	Require     *extract.Rule
	Pages       *Pages
	Each        *Each
	Optional    bool
}

// A Login is one of the requests that open a session.
type Login struct {
	Texts       // its URL may be relative to the target's
	Method      string
	ValidStatus []int // empty for any 2xx, or a redirect that sets a cookie
	// These count in the last step.
	ExpiredStatus []int         // of the target's replies; empty for 401 and 403
	RenewAfter    time.Duration // zero for never
}

// A Digest has the credentials for HTTP Digest authentication.
type Digest struct{ Username, Password template.Text }

// Refs returns those of the given kinds that t holds, each once.
func (t Texts) Refs(kinds ...template.Kind) []template.Ref { return t.appendRefs(nil, kinds) }

func (t Texts) appendRefs(refs []template.Ref, kinds []template.Kind) []template.Ref {
	texts := []template.Text{t.URL, t.Body}
	for _, name := range slices.Sorted(maps.Keys(t.Headers)) {
		texts = append(texts, t.Headers[name])
	}
	for ref := range slices.Concat(texts...).Refs() {
		if slices.Contains(kinds, ref.Kind) && !slices.Contains(refs, ref) {
			refs = append(refs, ref)
		}
	}
	return refs
}

// Refs returns those of the given kinds that the target's requests hold, the login's aside.
func (r *Recipe) Refs(kinds ...template.Kind) (refs []template.Ref) {
	for _, request := range append([]Request{{Texts: r.Varying, Each: r.Each}}, r.Requests...) {
		if refs = request.appendRefs(refs, kinds); request.Each != nil {
			refs = Texts{URL: request.Each.URL}.appendRefs(refs, kinds)
		}
	}
	return refs
}

// Equal reports whether r and other, which may be nil, describe the same requests.
func (r *Recipe) Equal(other *Recipe) bool {
	if r == nil || other == nil {
		return r == other
	}
	a, b := *r, *other
	a.Requests, b.Requests, a.Require, b.Require = nil, nil, nil, nil
	return reflect.DeepEqual(a, b) && sameTest(r.Require, other.Require) && slices.EqualFunc(r.Requests, other.Requests, func(a, b Request) bool {
		same := sameTest(a.Require, b.Require)
		a.Require, b.Require = nil, nil
		return same && reflect.DeepEqual(a, b)
	})
}

// sameTest goes by the text, since a compiled rule holds functions, which are never deeply equal.
func sameTest(a, b *extract.Rule) bool {
	return a == b || a != nil && b != nil && a.When.String() == b.When.String()
}
