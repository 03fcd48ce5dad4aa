package fetch

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"sync/atomic"
	"syscall"
	"time"

	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/request/http1"
)

// What a peer can make net/http hold is outside any Budget. Its defaults are
// 10 MiB of headers, and 4 MiB of unread body over HTTP/2, for each target.
const (
	maxHeaderBytes = 64 << 10
	maxUnreadBytes = 256 << 10
)

const idleTimeout = 5 * time.Minute

// transport stacks prometheus/common's round trippers as its own constructor
// does, which has no way to set those bounds.
func (s *session) transport(c promconfig.HTTPClientConfig, socket string) (http.RoundTripper, error) {
	dial := s.dial
	if socket != "" {
		c.ProxyConfig = promconfig.ProxyConfig{}
		dial = func(ctx context.Context, _, _ string) (net.Conn, error) { return s.dial(ctx, "unix", socket) }
	}
	rt, err := s.connections(&c, dial)
	if err != nil {
		return nil, err
	}
	if a := c.Authorization; a != nil {
		rt = promconfig.NewAuthorizationCredentialsRoundTripper(a.Type, secretReader(a.Credentials, a.CredentialsFile), rt)
	}
	if token := secretReader(c.BearerToken, c.BearerTokenFile); token != nil {
		rt = promconfig.NewAuthorizationCredentialsRoundTripper("Bearer", token, rt)
	}
	if a := c.BasicAuth; a != nil {
		rt = promconfig.NewBasicAuthRoundTripper(secretReader(a.Username, a.UsernameFile), secretReader(a.Password, a.PasswordFile), rt)
	}
	if c.OAuth2 != nil {
		rt = s.withTokens(c.OAuth2, rt)
	}
	if c.HTTPHeaders != nil {
		rt = promconfig.NewHeadersRoundTripper(c.HTTPHeaders, rt)
	}
	return rt, nil
}

// connections starts afresh whenever a certificate's file changes.
func (s *session) connections(c *promconfig.HTTPClientConfig, dial promconfig.DialContextFunc) (http.RoundTripper, error) {
	build := func(tlsConfig *tls.Config) (http.RoundTripper, error) {
		t := &transports{
			light:    http1.Transport{Dial: dial, TLS: tlsConfig, OfferHTTP2: c.EnableHTTP2, MaxHeaderBytes: maxHeaderBytes, IdleTimeout: idleTimeout},
			settings: c,
		}
		t.needsFull.Store(!useLight || c.Proxy() != nil)
		t.leave = context.AfterFunc(s.life, t.light.Close)
		return t, nil
	}
	t := &c.TLSConfig
	if *t == (promconfig.TLSConfig{}) { // a plain target never pays for a tls.Config
		return build(nil)
	}
	tlsConfig, err := promconfig.NewTLSConfig(t)
	if err != nil {
		return nil, err
	}
	if t.CAFile == "" && t.CertFile == "" && t.KeyFile == "" {
		return build(tlsConfig)
	}
	files := promconfig.TLSRoundTripperSettings{CA: secretReader(t.CA, t.CAFile), Cert: secretReader(t.Cert, t.CertFile), Key: secretReader(t.Key, t.KeyFile)}
	return promconfig.NewTLSRoundTripper(tlsConfig, files, build)
}

// useLight is turned off by tests, which hold the two transports equal.
var useLight = true

// transports gives plain HTTP/1.1 requests to package http1, and all others to net/http.
type transports struct {
	light     http1.Transport
	full      atomic.Pointer[http.Transport] // nil until it is needed
	needsFull atomic.Bool                    // for a proxy, or a server that chose HTTP/2
	settings  *promconfig.HTTPClientConfig
	leave     func() bool // stops waiting for the end of the session
}

func (t *transports) RoundTrip(req *http.Request) (*http.Response, error) {
	if !t.needsFull.Load() && http1.Suits(req) {
		resp, err := t.light.RoundTrip(req)
		if !errors.Is(err, http1.ErrHTTP2) {
			return resp, err
		}
		if t.needsFull.Store(true); req.GetBody != nil {
			req = new(*req)
			if req.Body, err = req.GetBody(); err != nil {
				return nil, err
			}
		}
	}
	if t.full.Load() == nil {
		t.full.CompareAndSwap(nil, t.newFull())
	}
	return t.full.Load().RoundTrip(req)
}

// CloseIdleConnections is called when new certificates put other transports in t's place.
func (t *transports) CloseIdleConnections() {
	t.leave()
	t.light.Close()
	if full := t.full.Load(); full != nil {
		full.CloseIdleConnections()
	}
}

func (t *transports) newFull() *http.Transport {
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	protocols.SetHTTP2(t.settings.EnableHTTP2)
	return &http.Transport{
		DialContext:            t.light.Dial,
		Proxy:                  t.settings.Proxy(),
		ProxyConnectHeader:     t.settings.GetProxyConnectHeader(),
		TLSClientConfig:        t.light.TLS.Clone(),
		Protocols:              &protocols,
		DisableCompression:     true,
		MaxIdleConns:           20000,
		MaxIdleConnsPerHost:    1000,
		IdleConnTimeout:        idleTimeout,
		MaxResponseHeaderBytes: maxHeaderBytes,
		WriteBufferSize:        1 << 10, // each target keeps one, and a poll's request is short
		HTTP2: &http.HTTP2Config{
			SendPingTimeout:           time.Minute,
			MaxReceiveBufferPerStream: maxUnreadBytes,
			MaxReadFrameSize:          16 << 10,
		},
	}
}

// secretReader returns nil if there is none. A file is read at each request.
func secretReader[Text ~string](text Text, file string) promconfig.SecretReader {
	switch {
	case text != "":
		return promconfig.NewInlineSecret(string(text))
	case file != "":
		return promconfig.NewFileSecret(file)
	}
	return nil
}

// dial returns a connection that ends with the session. It also has a deadline,
// until a request gets it: net/http carries on with a handshake or a proxy's
// CONNECT after its request has timed out, and each poll would add one more.
func (s *session) dial(ctx context.Context, network, address string) (net.Conn, error) {
	if s.life.Err() != nil {
		return nil, net.ErrClosed
	}
	deadline := time.Now().Add(time.Duration(s.dialTimeout.Load()))
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	defer context.AfterFunc(s.life, cancel)()
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	_ = conn.SetDeadline(deadline) // fails only on a closed connection
	return &sessionConn{conn, context.AfterFunc(s.life, func() { conn.Close() })}, nil
}

// A sessionConn is closed when its session ends.
type sessionConn struct {
	net.Conn
	leave func() bool // stops waiting for that
}

// Read reports the deadline as a close. If it strikes an idle connection just as a
// request takes that, net/http then tries another.
func (c *sessionConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = io.EOF
	}
	return n, err
}

func (c *sessionConn) SyscallConn() (syscall.RawConn, error) {
	return c.Conn.(syscall.Conn).SyscallConn()
}

func (c *sessionConn) Close() error {
	c.leave()
	return c.Conn.Close()
}
