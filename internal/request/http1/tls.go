package http1

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/http/httptrace"
	"os"
	"sync/atomic"
)

// ErrHTTP2 says that the server chose HTTP/2, so the request was not sent. Its body has been read.
var ErrHTTP2 = errors.New("the server speaks HTTP/2")

// secure shakes hands, after which c.stream is encrypted.
func (c *conn) secure(ctx context.Context, host string) error {
	if trace := httptrace.ContextClientTrace(ctx); trace != nil && trace.TLSHandshakeStart != nil {
		trace.TLSHandshakeStart()
	}
	c.wire = &pausable{Conn: c.socket}
	stream := tls.Client(c.wire, c.owner.tlsConfig(host))
	c.stream = stream
	if err := stream.HandshakeContext(ctx); err != nil {
		return err
	}
	if stream.ConnectionState().NegotiatedProtocol == "h2" {
		return ErrHTTP2
	}
	return nil
}

// A derived is a Transport's tls.Config, completed for one server.
type derived struct {
	from, config *tls.Config
	http2        bool
}

// lastDerived spares each connection a copy of its own, in a fleet that has one host or one server_name.
var lastDerived atomic.Pointer[derived]

func (t *Transport) tlsConfig(host string) *tls.Config {
	if t.TLS != nil {
		host = cmp.Or(t.TLS.ServerName, host)
	}
	if d := lastDerived.Load(); d != nil && d.from == t.TLS && d.http2 == t.OfferHTTP2 && d.config.ServerName == host {
		return d.config
	}
	config := cmp.Or(t.TLS, new(tls.Config)).Clone()
	if config.ServerName = host; t.OfferHTTP2 {
		config.NextProtos = []string{"h2", "http/1.1"}
	}
	lastDerived.Store(&derived{t.TLS, config, t.OfferHTTP2})
	return config
}

// drained reports whether TLS has buffered nothing past the reply.
func (c *conn) drained() bool {
	if c.wire == nil {
		return true
	}
	c.wire.paused = true
	n, err := c.stream.Read(c.wire.spare[:])
	c.wire.paused = false
	return n == 0 && errors.Is(err, os.ErrDeadlineExceeded)
}

// A pausable socket can time out at once, which is the one failed read that a tls.Conn survives.
type pausable struct {
	net.Conn
	paused bool
	spare  [1]byte
}

func (p *pausable) Read(b []byte) (int, error) {
	if p.paused {
		return 0, os.ErrDeadlineExceeded
	}
	return p.Conn.Read(b)
}
