// Package http1 makes HTTP/1.1 exchanges on the caller's goroutine.
//
// net/http's Transport keeps two goroutines and their buffers for each connection, and wakes both
// for each exchange. Here an idle connection is only a socket, with its TLS state. All of HTTP's syntax is still
// net/http's, and what [Suits] does not accept is for its Transport.
// Without this package, the typical workload of bench/compare.py takes 11% more CPU.
package http1

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/http"
	"net/http/httptrace"
	"sync"
	"syscall"
	"time"

	"golang.org/x/net/http/httpguts"
)

// maxRequestBody fits a socket's buffer, so a server that answers before it reads cannot block the write.
const maxRequestBody = 32 << 10

// IdleTimeout is how long an unused connection is kept, at least, and half of how long at most.
const IdleTimeout = 5 * time.Minute

// A Transport is an http.RoundTripper for the requests that Suits accepts.
type Transport struct {
	// Dial must return a syscall.Conn.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
	TLS  *tls.Config
	// OfferHTTP2 lets a TLS server choose it, which gives ErrHTTP2.
	OfferHTTP2     bool
	MaxHeaderBytes int64

	idle pool
}

// Suits reports whether req is plain enough, given that no proxy applies to it.
func Suits(req *http.Request) bool {
	u := req.URL
	if !canWatch || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || req.Close || req.Trailer != nil || req.ContentLength > maxRequestBody ||
		(req.ContentLength <= 0 || req.GetBody == nil) && req.Body != nil && req.Body != http.NoBody ||
		req.Method == http.MethodConnect || !httpguts.ValidHeaderFieldName(req.Method) || !httpguts.ValidHostHeader(u.Host) {
		return false
	}
	for name, values := range req.Header {
		if name == "Connection" || name == "Expect" || name == "Upgrade" || !httpguts.ValidHeaderFieldName(name) {
			return false
		}
		for _, value := range values {
			if !httpguts.ValidHeaderFieldValue(value) {
				return false
			}
		}
	}
	return true
}

var requests = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// RoundTrip implements http.RoundTripper. Of a trace it calls only GetConn, GotConn, TLSHandshakeStart and those of a dial.
func (t *Transport) RoundTrip(req *http.Request) (*http.Response, error) {
	message := requests.Get().(*bytes.Buffer)
	defer requests.Put(message)
	message.Reset()
	if err := req.Write(message); err != nil {
		return nil, err
	}
	ctx := req.Context()
	for {
		c, reused, err := t.connect(ctx, req)
		if err != nil {
			return nil, err
		}
		resp, err := c.exchange(ctx, req, message.Bytes())
		if err == nil && reused && resp.StatusCode == http.StatusRequestTimeout && resp.Close && repeatable(req) {
			resp.Body.Close() // some servers say this as they close an idle connection
			continue
		} else if err == nil {
			return resp, nil
		}
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		// A server may close a connection that it thinks idle just as a request sets out.
		if _, unanswered := errors.AsType[unanswered](err); !errors.Is(err, errStale) && (!unanswered || !reused || !repeatable(req)) {
			return nil, err
		}
	}
}

// repeatable is net/http's rule.
func repeatable(req *http.Request) bool {
	switch req.Method {
	case http.MethodGet, http.MethodHead, http.MethodOptions, http.MethodTrace:
		return true
	}
	_, keyed := req.Header["Idempotency-Key"]
	return keyed
}

func (t *Transport) connect(ctx context.Context, req *http.Request) (c *conn, reused bool, err error) {
	if ctx.Err() != nil {
		return nil, false, context.Cause(ctx)
	}
	trace := httptrace.ContextClientTrace(ctx)
	if trace != nil && trace.GetConn != nil {
		trace.GetConn(req.URL.Host)
	}
	if c = t.idle.take(server{req.URL.Scheme, req.URL.Host}); c != nil {
		reused = true
	} else if c, err = t.dial(ctx, req); err != nil {
		return nil, false, err
	}
	if trace != nil && trace.GotConn != nil {
		trace.GotConn(httptrace.GotConnInfo{Conn: c.socket, Reused: reused})
	}
	return c, reused, nil
}

func (t *Transport) dial(ctx context.Context, req *http.Request) (*conn, error) {
	u, port := req.URL, "80"
	if u.Scheme == "https" {
		port = "443"
	}
	socket, err := t.Dial(ctx, "tcp", net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), port)))
	if err != nil {
		return nil, err
	}
	c := &conn{owner: t, server: server{u.Scheme, u.Host}, socket: socket, stream: socket}
	if c.raw, err = socket.(syscall.Conn).SyscallConn(); err == nil {
		err = c.raw.Control(func(fd uintptr) { c.fd = int32(fd) })
	}
	if err == nil && u.Scheme == "https" {
		err = c.secure(ctx, u.Hostname())
	}
	if err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

// Close closes the idle connections, and from then on each that becomes idle.
func (t *Transport) Close() { t.idle.close() }
