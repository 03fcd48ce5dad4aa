// Package source turns a target's settings into its HTTP client and request.
package source

import (
	"maps"
	"net/url"
	"reflect"
	"slices"
	"time"

	"github.com/sidecar/sidecar/config"
	"github.com/sidecar/sidecar/internal/fetch"
)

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

// New returns a target's client, which the caller must close, and its request.
func New(t *config.Target) (*fetch.Client, *fetch.Request) {
	return fetch.NewClient(t.HTTPClient, t.Timeout, nil), Request(&t.Module, t.URL, t.Timeout)
}

// Same reports whether a and b make the same exchange, so that a reload can
// leave the connection, the token and a poll in flight alone.
func Same(a, b *config.Module) bool {
	return reflect.DeepEqual(a.URL, b.URL) && a.Method == b.Method && a.Body == b.Body && maps.Equal(a.Headers, b.Headers) &&
		slices.Equal(a.ValidStatusCodes, b.ValidStatusCodes) && a.Charset == b.Charset &&
		a.MaxBodySize == b.MaxBodySize && a.Timeout == b.Timeout && reflect.DeepEqual(a.HTTPClient, b.HTTPClient)
}
