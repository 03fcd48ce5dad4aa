// Package source turns a target's settings into one document.
package source

import (
	"context"
	"maps"
	"net/url"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/request/fetch"
	"github.com/sidecar/sidecar/internal/request/recipe"
)

// A Source gives one target's documents, one at a time, and keeps its session between them.
type Source struct {
	client  *fetch.Client
	request *fetch.Request
	script  *script // nil if request is all there is to a poll
	shared  bool    // the client is not this Source's to close
	closed  atomic.Bool
}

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
	s := &Source{client: client, request: Request(m, u, timeout), shared: true}
	if m.Recipe == nil {
		return s
	}
	r := *m.Recipe
	if u != m.URL { // a URL from outside is taken as it is
		r.Varying.URL = nil
	}
	if r.Socket != "" {
		s.client, s.shared = client.Via(r.Socket), false
	}
	s.script = newScript(r, s.client, s.request)
	return s
}

// Fetch returns a document, which the caller must Release. Any error is a *pollerr.Error.
func (s *Source) Fetch(ctx context.Context, budget *fetch.Budget) (*fetch.Body, error) {
	if s.script == nil {
		return exchange(ctx, s.client, s.request, budget)
	}
	body, err := s.script.poll(ctx, budget)
	if err != nil {
		return nil, err
	}
	return body, nil
}

func exchange(ctx context.Context, client *fetch.Client, r *fetch.Request, budget *fetch.Budget) (*fetch.Body, error) {
	if r.URL.Scheme == "file" {
		return fetch.ReadFile(ctx, r, budget)
	}
	return client.Fetch(ctx, r, budget)
}

// An Observer is a person at a terminal. Either function may be nil.
type Observer struct {
	// Exchange may be called from several goroutines at once.
	Exchange func(fetch.Exchange)
	// Remark gets a hint about a document that was read well.
	Remark func(string)
}

// Observe also makes failures carry the service's Words. Call it before Fetch.
func (s *Source) Observe(o Observer) {
	if s.request.Explain, s.request.Trace = true, o.Exchange; s.script == nil {
		s.script = newScript(recipe.Recipe{}, s.client, s.request)
	}
	s.script.remark = o.Remark
}

// Words returns what a document gives as the cause of a failure, without the secrets that s knows.
func (s *Source) Words(doc []byte) string {
	request := s.request.Clone()
	if s.script != nil {
		request.Secrets = s.script.files()
	}
	return s.client.Words(request, doc)
}

// LogIn waits for a session however slow the login is, for a caller that will
// not poll again. Fetch does not need it. Any error is a *pollerr.Error.
func (s *Source) LogIn(ctx context.Context) error {
	if s.script != nil && s.script.keeper != nil {
		if _, err := s.script.keeper.Session(ctx); err != nil {
			return err
		}
	}
	return nil
}

// SetTimeout changes how long a poll may take. It must not be called during a Fetch.
func (s *Source) SetTimeout(timeout time.Duration) { s.request.Timeout = timeout }

// Close ends the session and, unless they are shared, the connections. A Fetch
// that is under way ends too, unless it is one fixed request on a shared client.
func (s *Source) Close() {
	if s.closed.Store(true); s.script != nil {
		s.script.end()
	}
	if !s.shared {
		s.client.Close()
	}
}

// Closed reports whether s or its client was closed.
func (s *Source) Closed() bool { return s.closed.Load() || s.client.Closed() }

// Request returns the request that m describes, for u, with nothing filled in.
func Request(m *config.Module, u *url.URL, timeout time.Duration) *fetch.Request {
	return &fetch.Request{
		URL:         u,
		Method:      m.Method,
		Body:        string(m.Body),
		Header:      fetch.SharedHeader(m.Headers, m.Body != ""),
		ValidStatus: m.ValidStatusCodes,
		Charset:     m.Charset,
		MaxSize:     m.MaxBodySize,
		Timeout:     timeout,
	}
}

// Same reports whether a and b make the same exchanges, so that a reload can
// leave the connection, the session and a poll in flight alone.
func Same(a, b *config.Module) bool {
	return reflect.DeepEqual(a.URL, b.URL) && a.Method == b.Method && a.Body == b.Body && maps.Equal(a.Headers, b.Headers) &&
		slices.Equal(a.ValidStatusCodes, b.ValidStatusCodes) && a.Charset == b.Charset && reflect.DeepEqual(a.Recipe, b.Recipe) &&
		a.MaxBodySize == b.MaxBodySize && a.Timeout == b.Timeout && reflect.DeepEqual(a.HTTPClient, b.HTTPClient)
}
