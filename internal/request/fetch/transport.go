package fetch

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"sync"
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

// connections takes the direct way for each request that suits it, if no proxy is set.
func (s *session) connections(c *promconfig.HTTPClientConfig, dial promconfig.DialContextFunc) (http.RoundTripper, error) {
	if !directly || c.Proxy() != nil {
		return general(c, dial)
	}
	ways := &ways{
		direct:  http1.Transport{Dial: dial, MaxHeaderBytes: maxHeaderBytes, IdleTimeout: idleTimeout},
		general: sync.OnceValues(func() (http.RoundTripper, error) { return general(c, dial) }),
	}
	context.AfterFunc(s.life, ways.direct.Close)
	if c.TLSConfig == (promconfig.TLSConfig{}) {
		return ways, nil // which cannot fail later, and a plain target never pays for
	}
	_, err := ways.general()
	return ways, err
}

// directly is turned off by tests, which hold the two ways equal.
var directly = true

type ways struct {
	direct  http1.Transport
	general func() (http.RoundTripper, error)
}

func (w *ways) RoundTrip(req *http.Request) (*http.Response, error) {
	if http1.Suits(req) {
		return w.direct.RoundTrip(req)
	}
	general, err := w.general()
	if err != nil {
		return nil, err
	}
	return general.RoundTrip(req)
}

// general starts afresh whenever a certificate's file changes.
func general(c *promconfig.HTTPClientConfig, dial promconfig.DialContextFunc) (http.RoundTripper, error) {
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	protocols.SetHTTP2(c.EnableHTTP2)
	proxy := c.Proxy()
	build := func(tlsConfig *tls.Config) (http.RoundTripper, error) {
		return &http.Transport{
			DialContext:            dial,
			Proxy:                  proxy,
			ProxyConnectHeader:     c.GetProxyConnectHeader(),
			TLSClientConfig:        tlsConfig,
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
		}, nil
	}
	t := &c.TLSConfig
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

type sessionConn struct {
	net.Conn
	leave func() bool
}

// Read words the deadline as a close. If it strikes an idle connection just as a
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
