// Package source turns a target's settings into one document.
package source

import (
	"cmp"
	"context"
	"maps"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/message/pollerr"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/recipe"
	"github.com/sidecar/sidecar/internal/request/template"
)

// A Source gives one target's documents, one at a time. Between them it keeps the session.
type Source struct {
	client     *fetch.Client
	recipe     *recipe.Recipe    // nothing, for one fixed request
	home       *url.URL          // the target's
	varyingURL template.Text     // the target's, if it holds a Ref
	body       promconfig.Secret // the target's, and never one that its format writes
	requests   []request
	mask       func(string) string
	remark     func(string)

	life         context.Context // nil for one fixed request, which ends with the client
	end          context.CancelFunc
	*credentials // nil without login and digest_auth

	timeout atomic.Int64 // a time.Duration
	shared  bool         // the client is not this Source's to close
	closed  atomic.Bool
}

var nothing = new(recipe.Recipe)

// New returns a target's Source, which the caller must Close.
func New(t *config.Target) *Source {
	return At(&t.Module, t.URL, nil)
}

// At is New for the URL u. If allow is not nil, it must approve each further URL.
func At(m *config.Module, u *url.URL, allow func(*url.URL) error) *Source {
	s := Through(fetch.NewClient(m.HTTPClient, m.Timeout, allow), m, u, m.Timeout)
	s.shared = false
	return s
}

// Through returns a Source for u that uses a client which others share, and asks
// that client's allow list about each further URL. The caller must Close it.
func Through(client *fetch.Client, m *config.Module, u *url.URL, timeout time.Duration) *Source {
	s := &Source{client: client, recipe: cmp.Or(m.Recipe, nothing), home: u, shared: true}
	if u == nil { // a module, for a saved document
		s.home = new(url.URL)
	} else if s.recipe.Requests != nil {
		s.home = directory(u)
	}
	s.timeout.Store(int64(timeout))
	if s.recipe.Socket != "" {
		s.client, s.shared = client.Via(s.recipe.Socket), false
	}
	if s.recipe != nothing {
		s.life, s.end = context.WithCancel(context.Background())
	}
	s.prepare(m, u != m.URL)
	s.mask = func(text string) string { return s.client.Secrets(s.requests[0].fixed).Mask(text) }
	if s.recipe.Login != nil || s.recipe.Digest != nil {
		s.credentials = s.newCredentials()
	}
	return s
}

// directory returns u as the base of requests.
func directory(u *url.URL) *url.URL {
	if strings.HasSuffix(u.EscapedPath(), "/") {
		return u
	}
	base := *u
	base.Path, base.RawPath = u.Path+"/", u.EscapedPath()+"/"
	return &base
}

// Fetch returns a document, which the caller must Release. Any error is a *pollerr.Error.
func (s *Source) Fetch(ctx context.Context, budget *fetch.Budget) (*fetch.Body, error) {
	s.client.AwaitHandshakeTurn(ctx, s.home)
	defer s.client.EndHandshakeTurn()
	timeout := time.Duration(s.timeout.Load())
	for _, r := range s.requests {
		r.fixed.Timeout = timeout
	}
	if s.life != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
		defer context.AfterFunc(s.life, cancel)()
	}
	return s.deliver(s.readLoggedIn(ctx, budget))
}

// deliver is the one way out for a document, so that no message about it can show a secret.
func (s *Source) deliver(doc *fetch.Body, failure *pollerr.Error) (*fetch.Body, error) {
	if failure != nil {
		return nil, failure
	}
	doc.Mask = s.mask
	return doc, nil
}

// An Observer is a person at a terminal. Either function may be nil, and may be called from several goroutines at once.
type Observer struct {
	Exchange func(fetch.Exchange)
	// Remark gets a hint about a document that was read well.
	Remark func(string)
}

// Observe also makes failures carry the service's Words. Call it before Fetch.
func (s *Source) Observe(o Observer) {
	for _, r := range s.requests {
		r.fixed.Explain, r.fixed.Trace = true, o.Exchange
	}
	if s.remark = o.Remark; s.credentials != nil {
		s.step.Explain, s.step.Trace = true, o.Exchange
	}
}

// SetTimeout changes how long a poll may take, from the next one on.
func (s *Source) SetTimeout(timeout time.Duration) {
	if s.timeout.Store(int64(timeout)); !s.shared {
		s.client.SetDialTimeout(timeout)
	}
}

// Close ends the session and, unless they are shared, the connections. A Fetch
// that is under way ends too, unless it is one fixed request on a shared client.
func (s *Source) Close() {
	if s.closed.Store(true); s.end != nil {
		s.end()
	}
	if !s.shared {
		s.client.Close()
	}
}

// Closed reports whether s or its client was closed.
func (s *Source) Closed() bool { return s.closed.Load() || s.client.Closed() }

// Same reports whether a and b make the same exchanges, so that a reload can
// leave the connection, the session and a poll in flight alone.
func Same(a, b *config.Module) bool {
	return reflect.DeepEqual(a.URL, b.URL) && a.Method == b.Method && a.Body == b.Body && maps.Equal(a.Headers, b.Headers) &&
		slices.Equal(a.ValidStatusCodes, b.ValidStatusCodes) && a.Charset == b.Charset && a.Recipe.Equal(b.Recipe) && a.Format.Equal(b.Format) &&
		a.MaxBodySize == b.MaxBodySize && reflect.DeepEqual(a.HTTPClient, b.HTTPClient)
}
