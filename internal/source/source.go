// Package source turns a target's settings into one document.
package source

import (
	"context"
	"maps"
	"net/url"
	"reflect"
	"slices"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/fetch"
)

// A Source gives one target's documents, one at a time.
type Source struct {
	client  *fetch.Client
	request *fetch.Request
}

// New returns a target's Source, which the caller must Close.
func New(t *config.Target) *Source {
	return Through(fetch.NewClient(t.HTTPClient, t.Timeout, nil), &t.Module, t.URL, t.Timeout)
}

// Through returns a Source for u that uses a client which others share.
func Through(client *fetch.Client, m *config.Module, u *url.URL, timeout time.Duration) *Source {
	return &Source{client, Request(m, u, timeout)}
}

// Fetch returns a document, which the caller must Release. Any error is a *fetch.Error.
func (s *Source) Fetch(ctx context.Context, budget *fetch.Budget) (*fetch.Body, error) {
	return s.client.Fetch(ctx, s.request, budget)
}

// Timeout returns how long a poll may take.
func (s *Source) Timeout() time.Duration { return s.request.Timeout }

// Close ends the connections, and a Fetch that is under way.
func (s *Source) Close() { s.client.Close() }

// Closed reports whether Close was called.
func (s *Source) Closed() bool { return s.client.Closed() }

// Request returns the request that m describes, for u.
func Request(m *config.Module, u *url.URL, timeout time.Duration) *fetch.Request {
	return &fetch.Request{
		URL:         u,
		Method:      m.Method,
		Body:        string(m.Body),
		Header:      fetch.NewHeader(m.Headers, m.Body != ""),
		ValidStatus: m.ValidStatusCodes,
		Charset:     m.Charset,
		MaxSize:     m.MaxBodySize,
		Timeout:     timeout,
	}
}

// Same reports whether a and b make the same exchange, so that a reload can
// leave the connection, the token and a poll in flight alone.
func Same(a, b *config.Module) bool {
	return reflect.DeepEqual(a.URL, b.URL) && a.Method == b.Method && a.Body == b.Body && maps.Equal(a.Headers, b.Headers) &&
		slices.Equal(a.ValidStatusCodes, b.ValidStatusCodes) && a.Charset == b.Charset &&
		a.MaxBodySize == b.MaxBodySize && a.Timeout == b.Timeout && reflect.DeepEqual(a.HTTPClient, b.HTTPClient)
}
